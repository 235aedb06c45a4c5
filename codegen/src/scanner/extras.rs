//! Writes what the scanner does beyond its tables as Rust data.

use pleach_framework::scan::Terminal;
use pleach_framework::scan::extras::{Extras, Layout, Variant};

use super::terminals::Names;
use crate::writer::Writer;

/// Whether there is anything to write.
pub(super) fn are_needed(extras: &Extras) -> bool {
    extras.refines() || !extras.guards.is_empty() || !extras.line_starts.is_empty()
}

pub(super) fn write(out: &mut Writer, extras: &Extras, names: &Names) {
    out.blank().open("pub(super) static EXTRAS: scan::extras::Extras = scan::extras::Extras {");
    out.line(format!("line_starts: Borrowed(&{:?}),", extras.line_starts));
    list(out, "guards", extras.guards.iter().map(|guard| format!("scan::extras::{guard:?}")));
    match &extras.layout {
        Some(layout) => write_layout(out, layout, names),
        None => _ = out.line("layout: None,"),
    }
    list(out, "variants", extras.variants.iter().map(|it| variant(it, names)));
    out.close("};");
}

fn write_layout(out: &mut Writer, layout: &Layout, names: &Names) {
    let pair = |&(first, second): &(Terminal, Terminal)| {
        format!("({}, {})", names.path(first), names.path(second))
    };
    let option =
        |value: Option<String>| value.map_or("None".to_owned(), |it| format!("Some({it})"));
    out.open("layout: Some(scan::extras::Layout {");
    out.line(format!("newline: {},", option(layout.newline.map(|it| names.path(it)))));
    out.line(format!("block: {},", option(layout.block.as_ref().map(pair))));
    out.line(format!("tabs: scan::extras::Tabs::{:?},", layout.tabs));
    let row = |roles: &[u8]| Vec::from_iter(roles.iter().map(u8::to_string)).join(", ");
    list(out, "roles", layout.roles.chunks(20).map(row));
    list(out, "pairs", layout.pairs.iter().map(pair));
    out.close("}),");
}

fn variant(variant: &Variant, names: &Names) -> String {
    let followers = Vec::from_iter(variant.followers.iter().map(|&it| names.path(it))).join(", ");
    format!(
        "scan::extras::Variant {{
    base: {},
    touches_previous: {},
    followers: Borrowed(&[{followers}]),
    terminal: {},
}}",
        names.path(variant.base),
        variant.touches_previous,
        names.path(variant.terminal),
    )
}

fn list(out: &mut Writer, field: &str, items: impl Iterator<Item = String>) {
    out.open(format!("{field}: Borrowed(&["));
    items.for_each(|item| _ = out.lines(item + ","));
    out.close("]),");
}
