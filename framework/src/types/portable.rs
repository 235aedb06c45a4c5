//! How types cross files.
//!
//! A constructed type is a record of the file that made it, so it is the same type on whichever
//! way it reaches another. The name that messages call it by travels with each mention.

use std::cell::RefCell;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::representation::{Kind, Placement};
use super::{Constructor, Origins, Part, Storage, Traits, Type, TypeData};
use crate::files::RecordId;
use crate::files::plumbing::{Crossing, Packer, Portable, Unpacker};
use crate::stack;

/// The slots of a type's record.
const HEAD: usize = 0;
const PARTS: usize = 1;
const ORIGINS: usize = 2;

/// Packs the origin that one [`Origins`] has for a type, if any.
type PackOrigin<'t> = &'t dyn Fn(Type<'t>, &mut Vec<u8>);

/// The constructed types that have crossed, in either direction.
#[derive(Default)]
pub(crate) struct SharedTypes<'t> {
    by_record: RefCell<FxHashMap<RecordId, Type<'t>>>,
    records: RefCell<FxHashMap<u64, RecordId>>,
    /// Each table of origins, by a hash of the name of what it holds.
    origins: RefCell<Vec<(u64, PackOrigin<'t>)>>,
}

impl<'t> SharedTypes<'t> {
    fn note(&self, ty: Type<'t>, record: RecordId) {
        self.by_record.borrow_mut().insert(record, ty);
        self.records.borrow_mut().insert(ty.0.id, record);
    }

    fn record_of(&self, ty: Type<'t>) -> Option<RecordId> {
        self.records.borrow().get(&ty.0.id).copied()
    }
}

impl<'t, E: 't> Portable<'t, E> for Type<'t> {
    fn pack(&self, packer: &mut Packer<'_, 't, E>) {
        let ty = *self;
        packer.put(&(ty.0.name, ty.0.constructed.is_some(), ty.qualifier(), ty.storage()));
        if ty.0.constructed.is_none() {
            return packer.put(&ty.0.id);
        }
        let shared = &packer.crossing.cx.session().types;
        let record = shared.record_of(ty).unwrap_or_else(|| {
            let pack = move |_, slot, packer: &mut Packer<'_, 't, E>| pack_slot(ty, slot, packer);
            let record = packer.crossing.export((ty.0.id as usize, 1), 3, true, pack);
            shared.note(ty, record);
            record
        });
        packer.record(record);
    }

    fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
        let crossing = unpacker.crossing;
        let (name, is_constructed, qualifier, storage): (&str, bool, &str, _) = unpacker.take();
        let is_plain = qualifier.is_empty() && Option::is_none(&storage);
        let traits =
            if is_plain { Traits::NONE } else { crossing.cx.alloc(Traits { qualifier, storage }) };
        if !is_constructed {
            return Type(crossing.cx.alloc(TypeData {
                id: unpacker.take(),
                name,
                traits,
                ..*Type::UNKNOWN.0
            }));
        }
        let record = unpacker.record();
        let known = crossing.cx.session().types.by_record.borrow().get(&record).copied();
        // The result of a function is unpacked with it, and may be a function again.
        let ty = known.unwrap_or_else(|| stack::deeper(|| remake(crossing, record)));
        let is_same = (ty.0.name, ty.qualifier(), ty.storage()) == (name, qualifier, storage);
        if is_same { ty } else { Type(crossing.cx.alloc(TypeData { name, traits, ..*ty.0 })) }
    }
}

fn pack_slot<'t, E: 't>(ty: Type<'t>, slot: usize, packer: &mut Packer<'_, 't, E>) {
    let Some(made) = ty.0.constructed else { return };
    match slot {
        HEAD => packer.put(&(made.constructor, made.size, made.result)),
        PARTS => packer.put(&ty.parts()),
        _ => {
            let tables = packer.crossing.cx.session().types.origins.borrow().clone();
            let mut origins = Vec::new();
            for (table, pack_origin) in tables {
                let mut bytes = Vec::new();
                pack_origin(ty, &mut bytes);
                origins.extend((!bytes.is_empty()).then_some((table, bytes)));
            }
            packer.put(&origins.len());
            for (table, bytes) in origins {
                packer.put(&table);
                packer.block(&bytes);
            }
        }
    }
}

/// The type of `record`, whose parts are unpacked when they are first needed.
fn remake<'t, E: 't>(crossing: Crossing<'t, E>, record: RecordId) -> Type<'t> {
    let (constructor, size, result): (Constructor, _, _) = crossing.open(record, HEAD).take();
    let ty =
        constructor.make(crossing.cx, size, result, move || crossing.open(record, PARTS).take());
    crossing.cx.session().types.note(ty, record);
    ty
}

impl<'t, R: Copy + 't> Origins<'t, R> {
    /// An empty table, whose entries go with their types into other files.
    #[doc(hidden)]
    pub fn shared<E>(crossing: Crossing<'t, E>) -> Self
    where
        R: Portable<'t, E>,
    {
        let (cx, session) = (crossing.cx, crossing.cx.session());
        let table = FxBuildHasher.hash_one(std::any::type_name::<R>());
        let elsewhere = move |ty| {
            let record = session.types.record_of(ty).filter(|it| it.file != session.file())?;
            let mut unpacker = crossing.open(record, ORIGINS);
            let mut origins = (0..unpacker.number()).map(|_| (unpacker.number(), unpacker.block()));
            let (_, bytes) = origins.find(|origin| origin.0 == table)?;
            Some(crossing.unpacker(record.file, bytes).take())
        };
        let origins = Origins::with_fallback(cx, Some(cx.bump().alloc(elsewhere)));
        let pack_origin = move |ty, bytes: &mut Vec<u8>| {
            if let Some(origin) = origins.get(ty) {
                crossing.packer(bytes).put(&origin);
            }
        };
        session.types.origins.borrow_mut().push((table, cx.bump().alloc(pack_origin)));
        origins
    }
}

impl<'t, E> Portable<'t, E> for Constructor {
    fn pack(&self, packer: &mut Packer<'_, 't, E>) {
        packer.number(match self.kind {
            Kind::Distinct => 0,
            Kind::Structural => 1,
            Kind::Function => 2,
            Kind::Subtype => 3,
        });
        packer.constant(Some(self.template));
        packer.put(&(self.precedence, self.is_variadic));
    }

    fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
        let kind = match unpacker.number() {
            0 => Kind::Distinct,
            1 => Kind::Structural,
            2 => Kind::Function,
            _ => Kind::Subtype,
        };
        let template = unpacker.constant().unwrap_or_default();
        let (precedence, is_variadic) = unpacker.take();
        Constructor { kind, template, precedence, is_variadic }
    }
}

impl<'t, E: 't> Portable<'t, E> for Part<'t> {
    fn pack(&self, packer: &mut Packer<'_, 't, E>) {
        packer.put(&(self.ty, self.label, self.mode, self.placement.0));
    }

    fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
        let (ty, label, mode, placement) = unpacker.take();
        Part { ty, label, mode, placement: Placement(placement) }
    }
}

impl<'t, E> Portable<'t, E> for Storage {
    fn pack(&self, packer: &mut Packer<'_, 't, E>) {
        packer.put(&(self.size(), self.align()));
    }

    fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
        let (size, align) = unpacker.take();
        Storage::new(size, align)
    }
}
