//! What is left of a file for its importers, once its tree is gone.
//!
//! An interface is a list of *records*, each a node, an environment or a type, and each with a few
//! *slots* of bytes. Record 0 is the root. For `def x = 1;` there might be
//!
//! | record | slots |
//! | --- | --- |
//! | 0, the root | its span: anchor 0; `members`: record 1 |
//! | 1, an environment | `x` is record 2, at anchor 1; nothing is re-exported |
//! | 2, the definition | its span: anchor 1; `value`: 1 |
//!
//! The bytes hold the numbers of *anchors* and never a position, so they stay the same when a
//! comment is added or a body is edited.

use crate::Span;

/// A file of a [`Workspace`](super::Workspace). It stays the same as long as the workspace lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub(crate) u32);

impl FileId {
    /// A text that no other file can import.
    pub(super) const APART: FileId = FileId(u32::MAX);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// One record of one file's interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RecordId {
    pub(crate) file: FileId,
    pub(crate) number: u32,
}

/// A position in another file, in a form that outlasts edits which leave its interface alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Anchor {
    pub file: FileId,
    pub number: u32,
}

/// A span that starts here or later is the number of an [`Anchor`]. No text is this long.
pub(super) const FIRST_FOREIGN: u32 = 0xC000_0000;

#[derive(Debug, Default)]
pub(super) struct Interface {
    /// If this is as before, no importer needs to be translated again.
    pub content: Content,
    /// Only an importer that misses a name reads this.
    pub excuses: Excuses,
    /// No importer reads this: messages are placed when they are shown.
    pub anchors: Vec<Span>,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Content {
    pub name: String,
    /// Why the file could not be read.
    pub read_failure: Option<String>,
    /// Whether it has errors, or imports a file that has. Its importers then have no output.
    pub is_unsound: bool,
    pub records: Records,
    /// The constant texts that the bytes refer to by number.
    pub constants: Vec<&'static str>,
}

/// Why a name may be missing from an interface.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Excuses {
    /// Whether a syntax error may have cost the file some definitions.
    pub is_damaged: bool,
    /// The private names, each with the record of the environment that it was kept out of.
    pub private_names: Vec<(u32, String)>,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Records {
    bytes: Vec<u8>,
    /// Where each slot starts in `bytes`. What it holds tells where it ends.
    slots: Vec<u32>,
    /// Where each record starts in `slots`.
    first_slots: Vec<u32>,
}

impl Records {
    pub fn len(&self) -> usize {
        self.first_slots.len()
    }

    pub fn start_record(&mut self) {
        self.first_slots.push(self.slots.len() as u32);
    }

    /// Starts a slot, and gives the bytes that it is to be appended to.
    pub fn start_slot(&mut self) -> &mut Vec<u8> {
        self.slots.push(u32::try_from(self.bytes.len()).expect("an interface is below 4 GiB"));
        &mut self.bytes
    }

    /// Makes room for an interface of a usual size, so that it need not grow in many small steps.
    pub fn reserve(&mut self) {
        self.bytes.reserve(8 << 10);
        self.slots.reserve(1 << 10);
        self.first_slots.reserve(1 << 8);
    }

    /// The bytes from the start of a slot on.
    pub fn slot(&self, record: u32, slot: usize) -> &[u8] {
        &self.bytes[self.slots[self.first_slots[record as usize] as usize + slot] as usize..]
    }

    pub fn shrink_to_fit(&mut self) {
        self.bytes.shrink_to_fit();
        self.slots.shrink_to_fit();
        self.first_slots.shrink_to_fit();
    }
}
