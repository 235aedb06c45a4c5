//! Coerces a concrete literal to an abstract symbol.
//!
//! With the abstract rules `Expr ::= Expr Op Expr` and `Op ::= '+'`, the concrete form
//! `Sum : Sum '+' Term` builds the first, and its literal becomes a node of the second. The node is
//! made when the whole form is reduced, so the parser has nothing more to decide.

use pleach_framework::Span;

use super::coercion::Coercion;
use super::matcher::Matcher;
use super::outline::Outline;
use super::readings::{Link, Reading};
use super::shapes::{ListElement, ShapeId};
use crate::lower::{FormId, Kind, Leaf, Part, Slot};
use crate::model::text;
use crate::tree::Count;

/// One element of an outline.
enum Element<'o> {
    Literal(&'o str),
    /// The child with this index.
    Child(usize),
}

fn elements(outline: &Outline) -> Vec<Element<'_>> {
    let mut literals = outline.literals.iter().peekable();
    let mut all = Vec::new();
    for child in 0..outline.children.len() {
        while let Some((_, literal)) = literals.next_if(|literal| literal.0 <= child) {
            all.push(Element::Literal(literal));
        }
        all.push(Element::Child(child));
    }
    all.extend(literals.map(|literal| Element::Literal(&literal.1)));
    all
}

/// What a child of the abstract rule is made from.
enum Origin {
    /// This child of the form.
    Child(usize),
    /// The literal at this index among the form's parts.
    Literal(usize),
}

/// A way for a form to build an abstract rule.
struct LiteralFit {
    shape: ShapeId,
    children: Vec<(Origin, Coercion)>,
}

impl LiteralFit {
    fn added_nodes(&self) -> usize {
        self.children.iter().map(|(_, coercion)| coercion.wraps.len()).sum()
    }
}

impl Matcher<'_, '_> {
    /// Matches `form` to the one of `shapes` that it builds with the fewest added nodes, if some of
    /// its literals become nodes. Says whether it fits any.
    pub(super) fn match_with_literals(
        &mut self,
        form: FormId,
        outline: &Outline,
        shapes: &[ShapeId],
    ) -> bool {
        let mut fits =
            Vec::from_iter(shapes.iter().filter_map(|&it| self.literal_fit(form, outline, it)));
        let fewest = fits.iter().map(LiteralFit::added_nodes).min();
        fits.retain(|fit| Some(fit.added_nodes()) == fewest);
        if fits.len() > 1 {
            self.report_ambiguity(form, fits.iter().map(|fit| fit.shape));
            return true;
        }
        let Some(LiteralFit { shape, children }) = fits.pop() else { return false };
        let mut links = Vec::new();
        for (child, (origin, coercion)) in children.into_iter().enumerate() {
            let slot = match origin {
                Origin::Child(index) => outline.slots[index],
                Origin::Literal(index) => {
                    let mut parts = std::mem::take(&mut self.grammar.forms[form].body.parts);
                    let slot = self.literal_slot(form, &mut parts[index], coercion.wraps[0]);
                    self.grammar.forms[form].body.parts = parts;
                    slot
                }
            };
            let wraps = self.commit(coercion, self.grammar.forms[form].slots[slot].span);
            links.push(Link { slot, child, wraps, list: None });
        }
        self.add_reading(None, Reading { form, shape: Some(shape), links });
        true
    }

    fn literal_fit(
        &mut self,
        form: FormId,
        outline: &Outline,
        shape: ShapeId,
    ) -> Option<LiteralFit> {
        let target = self.shapes[shape].outline.clone();
        let (own, wanted) = (elements(outline), elements(&target));
        if own.len() != wanted.len() || outline.literals.len() <= target.literals.len() {
            return None;
        }
        let mut unused_parts = Vec::from_iter(
            (self.grammar.forms[form].body.parts.iter().enumerate())
                .filter_map(|(index, part)| Some((index, literal_text(part)?))),
        );
        let mut children = Vec::new();
        for (own, wanted) in own.into_iter().zip(wanted) {
            match (own, wanted) {
                (Element::Literal(literal), wanted) => {
                    let next = unused_parts.iter().position(|part| part.1 == literal);
                    let part = next.map(|next| unused_parts.remove(next).0);
                    match wanted {
                        Element::Literal(other) if other == literal => {}
                        Element::Child(child) if target.children[child].count == Count::One => {
                            // A rewrite's own literal takes the place of one that the form has.
                            let part = part.or_else(|| Some(unused_parts.pop()?.0));
                            let way =
                                self.coercions.of_literal(literal, target.children[child].kind);
                            children.push((Origin::Literal(part?), way?));
                        }
                        _ => return None,
                    }
                }
                (Element::Child(index), Element::Child(child)) => {
                    let (from, to) = (&outline.children[index], &target.children[child]);
                    let way = self.coercions.find(from.kind, to.kind);
                    children.push((Origin::Child(index), way.filter(|_| from.count == to.count)?));
                }
                (Element::Child(_), Element::Literal(_)) => return None,
            }
        }
        Some(LiteralFit { shape, children })
    }

    /// The links for the literals of `form` that can become elements of `list`.
    pub(super) fn literal_elements(&mut self, list: ShapeId, form: FormId) -> Vec<Link> {
        let elements = self.shapes[list].elements.clone().unwrap_or_default();
        let mut parts = std::mem::take(&mut self.grammar.forms[form].body.parts);
        let mut links = Vec::new();
        each_part(&mut parts, &mut |part| {
            let Some(literal) = literal_text(part) else { return };
            let ways = elements.iter().filter_map(|&ListElement { kind, holder }| {
                Some((self.coercions.of_literal(&literal, kind)?, holder))
            });
            let Some((way, holder)) = ways.min_by_key(|(way, _)| way.wraps.len()) else { return };
            let slot = self.literal_slot(form, part, way.wraps[0]);
            let mut wraps = self.commit(way, self.grammar.forms[form].slots[slot].span);
            wraps.extend(holder);
            links.push(Link { slot, child: 0, wraps, list: None });
        });
        self.grammar.forms[form].body.parts = parts;
        links
    }

    /// Gives `literal`, a part of `form`, a slot for the node of `shape` that it becomes.
    fn literal_slot(&mut self, form: FormId, literal: &mut Part, shape: ShapeId) -> usize {
        let slots = &mut self.grammar.forms[form].slots;
        let (slot, span) = match literal {
            Part::Leaf { slot, span, .. } => (*slot.get_or_insert(slots.len()), *span),
            _ => (slots.len(), Span::default()),
        };
        if slot == slots.len() {
            let kind = Kind::Node(self.shapes[shape].class);
            slots.push(Slot { label: None, kind, count: Count::One, span });
            self.readings.literal_slots.insert((form, slot));
        }
        slot
    }
}

/// The text of `part` as an outline has it, if it is a literal.
fn literal_text(part: &Part) -> Option<String> {
    match part {
        Part::Leaf { symbol: Leaf::Literal(literal), .. } => Some(text::quote(&literal.text)),
        _ => None,
    }
}

fn each_part(parts: &mut [Part], visit: &mut impl FnMut(&mut Part)) {
    for part in parts {
        match part {
            Part::Choice(branches) => {
                branches.iter_mut().for_each(|branch| each_part(&mut branch.parts, visit));
            }
            Part::Repeat(repeat) => {
                each_part(&mut repeat.item, visit);
                each_part(&mut repeat.delimiter, visit);
            }
            _ => visit(part),
        }
    }
}
