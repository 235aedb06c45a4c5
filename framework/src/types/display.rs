//! Types as messages spell them.

use std::cell::RefCell;
use std::fmt::{self, Formatter, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use super::generic::PARAMETER;
use super::substitute::{GENERALIZED, GENERIC, VARIABLE};
use super::{Part, Type};
use crate::{Context, stack};

/// How many types one spelling in a message may mention.
const MENTIONS: u32 = 24;
/// How many a spelling in full may. Twenty definitions can make a type with a million leaves.
const MENTIONS_IN_FULL: u32 = 1_000_000;

/// The numbers of the variables that were not generalised, in the order in which they were spelt.
#[derive(Default)]
struct WeakNumbers(RefCell<FxHashMap<u64, usize>>);

/// Spells types that share the names of their variables.
pub(super) struct Speller<'a, 't> {
    types: &'a [Type<'t>],
    mentions: u32,
    may_evaluate: bool,
    /// What the variables without a name of their own are called.
    names: FxHashMap<u64, String>,
    /// The names that are left for further ones, once one is needed.
    unused_names: Option<Box<dyn Iterator<Item = String> + 't>>,
    weak: Option<&'a WeakNumbers>,
    /// In a spelling in full, the types around the current one, which may contain itself.
    enclosing: FxHashSet<u64>,
}

impl fmt::Display for Type<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Speller::new(&[*self]).spell(*self, f)
    }
}

/// Leaves out deferred parts that nothing has asked for, so that looking at a type changes nothing.
impl fmt::Debug for Type<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Speller { may_evaluate: false, ..Speller::new(&[*self]) }.spell(*self, f)
    }
}

impl<'t> Type<'t> {
    /// Its spelling for output, with no parts left out.
    ///
    /// Generalised variables are `'a`, `'b` and so on. Any other is `'_weak1`, `'_weak2` and so on,
    /// the same in all spellings of this evaluation.
    pub fn in_full(self, cx: &Context<'t>) -> String {
        let (weak, types) = (cx.state::<WeakNumbers>(), [self]);
        let mut speller =
            Speller { mentions: MENTIONS_IN_FULL, weak: Some(&weak), ..Speller::new(&types) };
        let mut text = String::new();
        let _ = speller.spell(self, &mut text);
        text
    }

    fn precedence(self) -> Option<u8> {
        let ty = self.followed();
        ty.0.constructed.filter(|_| ty.0.name.is_empty())?.constructor.precedence
    }
}

