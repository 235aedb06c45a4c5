//! One run of the generated evaluator: on one file, or on several that import each other.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::path::PathBuf;
use std::sync::Arc;

use super::Observer;
use super::claims::Claim;
use super::interface::{Anchor, Content, Excuses, FileId, Interface};
use super::session::{CONSEQUENCE, Host, Subject, consequence};
use crate::evaluate::panics;
use crate::{Context, Diagnostic, Outcome, Severity, Source, Span, evaluate};

/// A file that is to be translated.
pub(super) struct Input {
    pub file: FileId,
    pub path: PathBuf,
    pub name: String,
    pub is_named: bool,
    pub source: Arc<Source>,
}

/// What is kept of a file's evaluation, apart from its interface.
#[derive(Default)]
pub(super) struct Translation {
    pub outcome: Outcome,
    pub output_name: Option<String>,
    pub written_files: Vec<(String, Vec<u8>)>,
    /// What the spans that lie in other files stand for.
    pub foreign_anchors: Vec<Anchor>,
    /// The files whose interfaces it read, and those whose excuses it read.
    pub interfaces_read: Vec<FileId>,
    pub excuses_read: Vec<FileId>,
    pub claims: Vec<Claim>,
    pub unclaimed: Vec<u64>,
    pub has_panicked: bool,
    pub observed: Option<Box<dyn Any + Send + Sync>>,
}

/// Shows a new context to the job, before anything is evaluated in it.
pub type Prepare<'p, 't> = &'p dyn Fn(&'t Context<'t>);

/// The generated function that translates.
#[derive(Clone, Copy, Debug)]
pub(super) enum Translate {
    Files(fn(&Job<'_>)),
    /// That of a specification which knows nothing of files.
    Text(fn(&Source) -> Outcome),
}

/// What a translator is asked to do.
pub struct Job<'j> {
    host: &'j dyn Host,
    observer: &'j dyn Observer,
    inputs: &'j [Input],
    /// Whether the inputs import each other, or the only one itself.
    is_cycle: bool,
    wants_output: bool,
    results: RefCell<Vec<(Translation, Interface)>>,
}

/// The two steps that are left for a file which is evaluated together with others.
pub struct Steps<'t> {
    /// Exports its root.
    pub export: Box<dyn Fn() + 't>,
    /// Evaluates it.
    pub evaluate: Box<dyn Fn() + 't>,
}

impl<'j> Job<'j> {
    /// Has `translate` do a job, and gives what came of each input.
    pub(super) fn run(
        translate: Translate,
        (host, observer): (&'j dyn Host, &'j dyn Observer),
        inputs: &'j [Input],
        is_cycle: bool,
    ) -> Vec<(Translation, Interface)> {
        let (wants_output, results) = (observer.wants_output(), RefCell::default());
        let job = Job { host, observer, inputs, is_cycle, wants_output, results };
        crate::stack::deeper(|| match translate {
            Translate::Files(translate) => translate(&job),
            Translate::Text(translate) => job.alone(|source, _| translate(source)),
        });
        job.results.into_inner()
    }

    /// Whether it must be done with [`Job::together`].
    pub fn is_cycle(&self) -> bool {
        self.is_cycle
    }

    /// Does the job for one file. `translate` parses and evaluates it.
    pub fn alone<'t>(&'t self, translate: impl FnOnce(&'t Source, Prepare<'_, 't>) -> Outcome) {
        let (input, context) = (&self.inputs[0], Cell::new(None));
        let prepare = |cx| {
            self.prepare(input, cx);
            context.set(Some(cx));
        };
        let ended = panics::catch(|| translate(&input.source, &prepare));
        let (mut outcome, mut panic) = match ended {
            Ok(outcome) => (outcome, None),
            Err(payload) => (Outcome::default(), Some(panic_message(payload))),
        };
        let mut is_packed = false;
        if let Some(cx) = context.get() {
            if panic.is_none() {
                let pack = || evaluate::run(cx, || cx.session().exports.pack_pending()).is_some();
                match panics::catch(pack) {
                    Ok(has_ended) => is_packed = has_ended,
                    Err(payload) => panic = Some(panic_message(payload)),
                }
            }
            // Packing may compute attributes that report. But once an evaluation has given up, to
            // ask for more only finds the same fault again.
            let later = cx.finish(false).diagnostics;
            if is_packed || !outcome.has_errors() {
                add_diagnostics(&mut outcome, later);
            }
        }
        self.collect(input, context.get(), outcome, panic, is_packed);
    }

