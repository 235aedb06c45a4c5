//! How symbols and the types of the standard library cross files.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::hash::{BuildHasher, Hash};
use std::ops::{Range, RangeInclusive};
use std::rc::Rc;
use std::sync::Arc;

use super::packing::{Packer, Portable, Unpacker};
use crate::output::Doc;
use crate::{Symbol, SymbolId};

/// Makes a type cross as a value of another: `[generics] Type as Other: to it, from it`.
macro_rules! cross_as {
    ($([$($generics:tt)*] $ty:ty as $other:ty: $to:expr, $from:expr;)*) => {$(
        impl<'t, E, $($generics)*> Portable<'t, E> for $ty {
            fn pack(&self, packer: &mut Packer<'_, 't, E>) {
                let to: fn(&Self) -> $other = $to;
                packer.put(&to(self));
            }

            fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
                let from: fn($other) -> Self = $from;
                from(unpacker.take())
            }
        }
    )*};
}

cross_as! {
    [] bool as u64: |&it| it.into(), |it| it != 0;
    [] char as u32: |&it| it.into(), |it| char::from_u32(it).unwrap_or_default();
    [] f32 as u32: |it| it.to_bits(), f32::from_bits;
    [] f64 as u64: |it| it.to_bits(), f64::from_bits;
    [] u128 as (u64, u64): |&it| ((it >> 64) as u64, it as u64), |it| u128::from(it.0) << 64 | u128::from(it.1);
    [] i128 as u128: |it| it.cast_unsigned(), u128::cast_signed;
    [T: Portable<'t, E> + Clone] Range<T> as (T, T): |it| (it.start.clone(), it.end.clone()), |it| it.0..it.1;
    [T: Portable<'t, E> + Clone] RangeInclusive<T> as (T, T): |it| it.clone().into_inner(), |it| it.0..=it.1;
}

macro_rules! integers {
    ($($ty:ty),*) => {$(
        impl<'t, E> Portable<'t, E> for $ty {
            fn pack(&self, packer: &mut Packer<'_, 't, E>) {
                packer.number(*self as u64);
            }

            fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
                unpacker.number() as $ty
            }
        }
    )*};
}

integers!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);

macro_rules! tuples {
    ($(($($part:ident $index:tt),*))*) => {$(
        #[allow(unused_variables, clippy::unused_unit)]
        impl<'t, E, $($part: Portable<'t, E>),*> Portable<'t, E> for ($($part,)*) {
            fn pack(&self, packer: &mut Packer<'_, 't, E>) {
                $(packer.put(&self.$index);)*
            }

            fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
                ($(unpacker.take::<$part>(),)*)
            }
        }
    )*};
}

tuples! {
    ()
    (A 0)
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, D 3)
    (A 0, B 1, C 2, D 3, F 4)
    (A 0, B 1, C 2, D 3, F 4, G 5)
}

macro_rules! pointers {
    ($($pointer:ident),*) => {$(
        impl<'t, E, T: Portable<'t, E>> Portable<'t, E> for $pointer<T> {
            fn pack(&self, packer: &mut Packer<'_, 't, E>) {
                packer.put::<T>(self);
            }

            fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
                $pointer::new(unpacker.take())
            }
        }

        impl<'t, E> Portable<'t, E> for $pointer<str> {
            fn pack(&self, packer: &mut Packer<'_, 't, E>) {
                packer.block(self.as_bytes());
            }

            fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
                unpacker.take::<&str>().into()
            }
        }
    )*};
}

pointers!(Box, Rc, Arc);

macro_rules! lists {
    ($([$($generics:tt)*] $ty:ty;)*) => {$(
        impl<'t, E, $($generics)*> Portable<'t, E> for $ty where T: Portable<'t, E> {
            fn pack(&self, packer: &mut Packer<'_, 't, E>) {
                packer.list(self.iter());
            }

            fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
                unpacker.list::<T, Self>()
            }
        }
    )*};
}

lists! {
    [T] Vec<T>;
    [T] VecDeque<T>;
    [T] Box<[T]>;
    [T] Rc<[T]>;
    [T] Arc<[T]>;
    [T: Ord] BTreeSet<T>;
}

impl<'t, E, K: Portable<'t, E> + Ord, V: Portable<'t, E>> Portable<'t, E> for BTreeMap<K, V> {
    fn pack(&self, packer: &mut Packer<'_, 't, E>) {
        pack_pairs(packer, self.iter().collect());
    }

    fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
        unpacker.list::<(K, V), Self>()
    }
}

