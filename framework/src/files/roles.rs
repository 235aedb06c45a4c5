//! What the roles of the library module `files` do, and what a computation can ask about files.

use std::str::FromStr;

use super::Locator;
use super::claims::Claim;
use super::interface::{FileId, RecordId};
use super::packing::{Crossing, Portable};
use super::session::{Answer, Request, consequence, stop_silently};
use crate::evaluate::Demand;
use crate::stack::Stack;
use crate::{Context, Diagnostic, Span, Spanned};

impl<'t> Context<'t> {
    /// The path of the file below the `-I` folder that holds it, with `/` between its parts.
    pub fn file_name(&'t self) -> &'t str {
        self.session().subject.get().map_or(self.source().name(), |subject| subject.name)
    }

    /// The [name](Context::file_name) of the file in which a node or a span lies.
    pub fn file_of(&'t self, at: impl Spanned) -> &'t str {
        match self.session().foreign_anchor(at.span()) {
            Some(anchor) => self.session().name_of(anchor.file),
            None => self.file_name(),
        }
    }

    /// Whether the file was asked for, and not only imported. Only such a file has output.
    pub fn is_named(&'t self) -> bool {
        self.session().is_named()
    }

    /// Claims `name` for the definition `at`. It is an error if a file that is imported together
    /// with this one, or by it, claims it too, unless both claims are shared.
    pub fn claim_name(&'t self, name: impl Into<Box<str>>, at: impl Spanned, is_shared: bool) {
        self.claim_name_in("", name, at.span(), is_shared);
    }

    pub(crate) fn claim_name_in(
        &'t self,
        space: &'static str,
        name: impl Into<Box<str>>,
        span: Span,
        is_shared: bool,
    ) {
        let claim = Claim { space, name: name.into(), span, is_shared };
        self.session().claims.borrow_mut().push(claim);
    }

    /// Appends text or bytes to the output file `name`, in the folder that `-o` names.
    pub fn write_file(&'t self, name: impl AsRef<str>, content: impl AsRef<[u8]>) {
        let mut files = self.session().written_files.borrow_mut();
        match files.iter_mut().rfind(|file| file.0 == name.as_ref()) {
            Some(file) => file.1.extend_from_slice(content.as_ref()),
            None => files.push((name.as_ref().to_owned(), content.as_ref().to_vec())),
        }
    }
}

/// Has all imports of the file translated, and reports those that fail.
///
/// Nothing can be read from another file but through what this gives back.
pub fn load<'t, E>(
    crossing: Crossing<'t, E>,
    prelude: &[Locator],
    imports: impl IntoIterator<Item = Request>,
) -> Crossing<'t, E> {
    let implicit = |locator: &Locator| Request {
        is_implicit: true,
        ..Request::new(locator.clone(), Span::default())
    };
    load_all(crossing.cx, prelude.iter().map(implicit).chain(imports).collect());
    crossing
}

fn load_all<'t>(cx: &'t Context<'t>, requests: Vec<Request>) {
    let session = cx.session();
    let Some(subject) = session.subject.get() else {
        if let Some(first) = requests.first() {
            let fault = Diagnostic::error(first.span, "a text on its own cannot import anything");
            cx.emit(fault.code("import").help("translate it with `workspace()`"));
        }
        return;
    };
    let Some(answers) = subject.host.load(subject.file, &requests) else {
        // The evaluation will start again. Where it cannot unwind, it ends as if all had failed.
        if cfg!(panic = "unwind") {
            stop_silently();
        }
        return cx.emit(consequence());
    };
    for (request, answer) in requests.into_iter().zip(answers) {
        match answer {
            Answer::Files(files) => {
                files.iter().for_each(|&file| check_import(cx, file, request.span));
                session.imports.borrow_mut().insert(request.locator, files);
            }
            // A path that error repair made up names no file, and that has been reported.
            Answer::Refused(Some(fault)) if !cx.is_repaired(fault.span) => cx.emit(*fault),
            Answer::Refused(_) => cx.emit(consequence()),
        }
    }
}

fn check_import<'t>(cx: &'t Context<'t>, file: FileId, span: Span) {
    if cx.session().peer(file).is_some() {
        return;
    }
    let content = &cx.session().interface(file).content;
    if let Some(reason) = &content.read_failure {
        let message = format!("cannot read `{}`: {reason}", content.name);
        cx.emit(Diagnostic::error(span, message).code("import"));
    } else if content.is_unsound {
        cx.emit(consequence());
    }
}

/// The roots of the files that `locators` name. `None` stands for what an error has cost.
pub fn imported<'t, 'l, E, R: Portable<'t, E> + Copy>(
    loaded: Crossing<'t, E>,
    locators: impl IntoIterator<Item = &'l Locator>,
) -> &'t [Option<R>] {
    let imports = loaded.cx.session().imports.borrow();
    let mut roots = Vec::new();
    for locator in locators {
        match imports.get(locator) {
            Some(files) => roots.extend(files.iter().map(|&file| root_of(loaded, file))),
            None => roots.push(None),
        }
    }
    loaded.cx.bump().alloc_slice_copy(&roots)
}

fn root_of<'t, E, R: Portable<'t, E>>(crossing: Crossing<'t, E>, file: FileId) -> Option<R> {
    let session = crossing.cx.session();
    let has_root = match session.peer(file) {
        Some(peer) => peer.session().exports.record(0).is_some(),
        None => session.interface(file).content.records.len() > 0,
    };
    has_root.then(|| crossing.open(RecordId { file, number: 0 }, 0).take())
}

/// Makes `root` that from which the file's interface is reached.
pub fn export<'t, E, R: Portable<'t, E> + Copy + 't>(crossing: Crossing<'t, E>, root: R) {
    crossing.export((0, 0), 1, true, move |_, _, packer| packer.put(&root));
}

/// Sets the name of the file that takes what is printed.
pub fn name_output<'t>(cx: &'t Context<'t>, name: &str) {
    cx.session().output_name.replace(Some(name.to_owned()));
}

/// Keeps the definitions whose names stand at `spans` out of every environment that crosses.
pub fn keep_private<'t>(cx: &'t Context<'t>, spans: impl IntoIterator<Item = Span>) {
    cx.session().exports.private_spans.borrow_mut().extend(spans);
}

/// `text` without the quotes or angle brackets around it.
pub fn unquoted(text: &str) -> String {
    let inside = |(open, close): (char, char)| text.strip_prefix(open)?.strip_suffix(close);
    let marks = [('"', '"'), ('\'', '\''), ('`', '`'), ('<', '>')];
    marks.into_iter().find_map(inside).unwrap_or(text).to_owned()
}

/// The values that the option `name` was given, in order.
pub fn option<'t, T: FromStr>(cx: &'t Context<'t>, name: &str) -> Vec<T> {
    let values = cx.session().subject.get().map_or(&[][..], |subject| subject.host.option(name));
    values.iter().filter_map(|value| value.parse().ok()).collect()
}

/// The state of evaluation on demand that files share if they are evaluated together.
pub fn shared_demand<'t>(cx: &'t Context<'t>) -> (&'t Stack, &'t Demand<'t>) {
    let leader = cx.session().leader.get().unwrap_or(cx);
    let stack = leader.session().stack.get_or_init(Stack::default);
    (stack, leader.session().demand.get_or_init(|| Demand::new(leader, stack)))
}
