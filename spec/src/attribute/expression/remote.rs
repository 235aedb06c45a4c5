//! The calls for remote access: `including`, `constituents` and `constituent`.

use pleach_framework::Span;

use super::calls::Arguments;
use super::{Meaning, Operand, Rewriter, range};
use crate::attribute::constituents::{Folding, Request};
use crate::attribute::frames::{NODE, Scope};
use crate::attribute::owners::owner_of;
use crate::attribute::pieces::{around, text};
use crate::attribute::plain::{ChildId, Piece, Type};
use crate::attribute::sought::Sought;
use crate::tree::Count;

impl Rewriter<'_, '_> {
    /// The request for a list of `Owner.attribute` and `Owner`, whose items have the first's type.
    fn request(&mut self, arguments: &Arguments, span: Span) -> Option<Request> {
        // Each is resolved, so that all their faults are reported.
        let found: Vec<_> = arguments.iter().map(|argument| self.sought(argument)).collect();
        let found: Vec<_> = found.into_iter().collect::<Option<_>>()?;
        let (list, types): (Vec<_>, Vec<_>) = found.into_iter().unzip();
        let Some(item) = types.first() else {
            self.fault(span, "this needs at least one `Symbol.attribute`", None);
            return None;
        };
        let mut request = Request::new(list, item.clone(), span);
        let odd = types.iter().position(|ty| ty.key() != item.key());
        request.odd = odd.map(|index| self.span(&arguments[index]));
        Some(request)
    }

    fn sought(&mut self, argument: &syn::Expr) -> Option<(Sought, Type)> {
        let (owner, attribute) = match argument {
            syn::Expr::Field(syn::ExprField { base, member: syn::Member::Named(name), .. }) => {
                (&**base, Some(self.name(name)))
            }
            _ => (argument, None),
        };
        let Some(owner) = self.lone_name(owner) else {
            self.fault(self.span(argument), "expected `Symbol.attribute` or `Symbol`", None);
            return None;
        };
        Sought::resolve(self.known, self.draft, &owner, attribute.as_ref())
    }

    fn mixed_types(&mut self, odd: Span, ty: &Type) -> Meaning {
        self.fault(
            odd,
            format!("this does not have the type of the first, `{}`", ty.code.text()),
            None,
        )
    }

    pub(super) fn including(&mut self, arguments: &Arguments, span: Span) -> Meaning {
        let Some(Request { list, item, odd, .. }) = self.request(arguments, span) else {
            return Meaning::Fault;
        };
        if let Some(odd) = odd {
            return self.mixed_types(odd, &item);
        }
        match self.requests.includings.find(self.known, self.draft, self.scope, list, item, span) {
            Some(slot) => Meaning::Operand(self.read(slot, span)),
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
        let Some(request) = self.request(arguments, span) else { return Meaning::Fault };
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
        let ty = self.draft.declared_type(&self.known.owners, Some(&self.code.slice(range(ty))));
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
        let region = self.scope.region;
        let original = |symbol| owner_of(self.known.places.original_symbol(symbol));
        request.shields = match within {
            Some(child) => vec![original(self.symbol_of(child))],
            None if region == NODE => {
                vec![original(self.rule().symbol)]
            }
            None => self.frame().regions[region].given.iter().map(|given| given.role).collect(),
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
            let Scope { production, region, .. } = self.scope;
            let gatherings = &mut self.requests.gatherings;
            let slot = gatherings.in_region(self.known, self.draft, production, region, &request);
            return self.read(slot, span);
        };
        let is_each = self.scope.element == Some(child);
        let (symbol, gatherings) = (self.symbol_of(child), &mut self.requests.gatherings);
        let attribute = gatherings.below_symbol(self.known, self.draft, symbol, !is_each, &request);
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
                Some(child) => {
                    let productions = self.draft.productions_of(self.symbol_of(child));
                    productions.into_iter().map(|production| (production, NODE)).collect()
                }
                None => vec![(self.scope.production, self.scope.region)],
            };
            self.requests.gatherings.check_single(self.known, self.draft, &roots, &request);
        }
        let found = self.gather(request, within, true).pieces;
        if is_single {
            Operand::place(around("(*", found, ".only())", span), Some(item), span)
        } else {
            Operand::value([found, vec![text(".values()", span)]].concat(), None, span)
        }
    }
}
