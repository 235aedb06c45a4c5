//! Records of an evaluation, for `pleach explore`: how a translator writes them and how they are read.
//!
//! Each record is written at once, so that none is lost however the translator ends.

use std::cell::{Cell, OnceCell};
use std::fmt::{self, Debug, Write as _};
use std::fs::File;
use std::io::Write as _;
use std::rc::Rc;

use crate::names::Env;
use crate::output::Doc;
use crate::{Context, Span};

/// The environment variable that names the file for the records.
pub const VARIABLE: &str = "PLEACH_RECORDS";
/// How many records are written, so that an evaluation without end does not fill the disk.
pub const MAX_RECORDS: usize = 2_000_000;
/// How many characters of a value are kept.
const MAX_CHARACTERS: usize = 400;
/// How many definitions are listed in all. Listing a scope at each definition is quadratic.
const MAX_LISTED: usize = 50_000_000;
const FIELD_END: char = '\x1f';
const RECORD_END: char = '\x1e';

/// Where a node stands: its parent's number, which child it is, and which element of that.
pub type Place = (u32, u32, usize);

/// One event of an evaluation.
#[derive(Clone, Copy, Debug)]
pub enum Record<'a> {
    /// A node was reached. Nodes are numbered from 1 in this order; the top's parent is 0.
    Node {
        /// Where it stands.
        place: Place,
        /// Its production in the tree grammar.
        production: u32,
        /// Its text.
        span: Span,
    },
    /// A computation ended.
    Value {
        /// The node whose production has the computation.
        node: u32,
        /// What it computes.
        slot: &'a str,
        /// The element of a repeated child that it is for.
        element: usize,
        /// Its arguments, if it has parameters.
        arguments: &'a str,
        /// Its value, unless the evaluation broke off inside it.
        value: Option<&'a str>,
    },
}

/// The records in `text`.
pub fn records(text: &str) -> impl Iterator<Item = Record<'_>> {
    text.split_inclusive(RECORD_END).map_while(|record| {
        Some(match Vec::from_iter(record.strip_suffix(RECORD_END)?.split(FIELD_END))[..] {
            ["node", parent, child, element, production, start, end] => Record::Node {
                place: (parent.parse().ok()?, child.parse().ok()?, element.parse().ok()?),
                production: production.parse().ok()?,
                span: Span::new(start.parse().ok()?, end.parse().ok()?),
            },
            ["value", node, slot, element, arguments, ref value @ ..] => Record::Value {
                node: node.parse().ok()?,
                slot,
                element: element.parse().ok()?,
                arguments,
                value: value.first().copied(),
            },
            _ => return None,
        })
    })
}

#[derive(Default)]
struct Recorder {
    file: OnceCell<Option<File>>,
    records: Cell<usize>,
    nodes: Cell<u32>,
    listed: Cell<usize>,
}

impl Recorder {
    /// That of `cx`. The files that the input imports leave no records.
    fn of(cx: &Context<'_>) -> Rc<Self> {
        let recorder = cx.state::<Recorder>();
        recorder.file.get_or_init(|| {
            let path = std::env::var_os(VARIABLE).filter(|_| cx.session().is_named());
            File::create(path?).ok()
        });
        recorder
    }

    fn write(&self, fields: &[&dyn fmt::Display]) {
        let file = self.file.get().and_then(Option::as_ref);
        let Some(mut file) = file.filter(|_| self.records.get() < MAX_RECORDS) else {
            return;
        };
        let mut record = String::new();
        for field in fields {
            let _ = write!(record, "{field}{FIELD_END}");
        }
        record.pop();
        record.push(RECORD_END);
        // After a gap the nodes would be numbered wrongly, so a failure ends the records.
        let is_written = file.write_all(record.as_bytes()).is_ok();
        self.records.set(if is_written { self.records.get() + 1 } else { MAX_RECORDS });
    }
}

/// Records a node and gives its number.
pub fn node(cx: &Context<'_>, (parent, child, element): Place, production: u32, span: Span) -> u32 {
    let recorder = Recorder::of(cx);
    recorder.write(&[&"node", &parent, &child, &element, &production, &span.start, &span.end]);
    recorder.nodes.set(recorder.nodes.get().wrapping_add(1));
    recorder.nodes.get()
}

