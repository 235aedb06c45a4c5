//! The Rust for what a path means: a value, a span, a piece of syntax or a reference.

use pleach_framework::Span;

use super::{Meaning, Operand, Rewriter, vacancy};
use crate::attribute::frames::{NODE, Place};
use crate::attribute::owners::owner_of;
use crate::attribute::pieces::{around, text};
use crate::attribute::plain::{ChildId, ChildSource, Expr, OwnerId, Piece, Slot};
use crate::model::TokenValue;
use crate::model::derives::Word;
use crate::tree::{Count, FieldKind, SymbolId};

impl Rewriter<'_, '_> {
    /// The place of the tree that a node, token or marker is.
    pub(super) fn syntax_of(&self, node: &Meaning, span: Span) -> Expr {
        let of_child = |child: ChildId| match self.rule().children[child].source {
            ChildSource::Field(field) => vec![Piece::Field(field)],
            ChildSource::Computed(local) => {
                around("(*", vec![Piece::Read(Slot::Local(local), span)], ")", span)
            }
            ChildSource::Root => around("(*", vec![Piece::Syntax], ")", span),
        };
        match node {
            &Meaning::Element(child) if self.count_of(child) != Count::One => {
                let list = if self.count_of(child) == Count::Many { "[" } else { ".as_slice()[" };
                [of_child(child), around(list, vec![Piece::Index], "]", span)].concat()
            }
            &(Meaning::Child(child) | Meaning::Element(child)) => of_child(child),
            Meaning::Indexed(child, at) => {
                [of_child(*child), around("[", at.clone(), "]", span)].concat()
            }
            &Meaning::Field(field) => vec![Piece::Field(field)],
            _ => around("(*", vec![Piece::Syntax], ")", span),
        }
    }

    /// The span of a node, token or marker.
    pub(super) fn span_of(&self, node: &Meaning, span: Span) -> Expr {
        let own = vec![Piece::Syntax, text(".span()", span)];
        let fields = self.frame().fields;
        let count = match *node {
            Meaning::Region(NODE) => return own,
            Meaning::Region(region) => {
                let region = &self.frame().regions[region];
                let edge = |place: Place| match place {
                    Place::Head => around("", own.clone(), ".start", span),
                    Place::Field(marker) => vec![Piece::Field(marker), text(".start", span)],
                    Place::Tail => around("", own.clone(), ".end", span),
                };
                let (from, to) = (edge(region.from), edge(region.to));
                return [
                    around("pf::evaluate::stretch(cx, ", from, ", ", span),
                    around("", to, ")", span),
                ]
                .concat();
            }
            Meaning::Child(child) => self.count_of(child),
            Meaning::Field(field) => fields[field].count,
            _ => Count::One,
        };
        let syntax = self.syntax_of(node, span);
        if let (&[Piece::Field(field)], Count::Optional | Count::Many) = (&syntax[..], count) {
            let production = &self.known.places.tree.productions[self.scope.production];
            return vacancy::span_of_field(self.known.spec, production, field, span);
        }
        let items = match count {
            Count::One => return around("", syntax, ".span()", span),
            Count::Optional => around("", syntax, ".as_slice(), ", span),
            Count::Many => around("", syntax, ", ", span),
        };
        around("pf::evaluate::span_of(", [items, own].concat(), ")", span)
    }

    /// The role that `self` is a reference to: the statement's own, if the symbol plays it.
    fn own_role(&self, symbol: SymbolId) -> Option<OwnerId> {
        let owners = &self.known.owners;
        self.scope
            .origin
            .filter(|&role| role != owner_of(symbol) && owners.plays(owner_of(symbol), role))
    }

    /// The reference to `node`, as one to its symbol.
    pub(super) fn reference(&mut self, node: Meaning, span: Span) -> Operand {
        let meaning = match node {
            Meaning::Region(NODE) => {
                let symbol = self.rule().symbol;
                let slot = Slot::Own(self.draft.own_reference(&self.known.owners, symbol));
                return self.read(slot, span);
            }
            Meaning::Child(child) | Meaning::Element(child) | Meaning::Indexed(child, _) => {
                let symbol = self.symbol_of(child);
                let attribute = self.draft.own_reference(&self.known.owners, symbol);
                self.child_attribute(node, attribute, span)
            }
            _ => self.fault(span, "a stretch is not a node, so nothing can refer to it", None),
        };
        self.operand(meaning, span)
    }

