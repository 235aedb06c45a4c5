//! Computed subtrees: the `Mk` functions, and `GENTREE`.

use std::fmt::Write;

use indexmap::IndexSet;
use pleach_framework::{Diagnostic, Span};

use super::Translator;
use super::contexts::{Context, Part, PartKind};
use crate::model::{Code, Name, Statement, StatementKind, TokenValue};
use crate::read::eli::gla::MIXED;
use crate::read::eli::host::Declared;
use crate::read::eli::text::ast::{Attribute, Expr, Owner};
use crate::read::eli::value::{INT, Type, Value, fill, join};
use crate::read::eli::wording::wrong_count;
use crate::tree::{Count, FieldKind, ProductionId, SymbolId};

fn node_type() -> Type {
    Type::named("NODEPTR")
}

/// The parts that a node of the tree holds.
fn fields<'c, 'a>(context: &'c Context<'a>) -> impl Iterator<Item = &'c Part<'a>> {
    context.parts.iter().filter(|part| !matches!(part.kind, PartKind::Inserted(_)))
}

impl<'a> Translator<'a> {
    /// A call of `MkRule`, or for a list of `Mk2Rule` or `Mk0Rule`, if `name` is one.
    pub(super) fn construction(
        &mut self,
        name: &Name,
        arguments: &[Expr],
        span: Span,
    ) -> Option<Value> {
        let rule = name.text.strip_prefix("Mk").filter(|_| !self.host.is_users(&name.text))?;
        let id = *self.by_name.get(rule.strip_prefix(['0', '2']).unwrap_or(rule))?;
        let parts = &self.contexts[id].parts;
        let wanted = 1 + rule[..1].parse().unwrap_or(parts.len());
        if arguments.len() != wanted {
            self.diagnostics.push(wrong_count(&name.text, wanted, arguments.len(), span));
            return Some(Value::faulty(span));
        }
        let position = self.value_as(&arguments[0], &Type::named("Span")).code;
        let mut nodes = Vec::new();
        for (index, argument) in arguments[1..].iter().enumerate() {
            match parts.get(index).map(|part| part.kind).filter(|_| !rule.starts_with('2')) {
                Some(PartKind::Inserted(_)) => self.wait_for(argument),
                Some(PartKind::Terminal(value)) => {
                    let (variant, declared) = self.terminal_variant(value);
                    let value = self.value_as(argument, &declared.ty).code;
                    nodes.push(fill(
                        &format!("eli::NODEPTR::terminal(cx, {variant}(@))"),
                        span,
                        &[&value],
                    ));
                }
                _ => nodes.push(self.value_as(argument, &node_type()).code),
            }
        }
        let nodes = join(&nodes, ", ", span);
        Some(match &rule[..1] {
            "0" => Value::new("eli::NODEPTR::NULL", &[], node_type(), span),
            "2" => Value::new("eli::NODEPTR::pair(cx, @)", &[&nodes], node_type(), span),
            _ => {
                let template = format!("eli::NODEPTR::new(cx, {}, @, &[@])", id.index());
                Value::new(&template, &[&position, &nodes], node_type(), span)
            }
        })
    }

    /// The variant of `Terminal` for such a token, and the type that LIDO sees.
    fn terminal_variant(&mut self, value: &TokenValue) -> (String, Declared) {
        let declared = match value {
            TokenValue::Converted { ty, .. } if ty.text() != MIXED => {
                Declared { ty: self.host.type_of(ty.text()), rust: ty.text().into() }
            }
            _ => Declared { ty: INT, rust: "i32".to_owned() },
        };
        let (index, _) = self.support.terminal_types.insert_full(declared.rust.clone());
        (format!("eli::Terminal::Type{index}"), declared)
    }

    /// `X.GENTREE = expr`
    pub(super) fn insertion(&mut self, target: &Attribute, expr: &Expr) -> Option<StatementKind> {
        let (span, tree) = (target.span, self.value_as(expr, &node_type()));
        let part = match (&target.owner, self.place.context) {
            (Owner::Symbol(reference), Some(context)) if self.place.is_rule => {
                let found = context.find(self.name_of(self.place.symbol), reference);
                found
                    .map_err(|error| self.diagnostics.push(*error))
                    .ok()?
                    .map(|index| &context.parts[index])
            }
            _ => None,
        };
        let Some(Part { field, kind: PartKind::Inserted(symbol), .. }) = part else {
            self.error(
                span,
                "`GENTREE` is computed in a rule, for a symbol that has a `$` before it",
            );
            return None;
        };
        // Each symbol has a type of its own, and so a stack of its own for the nodes made so far.
        let symbols = self.below(*symbol);
        let mut template = String::from("{ ");
        template
            .extend(symbols.iter().map(|s| format!("let mut _made{} = Vec::new(); ", s.index())));
        let _ = write!(
            template,
            "for _step in @.steps(cx, &eli::GRAMMAR, {}, self.span) {{ ",
            symbol.index()
        );
        template.push_str("match _step.rule { ");
        for &id in symbols.iter().flat_map(|&symbol| &self.tree.symbols[symbol].productions) {
            template.push_str(&self.make(id));
        }
        let _ =
            write!(template, "_ => {{}} }} }} pf::eli::subtree(&mut _made{}) }}", symbol.index());
        let symbol = Name::new(self.name_of(*symbol), span);
        Some(StatementKind::Tree {
            name: Name::new(field, span),
            symbol,
            value: fill(&template, span, &[&tree.operand()]),
        })
    }

