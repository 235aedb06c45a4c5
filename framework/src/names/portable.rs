//! How environments cross files.
//!
//! An environment is a record with two slots. The first is a table that is searched where it lies,
//! so that importing a file costs the same however many names it has:
//!
//! | part | holds |
//! | --- | --- |
//! | two words | how many definitions there are, and how many of them are in the innermost scope |
//! | a word for each | where it starts, the latest first |
//! | two words for each | the hash of its name, and its place in that order; sorted |
//! | the definitions | the name without its case, if that does not matter; the name; the value |
//!
//! The second lists the environments behind it, such as those that it re-exports.

use std::cell::Cell;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::recent::Recent;
use super::scopes::{Definition, Further, Layer};
use super::table::{ancestors, depth};
use super::{Binding, Entry, Env};
use crate::files::plumbing::{Crossing, Packer, Portable, Unpacker};
use crate::files::{FileId, RecordId};
use crate::{Context, Span, Symbol};

const DEFINITIONS: usize = 0;
const FURTHER: usize = 1;
/// The name space of the claims to the names that a file passes on.
const PASSED_ON: &str = "passed on";
const WORD: usize = size_of::<u32>();

fn hash_of(key: &str) -> u32 {
    FxBuildHasher.hash_one(key) as u32
}

impl<'t, E: 't, D: Portable<'t, E> + Copy + 't> Portable<'t, E> for Env<'t, D> {
    fn pack(&self, packer: &mut Packer<'_, 't, E>) {
        let env = *self;
        let is_bare_layer = env.last.is_none() && env.continued().is_some();
        if let Some((file, number)) = env.layer().filter(|_| is_bare_layer).and_then(Layer::record)
        {
            return packer.record(RecordId { file: FileId(file), number });
        }
        let last = env.last.map_or(0, |node| std::ptr::from_ref(node).addr());
        let identity = (std::ptr::from_ref(env.scope).addr(), last);
        let record =
            packer.crossing.export(identity, 2, true, move |record, slot, packer| match slot {
                DEFINITIONS => pack_definitions(env, record, packer),
                _ => pack_further(env, packer),
            });
        packer.record(record);
    }

    fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
        let (crossing, record) = (unpacker.crossing, unpacker.record());
        let (table, further, recent) = (Cell::new(None), Cell::new(None), Recent::new());
        let layer = Imported { crossing, record, table, further, recent };
        Env::showing(crossing.cx, crossing.cx.bump().alloc(layer))
    }
}

fn pack_definitions<'t, E, D: Portable<'t, E> + Copy + 't>(
    env: Env<'t, D>,
    record: RecordId,
    packer: &mut Packer<'_, 't, E>,
) {
    let cx = packer.crossing.cx;
    let count = depth(env.last) as usize;
    let (mut starts, mut hashes) = (Vec::with_capacity(count), Vec::with_capacity(count));
    let (mut definitions, mut locals) = (Vec::with_capacity(32 * count), 0);
    for node in ancestors(env.last) {
        let name = env.scope.table.name_of(node);
        if node.value.is_private(cx) {
            cx.session().withhold(record, &name);
            continue;
        }
        let caseless = name.caseless();
        hashes.push([hash_of(caseless.as_deref().unwrap_or(&name)), starts.len() as u32]);
        starts.push(definitions.len() as u32);
        locals += u32::from(node.depth > env.scope.floor);
        packer.crossing.packer(&mut definitions).put(&(caseless, name, node.value));
    }
    hashes.sort_unstable();
    let words = [starts.len() as u32, locals].into_iter().chain(starts);
    let words = words.chain(hashes.into_iter().flatten());
    words.for_each(|word| packer.bytes.extend_from_slice(&word.to_le_bytes()));
    packer.bytes.extend_from_slice(&definitions);
}

fn pack_further<'t, E: 't, D: Portable<'t, E> + Copy + 't>(
    env: Env<'t, D>,
    packer: &mut Packer<'_, 't, E>,
) {
    let cx = packer.crossing.cx;
    let (further, may_lack_names) = match env.layer() {
        None => (&[][..], false),
        Some(layer) if layer.record().is_some() => (cx.slice([Env::showing(cx, layer)]), false),
        Some(layer) => (layer.further(), layer.may_lack_names()),
    };
    // So a search for any other name can leave these environments out.
    for (name, _) in further.iter().flat_map(|env| env.nearest_definitions()) {
        let key = name.caseless().unwrap_or_else(|| name.to_string());
        cx.claim_name_in(PASSED_ON, key, Span::default(), true);
    }
    packer.put(&(further, may_lack_names));
}

/// An environment of another file.
struct Imported<'t, E, D> {
    crossing: Crossing<'t, E>,
    record: RecordId,
    table: Cell<Option<Table<'t>>>,
    further: Cell<Option<Further<'t, D>>>,
    /// What was found of late: its name there, its value, and whether it is local.
    recent: Recent<'t, (Symbol<'t>, D, bool)>,
}

