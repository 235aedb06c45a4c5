//! The calls for remote access: `including`, `constituents` and `constituent`.

use pleach_framework::Span;

use super::calls::Arguments;
use super::{Meaning, Operand, Rewriter, range};
use crate::attribute::constituents::{Folding, Request};
use crate::attribute::frames::NODE;
use crate::attribute::including::Sought;
use crate::attribute::owners::owner_of;
use crate::attribute::{ChildId, Piece, Type, around, text};
use crate::tree::Count;

impl Rewriter<'_, '_> {
    /// The list of `Owner.attribute` and `Owner`, with the first one's type and any that differs.
    fn sought(
        &mut self,
        arguments: &Arguments,
        span: Span,
    ) -> Option<(Vec<Sought>, Type, Option<Span>)> {
        let mut found = Vec::new();
        for argument in arguments {
            let names = match argument {
                syn::Expr::Field(syn::ExprField {
                    base,
                    member: syn::Member::Named(member),
                    ..
                }) => self.lone_name(base).map(|owner| (owner, Some(self.name(member)))),
                _ => self.lone_name(argument).map(|owner| (owner, None)),
            };
            let at = self.span(argument);
            if names.is_none() {
                self.fault(at, "expected `Symbol.attribute` or `Symbol`", None);
            }
            let sought = names
                .and_then(|(owner, attribute)| self.lowering.sought(&owner, attribute.as_ref()));
            found.push(sought.map(|(sought, ty)| (sought, ty, at)));
        }
        let found = found.into_iter().collect::<Option<Vec<_>>>()?;
        let Some(ty) = found.first().map(|first| first.1.clone()) else {
            self.fault(span, "this needs at least one `Symbol.attribute`", None);
            return None;
        };
        let odd = found.iter().find(|other| other.1.key() != ty.key()).map(|other| other.2);
        Some((found.into_iter().map(|found| found.0).collect(), ty, odd))
    }

    fn mixed_types(&mut self, odd: Span, ty: &Type) -> Meaning {
        self.fault(
            odd,
            format!("this does not have the type of the first, `{}`", ty.code.text()),
            None,
        )
    }

    pub(super) fn including(&mut self, arguments: &Arguments, span: Span) -> Meaning {
        match self.sought(arguments, span) {
            Some((_, ty, Some(odd))) => self.mixed_types(odd, &ty),
            Some((list, ty, None)) => {
                let slot = self.lowering.including(self.scope, list, ty, span);
                slot.map_or(Meaning::Fault, |slot| Meaning::Operand(self.read(slot, span)))
            }
            None => Meaning::Fault,
        }
    }

    pub(super) fn constituents(
        &mut self,
        word: &str,
        within: Option<ChildId>,
        arguments: &Arguments,
        span: Span,
    ) -> Meaning {
        let Some((list, item, odd)) = self.sought(arguments, span) else { return Meaning::Fault };
        let request =
            Request { list, item, odd, shields: Vec::new(), folding: Folding::List, span };
        Meaning::Gather {
            request: Box::new(request),
            within: within.or(self.scope.element),
            is_single: word == "constituent",
            has_shield: false,
        }
    }

    /// `.combine::<T>(empty, lift, join)`, whose functions run at other nodes.
    pub(super) fn combination(
        &mut self,
        call: &syn::ExprMethodCall,
        span: Span,
    ) -> Option<Folding> {
        let ty = call.turbofish.as_ref().and_then(|types| types.args.first());
        let (Some(ty), [empty, lift, join]) = (ty, &Vec::from_iter(&call.args)[..]) else {
            let help = "write `.combine::<Type>(empty, lift, join)`".to_owned();
            self.fault(span, "`combine` needs a type and three arguments", Some(help));
            return None;
        };
        let key = self.code.text()[range(ty).start..range(call).end].to_owned();
        let ty = self.lowering.declared_type(Some(&self.code.slice(range(ty))));
        let (bound, first_note) = (std::mem::take(&mut self.bound), self.notes.len());
        let [mut empty, mut lift, join] =
            [empty, lift, join].map(|part| self.part(part).into_owned());
        self.bound = bound;
        let reads_here = |piece: &Piece| {
            matches!(
                piece,
                Piece::Read(..)
                    | Piece::Element(..)
                    | Piece::Index
                    | Piece::Syntax
                    | Piece::Field(_)
            )
        };
        if [&empty, &lift, &join].into_iter().flatten().any(reads_here) {
            let help = "use `.fold(…)` on the iterator, which runs here".to_owned();
            self.fault(
                span,
                "the arguments of `combine` run at other nodes, so they cannot read this one",
                Some(help),
            );
            return None;
        }
        lift.extend(self.notes[first_note..].iter().cloned());
        empty = around("(", empty, ")", span);
        Some(Folding::Combine { ty, empty, lift, join, key })
    }

    fn shield_by_default(&self, request: &mut Request, within: Option<ChildId>) {
        let (production, region) = (self.scope.production, self.scope.region);
        let original = |symbol| owner_of(self.lowering.places.original_symbol(symbol));
        request.shields = match within {
            Some(child) => vec![original(self.symbol_of(child))],
            None if region == NODE => {
                vec![original(self.lowering.grammar.rules[production].symbol)]
            }
            None => self.lowering.frames[production].regions[region]
                .uses
                .iter()
                .map(|used| used.0)
                .collect(),
        };
    }

    /// What `request` folds, below the statement's region or below a child.
    pub(super) fn gather(
        &mut self,
        mut request: Request,
        within: Option<ChildId>,
        has_shield: bool,
    ) -> Operand {
        let span = request.span;
        if let (Some(odd), Folding::List | Folding::Sum) = (request.odd, &request.folding) {
            let fault = self.mixed_types(odd, &request.item);
            return self.operand(fault, span);
        }
        if !has_shield {
            self.shield_by_default(&mut request, within);
        }
        let Some(child) = within else {
            let slot = self.lowering.constituents_of_region(
                self.scope.production,
                self.scope.region,
                &request,
            );
            return self.read(slot, span);
        };
        let is_each = self.scope.element == Some(child);
        let attribute =
            self.lowering.constituents_of_symbol(self.symbol_of(child), !is_each, &request);
        let node = if is_each { Meaning::Element(child) } else { Meaning::Child(child) };
        let meaning = self.child_attribute(node, attribute, span);
        self.operand(meaning, span)
    }

    /// The iterator over what `request` finds, or the one value.
    pub(super) fn gathered(
        &mut self,
        mut request: Request,
        within: Option<ChildId>,
        is_single: bool,
        has_shield: bool,
    ) -> Operand {
        let (span, item) = (request.span, request.item.clone());
        if !has_shield {
            self.shield_by_default(&mut request, within);
        }
        if is_single {
            let roots = match within {
                Some(child)
                    if self.count_of(child) != Count::One && self.scope.element.is_none() =>
                {
                    self.fault(
                        span,
                        "`constituent` needs a child that is neither optional nor repeated",
                        None,
                    );
                    Vec::new()
                }
                Some(child) => self
                    .lowering
                    .productions_of(self.symbol_of(child))
                    .into_iter()
                    .map(|p| (p, NODE))
                    .collect(),
                None => vec![(self.scope.production, self.scope.region)],
            };
            self.lowering.check_single(&roots, &request);
        }
        let found = self.gather(request, within, true).pieces;
        if is_single {
            Operand::place(around("(*", found, ".only())", span), Some(item), span)
        } else {
            Operand::value([found, vec![text(".values()", span)]].concat(), None, span)
        }
    }
}
