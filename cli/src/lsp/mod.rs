//! `pleach lsp`: the language server for specifications. `docs/editors.md` is its manual.
//!
//! | module | does |
//! | --- | --- |
//! | `roots` | finds the specifications that a file is part of |
//! | `reading` | reads one with the editor's buffers, and tells the editor's places in it |
//! | `site` | finds what stands at the cursor |
//! | `entities`, `subjects`, `visible` | list what is declared, and what of it can stand there |
//! | `answers` | makes definitions, hovers and completions of that |

mod answers;
mod entities;
mod reading;
mod roots;
mod site;
mod subjects;
mod visible;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use pleach_framework::lsp::{self, Editor, Published, Question, Refusal, Service};
use pleach_framework::program::Status;
use serde_json::{Value, json};

use reading::{Reading, path_of};
use roots::Neighbours;

/// Serves an editor until it leaves.
pub(crate) fn serve() -> Status {
    lsp::serve("pleach", Specifications::default())
}

#[derive(Default)]
struct Specifications {
    neighbours: Neighbours,
    /// The last reading of each specification, by its first file.
    readings: BTreeMap<PathBuf, Reading>,
}

impl Specifications {
    /// The specification that starts at `root`, as the editor has it now.
    fn reading(&mut self, editor: &Editor, root: PathBuf) -> Option<&Reading> {
        let earlier = self.readings.remove(&root);
        let reading = Reading::new(editor, &root)?.after(earlier);
        Some(self.readings.entry(root).or_insert(reading))
    }
}

impl Service for Specifications {
    const METHODS: &[&str] = &["definition", "hover", "completion"];

    fn capabilities(&self) -> Value {
        json!({
            "definitionProvider": true,
            "hoverProvider": true,
            "completionProvider": { "triggerCharacters": ["."] },
        })
    }

    fn watched_files(&self) -> Vec<String> {
        // Helper Rust may lie in files of its own.
        let extensions = Vec::from_iter(pleach_spec::read::extensions().chain(["rs"]));
        vec![format!("**/*.{{{}}}", extensions.join(","))]
    }

    fn diagnose(&mut self, editor: &Editor) -> Published {
        let paths = editor.documents.values().map(path_of);
        let roots = BTreeSet::from_iter(paths.flat_map(|it| self.neighbours.roots(editor, &it)));
        self.readings.retain(|root, _| roots.contains(root));
        let mut published = Published::new();
        for root in roots {
            let Some(reading) = self.reading(editor, root) else { continue };
            for (uri, messages) in reading.publish(editor) {
                // Two specifications may share a file, and so its faults.
                let known = published.entry(uri).or_default();
                let new = Vec::from_iter(messages.into_iter().filter(|it| !known.contains(it)));
                known.extend(new);
            }
        }
        published
    }

    fn answer(&mut self, editor: &Editor, question: Question<'_>) -> Result<Value, Refusal> {
        let path = path_of(question.document);
        let mut roots = self.neighbours.roots(editor, &path);
        // Only on its own has a module the names that its text shows, without a prefix.
        if roots::declares(&question.document.text, "module") {
            roots.insert(
                usize::from(!question.document.text.contains('$')).min(roots.len()),
                path.clone(),
            );
        }
        let answer = |root| answers::answer(editor, self.reading(editor, root)?, &path, question);
        Ok(roots.into_iter().find_map(answer).unwrap_or_default())
    }
}
