//! One production's computations as Rust, whether they run in a visit or on demand.

use indexmap::IndexSet;
use pleach_spec::attribute::{
    AttributeId, AttributeKind, ChildId, ChildSource, Computation, Piece, Rule, Slot, Type, Value,
};
use pleach_spec::tree::{Count, ProductionId};

use super::Generator;
use super::files::THIS_EVALUATOR;
use super::keeping::Keeping;
use super::names::ProductionNames;

/// The value that the expression `reference` refers to. `(&…)` is one that was made on the spot.
pub(super) fn value_at(reference: &str) -> String {
    let made = reference.strip_prefix("(&").and_then(|rest| rest.strip_suffix(')'));
    made.or(reference.strip_prefix('&')).map_or_else(|| format!("*{reference}"), str::to_owned)
}

/// A production, and how the function being written reaches its node.
#[derive(Clone)]
pub(super) struct Site<'a> {
    pub(super) production: ProductionId,
    pub(super) rule: &'a Rule,
    pub(super) names: &'a ProductionNames,
    pub(super) evaluator: String,
    /// The linked node and its production's frame, if the symbol is linked.
    pub(super) node: String,
    pub(super) frame: String,
    pub(super) syntax: String,
    pub(super) fields: String,
    /// The variables that hold a reference to their value.
    pub(super) borrowed: Vec<Slot>,
}

