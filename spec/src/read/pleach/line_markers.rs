//! Adds `line_markers` declarations to the model.

use pleach_framework::Span;

use crate::model::{Algorithm, Code, Name, Pattern, ScanRule};
use crate::read::Reader;

/// What a marker starts with in the output of a C preprocessor, and in C itself.
const USUAL: [&str; 2] = ["#", "#line"];

pub(super) fn add(reader: &mut Reader, span: Span, mut prefixes: Vec<Name>) {
    if prefixes.is_empty() {
        prefixes.extend(USUAL.map(|prefix| Name::new(prefix, span)));
    }
    let known = &mut reader.additions.declared_at(span).surroundings.line_markers;
    for prefix in prefixes {
        if !known.iter().any(|known| known.text == prefix.text) {
            known.push(prefix);
        }
    }
}

/// Skips the markers, once all files are read. The skip comes first, to win against a comment's.
pub(super) fn declare_skip(reader: &mut Reader) {
    let prefixes = &reader.additions.surroundings.line_markers;
    let Some(&Name { span, .. }) = prefixes.first() else { return };
    let any = Vec::from_iter(prefixes.iter().map(|it| regex_syntax::escape(&it.text))).join("|");
    // Only a scanner knows where a line starts.
    let anchor = if reader.spec.grammar.algorithm == Algorithm::Peg { "" } else { "(?m:^)" };
    let pattern = Code::new(&format!(r"{anchor}(?:{any})[ \t]*[0-9][^\n]*"), span);
    let lexicon = &mut reader.spec.lexicon;
    let (token, continuation, mode, actions) = Default::default();
    let pattern = Pattern::Regex(pattern);
    lexicon.rules.insert(0, ScanRule { token, pattern, continuation, mode, actions, span });
    lexicon.fallbacks.iter_mut().for_each(|place| *place += 1);
}