    /// Does the job for files that import each other. `begin` parses one, and evaluates nothing.
    pub fn together<'t>(
        &'t self,
        keeps_output: bool,
        begin: impl Fn(&'t Source, Prepare<'_, 't>) -> (Outcome, Steps<'t>),
    ) {
        let contexts = RefCell::new(Vec::new());
        let ended = panics::catch(|| {
            let mut members = Vec::new();
            for input in self.inputs {
                let (parsed, steps) = begin(&input.source, &|cx| {
                    self.prepare(input, cx);
                    cx.session().leader.set(contexts.borrow().first().copied());
                    contexts.borrow_mut().push(cx);
                });
                let cx = contexts.borrow()[members.len()];
                parsed.diagnostics.into_iter().for_each(|diagnostic| cx.emit(diagnostic));
                members.push((cx, steps));
            }
            evaluate_together(&members)
        });
        let is_packed = matches!(ended, Ok(Some(())));
        let mut panic = ended.err().map(panic_message);
        let contexts = contexts.into_inner();
        let mut outcomes = Vec::from_iter(contexts.iter().map(|cx| cx.finish(keeps_output)));
        outcomes.resize_with(self.inputs.len(), Outcome::default);
        let is_unsound = !is_packed || outcomes.iter().any(Outcome::has_errors);
        for (index, (input, mut outcome)) in self.inputs.iter().zip(outcomes).enumerate() {
            if is_unsound && !outcome.has_errors() {
                outcome = Outcome { diagnostics: outcome.diagnostics, ..Outcome::default() };
                outcome.diagnostics.push(consequence());
            }
            self.collect(input, contexts.get(index).copied(), outcome, panic.take(), is_packed);
        }
    }

    fn prepare<'t>(&'t self, input: &'t Input, cx: &'t Context<'t>) {
        let Input { file, name, is_named, .. } = input;
        let subject = Subject { host: self.host, file: *file, name, is_named: *is_named };
        cx.session().subject.set(Some(subject));
        if !(self.wants_output && *is_named) {
            cx.skip_later_phase();
        }
        self.observer.prepare(&input.path, cx);
    }

    /// Takes from `cx` what outlasts the tree.
    fn collect<'t>(
        &self,
        input: &Input,
        cx: Option<&'t Context<'t>>,
        mut outcome: Outcome,
        panic: Option<Diagnostic>,
        is_packed: bool,
    ) {
        let mut translation = Translation { has_panicked: panic.is_some(), ..Default::default() };
        outcome.diagnostics.splice(..0, input.source.warning().cloned().into_iter().chain(panic));
        let has_errors = outcome.has_errors();
        outcome.diagnostics.retain(|diagnostic| diagnostic.code != Some(CONSEQUENCE));
        if has_errors && !outcome.has_errors() {
            // What is said about such an error, as when a computation has tripped over it, goes too.
            outcome
                .diagnostics
                .retain(|it| it.severity != Severity::Note || it.span != Span::at(0));
        }
        let has_output = self.wants_output && input.is_named;
        translation.outcome = if has_output {
            outcome
        } else {
            Outcome { diagnostics: outcome.diagnostics, ..Outcome::default() }
        };
        translation.output_name =
            (has_output && !has_errors).then(|| format!("{}.out", input.name));
        let is_unsound = has_errors && self.wants_output;
        let content = Content { name: input.name.clone(), is_unsound, ..Content::default() };
        let mut interface = Interface { content, ..Interface::default() };
        if let Some(cx) = cx {
            translation.observed = self.observer.after(&input.path, cx);
            let session = cx.session();
            translation.foreign_anchors = session.foreign_anchors.take().values;
            translation.interfaces_read = session.interfaces.take().into_keys().collect();
            translation.excuses_read = session.excuses_read.take().into_iter().collect();
            translation.unclaimed = session.unclaimed.take().into_iter().collect();
            translation.claims = session.claims.take();
            if has_output && !has_errors {
                translation.output_name = session.output_name.take().or(translation.output_name);
                translation.written_files = session.written_files.take();
            }
            // A peer's messages may point here even if the interface was never finished.
            interface.anchors = session.exports.anchors.take().values;
            interface.anchors.shrink_to_fit();
            if is_packed {
                interface.content.records = session.exports.packed.take();
                interface.content.records.shrink_to_fit();
                interface.content.constants = session.exports.constants.take().values;
                let private_names = session.exports.private_names.take();
                interface.excuses = Excuses { is_damaged: cx.has_repairs(), private_names };
            }
        }
        self.results.borrow_mut().push((translation, interface));
    }
}

/// Gives `None` if one of the files could not go on, which leaves the values of all in doubt.
fn evaluate_together<'t>(members: &[(&'t Context<'t>, Steps<'t>)]) -> Option<()> {
    let mut peers = Vec::from_iter(members.iter().map(|&(cx, _)| (cx.session().file(), cx)));
    peers.sort_by_key(|peer| peer.0);
    let peers = members[0].0.slice(peers);
    for (cx, steps) in members {
        cx.session().peers.set(peers);
        evaluate::run(cx, &steps.export)?;
    }
    // The interfaces come first, so that their records are numbered alike whatever the bodies read.
    pack_all(members)?;
    for (cx, steps) in members {
        evaluate::run(cx, &steps.evaluate)?;
    }
    pack_all(members)
}

/// Packing one file's records may number more in another, so this goes round until none is left.
fn pack_all<'t>(members: &[(&'t Context<'t>, Steps<'t>)]) -> Option<()> {
    loop {
        let mut has_packed = false;
        for (cx, _) in members {
            has_packed |= evaluate::run(cx, || cx.session().exports.pack_pending())?;
        }
        if !has_packed {
            return Some(());
        }
    }
}

fn add_diagnostics(outcome: &mut Outcome, mut later: Vec<Diagnostic>) {
    later.retain(|diagnostic| !outcome.diagnostics.contains(diagnostic));
    let has_new_errors = later.iter().any(Diagnostic::is_error);
    if !later.is_empty() {
        outcome.diagnostics.extend(later);
        outcome.diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
    }
    if has_new_errors {
        let diagnostics = std::mem::take(&mut outcome.diagnostics);
        *outcome = Outcome { diagnostics, ..Outcome::default() };
    }
}

fn panic_message(payload: Box<dyn Any + Send>) -> Diagnostic {
    let message = panics::message_of(&*payload);
    let fault = Diagnostic::error(Span::at(0), format!("the translator panicked: {message}"));
    let place = panics::take_position().map(|at| format!(", at {at}")).unwrap_or_default();
    fault.code("panic").note(format!("this is a fault of the specification{place}"))
}
