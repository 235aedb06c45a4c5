//! What the evaluation of one file knows of the others, and which of them it has read.

use std::cell::{Cell, OnceCell, RefCell};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Locator;
use super::claims::{self, Claim};
use super::exports::{Exports, Numbered};
use super::interface::{Anchor, FIRST_FOREIGN, FileId, Interface, RecordId};
use crate::evaluate::{self, Demand};
use crate::stack::Stack;
use crate::types::SharedTypes;
use crate::{Arena, Context, Diagnostic, Span};

/// The code of an error that is never shown, because it follows from one in another file.
pub(super) const CONSEQUENCE: &str = "consequence";

pub(super) fn consequence() -> Diagnostic {
    Diagnostic::error(Span::at(0), "another file has errors").code(CONSEQUENCE)
}

/// Ends the evaluation, so that [`evaluate::run`] reports `fault`.
pub(super) fn give_up(fault: Diagnostic) -> ! {
    crate::context::end_early(Box::new(fault))
}

/// Ends the evaluation without a message of its own.
pub(super) fn stop_silently() -> ! {
    give_up(consequence())
}

/// One import of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Request {
    pub(super) locator: Locator,
    pub(super) span: Span,
    /// Whether the specification adds it to every file, so that it may well name the file itself.
    pub(super) is_implicit: bool,
}

impl Request {
    /// The import of `locator`, which is written at `span`.
    pub fn new(locator: Locator, span: Span) -> Self {
        Request { locator, span, is_implicit: false }
    }
}

/// What came of a [`Request`].
pub(super) enum Answer {
    Files(Vec<FileId>),
    /// It has no files, for a reason that is to be reported unless that is done elsewhere.
    Refused(Option<Box<Diagnostic>>),
}

/// Whoever runs an evaluation.
pub(super) trait Host {
    /// Has the imports of `file` translated, or gives `None` if the file must wait for them.
    fn load(&self, file: FileId, requests: &[Request]) -> Option<Vec<Answer>>;
    /// The interface of a file that is imported, directly or not.
    fn interface(&self, file: FileId) -> Arc<Interface>;
    /// Whether any finished file claims a name with this hash.
    fn is_claimed(&self, hash: u64) -> bool;
    /// The values that an option of the specification was given.
    fn option(&self, name: &str) -> &[String];
}

/// The file that is evaluated.
#[derive(Clone, Copy)]
pub(super) struct Subject<'t> {
    pub host: &'t dyn Host,
    pub file: FileId,
    pub name: &'t str,
    pub is_named: bool,
}

#[derive(Default)]
pub(crate) struct Session<'t> {
    /// `None` if the text is evaluated outside a workspace.
    pub(super) subject: Cell<Option<Subject<'t>>>,
    /// The files that are evaluated together with it, itself among them, ordered by their ids.
    pub(super) peers: Cell<&'t [(FileId, &'t Context<'t>)]>,
    /// The first of those. All use its `stack` and `demand`, so that a cycle through several files is seen.
    pub(super) leader: Cell<Option<&'t Context<'t>>>,
    pub(super) stack: OnceCell<Stack>,
    pub(super) demand: OnceCell<Demand<'t>>,
    pub(super) exports: Exports<'t>,
    /// The constant slots that peers have asked for.
    lent_slots: RefCell<FxHashMap<(u32, usize), &'t [u8]>>,
    /// The files of each import that has not failed.
    pub(super) imports: RefCell<FxHashMap<Locator, Vec<FileId>>>,
    pub(super) interfaces: RefCell<FxHashMap<FileId, &'t Interface>>,
    kept_interfaces: OnceCell<Arena<Arc<Interface>>>,
    pub(super) excuses_read: RefCell<FxHashSet<FileId>>,
    pub(super) foreign_anchors: RefCell<Numbered<Anchor>>,
    pub(crate) types: SharedTypes<'t>,
    pub(super) claims: RefCell<Vec<Claim>>,
    /// The hashes of the names that it has taken to be claimed by no file.
    pub(super) unclaimed: RefCell<FxHashSet<u64>>,
    pub(super) output_name: RefCell<Option<String>>,
    pub(super) written_files: RefCell<Vec<(String, Vec<u8>)>>,
}

impl<'t> Session<'t> {
    pub(crate) fn file(&self) -> FileId {
        self.subject.get().map_or(FileId::APART, |subject| subject.file)
    }

    pub(crate) fn is_named(&self) -> bool {
        self.subject.get().is_none_or(|subject| subject.is_named)
    }

    /// The context of `file`, if that is being evaluated too.
    pub(super) fn peer(&self, file: FileId) -> Option<&'t Context<'t>> {
        let peers = self.peers.get();
        peers.binary_search_by_key(&file, |peer| peer.0).ok().map(|index| peers[index].1)
    }

