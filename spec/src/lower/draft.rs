//! Gives the symbols of one form their slots.
//!
//! Symbols with one label share a slot. So do the n-th unlabelled symbols of one kind in the
//! alternatives of a group: `('if' Expr | 'while' Expr) Expr` has two slots.

use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::names::{Kind, Names, RuleId};
use super::resolved::Slot;
use crate::Diagnostics;
use crate::model::{Name, TokenValue, text};
use crate::tree::Count;

/// The form under construction.
pub(super) struct Draft {
    pub(super) rule: RuleId,
    pub(super) is_named: bool,
    pub(super) slots: Vec<Slot>,
    labelled: FxHashMap<String, usize>,
    /// The slot of the n-th unlabelled occurrence of a kind, which alternatives share.
    unlabelled: FxHashMap<(Kind, usize), usize>,
    /// How many unlabelled occurrences of each kind lie to the left.
    pub(super) seen: FxHashMap<Kind, usize>,
    /// How many groups and repetitions lie around the current item.
    pub(super) depth: usize,
}

impl Draft {
    pub(super) fn new(rule: RuleId, is_named: bool) -> Self {
        let (labelled, unlabelled, seen) = Default::default();
        Draft { rule, is_named, slots: Vec::new(), labelled, unlabelled, seen, depth: 0 }
    }

    /// The slot for the next symbol, which is of `kind` and stands at `span`.
    pub(super) fn slot(
        &mut self,
        label: Option<&Name>,
        kind: Kind,
        span: Span,
        names: &mut Names,
        diagnostics: &mut Diagnostics,
    ) -> usize {
        let new = self.slots.len();
        let slot = match label {
            Some(label) => *self.labelled.entry(label.text.clone()).or_insert(new),
            None => {
                let seen = self.seen.entry(kind).or_default();
                *seen += 1;
                *self.unlabelled.entry((kind, *seen)).or_insert(new)
            }
        };
        if slot == new {
            let span = label.map_or(span, |label| label.span.to(span));
            self.slots.push(Slot { label: label.cloned(), kind, count: Count::One, span });
        } else if let Some(label) = label
            && let Some(fault) = share(&mut self.slots[slot], label, kind, names)
        {
            diagnostics.push(fault);
        }
        slot
    }
}

/// Lets `slot` hold a further symbol of `kind` under `label`, and gives the fault in that, if any.
fn share(slot: &mut Slot, label: &Name, kind: Kind, names: &mut Names) -> Option<Diagnostic> {
    let message = match (slot.kind, kind) {
        (Kind::Marker, Kind::Marker) => {
            format!("the marker `@{label}` occurs twice in this production")
        }
        (Kind::Marker, _) | (_, Kind::Marker) => {
            format!("`{label}` is both a label and a marker in this production")
        }
        (one, other) if names.agree(one, other) => {
            slot.kind = names.either(one, other);
            return None;
        }
        (one, other) if names.literals_and_token([one, other]).is_some() => {
            let fault = unfit_literal(label, [one, other], names);
            slot.kind = names.either(one, other);
            return fault;
        }
        (one, other) => {
            let (one, other) = (names.kind_name(one), names.kind_name(other));
            format!("the label `{label}` stands for both `{one}` and `{other}`")
        }
    };
    Some(Diagnostic::error(label.span, message).label(slot.span, "first here"))
}

/// The fault of a literal that cannot be a value of the token beside it under `label`.
fn unfit_literal(label: &Name, kinds: [Kind; 2], names: &Names) -> Option<Diagnostic> {
    let (literals, token) = names.literals_and_token(kinds)?;
    let TokenValue::Converted { ty, .. } = &token.value else { return None };
    let literal = literals.iter().find(|text| !token.value.can_hold(text))?;
    let (quoted, name) = (text::quote(literal), &token.name);
    let message = format!("`{label}` is a `{}`, which cannot hold {quoted}", ty.text().trim());
    let help = format!(
        "label the token alone, `({label}={name} | {quoted})`, and it is `None` for the literal"
    );
    Some(Diagnostic::error(label.span, message).label(ty.span(), "the token's type").help(help))
}
