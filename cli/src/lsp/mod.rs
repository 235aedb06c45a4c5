//! `pleach lsp`: the language server for specifications. `docs/editors.md` is its manual.
//!
//! | module | does |
//! | --- | --- |
//! | `roots` | finds the specifications that a file is part of |
//! | `reading` | reads one with the editor's buffers, and tells the editor's places in it |
//! | `site` | finds what stands at the cursor |
//! | `entities`, `subjects`, `visible` | list what is declared, and what of it can stand there |
//! | `answers` | makes definitions, hovers and completions of that |
//! | `references`, `symbols` | find and rename the uses of a name, and outline a file |
//! | `compiler` | gets the errors of rustc |
//! | `requests` | hands each request to one of these |

mod answers;
mod compiler;
mod entities;
mod reading;
mod references;
mod requests;
mod roots;
mod site;
mod subjects;
mod symbols;
mod visible;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use pleach_framework::lsp::{self, Changes, Editor, Published};
use pleach_framework::program::Status;
use pleach_spec::read::Options;

use compiler::Compiler;
use reading::{Reading, path_of};
use roots::Neighbours;

/// Serves an editor until it leaves. A specification shows at most `max_messages`, or all if 0.
pub(crate) fn serve(options: Options, max_messages: usize) -> Status {
    let max_messages = if max_messages == 0 { usize::MAX } else { max_messages };
    lsp::serve_backend("pleach", Specifications { options, max_messages, ..Default::default() })
}

#[derive(Default)]
struct Specifications {
    options: Options,
    max_messages: usize,
    neighbours: Neighbours,
    /// The last reading of each specification, by its first file.
    readings: BTreeMap<PathBuf, Reading>,
    compiler: Compiler,
    /// The files that had messages at the last check, by URI.
    faulty: Vec<String>,
}

impl Specifications {
    /// The specification that starts at `root`, as the editor has it now.
    fn reading(&mut self, editor: &Editor, root: PathBuf) -> Option<&Reading> {
        let earlier = self.readings.remove(&root);
        let reading = Reading::new(editor, &root, &self.options)?.after(earlier);
        Some(self.readings.entry(root).or_insert(reading))
    }

    /// The messages of every file that has or had any, and of the documents that have changed.
    fn catch_up(&mut self, editor: &Editor, changes: Changes) -> Published {
        for document in changes.saved.iter().filter_map(|uri| editor.documents.get(uri)) {
            for root in self.neighbours.roots(editor, &path_of(document)) {
                if self.reading(editor, root.clone()).is_some_and(Reading::can_be_compiled) {
                    self.compiler.request(root);
                }
            }
        }
        if !self.compiler.advance(&self.options) && changes.is_idle {
            return Published::new();
        }
        let mut published = self.diagnose(editor);
        let earlier = std::mem::replace(&mut self.faulty, published.keys().cloned().collect());
        for uri in earlier.into_iter().chain(changes.documents) {
            published.entry(uri).or_default();
        }
        published
    }

    fn diagnose(&mut self, editor: &Editor) -> Published {
        let paths = editor.documents.values().map(path_of);
        let roots = BTreeSet::from_iter(paths.flat_map(|it| self.neighbours.roots(editor, &it)));
        self.readings.retain(|root, _| roots.contains(root));
        self.compiler.retain(&roots);
        let mut published = Published::new();
        for root in roots {
            self.reading(editor, root.clone());
            let Some(reading) = self.readings.get(&root) else { continue };
            let of_rustc = self.compiler.errors(&root, reading.outline().sources);
            let mut faults = Vec::from_iter(reading.faults().iter().chain(&of_rustc));
            faults.sort_by_key(|fault| fault.severity);
            faults.truncate(self.max_messages);
            for (uri, message) in reading.messages(editor, faults) {
                // Two specifications may share a file, and so its faults.
                let known = published.entry(uri).or_default();
                if !known.contains(&message) {
                    known.push(message);
                }
            }
        }
        published
    }
}
