//! What follows a name: `.attribute` and `[index]`.

use pleach_framework::Span;
use syn::visit::Visit;

use super::{Meaning, Operand, Rewriter, computed};
use crate::attribute::chains::Probe;
use crate::attribute::frames::{NODE, Point};
use crate::attribute::owners::owner_of;
use crate::attribute::{AttributeId, ChildId, Piece, Slot, Type, around, place_getter};
use crate::model::Name;
use crate::tree::{Count, FieldKind, SymbolId};

impl Rewriter<'_, '_> {
    pub(super) fn symbol_of(&self, child: ChildId) -> SymbolId {
        self.lowering.grammar.rules[self.scope.production].children[child].symbol
    }

    pub(super) fn count_of(&self, child: ChildId) -> Count {
        self.lowering.grammar.rules[self.scope.production].children[child].count
    }

    pub(super) fn index(&mut self, index: &syn::ExprIndex) -> Option<Meaning> {
        let base = self.walk(&index.expr);
        if let Some(Meaning::Child(child)) = base
            && self.count_of(child) == Count::Many
            && !matches!(*index.index, syn::Expr::Range(_))
        {
            let at = self.part(&index.index).pieces;
            let is_current = self.bindings.index.as_ref().is_some_and(|index| index.1 == child);
            let is_element = is_current && matches!(at[..], [Piece::Index]);
            return Some(if is_element {
                Meaning::Element(child)
            } else {
                Meaning::Indexed(child, at)
            });
        }
        self.settle(&index.expr, base);
        self.visit_expr(&index.index);
        None
    }

    pub(super) fn field(&mut self, field: &syn::ExprField) -> Option<Meaning> {
        let syn::Member::Named(member) = &field.member else {
            self.visit_expr(&field.base);
            return None;
        };
        let (name, span) = (self.name(member), self.span(field));
        let base = self.receiver(&field.base);
        let base = match base.map(|base| self.member(base, &name, span)) {
            Some(Ok(meaning)) => return Some(meaning),
            Some(Err(base)) => Some(*base),
            None => None,
        };
        self.settle(&field.base, base);
        self.unmask(member);
        None
    }

    /// The meaning of what stands before a dot, where an unknown name is surely a mistake.
    pub(super) fn receiver(&mut self, expr: &syn::Expr) -> Option<Meaning> {
        match self.lone_name(expr).filter(|name| self.is_unknown(&name.text)) {
            Some(name) if self.scope.element.is_some() => {
                let help =
                    "it may read `self`, `including(…)` and its role's parameters".to_owned();
                let message =
                    format!("a symbol's inherited attribute cannot be computed from `{name}`");
                Some(self.fault(name.span, message, Some(help)))
            }
            Some(name) if name.text == "head" => Some(Meaning::Head),
            Some(name) if name.text == "tail" => Some(Meaning::Tail),
            Some(name) => self.path(expr).or_else(|| {
                self.lowering.no_such_child(self.scope.production, &name);
                Some(Meaning::Fault)
            }),
            None => match self.lone_name(expr).filter(|name| self.is_chain_end(&name.text)) {
                Some(name) => Some(if name.text == "head" { Meaning::Head } else { Meaning::Tail }),
                None => self.walk(expr),
            },
        }
    }

    fn is_chain_end(&self, name: &str) -> bool {
        matches!(name, "head" | "tail")
            && !self.is_visible(name)
            && !self.bound.iter().any(|bound| bound == name)
    }