/// A computation under way. It is recorded when this is dropped, also by a panic.
pub struct Running {
    recorder: Rc<Recorder>,
    node: u32,
    slot: &'static str,
    element: usize,
    arguments: String,
    value: Option<String>,
}

impl Running {
    /// Starts the computation of `slot` at `node`.
    pub fn new(
        cx: &Context<'_>,
        node: u32,
        slot: &'static str,
        element: usize,
        arguments: &[String],
    ) -> Self {
        let (recorder, arguments) = (Recorder::of(cx), arguments.join(", "));
        Running { recorder, node, slot, element, arguments, value: None }
    }

    /// Ends it with a value.
    pub fn finish(mut self, value: String) {
        self.value = Some(value);
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let Running { recorder, node, slot, element, arguments, value } = &*self;
        match value {
            Some(value) => recorder.write(&[&"value", node, slot, element, arguments, value]),
            None => recorder.write(&[&"value", node, slot, element, arguments]),
        }
    }
}

/// The text that shows a value of any type.
#[macro_export]
#[doc(hidden)]
macro_rules! inspected {
    ($cx:expr, $value:expr) => {{
        #[allow(unused_imports)]
        use $crate::evaluate::inspect::{Subject, ViaContents, ViaDebug, ViaNothing};
        (&&&Subject(&$value)).inspected($cx)
    }};
}

/// A value to show. Method lookup takes the first of the three traits that applies to it.
pub struct Subject<'a, T>(pub &'a T);

/// Shows a library value whose `Debug` says too little or costs too much.
pub trait ViaContents<'t> {
    /// Its text.
    fn inspected(&self, cx: &'t Context<'t>) -> String;
}

/// Shows a value by `Debug`.
pub trait ViaDebug {
    /// Its text.
    fn inspected(&self, cx: &Context<'_>) -> String;
}

/// Stands in for a value that cannot be shown.
pub trait ViaNothing {
    /// Its text.
    fn inspected(&self, _: &Context<'_>) -> String {
        "(its type has no Debug)".to_owned()
    }
}

impl<'t> ViaContents<'t> for &&Subject<'_, Doc<'_>> {
    fn inspected(&self, _: &'t Context<'t>) -> String {
        shortened(|out| write!(out, "{}", self.0))
    }
}

impl<'t, D: Copy + Debug + 't> ViaContents<'t> for &&Subject<'_, Env<'t, D>> {
    fn inspected(&self, cx: &'t Context<'t>) -> String {
        const BRIEF: usize = 24;
        let listed = &Recorder::of(cx).listed;
        let locals = if listed.get() < MAX_LISTED { self.0.locals(cx) } else { Vec::new() };
        listed.set(listed.get() + locals.len());
        shortened(|out| {
            write!(out, "{:?}", self.0)?;
            for (index, (name, value)) in locals.iter().rev().enumerate() {
                write!(out, "{} {name}", if index == 0 { ":" } else { "," })?;
                let value = shortened(|out| write!(out, "{value:?}"));
                if value.len() <= BRIEF {
                    write!(out, " = {value}")?;
                }
            }
            Ok(())
        })
    }
}

impl<T: Debug> ViaDebug for &Subject<'_, T> {
    fn inspected(&self, _: &Context<'_>) -> String {
        shortened(|out| write!(out, "{:?}", self.0))
    }
}

impl<T> ViaNothing for Subject<'_, T> {}

/// Takes text until it is full and then fails, which ends even the `Debug` of a cyclic value.
struct Limited {
    text: String,
    room: usize,
}

impl fmt::Write for Limited {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for character in text.chars() {
            self.room = self.room.checked_sub(1).ok_or(fmt::Error)?;
            let is_separator = matches!(character, FIELD_END | RECORD_END);
            self.text.push(if is_separator { char::REPLACEMENT_CHARACTER } else { character });
        }
        Ok(())
    }
}

fn shortened(write: impl FnOnce(&mut Limited) -> fmt::Result) -> String {
    let mut out = Limited { text: String::new(), room: MAX_CHARACTERS };
    if write(&mut out).is_err() {
        out.text.push('…');
    }
    out.text
}