impl<'a> Generator<'a> {
    /// The site of a visit function, or of code that has the production's frame in a variable.
    pub(super) fn site(&self, production: ProductionId, evaluator: &str, frame: &str) -> Site<'a> {
        let rule = &self.grammar.rules[production];
        let (syntax, fields) = if self.is_linked(rule.symbol) {
            (format!("{frame}.node.syntax"), format!("{frame}.fields"))
        } else {
            (self.names.node.clone(), self.names.fields.clone())
        };
        Site {
            production,
            rule,
            names: &self.names.productions[production],
            evaluator: evaluator.to_owned(),
            node: format!("{frame}.node"),
            frame: frame.to_owned(),
            syntax,
            fields,
            borrowed: Vec::new(),
        }
    }

    pub(super) fn is_on_demand(&self, site: &Site, slot: Slot) -> bool {
        self.evaluation.on_demand.contains(site.production, slot)
    }

    /// Whether a method yields `slot`, and no variable holds it.
    pub(super) fn is_asked(&self, site: &Site, slot: Slot) -> bool {
        self.is_on_demand(site, slot) || self.evaluation.uniform(slot).is_some()
    }

    /// The place of a field of the production's node in the tree.
    fn field_of(&self, site: &Site, field: usize) -> String {
        let origin = self.evaluation.on_demand.production_origin(site.production);
        self.layout.field_of(&site.fields, origin, field)
    }

    pub(super) fn type_of(&self, site: &Site<'a>, slot: Slot) -> &'a Type {
        self.grammar.type_of(site.rule, slot)
    }

    /// How many values the variable for `slot` holds.
    pub(super) fn count_of(&self, site: &Site, slot: Slot) -> Count {
        self.grammar.count_of(site.rule, slot)
    }

    fn is_copy(&self, site: &Site<'a>, slot: Slot) -> bool {
        self.type_of(site, slot).is_copy && self.count_of(site, slot) != Count::Many
    }

    /// Writes the type of the variable for `slot`.
    pub(super) fn write_type(&mut self, site: &Site<'a>, slot: Slot) {
        if self.is_shore(site.production) && matches!(slot, Slot::Local(_)) {
            let linked = site.rule.children[ChildId::new(0)].symbol;
            self.out.text(format!("&'t {}<'t>", self.names.symbols[linked].node));
            return;
        }
        let (open, close) = match self.count_of(site, slot) {
            Count::One => ("", ""),
            Count::Optional => ("Option<", ">"),
            Count::Many => ("Vec<", ">"),
        };
        let ty = self.type_of(site, slot);
        self.out.text(open).code(&ty.code).text(close);
    }

    /// The subtree of a single child, or a slice of the subtrees of any other.
    pub(super) fn child_syntax(&self, site: &Site<'a>, id: ChildId) -> String {
        let child = &site.rule.children[id];
        match (child.source, child.count) {
            (ChildSource::Root, _) => site.syntax.clone(),
            (ChildSource::Computed(tree), _) => self.owned(site, Slot::Local(tree)),
            (ChildSource::Field(field), count) => {
                let place = self.field_of(site, field);
                match count {
                    Count::One => format!("&{place}"),
                    Count::Optional => format!("{place}.as_slice()"),
                    Count::Many => place,
                }
            }
        }
    }

    /// Like [`Generator::child_syntax`], but the linked nodes if the child has them.
    pub(super) fn child_node(&self, site: &Site<'a>, id: ChildId) -> String {
        // A shore has no frame. Its computed subtree is the linked node.
        if self.is_linked(site.rule.children[id].symbol) && !self.is_shore(site.production) {
            format!("{}.{}()", site.frame, site.names.children[id])
        } else {
            self.child_syntax(site, id)
        }
    }

    /// A reference to `attribute` of the linked `node`, which computes it if need be.
    pub(super) fn ask(&self, node: &str, id: AttributeId) -> String {
        let attribute = &self.grammar.attributes[id];
        match attribute.kind {
            AttributeKind::Reference => {
                let borrowed = if node.ends_with(']') { "&" } else { "" };
                format!("(&{})", self.reference_to(attribute.symbol, &format!("{borrowed}{node}")))
            }
            _ if self.keepings.attributes.get(&id) == Some(&Keeping::Passed) => {
                format!("(&{node}.{}())", self.names.getter(id))
            }
            _ => format!("{node}.{}()", self.names.getter(id)),
        }
    }

    /// A reference to the value of `slot`, which [is asked](Generator::is_asked) for.
    pub(super) fn demand(&self, site: &Site<'a>, slot: Slot) -> String {
        if let Some(number) = self.evaluation.uniform(slot) {
            return format!("{}.uniform{number}()", site.evaluator);
        }
        match slot {
            Slot::Own(attribute) => self.ask(&site.node, attribute),
            Slot::Child(child, attribute) if site.rule.children[child].count == Count::One => {
                self.ask(&self.child_node(site, child), attribute)
            }
            _ if self.keepings.frames[&site.production].get(&slot) == Some(&Keeping::Passed) => {
                format!("(&{}.{}())", site.frame, site.names.slot(slot))
            }
            _ => format!("{}.{}()", site.frame, site.names.slot(slot)),
        }
    }

    /// A reference to the value of `slot`.
    pub(super) fn borrow(&self, site: &Site<'a>, slot: Slot) -> String {
        match self.evaluation.original(site.production, slot) {
            slot if self.is_asked(site, slot) => self.demand(site, slot),
            slot if site.borrowed.contains(&slot) => site.names.slot(slot).to_owned(),
            slot => format!("&{}", site.names.slot(slot)),
        }
    }

    /// A copy or a clone of the value of `slot`.
    pub(super) fn owned(&self, site: &Site<'a>, slot: Slot) -> String {
        let borrowed = self.borrow(site, slot);
        if self.is_copy(site, self.evaluation.original(site.production, slot)) {
            value_at(&borrowed)
        } else {
            format!("Clone::clone({borrowed})")
        }
    }

    /// A reference to the value of `slot` at the current element of its child.
    pub(super) fn borrow_element(&self, site: &Site<'a>, slot: Slot) -> String {
        let (Slot::Child(child, attribute), index) = (slot, &self.names.index) else {
            return self.borrow(site, slot);
        };
        if self.is_on_demand(site, slot) {
            return self.ask(&format!("{}[{index}]", self.child_node(site, child)), attribute);
        }
        match self.count_of(site, slot) {
            _ if self.evaluation.original(site.production, slot) != slot => self.borrow(site, slot),
            _ if self.evaluation.handed_constant(site.production, slot).is_some() => {
                self.borrow(site, slot)
            }
            Count::One => self.borrow(site, slot),
            Count::Optional => format!("&{}.as_slice()[{index}]", site.names.slot(slot)),
            Count::Many => format!("&{}[{index}]", site.names.slot(slot)),
        }
    }

    /// Binds what `computation` reads on demand or of the current element, before it runs.
    pub(super) fn prepare(&mut self, site: &Site<'a>, target: Slot, computation: &Computation) {
        let Value::Expr(pieces) = &computation.value else { return };
        let is_own_element = |slot: Slot| match (slot, target) {
            (Slot::Child(child, _), Slot::Child(own, _)) => {
                child == own && self.grammar.is_per_element(site.rule, target)
            }
            _ => false,
        };
        let mut reads = IndexSet::new();
        for piece in pieces {
            match *piece {
                Piece::Read(slot, _) => {
                    _ = reads.insert((self.evaluation.original(site.production, slot), false))
                }
                Piece::Element(child, attribute, _) => {
                    _ = reads.insert((Slot::Child(child, attribute), true))
                }
                _ => {}
            }
        }
        let awaited = computation.after.iter().map(|&slot| {
            if is_own_element(slot) {
                (slot, true)
            } else {
                (self.evaluation.original(site.production, slot), false)
            }
        });
        let awaited = IndexSet::<_>::from_iter(awaited.filter(|read| !reads.contains(read)));
        for (position, &(slot, is_element)) in awaited.iter().chain(&reads).enumerate() {
            let is_used = position >= awaited.len() && !self.type_of(site, slot).is_void();
            if !(self.is_asked(site, slot) || is_element && is_used) {
                continue;
            }
            let (name, value, is_copy) = if is_element {
                (
                    site.names.element(slot),
                    self.borrow_element(site, slot),
                    self.type_of(site, slot).is_copy,
                )
            } else {
                (site.names.slot(slot), self.demand(site, slot), self.is_copy(site, slot))
            };
            self.out.line(match (is_used, is_copy) {
                (true, true) => format!("let {name} = {};", value_at(&value)),
                (true, false) => format!("let {name} = {value};"),
                (false, _) => format!("let _ = {value};"),
            });
        }
    }

    /// The place for a read. Where the type may not be `Copy`, nothing can be moved out of it.
    fn place(&self, site: &Site<'a>, slot: Slot, is_element: bool) -> String {
        let ty = self.type_of(site, slot);
        let original = self.evaluation.original(site.production, slot);
        if ty.is_void() {
            return "()".to_owned();
        }
        let name = if is_element { site.names.element(slot) } else { site.names.slot(original) };
        let is_copy = if is_element { ty.is_copy } else { self.is_copy(site, original) };
        let holds_reference =
            is_element || self.is_asked(site, original) || site.borrowed.contains(&original);
        match (is_copy, holds_reference) {
            (true, _) => name.to_owned(),
            (false, true) => format!("(*{name})"),
            (false, false) => format!("(*&{name})"),
        }
    }

    /// Continues the current line with `pieces`, after [`Generator::prepare`].
    pub(super) fn expression(&mut self, site: &Site<'a>, pieces: &[Piece]) {
        for piece in pieces {
            let (text, span) = match *piece {
                Piece::Code(ref code)
                    if self.interface.is_some() && code.text().contains(THIS_EVALUATOR) =>
                {
                    (code.text().replace(THIS_EVALUATOR, &site.evaluator), None)
                }
                Piece::Code(ref code) => {
                    self.out.code(code);
                    continue;
                }
                Piece::Remote(..) | Piece::Mention(_) => continue,
                Piece::Read(slot, span) => (self.place(site, slot, false), Some(span)),
                Piece::Element(child, attribute, span) => {
                    (self.place(site, Slot::Child(child, attribute), true), Some(span))
                }
                Piece::Index => (self.names.index.clone(), None),
                Piece::Syntax => (site.syntax.clone(), None),
                Piece::Field(field) => (self.field_of(site, field), None),
                Piece::Keep(ref ty) => (self.keeper(&site.evaluator, ty), None),
                Piece::Publish(symbol) => {
                    (format!("{}.{}.insert", site.evaluator, self.names.directory(symbol)), None)
                }
                Piece::Constructor(production) => {
                    self.constructors.insert(production);
                    (
                        format!(
                            "{}.{}",
                            site.evaluator,
                            self.names.constructor(self.layout, production)
                        ),
                        None,
                    )
                }
            };
            match span {
                Some(span) => self.out.text_for(text, span),
                None => self.out.text(text),
            };
        }
    }

    /// Writes `let name: Type = pieces;`, or just the statements if there is no value.
    pub(super) fn binding(&mut self, site: &Site<'a>, name: &str, ty: &Type, pieces: &[Piece]) {
        if ty.is_void() {
            if pieces
                .iter()
                .any(|piece| !matches!(piece, Piece::Code(code) if code.text().is_empty()))
            {
                self.expression(site, pieces);
                self.out.line("");
            }
            return;
        }
        self.out.text(format!("let {name}: ")).code(&ty.code).text(" = ");
        self.expression(site, pieces);
        self.out.line(";");
    }

    /// Writes `total = join(total, next);`.
    pub(super) fn join(
        &mut self,
        site: &Site<'a>,
        join: &[Vec<Piece>; 3],
        total: &str,
        next: &str,
    ) {
        self.out.text("let joined = ");
        for (part, operand) in join.iter().zip([total, next, ""]) {
            self.expression(site, part);
            self.out.text(operand);
        }
        self.out.line(";").line(format!("{total} = joined;"));
    }
}