impl<'a, 't> Speller<'a, 't> {
    /// A speller for `types` and their parts.
    pub(super) fn new(types: &'a [Type<'t>]) -> Self {
        Speller {
            types,
            mentions: MENTIONS,
            may_evaluate: true,
            names: FxHashMap::default(),
            unused_names: None,
            weak: None,
            enclosing: FxHashSet::default(),
        }
    }

    /// The spelling of `ty` for a message.
    pub(super) fn text(&mut self, ty: Type<'t>) -> String {
        self.mentions = MENTIONS;
        let mut text = String::new();
        let _ = self.spell(ty, &mut text);
        text
    }

    fn spell(&mut self, ty: Type<'t>, out: &mut dyn Write) -> fmt::Result {
        let ty = ty.followed();
        if self.mentions == 0 {
            return out.write_str("…");
        }
        self.mentions -= 1;
        if ty.is(VARIABLE) || ty.is(GENERALIZED) || ty.is(PARAMETER) {
            return self.variable(ty, out);
        }
        let Some(made) = ty.0.constructed.filter(|_| ty.0.name.is_empty()) else {
            return out.write_str(ty.0.name);
        };
        if self.weak.is_some() && !self.enclosing.insert(ty.0.id) {
            return out.write_str("…");
        }
        let mut rest = if ty.is(GENERIC) { "{generic}" } else { made.constructor.template };
        while let Some(first) = rest.chars().next() {
            let hole = rest.strip_prefix('{').and_then(|inside| inside.split_once('}'));
            rest = match hole {
                Some((hole, after)) if stack::deeper(|| self.hole(ty, hole, out))? => after,
                _ => out.write_char(first).map(|()| &rest[first.len_utf8()..])?,
            };
        }
        self.enclosing.remove(&ty.0.id);
        Ok(())
    }

    /// Fills a hole in the template of `ty`, and tells whether it is one.
    fn hole(&mut self, ty: Type<'t>, hole: &str, out: &mut dyn Write) -> Result<bool, fmt::Error> {
        let (selector, separator) = hole.split_once(':').unwrap_or((hole, ", "));
        let first = if selector == "parts" { Some("0") } else { selector.strip_suffix("..") };
        let is_hidden =
            !self.may_evaluate && ty.0.constructed.is_some_and(|it| !it.body.is_known());
        match (selector, selector.parse::<usize>(), first.and_then(|it| it.parse::<usize>().ok())) {
            ("size", ..) => ty.size().map_or(Ok(()), |size| write!(out, "{size}"))?,
            ("result", ..) => self.operand(ty.result(), ty.precedence(), out)?,
            ("generic", ..) if ty.is(GENERIC) => self.generic(ty, out)?,
            (_, Err(_), None) => return Ok(false),
            _ if is_hidden => out.write_str("…")?,
            (_, Ok(index), _) => self.operand(ty.part(index), ty.precedence(), out)?,
            (_, _, Some(first)) => {
                // In a list, a part that binds just as tightly would seem to go on with the list.
                let tighter = ty.precedence().map(|own| own.saturating_add(1));
                self.list(ty.parts().get(first..).unwrap_or_default(), separator, tighter, out)?;
            }
        }
        Ok(true)
    }

    /// Spells `ty`, in brackets if its precedence is below `least`.
    fn operand(&mut self, ty: Type<'t>, least: Option<u8>, out: &mut dyn Write) -> fmt::Result {
        if ty.precedence().zip(least).is_none_or(|(own, least)| own >= least) {
            return self.spell(ty, out);
        }
        out.write_char('(')?;
        self.spell(ty, out)?;
        out.write_char(')')
    }

    fn list(
        &mut self,
        parts: &[Part<'t>],
        separator: &str,
        least: Option<u8>,
        out: &mut dyn Write,
    ) -> fmt::Result {
        for (index, part) in parts.iter().enumerate() {
            if index > 0 {
                out.write_str(separator)?;
            }
            if self.mentions == 0 {
                return out.write_str("…");
            }
            if !part.mode.is_empty() {
                write!(out, "{} ", part.mode)?;
            }
            if !part.label.is_empty() {
                write!(out, "{}: ", part.label)?;
            }
            self.operand(part.ty, least, out)?;
        }
        Ok(())
    }

    /// A parameter that is spelt like a variable needs no declaration.
    fn generic(&mut self, ty: Type<'t>, out: &mut dyn Write) -> fmt::Result {
        let parameters = ty.type_parameters();
        if parameters.iter().any(|it| it.ty.0.name.starts_with(|c| c != '\'')) {
            out.write_char('<')?;
            self.list(parameters, ", ", None, out)?;
            out.write_str("> ")?;
        }
        self.spell(ty.body(), out)
    }

    fn variable(&mut self, ty: Type<'t>, out: &mut dyn Write) -> fmt::Result {
        match (self.weak.filter(|_| ty.is(VARIABLE)), ty.0.name) {
            (Some(weak), "") => {
                let mut numbers = weak.0.borrow_mut();
                let next = numbers.len() + 1;
                write!(out, "'_weak{}", numbers.entry(ty.0.id).or_insert(next))
            }
            (Some(_), name) => write!(out, "'_{}", name.trim_start_matches('\'')),
            (None, "") => {
                let types = if self.may_evaluate { self.types } else { &[] };
                let unused = self.unused_names.get_or_insert_with(|| Box::new(unused_names(types)));
                let name = self.names.entry(ty.0.id);
                out.write_str(name.or_insert_with(|| unused.next().unwrap_or_default()))
            }
            (None, name) => out.write_str(name),
        }
    }
}

/// `'a` to `'z`, then `'a1` and so on, without the names that `types` have already.
fn unused_names<'t>(types: &[Type<'t>]) -> impl Iterator<Item = String> + use<'t> {
    let taken = FxHashSet::from_iter(types.iter().flat_map(|ty| ty.leaves()).map(|it| it.0.name));
    let rounds =
        (0_usize..).map(|round| if round == 0 { String::new() } else { round.to_string() });
    let names = rounds.flat_map(|round| ('a'..='z').map(move |letter| format!("'{letter}{round}")));
    names.filter(move |name| !taken.contains(name.as_str()))
}