/// The parts of the first slot.
#[derive(Clone, Copy)]
struct Table<'t> {
    locals: usize,
    starts: &'t [[u8; WORD]],
    hashes: &'t [[[u8; WORD]; 2]],
    definitions: &'t [u8],
}

impl<'t> Table<'t> {
    fn of(bytes: &'t [u8]) -> Self {
        let words = bytes.as_chunks::<WORD>().0;
        let [count, locals] = [0, 1].map(|index| u32::from_le_bytes(words[index]) as usize);
        let (starts, hashes) = words[2..2 + 3 * count].split_at(count);
        let definitions = &bytes[(2 + 3 * count) * WORD..];
        Table { locals, starts, hashes: hashes.as_chunks().0, definitions }
    }
}

impl<'t, E: 't, D: Portable<'t, E> + Copy + 't> Imported<'t, E, D> {
    fn table(&self) -> Table<'t> {
        let read = || Table::of(self.crossing.open(self.record, DEFINITIONS).bytes);
        let table = self.table.get().unwrap_or_else(read);
        self.table.set(Some(table));
        table
    }

    fn second_slot(&self) -> Further<'t, D> {
        let read = || self.crossing.open(self.record, FURTHER).take();
        let further = self.further.get().unwrap_or_else(read);
        self.further.set(Some(further));
        further
    }

    /// The definition at `index`, with its name without its case if that does not matter.
    fn read(&self, index: usize) -> Option<(Option<&'t str>, Definition<'t, D>)> {
        let table = self.table();
        let start = u32::from_le_bytes(*table.starts.get(index)?) as usize;
        let mut unpacker = self.crossing.unpacker(self.record.file, &table.definitions[start..]);
        let (caseless, name, value) = unpacker.take();
        Some((caseless, Definition { name, value, is_local: index < table.locals }))
    }

    /// The definitions of `name`, the latest first.
    fn named(&self, name: Symbol<'t>) -> impl Iterator<Item = Definition<'t, D>> {
        let caseless = name.caseless();
        let (hashes, hash) = (self.table().hashes, hash_of(caseless.as_deref().unwrap_or(&name)));
        let first = hashes.partition_point(|[other, _]| u32::from_le_bytes(*other) < hash);
        let alike =
            hashes[first..].iter().take_while(move |[other, _]| *other == hash.to_le_bytes());
        let candidates = alike.filter_map(|[_, at]| self.read(u32::from_le_bytes(*at) as usize));
        candidates.filter_map(move |(key, definition)| {
            let is_same = key.unwrap_or(&definition.name) == caseless.as_deref().unwrap_or(&name);
            is_same.then_some(definition)
        })
    }
}

impl<'t, E: 't, D: Portable<'t, E> + Copy + 't> Layer<'t, D> for Imported<'t, E, D> {
    fn find(&self, name: Symbol<'t>) -> Option<Definition<'t, D>> {
        if let Some((name, value, is_local)) = self.recent.get(name) {
            return Some(Definition { name, value, is_local });
        }
        let found = self.named(name).next()?;
        self.recent.set(self.crossing.cx, name, (found.name, found.value, found.is_local));
        Some(found)
    }

    fn find_all(&self, name: Symbol<'t>) -> Vec<D> {
        self.named(name).map(|definition| definition.value).collect()
    }

    fn nth(&self, index: usize) -> Option<Definition<'t, D>> {
        self.read(index).map(|(_, definition)| definition)
    }

    fn further(&self) -> &'t [Env<'t, D>] {
        self.second_slot().0
    }

    fn may_lack_names(&self) -> bool {
        self.second_slot().1 || self.crossing.cx.session().is_damaged(self.record.file)
    }

    fn private_in(&self, name: Symbol<'t>) -> Option<&'t str> {
        let session = self.crossing.cx.session();
        session.withholds(self.record, &name).then(|| session.name_of(self.record.file))
    }

    fn record(&self) -> Option<(u32, u32)> {
        Some((self.record.file.0, self.record.number))
    }
}

impl<'t, E, R: Portable<'t, E>> Portable<'t, E> for Binding<R> {
    fn pack(&self, packer: &mut Packer<'_, 't, E>) {
        packer.put(&self.span);
        packer.put(&self.def);
    }

    fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
        Binding { span: unpacker.take(), def: unpacker.take() }
    }

    fn is_private(&self, cx: &'t Context<'t>) -> bool {
        cx.session().is_private(self.span)
    }
}

impl<'t, E, R: Portable<'t, E>> Portable<'t, E> for Entry<'t, R> {
    fn pack(&self, packer: &mut Packer<'_, 't, E>) {
        packer.put(&(self.name, self.may_repeat));
        packer.put(&self.binding);
    }

    fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
        let (name, may_repeat) = unpacker.take();
        Entry { name, may_repeat, binding: unpacker.take() }
    }
}