/// Its keys are sorted, or the same map would give other bytes each time.
impl<'t, E, K, V, S> Portable<'t, E> for HashMap<K, V, S>
where
    K: Portable<'t, E> + Ord + Hash,
    V: Portable<'t, E>,
    S: BuildHasher + Default,
{
    fn pack(&self, packer: &mut Packer<'_, 't, E>) {
        let mut pairs = Vec::from_iter(self);
        pairs.sort_by_key(|pair| pair.0);
        pack_pairs(packer, pairs);
    }

    fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
        unpacker.list::<(K, V), Self>()
    }
}

impl<'t, E, T, S> Portable<'t, E> for HashSet<T, S>
where
    T: Portable<'t, E> + Ord + Hash,
    S: BuildHasher + Default,
{
    fn pack(&self, packer: &mut Packer<'_, 't, E>) {
        packer.list(BTreeSet::from_iter(self).into_iter());
    }

    fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
        unpacker.list::<T, Self>()
    }
}

fn pack_pairs<'t, E, K: Portable<'t, E>, V: Portable<'t, E>>(
    packer: &mut Packer<'_, 't, E>,
    pairs: Vec<(&K, &V)>,
) {
    packer.put(&pairs.len());
    for (key, value) in pairs {
        packer.put(key);
        packer.put(value);
    }
}

impl<'t, E, T: Portable<'t, E>, const N: usize> Portable<'t, E> for [T; N] {
    fn pack(&self, packer: &mut Packer<'_, 't, E>) {
        self.iter().for_each(|element| packer.put(element));
    }

    fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
        std::array::from_fn(|_| unpacker.take())
    }
}

impl<'t, E, T: Portable<'t, E>> Portable<'t, E> for Option<T> {
    fn pack(&self, packer: &mut Packer<'_, 't, E>) {
        packer.list(self.iter());
    }

    fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
        unpacker.take::<bool>().then(|| unpacker.take())
    }
}

impl<'t, E, T: Portable<'t, E>, F: Portable<'t, E>> Portable<'t, E> for Result<T, F> {
    fn pack(&self, packer: &mut Packer<'_, 't, E>) {
        packer.put(&self.is_ok());
        match self {
            Ok(value) => packer.put(value),
            Err(fault) => packer.put(fault),
        }
    }

    fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
        if unpacker.take() { Ok(unpacker.take()) } else { Err(unpacker.take()) }
    }
}

impl<'t, E, T: Portable<'t, E> + Copy> Portable<'t, E> for &'t T {
    fn pack(&self, packer: &mut Packer<'_, 't, E>) {
        packer.put::<T>(self);
    }

    fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
        unpacker.crossing.cx.alloc(unpacker.take())
    }
}

impl<'t, E, T: Portable<'t, E> + Copy> Portable<'t, E> for &'t [T] {
    fn pack(&self, packer: &mut Packer<'_, 't, E>) {
        packer.list(self.iter());
    }

    fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
        let (bump, length) = (unpacker.crossing.cx.bump(), unpacker.take());
        bump.alloc_slice_fill_with(length, |_| unpacker.take())
    }
}

impl<'t, E> Portable<'t, E> for &'t str {
    fn pack(&self, packer: &mut Packer<'_, 't, E>) {
        packer.block(self.as_bytes());
    }

    fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
        std::str::from_utf8(unpacker.block()).expect("a text was packed here")
    }
}

impl<'t, E> Portable<'t, E> for String {
    fn pack(&self, packer: &mut Packer<'_, 't, E>) {
        packer.block(self.as_bytes());
    }

    fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
        unpacker.take::<&str>().to_owned()
    }
}

impl<'t, E> Portable<'t, E> for Symbol<'t> {
    fn pack(&self, packer: &mut Packer<'_, 't, E>) {
        let is_caseless = self.caseless().is_some();
        packer.put(&(!self.is_missing()).then(|| (is_caseless, self.as_str())));
    }

    fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
        let cx = unpacker.crossing.cx;
        let table = cx.symbol(SymbolId::MISSING).table();
        let id = match unpacker.take() {
            None => SymbolId::MISSING,
            Some((true, text)) => table.borrow_mut().intern_folded(text),
            Some((false, text)) => table.borrow_mut().intern(text),
        };
        cx.symbol(id)
    }
}

/// It crosses as the text that it is shown as, so its lines are broken for good.
impl<'t, E> Portable<'t, E> for Doc<'t> {
    fn pack(&self, packer: &mut Packer<'_, 't, E>) {
        packer.put(&self.to_string());
    }

    fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
        let text: &str = unpacker.take();
        crate::doc!(unpacker.crossing.cx; text)
    }
}