    /// The interface of a finished file. From now on, this file depends on it.
    pub(super) fn interface(&'t self, file: FileId) -> &'t Interface {
        self.interfaces.borrow_mut().entry(file).or_insert_with(|| {
            let subject = self.subject.get().expect("only a workspace gives out other files");
            let kept = self.kept_interfaces.get_or_init(|| Arena::with_capacity(8));
            kept.alloc(subject.host.interface(file))
        })
    }

    /// The bytes from the start of a slot on.
    pub(crate) fn slot(&'t self, record: RecordId, slot: usize) -> &'t [u8] {
        match self.peer(record.file) {
            Some(peer) => peer.session().lend_slot(peer, record.number, slot),
            None => self.interface(record.file).content.records.slot(record.number, slot),
        }
    }

    /// Packs a slot for a peer, which may compute attributes of this file.
    fn lend_slot(&self, cx: &'t Context<'t>, number: u32, slot: usize) -> &'t [u8] {
        if let Some(&bytes) = self.lent_slots.borrow().get(&(number, slot)) {
            return bytes;
        }
        let record = self.exports.record(number).expect("a peer knows only numbered records");
        let mut bytes = Vec::new();
        // If the evaluation cannot go on, the message belongs to this file and not to the peer.
        if evaluate::run(cx, || (record.pack)(slot, &mut bytes)).is_none() {
            stop_silently();
        }
        let bytes = &*cx.bump().alloc_slice_copy(&bytes);
        if record.is_constant {
            self.lent_slots.borrow_mut().insert((number, slot), bytes);
        }
        bytes
    }

    pub(super) fn constant(&'t self, file: FileId, number: usize) -> &'static str {
        match self.peer(file) {
            Some(peer) => peer.session().exports.constants.borrow().values[number],
            None => self.interface(file).content.constants[number],
        }
    }

    pub(super) fn anchor_of(&self, span: Span) -> Anchor {
        self.foreign_anchor(span).unwrap_or_else(|| Anchor {
            file: self.file(),
            number: self.exports.anchors.borrow_mut().number(span),
        })
    }

    /// What `span` stands for, if it lies in another file.
    pub(super) fn foreign_anchor(&self, span: Span) -> Option<Anchor> {
        let number = span.start.checked_sub(FIRST_FOREIGN)?;
        self.foreign_anchors.borrow().values.get(number as usize).copied()
    }

    pub(super) fn span_of(&self, anchor: Anchor) -> Span {
        if anchor.file == self.file() {
            return self.exports.anchors.borrow().values[anchor.number as usize];
        }
        let start = FIRST_FOREIGN + self.foreign_anchors.borrow_mut().number(anchor);
        Span::new(start, start + 1)
    }

    pub(crate) fn name_of(&'t self, file: FileId) -> &'t str {
        match self.peer(file) {
            Some(peer) => peer.file_name(),
            None => &self.interface(file).content.name,
        }
    }

    /// Whether it is sure that no other file claims `name`. From now on, this file depends on that.
    pub(crate) fn is_unclaimed(&self, name: &str) -> bool {
        let hash = claims::hash_of(name);
        // The claims of a cycle are entered only when it is done.
        let subject = self.subject.get().filter(|_| self.peers.get().is_empty());
        let is_unclaimed = subject.is_some_and(|subject| !subject.host.is_claimed(hash));
        self.unclaimed.borrow_mut().extend(is_unclaimed.then_some(hash));
        is_unclaimed
    }

    /// Whether a syntax error may have cost `file` some definitions.
    pub(crate) fn is_damaged(&'t self, file: FileId) -> bool {
        if let Some(peer) = self.peer(file) {
            return peer.has_repairs();
        }
        self.excuses_read.borrow_mut().insert(file);
        self.interface(file).excuses.is_damaged
    }

    /// Whether a private definition of `name` was kept out of `environment`.
    pub(crate) fn withholds(&'t self, environment: RecordId, name: &str) -> bool {
        let is_among = |names: &[(u32, String)]| {
            names.iter().any(|(record, private)| *record == environment.number && private == name)
        };
        if let Some(peer) = self.peer(environment.file) {
            return is_among(&peer.session().exports.private_names.borrow());
        }
        self.excuses_read.borrow_mut().insert(environment.file);
        is_among(&self.interface(environment.file).excuses.private_names)
    }

    /// Whether the definition whose name stands at `span` is a private one of this file.
    pub(crate) fn is_private(&self, span: Span) -> bool {
        self.exports.private_spans.borrow().contains(&span)
    }

    /// Notes that a private definition of `name` is kept out of `environment`.
    pub(crate) fn withhold(&self, environment: RecordId, name: &str) {
        self.exports.private_names.borrow_mut().push((environment.number, name.to_owned()));
    }
}
