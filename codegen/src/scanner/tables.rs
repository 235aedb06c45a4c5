//! Writes the scanner's tables as Rust data.

use pleach_framework::scan::{Action, Continuation, Keyword, Mode, Rule};
use pleach_spec::plan::scanner::Scanner;

use super::terminals::Names;
use crate::numbers::Number;
use crate::writer::Writer;

pub(super) fn write(out: &mut Writer, scanner: &Scanner, names: &Names) {
    let tables = scanner.tables();
    let dfa = tables.dfa;
    out.blank().open("pub(super) static TABLES: scan::Tables<'static> = scan::Tables {");
    out.open("dfa: scan::Dfa {");
    numbers(out, "ascii", dfa.ascii);
    numbers(out, "run_starts", dfa.run_starts);
    numbers(out, "run_classes", dfa.run_classes);
    out.line(format!("classes: {},", dfa.classes));
    numbers(out, "transitions", dfa.transitions);
    numbers(out, "accepts", dfa.accepts);
    out.close("},");
    list(out, "rules", tables.rules.iter().map(|it| rule(it, names)));
    let modes = tables.modes.iter().map(|Mode { name, start, must_close }| {
        format!(
            "scan::Mode {{ name: Borrowed({name:?}), start: {start}, must_close: {must_close} }}"
        )
    });
    list(out, "modes", modes);
    let keywords = tables.keywords.iter().map(|Keyword { mode, text, ignore_case, rule }| {
        let fields = format!("text: Borrowed({text:?}), ignore_case: {ignore_case}, rule: {rule}");
        format!("scan::Keyword {{ mode: {mode}, {fields} }}")
    });
    list(out, "keywords", keywords);
    list(out, "events", tables.events.iter().map(|name| format!("Borrowed({name:?})")));
    out.close("};");
}

fn rule(rule: &Rule, names: &Names) -> String {
    let option =
        |value: Option<String>| value.map_or("None".to_owned(), |it| format!("Some({it})"));
    let Rule { terminal, covers_keywords, continuation, actions } = rule;
    let terminal = option(terminal.map(|terminal| names.path(terminal)));
    if !covers_keywords && continuation.is_none() && actions.is_empty() {
        return format!("scan::Rule::plain({terminal})");
    }
    let continuation = option(continuation.as_ref().map(|continuation| match continuation {
        Continuation::Match(state) => format!("scan::Continuation::Match({state})"),
        Continuation::Until { open, close } => {
            let open = option(open.as_ref().map(|open| format!("Borrowed({open:?})")));
            format!("scan::Continuation::Until {{ open: {open}, close: Borrowed({close:?}) }}")
        }
    }));
    let action = |action: &Action| format!("scan::Action::{action:?}");
    let actions = actions.iter().map(action).collect::<Vec<_>>().join(", ");
    format!(
        "scan::Rule {{\n    terminal: {terminal},\n    covers_keywords: {covers_keywords},\n    \
         continuation: {continuation},\n    actions: Borrowed(&[{actions}]),\n}}"
    )
}

fn list(out: &mut Writer, field: &str, items: impl ExactSizeIterator<Item = String>) {
    if items.len() == 0 {
        out.line(format!("{field}: &[],"));
        return;
    }
    out.open(format!("{field}: &["));
    for item in items {
        out.lines(item + ",");
    }
    out.close("],");
}

fn numbers(out: &mut Writer, field: &str, numbers: &[impl Number]) {
    crate::numbers::write(out, &format!("{field}: &"), numbers, ",");
}