    /// `root` and the symbols that a tree of it may hold.
    fn below(&self, root: SymbolId) -> IndexSet<SymbolId> {
        let mut found = IndexSet::from([root]);
        let mut next = 0;
        while let Some(&symbol) = found.get_index(next) {
            next += 1;
            let productions = self.tree.symbols[symbol].productions.iter();
            found.extend(
                productions.flat_map(|&id| fields(&self.contexts[id])).filter_map(Part::nodes),
            );
        }
        found
    }

    /// The match arm that makes a node of the production `id`.
    fn make(&mut self, id: ProductionId) -> String {
        let production = &self.tree.productions[id];
        let all = Vec::from_iter(
            production.fields.iter().filter(|field| field.kind != FieldKind::Marker),
        );
        let mut arm = format!("{} => {{ ", id.index());
        for (index, field) in all.iter().enumerate().rev() {
            let value = match (&field.kind, field.count) {
                (FieldKind::Node(symbol), Count::One) => {
                    format!("pf::eli::subtree(&mut _made{})", symbol.index())
                }
                (FieldKind::Node(symbol), count) => {
                    let one = if count == Count::Optional { ".pop()" } else { "" };
                    format!("_step.list({index}, &mut _made{}){one}", symbol.index())
                }
                (FieldKind::Token { value, .. }, Count::One) => {
                    let given = format!(
                        "match _step.terminal({index}) {{ Some({}(_value)) => _value, _ => core::default::Default::default() }}",
                        self.terminal_variant(value).0
                    );
                    match value {
                        TokenValue::Converted { ty, .. } if ty.text() == MIXED => {
                            format!("{MIXED}::Integer({given})")
                        }
                        TokenValue::Converted { .. } => given,
                        TokenValue::Text => format!("pf::eli::string_table(cx, {given})"),
                        TokenValue::Symbol { .. } => {
                            format!("cx.intern(pf::eli::string_table(cx, {given}))")
                        }
                    }
                }
                (_, count) => if count == Count::Optional { "None" } else { "[]" }.to_owned(),
            };
            let _ = write!(arm, "let _field{index} = {value}; ");
        }
        let arguments =
            Vec::from_iter((0..all.len()).map(|index| format!("_field{index}"))).join(", ");
        let constructor =
            format!("{}::{}({arguments})", self.name_of(production.symbol), production.name);
        arm + &format!("_made{}.push({constructor}.at(_step.at)); }} ", production.symbol.index())
    }

    /// Reports the insertion points of `context` that `statements` leave empty.
    pub(super) fn check_insertions(&mut self, context: &Context, statements: &[Statement]) {
        let is_gentree = |target: &Attribute| target.name.text == "GENTREE";
        let written =
            context.computations.iter().flat_map(|c| &c.target).filter(|t| is_gentree(t)).count();
        let made =
            Vec::from_iter(statements.iter().filter_map(|statement| match &statement.kind {
                StatementKind::Tree { name, .. } => Some(&name.text),
                _ => None,
            }));
        for part in context.parts.iter().filter(|part| matches!(part.kind, PartKind::Inserted(_))) {
            if written == made.len() && !made.contains(&&part.field) {
                let message = format!("this rule does not compute `{}.GENTREE`", part.symbol);
                self.diagnostics.push(Diagnostic::error(context.production.span, message));
            }
        }
    }

    /// Adds the table that the run time checks computed subtrees against.
    pub(super) fn describe_tree_grammar(&mut self) {
        let mut smallest = vec![None; self.tree.symbols.len()];
        let mut is_growing = true;
        while is_growing {
            is_growing = false;
            for (id, context) in self.contexts.iter_enumerated() {
                let is_finite = context
                    .parts
                    .iter()
                    .filter_map(Part::node)
                    .all(|s| smallest[s.index()].is_some());
                let slot = &mut smallest[context.production.symbol.index()];
                if is_finite && slot.is_none() {
                    (*slot, is_growing) = (Some(id.index()), true);
                }
            }
        }
        let mut text =
            String::from("\npub static GRAMMAR: rt::Grammar = rt::Grammar {\n    rules: &[\n");
        for context in self.contexts {
            let field = |part: &Part| match (part.node(), part.nodes()) {
                (Some(symbol), _) => format!("rt::Field::One({})", symbol.index()),
                (_, Some(symbol)) => format!("rt::Field::Many({})", symbol.index()),
                _ => "rt::Field::Terminal".to_owned(),
            };
            let (symbol, fields) =
                (context.production.symbol.index(), Vec::from_iter(fields(context).map(field)));
            let _ = writeln!(
                text,
                "        rt::Rule {{ symbol: {symbol}, fields: &[{}] }},",
                fields.join(", ")
            );
        }
        text.push_str("    ],\n    symbols: &[\n");
        for (symbol, smallest) in self.tree.symbols.iter().zip(smallest) {
            if smallest.is_none() {
                self.error(
                    symbol.span,
                    format!("every tree of `{}` inserts a further one, without end", symbol.name),
                );
            }
            let _ =
                writeln!(text, "        ({:?}, {}),", symbol.name, smallest.unwrap_or_default());
        }
        self.support
            .add(&Code::new(&(text + "    ],\n};\n"), self.tree.symbols[self.tree.root].span));
    }
}