    /// `base.name`, or `base` again if that is an ordinary Rust field.
    fn member(&mut self, base: Meaning, name: &Name, span: Span) -> Result<Meaning, Box<Meaning>> {
        let (production, word) = (self.scope.production, name.text.as_str());
        let chain = self.lowering.chains.get_index_of(word);
        let attribute =
            |this: &Self, child| this.lowering.declarations.attribute(this.symbol_of(child), word);
        let stretch = |this: &Self, field: usize| {
            this.lowering.stretch_named(production, &this.lowering.fields(production)[field].name)
        };
        Ok(match (&base, chain) {
            (Meaning::Fault, _) => Meaning::Fault,
            (Meaning::Operand(_) | Meaning::Gather { .. }, _) => {
                let operand = self.operand(base, span);
                return self.through_reference(operand, name, span);
            }
            (Meaning::Report(_) | Meaning::Construction(..), _) => return Err(Box::new(base)),
            (&Meaning::Region(region), Some(chain)) => self.chain(chain, Probe::In(region), span),
            (&Meaning::Child(child), Some(chain)) => {
                self.chain(chain, Probe::AfterChild(child), span)
            }
            (Meaning::Head, Some(chain)) => {
                self.chain(chain, Probe::Leaving(Point::Head(self.scope.region)), span)
            }
            (Meaning::Tail, Some(chain)) => self.tail(chain, span),
            (&Meaning::Field(field), Some(chain))
                if self.lowering.fields(production)[field].kind == FieldKind::Marker =>
            {
                self.chain(chain, Probe::Leaving(Point::Marker(field)), span)
            }
            (Meaning::Element(_) | Meaning::Indexed(..), Some(_)) => {
                self.fault(span, format!("the chain `{name}` cannot be read here"), None)
            }
            (&Meaning::Region(region), _)
                if self.lowering.own_slot(production, region, word).is_some() =>
            {
                self.own_attribute(region, name, span)
            }
            (
                &(Meaning::Child(child) | Meaning::Element(child) | Meaning::Indexed(child, _)),
                _,
            ) if attribute(self, child).is_some() => attribute(self, child)
                .map_or(Meaning::Fault, |id| self.child_attribute(base, id, span)),
            (Meaning::Head, _) if self.lowering.stretch_named(production, "head").is_some() => {
                let region = self.lowering.stretch_named(production, "head").unwrap_or(NODE);
                self.own_attribute(region, name, span)
            }
            (Meaning::Head | Meaning::Tail, _) => {
                let help = crate::suggest(word, self.lowering.chains.keys().map(String::as_str));
                self.fault(name.span, format!("there is no chain `{name}`"), help)
            }
            (
                &(Meaning::Child(child) | Meaning::Element(child) | Meaning::Indexed(child, _)),
                _,
            ) if word == "node" && self.token_field(child).is_some() => {
                Meaning::Operand(self.reference(base, span))
            }
            _ if word == "span" => computed("", self.span_of(&base, span), "", span),
            _ if word == "text" => computed("cx.text(", self.span_of(&base, span), ")", span),
            _ if word == "syntax" => {
                Meaning::Operand(Operand::place(self.syntax_of(&base, span), None, span))
            }
            (&Meaning::Region(region), _) => self.own_attribute(region, name, span),
            (
                &(Meaning::Child(child) | Meaning::Element(child) | Meaning::Indexed(child, _)),
                _,
            ) => {
                self.lowering.no_such_attribute(owner_of(self.symbol_of(child)), name, &[]);
                Meaning::Fault
            }
            (&Meaning::Field(field), _) => {
                match (&self.lowering.fields(production)[field].kind, stretch(self, field)) {
                    (FieldKind::Marker, Some(region)) => self.own_attribute(region, name, span),
                    (FieldKind::Node(_), _) => self.has_moved(span),
                    _ => return Err(Box::new(base)),
                }
            }
        })
    }

    /// Reports an attribute that is asked of a child which is no longer there.
    pub(super) fn has_moved(&mut self, span: Span) -> Meaning {
        let help = "ask the computed subtree instead".to_owned();
        self.fault(span, "this child has moved into a computed subtree", Some(help))
    }

    /// A step reads the tail as it arrives; anything else, with all steps taken.
    fn tail(&mut self, chain: usize, span: Span) -> Meaning {
        let tail = Point::Tail(self.scope.region);
        let step = self.bindings.step.filter(|step| step.0 == chain && self.scope.point == tail);
        self.chain(chain, step.map_or(Probe::Leaving(tail), |step| Probe::BeforeStep(step.1)), span)
    }

    fn own_attribute(&mut self, region: usize, name: &Name, span: Span) -> Meaning {
        match self.lowering.own_slot_or_error(self.scope.production, region, name) {
            Some(slot) if slot.attribute().is_none_or(|id| self.is_plain(id, span)) => {
                Meaning::Operand(self.read(slot, span))
            }
            _ => Meaning::Fault,
        }
    }

