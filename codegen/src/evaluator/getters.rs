//! The methods that yield values on demand: each looks where its value is kept, or computes it.

use pleach_spec::attribute::{AttributeId, AttributeKind, ChildId, Slot, Value, identifier};
use pleach_spec::tree::{Count, ProductionId};

use super::Generator;
use super::body::{Site, value_at};
use super::keeping::Keeping;

/// What the body of a getter is made of, in a node or in a frame.
pub(super) struct Getter<'g> {
    pub(super) keeping: Keeping,
    /// How the getter reaches the linked node.
    pub(super) node: &'g str,
    /// Its cell, its memo or its entry in a table.
    pub(super) place: String,
    /// Its place among those that have a `Progress`.
    pub(super) number: usize,
    /// What messages call it.
    pub(super) name: &'g str,
    /// The closure with its value on a cycle, and whether that starts an iteration.
    pub(super) on_cycle: Option<(String, bool)>,
    /// Whether calls of it may nest without bound.
    pub(super) is_recursive: bool,
    pub(super) needs_context: bool,
}

impl<'a> Generator<'a> {
    /// Writes the type of a field that keeps a value of the type that `write_type` writes.
    pub(super) fn memo_field(
        &mut self,
        name: &str,
        keeping: Keeping,
        write_type: impl FnOnce(&mut Self),
    ) {
        self.out.text(format!("{name}: ")).text(match keeping {
            Keeping::Inline => "core::cell::OnceCell<",
            Keeping::Pointer => "core::cell::OnceCell<&'t ",
            _ => "pf::evaluate::Memo<'t, ",
        });
        write_type(self);
        self.out.line(">,");
    }