    /// The value that `meaning` stands for when nothing follows.
    pub(super) fn operand(&mut self, meaning: Meaning, span: Span) -> Operand {
        let own_symbol = match meaning {
            Meaning::Operand(operand) => return operand,
            Meaning::Report(pieces) | Meaning::Construction(pieces, _) => {
                return Operand::value(pieces, None, span);
            }
            Meaning::Fault => return Operand::value(Vec::new(), None, span),
            Meaning::Field(field) => return self.field_value(field, span),
            Meaning::Head | Meaning::Tail => {
                let fault = self.fault(span, "this needs a chain's name after it", None);
                return self.operand(fault, span);
            }
            Meaning::Gather { request, within, is_single, has_shield } => {
                return self.gathered(*request, within, is_single, has_shield);
            }
            Meaning::Region(_) => Some(self.rule().symbol),
            Meaning::Element(child) if self.scope.element.is_some() => Some(self.symbol_of(child)),
            Meaning::Child(child) | Meaning::Element(child) | Meaning::Indexed(child, _) => {
                match (self.token_field(child), &meaning) {
                    (Some(field), Meaning::Child(_)) => return self.field_value(field, span),
                    (Some(field), _) => {
                        let element = self.syntax_of(&meaning, span);
                        return self.value_in(field, element, Count::One, span);
                    }
                    (None, _) => None,
                }
            }
        };
        let reference = self.reference(meaning, span);
        let Some((symbol, role)) = own_symbol.and_then(|it| Some((it, self.own_role(it)?))) else {
            return reference;
        };
        if let Err(fault) = self.known.check_reference(symbol, role, span) {
            self.draft.diagnostics.push(fault);
            return reference;
        }
        self.notes.push(Piece::Mention(role));
        let (owners, types) = (&self.known.owners, &mut self.draft.types);
        let function = format!("{}::from(", types.reference_name(owners, role));
        let converted = around(function, reference.pieces, ")", span);
        Operand::value(converted, Some(types.reference_type(owners, role)), span)
    }

    /// The field of a child that is a token with a role.
    pub(super) fn token_field(&self, child: ChildId) -> Option<usize> {
        let ChildSource::Field(index) = self.rule().children[child].source else {
            return None;
        };
        let is_token = matches!(self.frame().fields[index].kind, FieldKind::Token { .. });
        is_token.then_some(index)
    }

    fn field_value(&mut self, index: usize, span: Span) -> Operand {
        let count = self.frame().fields[index].count;
        self.value_in(index, vec![Piece::Field(index)], count, span)
    }

    /// The value at `place`, which holds `count` of what the field at `index` holds.
    fn value_in(&mut self, index: usize, place: Expr, count: Count, span: Span) -> Operand {
        let field = &self.frame().fields[index];
        let (before, after, is_place) = match &field.kind {
            FieldKind::Marker | FieldKind::Node(_) => return Operand::place(place, None, span),
            FieldKind::Token { value: TokenValue::Symbol { .. }, .. } => {
                ("cx.symbol(", ".value)", false)
            }
            FieldKind::Token { value: TokenValue::Text, .. } => ("", ".value", false),
            FieldKind::Token { value, .. } if Word::of(value).is_some() => {
                ("", ".symbol(cx)", false)
            }
            FieldKind::Token { value: TokenValue::Converted { .. }, .. } => ("", ".value", true),
        };
        let each =
            format!("|token| {before}token{after}{}", if is_place { ".clone()" } else { "" });
        let pieces = match count {
            Count::One => {
                let ty = match &field.kind {
                    FieldKind::Token { value: TokenValue::Converted { ty, .. }, .. }
                        if is_place =>
                    {
                        Some(self.draft.declared_type(&self.known.owners, Some(ty)))
                    }
                    _ => None,
                };
                return Operand { pieces: around(before, place, after, span), ty, is_place, span };
            }
            Count::Optional => around("", place, format!(".as_ref().map({each})"), span),
            Count::Many => {
                around("", place, format!(".iter().map({each}).collect::<Vec<_>>()"), span)
            }
        };
        Operand::value(pieces, None, span)
    }
}