    /// Whether `attribute` can be read without arguments; if not, that is reported.
    fn is_plain(&mut self, attribute: AttributeId, span: Span) -> bool {
        let attribute = &self.lowering.grammar.attributes[attribute];
        let (is_plain, name) = (attribute.parameters.is_none(), attribute.name.clone());
        if !is_plain {
            self.fault(
                span,
                format!("`{name}` has parameters"),
                Some(format!("call it: `{name}(…)`")),
            );
        }
        is_plain
    }

    pub(super) fn child_attribute(
        &mut self,
        node: Meaning,
        attribute: AttributeId,
        span: Span,
    ) -> Meaning {
        if !self.is_plain(attribute, span) {
            return Meaning::Fault;
        }
        let ty = self.lowering.grammar.attributes[attribute].ty.clone();
        let is_inherited = self.lowering.grammar.attributes[attribute].is_inherited;
        Meaning::Operand(match node {
            Meaning::Element(child) if self.count_of(child) != Count::One => {
                Operand::place(vec![Piece::Element(child, attribute, span)], Some(ty), span)
            }
            Meaning::Child(child) | Meaning::Indexed(child, _)
                if is_inherited && self.count_of(child) != Count::One =>
            {
                let message =
                    "an inherited attribute of a repeated or optional child cannot be read back";
                return self.fault(
                    span,
                    message,
                    Some("compute the value in a `let`, and use it twice".into()),
                );
            }
            Meaning::Indexed(child, at) if !ty.is_void() => {
                let whole = vec![Piece::Read(Slot::Child(child, attribute), span)];
                Operand::place([whole, around("[", at, "]", span)].concat(), Some(ty), span)
            }
            Meaning::Child(child) | Meaning::Element(child) | Meaning::Indexed(child, _) => {
                self.read(Slot::Child(child, attribute), span)
            }
            _ => unreachable!("only a child has a child's attribute"),
        })
    }

    /// `reference.name`, also for an option or a list of references.
    fn through_reference(
        &mut self,
        reference: Operand,
        name: &Name,
        span: Span,
    ) -> Result<Meaning, Box<Meaning>> {
        let Some((owner, count)) = reference.ty.as_ref().and_then(|ty| ty.refers_to) else {
            return Err(Box::new(Meaning::Operand(reference)));
        };
        let (getter, ty) = match self.lowering.declarations.find(owner, &name.text) {
            Some(declaration) if declaration.parameters.is_some() => {
                let help = format!("call it: `{name}(…)`");
                return Ok(self.fault(span, format!("`{name}` has parameters"), Some(help)));
            }
            Some(declaration) => (place_getter(&name.text), declaration.ty.clone()),
            None if name.text == "span" => ("span".to_owned(), Type::made("Span", true, span)),
            None => {
                self.lowering.no_such_attribute(owner, name, &[]);
                return Ok(Meaning::Fault);
            }
        };
        let is_attribute = getter != "span";
        self.notes.extend(is_attribute.then(|| Piece::Remote(Some(owner), name.text.clone())));
        let each = match (is_attribute, ty.is_copy) {
            (false, _) => format!("node.{getter}()"),
            (true, true) => format!("*node.{getter}()"),
            (true, false) => format!("node.{getter}().clone()"),
        };
        let (ty, map) = ty.through(count);
        let pieces = match count {
            Count::One if is_attribute => {
                around("(*", reference.pieces, format!(".{getter}())"), span)
            }
            Count::One => around("", reference.pieces, format!(".{getter}()"), span),
            Count::Optional => around("", reference.pieces, format!(".{map}(|node| {each})"), span),
            Count::Many => around(
                "",
                reference.pieces,
                format!(".iter().map(|node| {each}).collect::<Vec<_>>()"),
                span,
            ),
        };
        let is_place = count == Count::One && is_attribute;
        Ok(Meaning::Operand(Operand { pieces, ty: Some(ty), is_place, span }))
    }
}