    /// Starts the body of `getter`, up to the computation. It returns what must follow that.
    pub(super) fn open_getter(&mut self, getter: &Getter) -> &'static str {
        let Getter { keeping, node, place, number, name, on_cycle, .. } = getter;
        if getter.needs_context {
            self.out.line(format!("let cx = {node}.evaluator.cx;"));
        }
        let answer = on_cycle.as_ref().map(|(closure, _)| format!("&{closure}, "));
        let answer = answer.unwrap_or_default();
        let call = match (keeping, on_cycle) {
            (Keeping::Passed | Keeping::Forwarded, _) if !getter.is_recursive => return "",
            (Keeping::Passed | Keeping::Forwarded, _) => "nested(".to_owned(),
            (Keeping::Inline | Keeping::Pointer, _) => {
                let method = if on_cycle.is_some() { "kept_or_else" } else { "kept" };
                format!("{method}({place}, &self.progress[{number}], {name:?}, ")
            }
            (_, None) => format!("plain({place}, {name:?}, "),
            (_, Some((_, false))) => format!("with_fallback({place}, {name:?}, "),
            (_, Some((_, true))) => format!("circular({place}, {name:?}, "),
        };
        let star = if *keeping == Keeping::Pointer { "*" } else { "" };
        self.out.text(format!("{star}{node}.evaluator.demand.{call}{node}.syntax, {answer}&|| "));
        ")"
    }

    /// Writes `, name: Type` for each parameter of `attribute`, and returns the names.
    pub(super) fn parameters(
        &mut self,
        attribute: Option<AttributeId>,
        names: Option<&[String]>,
    ) -> Vec<String> {
        let declared = attribute.and_then(|id| self.grammar.attributes[id].parameters.as_ref());
        let parameters = declared.into_iter().flatten().enumerate().map(|(index, (_, ty))| {
            let name = match names.and_then(|names| names.get(index)) {
                Some(name) if name == "_" => name.clone(),
                Some(name) => identifier(name),
                None => format!("argument{}", index + 1),
            };
            self.out.text(format!(", {name}: ")).code(&ty.code);
            name
        });
        parameters.collect()
    }

    /// The getter of a node for the attribute `id`, which has the `number`th `Progress`, if any.
    pub(super) fn node_getter(
        &mut self,
        id: AttributeId,
        number: usize,
        occurrences: &[(ProductionId, ChildId)],
    ) {
        let (names, attribute) = (self.names, &self.grammar.attributes[id]);
        let keeping = self.keepings.attributes[&id];
        self.out.blank().text(format!("fn {}(&'t self", names.getter(id)));
        let parameters = self.parameters(Some(id), None);
        let arguments = Vec::from_iter(parameters.iter().map(|it| format!("Clone::clone(&{it})")));
        self.out.text(if keeping == Keeping::Passed { ") -> " } else { ") -> &'t " });
        self.out.code(&attribute.ty.code).open(" {");
        let place = if keeping == Keeping::Tabled {
            let key = String::from_iter(arguments.iter().map(|argument| format!("{argument}, ")));
            format!("self.evaluator.{}.memo(cx, self, ({key}))", names.table(self.grammar, id))
        } else {
            format!("&self.{}", names.attributes[id])
        };
        let on_cycle = attribute.on_cycle.map(|answer| {
            let value = format!("|| self.{}({})", names.getter(answer.value), arguments.join(", "));
            (value, answer.iterates)
        });
        let end = self.open_getter(&Getter {
            keeping,
            node: "self",
            place,
            number,
            name: &attribute.name,
            on_cycle,
            is_recursive: self.recursive.contains(&attribute.symbol),
            needs_context: !keeping.is_by_value(),
        });
        if attribute.is_inherited {
            self.out.open("match self.parent {");
            self.inherited_arms(id, occurrences, &arguments);
        } else {
            self.out.open("match self.parts() {");
            for &production in &self.grammar.symbols[attribute.symbol].productions {
                let site = self.site(production, "self.evaluator", "frame");
                let value = self.computed(&site, Slot::Own(id), &arguments, keeping.is_by_value());
                let parts = &names.symbols[attribute.symbol].parts;
                self.out.line(format!("{parts}::{}(frame) => {value},", site.names.variant));
            }
        }
        self.out.close(format!("}}{end}")).close("}");
    }

    fn inherited_arms(
        &mut self,
        id: AttributeId,
        occurrences: &[(ProductionId, ChildId)],
        arguments: &[String],
    ) {
        let parent = &self.names.symbols[self.grammar.attributes[id].symbol].parent;
        let is_by_value = self.keepings.attributes[&id].is_by_value();
        for &(production, child) in occurrences {
            if self.is_shore(production) {
                self.out.line(format!("{parent}::Shore(_) => unreachable!(\"it was given\"),"));
                continue;
            }
            let (site, slot) =
                (self.site(production, "self.evaluator", "frame"), Slot::Child(child, id));
            let is_single = site.rule.children[child].count == Count::One;
            let index =
                self.grammar.is_per_element(site.rule, slot).then(|| "index as usize".into());
            let arguments = Vec::from_iter(index.into_iter().chain(arguments.iter().cloned()));
            let mut value = self.computed(&site, slot, &arguments, is_by_value);
            if let Some(out) = self.chain_out(id).filter(|_| !is_single) {
                let element = format!("{}[index as usize - 1]", self.child_node(&site, child));
                let before = self.ask(&element, out);
                let before = if is_by_value { value_at(&before) } else { before };
                value = format!("if index == 0 {{ {value} }} else {{ {before} }}");
            }
            let (place, bound) = (
                self.names.place(production, child),
                if is_single { "frame" } else { "frame, index" },
            );
            self.out.line(format!("{parent}::{place}({bound}) => {value},"));
        }
    }

    fn chain_out(&self, incoming: AttributeId) -> Option<AttributeId> {
        let symbol = &self.grammar.symbols[self.grammar.attributes[incoming].symbol];
        symbol.attributes.iter().copied().find(|&out| {
            matches!(self.grammar.attributes[out].kind, AttributeKind::ChainOut(id) if id == incoming)
        })
    }

    /// The value of the computation of `slot`, or a reference to it that lasts as long as the tree.
    pub(super) fn computed(
        &mut self,
        site: &Site<'a>,
        slot: Slot,
        arguments: &[String],
        is_by_value: bool,
    ) -> String {
        let value = match site.rule.computations[&slot].value {
            Value::Copy(source) => match self.demand(site, source) {
                kept if !is_by_value && !kept.starts_with("(&") => return kept,
                reference => value_at(&reference),
            },
            _ => {
                let name = site.names.slot(slot);
                format!("{}.compute_{name}({})", site.frame, arguments.join(", "))
            }
        };
        if is_by_value {
            value
        } else {
            format!("{}({value})", self.keeper(&site.evaluator, self.type_of(site, slot)))
        }
    }
}
