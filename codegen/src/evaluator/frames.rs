//! The frame of a linked node, made on first use. It holds its production's children and locals,
//! and has the production's computations as methods.

use pleach_spec::attribute::{AttributeId, AttributeKind, ChildId, Computation, Slot, Value};
use pleach_spec::tree::{Count, ProductionId};

use super::Generator;
use super::body::{Site, value_at};
use super::getters::Getter;
use super::keeping::Keeping;

impl<'a> Generator<'a> {
    pub(super) fn frame(&mut self, production: ProductionId) {
        let site = self.site(production, "self.node.evaluator", "self");
        let (node, fields) =
            (&self.names.symbols[site.rule.symbol].node, self.fields_type(production));
        let children = Vec::from_iter(
            site.rule.children.iter_enumerated().filter(|(_, child)| self.is_linked(child.symbol)),
        );
        let keepings = &self.keepings.frames[&production];
        let kept = Vec::from_iter(keepings.iter().filter(|(_, keeping)| keeping.has_field()));
        self.out.blank().open(format!("struct {}<'t> {{", site.names.parts));
        self.out.line(format!("node: &'t {node}<'t>,")).line(format!("fields: &'t {fields},"));
        for &(id, child) in &children {
            let one = format!("{}<'t>", self.names.symbols[child.symbol].node);
            let held = if child.count == Count::One { one } else { format!("&'t [{one}]") };
            self.out.line(format!("{}: core::cell::OnceCell<{held}>,", site.names.children[id]));
        }
        self.progress_field(keepings.values().copied());
        for &(&slot, &keeping) in &kept {
            self.memo_field(site.names.slot(slot), keeping, |this| this.write_type(&site, slot));
        }
        self.out.close("}");
        self.open_impl(&site.names.parts);
        let empty = children.iter().map(|&(id, _)| site.names.children[id].as_str());
        let empty = Vec::from_iter(empty.chain(kept.iter().map(|it| site.names.slot(*it.0))));
        self.out.open(format!("fn new(node: &'t {node}<'t>, fields: &'t {fields}) -> Self {{"));
        self.constructor_body("node, fields", &empty);
        for &(id, _) in &children {
            self.child_accessor(&site, id);
        }
        let mut number = 0;
        for (&slot, &keeping) in keepings {
            self.frame_getter(&site, slot, keeping, number);
            number += usize::from(keeping.has_progress());
        }
        for (&slot, computation) in &site.rule.computations {
            if self.is_on_demand(&site, slot) {
                self.computation_method(&site, slot, computation);
            }
        }
        self.out.close("}");
    }

    fn child_accessor(&mut self, site: &Site<'a>, id: ChildId) {
        let (child, name) = (&site.rule.children[id], &site.names.children[id]);
        let own = &self.names.symbols[child.symbol];
        let place = |index: &str| {
            if self.knows_parent(child.symbol) {
                format!(", {}::{}(self{index})", own.parent, self.names.place(site.production, id))
            } else {
                String::new()
            }
        };
        let (returned, value) = if child.count == Count::One {
            let made = format!("{}::new(self.node.evaluator, syntax{})", own.node, place(""));
            (format!("{}<'t>", own.node), format!("self.{name}.get_or_init(|| {made})"))
        } else {
            let made = format!(
                "|index| {}::new(self.node.evaluator, &syntax[index]{})",
                own.node,
                place(", index as u32")
            );
            let all = format!(
                "self.node.evaluator.cx.bump().alloc_slice_fill_with(syntax.len(), {made})"
            );
            (format!("[{}<'t>]", own.node), format!("self.{name}.get_or_init(|| {all})"))
        };
        let syntax = self.child_syntax(site, id);
        self.out.blank().open(format!("fn {name}(&'t self) -> &'t {returned} {{"));
        self.out.line(format!("let syntax = {syntax};")).line(value).close("}");
    }

    fn frame_getter(&mut self, site: &Site<'a>, slot: Slot, keeping: Keeping, number: usize) {
        let name = site.names.slot(slot);
        self.out.blank().text(format!("fn {name}(&'t self) -> "));
        self.out.text(if keeping == Keeping::Passed { "" } else { "&'t " });
        self.write_type(site, slot);
        self.out.open(" {");
        let end = self.open_getter(&Getter {
            keeping,
            node: "self.node",
            place: format!("&self.{name}"),
            number,
            name: &self.grammar.slot_name(site.rule, slot),
            on_cycle: None,
            // What is kept nowhere asks the getters of the elements, which watch the stack.
            is_recursive: false,
            needs_context: !keeping.is_by_value() || matches!(slot, Slot::Child(..)),
        });
        let Slot::Child(child, attribute) = slot else {
            let value = self.computed(site, slot, &[], keeping.is_by_value());
            self.out.line(format!("{value}{end}")).close("}");
            return;
        };
        if !end.is_empty() {
            self.out.open("{");
        }
        self.all_elements(site, child, attribute, keeping);
        if !end.is_empty() {
            self.out.close(format!("}}{end}"));
        }
        self.out.close("}");
    }

    /// The value that stands for `attribute` of all elements of `child`.
    fn all_elements(&mut self, site: &Site<'a>, child: ChildId, id: AttributeId, keeping: Keeping) {
        let (attribute, slot) = (&self.grammar.attributes[id], Slot::Child(child, id));
        let (elements, each) = (self.child_node(site, child), self.ask("element", id));
        let owned =
            if attribute.ty.is_copy { value_at(&each) } else { format!("Clone::clone({each})") };
        let count = self.count_of(site, slot);
        let total = match &attribute.kind {
            &AttributeKind::ChainOut(incoming) => {
                let first = self.computed(site, Slot::Child(child, incoming), &[], false);
                self.out
                    .line(format!("{elements}.last().map_or_else(|| {first}, |element| {each})"));
                return;
            }
            _ if attribute.ty.is_void() => {
                self.out.open(format!("for element in {elements} {{"));
                self.out.line(format!("let _ = {each};")).close("}");
                "()".to_owned()
            }
            AttributeKind::Fold(fold) => {
                let total = &self.names.value;
                self.binding(site, &format!("mut {total}"), &attribute.ty, &fold.empty);
                self.out.open(format!("for element in {elements} {{"));
                self.join(site, &fold.join, total, &owned);
                self.out.close("}");
                total.clone()
            }
            _ if count == Count::Many => {
                format!("{elements}.iter().map(|element| {owned}).collect()")
            }
            _ => format!("{elements}.first().map(|element| {owned})"),
        };
        if keeping.is_by_value() {
            self.out.line(total);
        } else {
            let keep = self.keeper(&site.evaluator, &attribute.ty.counted(count));
            self.out.line(format!("{keep}({total})"));
        }
    }

    fn computation_method(&mut self, site: &Site<'a>, slot: Slot, computation: &Computation) {
        let Value::Expr(pieces) = &computation.value else { return };
        let (ty, value) = (self.type_of(site, slot), &self.names.value);
        self.out.blank().text(format!("fn compute_{}(&'t self", site.names.slot(slot)));
        if self.grammar.is_per_element(site.rule, slot) {
            self.out.text(format!(", {}: usize", self.names.index));
        }
        self.parameters(slot.attribute(), Some(&computation.parameters));
        self.out.text(") -> ").code(&ty.code).open(" {").line("let cx = self.node.evaluator.cx;");
        self.prepare(site, slot, computation);
        self.binding(site, value, ty, pieces);
        if !ty.is_void() {
            self.out.line(value);
        }
        self.out.close("}");
    }
}
