//! What follows a name: `.attribute` and `[index]`.

use pleach_framework::Span;
use syn::visit::Visit;

use super::{Access, Meaning, Operand, Rewriter, computed};
use crate::attribute::chains::Probe;
use crate::attribute::declare::ChainId;
use crate::attribute::frames::Point;
use crate::attribute::owners::owner_of;
use crate::attribute::pieces::around;
use crate::attribute::plain::{AttributeId, ChildId, Piece, Slot, Type};
use crate::attribute::rust::place_getter;
use crate::model::Name;
use crate::tree::{Count, FieldKind, SymbolId};

impl Rewriter<'_, '_> {
    pub(super) fn symbol_of(&self, child: ChildId) -> SymbolId {
        self.rule().children[child].symbol
    }

    pub(super) fn count_of(&self, child: ChildId) -> Count {
        self.rule().children[child].count
    }

    pub(super) fn index(&mut self, index: &syn::ExprIndex) -> Option<Meaning> {
        let base = self.walk(&index.expr);
        if let Some(Meaning::Child(child)) = base
            && self.count_of(child) == Count::Many
            && !matches!(*index.index, syn::Expr::Range(_))
        {
            let at = self.part(&index.index).pieces;
            let is_current = self.bindings.index.as_ref().is_some_and(|&(_, of)| of == child);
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
            Some(Access::Notation(meaning)) => return Some(meaning),
            Some(Access::Rust(base)) => Some(base),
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
                Some(self.refuse(self.frame().no_such_child(&self.draft.grammar, &name)))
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

    /// `base.name`
    fn member(&mut self, base: Meaning, name: &Name, span: Span) -> Access {
        match base {
            Meaning::Fault => return Access::Notation(Meaning::Fault),
            Meaning::Operand(_) | Meaning::Gather { .. } => {
                let operand = self.operand(base, span);
                return self.through_reference(operand, name, span);
            }
            Meaning::Report(_) | Meaning::Construction(..) => return Access::Rust(base),
            _ => {}
        }
        if let Some(chain) = self.known.declarations.chain(&name.text)
            && let Some(value) = self.chain_at(&base, chain, name, span)
        {
            return Access::Notation(value);
        }
        // An attribute of the user's hides `span`, `text` and the like.
        match base {
            Meaning::Region(region) => {
                let is_declared =
                    self.known.own_slot(self.scope.production, region, &name.text).is_some();
                let built_in = if is_declared { None } else { self.built_in(&base, name, span) };
                Access::Notation(built_in.unwrap_or_else(|| self.own_attribute(region, name, span)))
            }
            Meaning::Child(child) | Meaning::Element(child) | Meaning::Indexed(child, _) => {
                Access::Notation(self.member_of_child(base, child, name, span))
            }
            Meaning::Field(field) => {
                if let Some(value) = self.built_in(&base, name, span) {
                    return Access::Notation(value);
                }
                let field = &self.frame().fields[field];
                match (&field.kind, self.frame().stretch_named(&field.name)) {
                    (FieldKind::Marker, Some(region)) => {
                        Access::Notation(self.own_attribute(region, name, span))
                    }
                    (FieldKind::Node(_), _) => Access::Notation(self.has_moved(span)),
                    _ => Access::Rust(base),
                }
            }
            _ => match (base, self.frame().stretch_named("head")) {
                (Meaning::Head, Some(region)) => {
                    Access::Notation(self.own_attribute(region, name, span))
                }
                _ => {
                    let help = crate::suggest(&name.text, self.known.declarations.chain_names());
                    Access::Notation(self.fault(
                        name.span,
                        format!("there is no chain `{name}`"),
                        help,
                    ))
                }
            },
        }
    }

    /// The value of `chain` at `base`, unless that is a token, whose field may have the same name.
    fn chain_at(
        &mut self,
        base: &Meaning,
        chain: ChainId,
        name: &Name,
        span: Span,
    ) -> Option<Meaning> {
        let tail = Point::Tail(self.scope.region);
        let probe = match *base {
            Meaning::Region(region) => Probe::In(region),
            Meaning::Child(child) => Probe::AfterChild(child),
            Meaning::Head => Probe::Leaving(Point::Head(self.scope.region)),
            // A step reads the tail as it arrives; anything else, with all steps taken.
            Meaning::Tail => match self.bindings.step_of(chain) {
                Some(step) if self.scope.point == tail => Probe::BeforeStep(step),
                _ => Probe::Leaving(tail),
            },
            Meaning::Field(field) if self.frame().fields[field].kind == FieldKind::Marker => {
                Probe::Leaving(Point::Marker(field))
            }
            Meaning::Element(_) | Meaning::Indexed(..) => {
                let message = format!("the chain `{name}` cannot be read here");
                return Some(self.fault(span, message, None));
            }
            _ => return None,
        };
        Some(self.chain(chain, probe, span))
    }

    /// `base.name`, where `base` is `child` or one of its elements.
    fn member_of_child(
        &mut self,
        base: Meaning,
        child: ChildId,
        name: &Name,
        span: Span,
    ) -> Meaning {
        let symbol = self.symbol_of(child);
        if let Some(attribute) = self.known.declarations.attribute(symbol, &name.text) {
            return self.child_attribute(base, attribute, span);
        }
        if name.text == "node" && self.token_field(child).is_some() {
            return Meaning::Operand(self.reference(base, span));
        }
        self.built_in(&base, name, span)
            .unwrap_or_else(|| self.refuse(self.known.no_such_attribute(owner_of(symbol), name)))
    }

    /// What every node, token and marker has without a declaration.
    fn built_in(&self, base: &Meaning, name: &Name, span: Span) -> Option<Meaning> {
        Some(match name.text.as_str() {
            "span" => computed("", self.span_of(base, span), "", span),
            "text" => computed("cx.text(", self.span_of(base, span), ")", span),
            "syntax" => Meaning::Operand(Operand::place(self.syntax_of(base, span), None, span)),
            _ => return None,
        })
    }

    /// Reports an attribute that is asked of a child which is no longer there.
    pub(super) fn has_moved(&mut self, span: Span) -> Meaning {
        let help = "ask the computed subtree instead".to_owned();
        self.fault(span, "this child has moved into a computed subtree", Some(help))
    }

    fn own_attribute(&mut self, region: usize, name: &Name, span: Span) -> Meaning {
        match self.draft.reported(self.known.required_slot(self.scope.production, region, name)) {
            Some(slot) if slot.attribute().is_none_or(|id| self.is_plain(id, span)) => {
                Meaning::Operand(self.read(slot, span))
            }
            _ => Meaning::Fault,
        }
    }

    /// Whether `attribute` can be read without arguments; if not, that is reported.
    fn is_plain(&mut self, attribute: AttributeId, span: Span) -> bool {
        let attribute = &self.draft.grammar.attributes[attribute];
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
        let ty = self.draft.grammar.attributes[attribute].ty.clone();
        let is_inherited = self.draft.grammar.attributes[attribute].is_inherited;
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
    fn through_reference(&mut self, reference: Operand, name: &Name, span: Span) -> Access {
        let Some((owner, count)) = reference.ty.as_ref().and_then(|ty| ty.refers_to) else {
            return Access::Rust(Meaning::Operand(reference));
        };
        let (getter, ty) = match self.known.declarations.find(owner, &name.text) {
            Some(declaration) if declaration.parameters.is_some() => {
                let help = format!("call it: `{name}(…)`");
                return Access::Notation(self.fault(
                    span,
                    format!("`{name}` has parameters"),
                    Some(help),
                ));
            }
            Some(declaration) => (place_getter(&name.text), declaration.ty.clone()),
            None if name.text == "span" => ("span".to_owned(), Type::made("Span", true, span)),
            None => {
                return Access::Notation(self.refuse(self.known.no_such_attribute(owner, name)));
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
        Access::Notation(Meaning::Operand(Operand { pieces, ty: Some(ty), is_place, span }))
    }
}
