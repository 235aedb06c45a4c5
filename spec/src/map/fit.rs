//! Pairs the children of a form with those of a shape, or says why they do not fit.

use super::coercion::{Coercion, Coercions};
use super::naming;
use super::outline::Outline;
use crate::lower::{Names, Slot};
use crate::tree::Count;

/// For each child of a form, what becomes of it.
pub(super) type Fit = Vec<Pairing>;

pub(super) struct Pairing {
    /// The child of the shape that it becomes.
    pub(super) child: usize,
    pub(super) coercion: Coercion,
}

impl Pairing {
    /// It becomes `child` as it is.
    pub(super) fn plain(child: usize) -> Self {
        Pairing { child, coercion: Coercion::default() }
    }
}

/// What says that a form and a shape belong together.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Joined {
    /// Children with one label pair up wherever they stand, and one may become an option or a list.
    ByName,
    /// The children pair up in their order.
    ByLiterals,
}

/// Fits the `own` outline of a form to the `target` of an abstract rule.
pub(super) fn to_rule(
    own: &Outline,
    target: &Outline,
    joined: Joined,
    names: &Names,
    coercions: &mut Coercions,
) -> Result<Fit, String> {
    let by_name = joined == Joined::ByName;
    let (labels, target_labels) = (own.labels(), target.labels());
    if labels.len() != target_labels.len() {
        let (here, there) = (labels.len(), target_labels.len());
        return Err(format!("the numbers of children differ: {here} here, {there} in the rule"));
    }
    let partner = |label: Option<&str>, among: &[Option<&str>]| {
        among.iter().position(|&other| by_name && label.is_some() && other == label)
    };
    let mut unpaired =
        (0..target_labels.len()).filter(|&place| partner(target_labels[place], &labels).is_none());
    let mut fit = Vec::new();
    for (child, &label) in own.children.iter().zip(&labels) {
        let place = partner(label, &target_labels).or_else(|| unpaired.next()).unwrap_or_default();
        let other = &target.children[place];
        // A labelled choice of terminals has a kind of its own wherever it is written.
        let is_choice = names.is_choice(child.kind) || names.is_choice(other.kind);
        let is_alike = by_name && names.agree(child.kind, other.kind)
            || names.kind_name(child.kind) == names.kind_name(other.kind);
        let coercion = if is_choice && is_alike {
            Some(Coercion::default())
        } else {
            coercions.find(child.kind, other.kind)
        };
        let widens = child.count == Count::One || other.count == Count::Many;
        let has_room = child.count == other.count || by_name && widens;
        let Some(coercion) = coercion.filter(|_| has_room) else {
            let (here, there) = (slot_text(child, names), slot_text(other, names));
            return Err(format!("`{here}` is not `{there}`, and no chain rule makes it one"));
        };
        fit.push(Pairing { child: place, coercion });
    }
    Ok(fit)
}

/// Fits a form to the `first` of its name, whose fields must be the same in any order. A field
/// that is optional in one of them is optional in the tree.
pub(super) fn to_namesake(
    own: &Outline,
    first: &mut Outline,
    names: &mut Names,
) -> Result<Fit, String> {
    let (fields, others) = (naming::field_names(own, names), naming::field_names(first, names));
    if let Some(name) = others.iter().find(|name| !fields.contains(name)) {
        return Err(format!("only the other has a field `{name}`"));
    }
    let mut fit = Vec::new();
    for (name, child) in fields.iter().zip(&own.children) {
        let place = others.iter().position(|other| other == name);
        let place = place.ok_or_else(|| format!("only this one has a field `{name}`"))?;
        let other = &mut first.children[place];
        let is_list = |slot: &Slot| slot.count == Count::Many;
        if !names.agree(other.kind, child.kind) || is_list(other) != is_list(child) {
            let (here, there) = (slot_text(child, names), slot_text(other, names));
            return Err(format!("`{name}` holds `{here}` here and `{there}` there"));
        }
        other.kind = names.either(other.kind, child.kind);
        if child.count == Count::Optional {
            other.count = Count::Optional;
        }
        fit.push(Pairing::plain(place));
    }
    Ok(fit)
}

/// `Expr?`
fn slot_text(slot: &Slot, names: &Names) -> String {
    format!("{}{}", names.kind_name(slot.kind), slot.count.suffix())
}
