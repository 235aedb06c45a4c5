//! `INCLUDING`, `CONSTITUENT` and `CONSTITUENTS`, with classes replaced by their heirs.

use indexmap::{IndexMap, IndexSet};
use pleach_framework::{Diagnostic, Span};

use super::Translator;
use super::attributes::{declaration, rust_name};
use super::statements::{assignment, statement};
use crate::model::{Code, Direction, Name};
use crate::read::eli::host::Declared;
use crate::read::eli::text::ast::{Constituents, Remote};
use crate::read::eli::value::{Type, Value, fill, join};
use crate::tree::SymbolId;

impl Translator<'_> {
    /// The attribute that `list` names for each tree symbol.
    fn referred<'r>(&mut self, list: &'r [Remote]) -> IndexMap<SymbolId, &'r Remote> {
        let mut referred = IndexMap::new();
        for remote in list {
            let name = &remote.attribute;
            if self.attributes.is_chain(name) {
                self.error(name.span, format!("the chain `{name}` cannot be reached from afar"));
                continue;
            }
            if self.is_terminal(&remote.symbol) {
                let terminal = &remote.symbol;
                let message =
                    format!("`{terminal}` is a terminal, which remote access cannot reach");
                let advice = format!(
                    "put a symbol above it: `RULE: Leaf ::= {terminal} COMPUTE Leaf.{name} = {terminal}; END;`"
                );
                self.diagnostics.push(Diagnostic::error(terminal.span, message).help(advice));
                continue;
            }
            for &symbol in self.symbols.heirs(&remote.symbol, self.diagnostics) {
                if referred.entry(symbol).or_insert(remote).attribute.text != name.text {
                    self.error(
                        name.span,
                        format!("this is a second attribute of `{}`", self.name_of(symbol)),
                    );
                }
            }
        }
        referred
    }

    fn is_terminal(&self, name: &Name) -> bool {
        let mut parts = self.contexts.iter().flat_map(|context| &context.parts);
        parts.any(|part| part.nodes().is_none() && part.symbol == name.text)
    }

    /// The list as the attribute language writes it, and the type of its attributes.
    fn list(
        &mut self,
        referred: &IndexMap<SymbolId, &Remote>,
        needs_value: bool,
        span: Span,
    ) -> (Code, Option<Declared>) {
        let mut common: Option<Declared> = None;
        let mut entries = Vec::new();
        for (&symbol, Remote { symbol: written, attribute }) in referred {
            let declared = self.attributes.mention(symbol, attribute, false);
            let (entry, at) = (
                format!("{}.{}", self.name_of(symbol), rust_name(attribute)),
                written.span.to(attribute.span),
            );
            let first = common.get_or_insert(declared.clone());
            if needs_value && first.rust != declared.rust {
                let message = format!(
                    "`{entry}` has the type `{}`, and those before it `{}`",
                    declared.ty, first.ty
                );
                self.diagnostics.push(Diagnostic::error(at, message).code("type"));
            }
            entries.push(Code::new(&entry, at));
        }
        (join(&entries, ", ", span), common)
    }

    pub(super) fn including(&mut self, list: &[Remote], needs_value: bool, span: Span) -> Value {
        let errors = self.diagnostics.error_count();
        let referred = self.referred(list);
        // The macros of the type modules ask for the root, and may stand in a rule of the root itself.
        if let [Remote { symbol, attribute }] = list
            && symbol.text == "RootType"
            && self.place.symbol == self.tree.root
            && referred.contains_key(&self.tree.root)
        {
            let ty = self.attributes.mention(self.tree.root, attribute, false).ty;
            return Value::stored(
                Code::new(&format!("self.{}", rust_name(attribute)), span),
                ty,
                span,
            );
        }
        match self.list(&referred, needs_value, span) {
            (list, Some(declared)) => {
                Value::stored(fill("including(@)", span, &[&list]), declared.ty, span)
            }
            _ if self.diagnostics.error_count() > errors => Value::faulty(span),
            _ => self.error(span, "no symbol of the tree inherits what this `INCLUDING` looks for"),
        }
    }

    pub(super) fn constituents(
        &mut self,
        access: &Constituents,
        needs_value: bool,
        span: Span,
    ) -> Value {
        let Some((owner, root)) = self.subtree(access) else { return Value::faulty(span) };
        let shields: IndexSet<SymbolId> = match &access.shield {
            None => [root].into(),
            Some(names) => names
                .iter()
                .flat_map(|name| self.symbols.heirs(name, self.diagnostics))
                .copied()
                .collect(),
        };
        let errors = self.diagnostics.error_count();
        let mut referred = self.referred(&access.attributes);
        if self.diagnostics.error_count() > errors {
            return Value::faulty(span);
        }
        let in_range = self.range(root, &shields);
        referred.retain(|symbol, _| in_range.contains(symbol));
        let (list, item) = self.list(&referred, needs_value, span);
        let shields = Vec::from_iter(shields.iter().map(|&symbol| self.name_of(symbol))).join(", ");
        let word = if access.is_single { "constituent" } else { "constituents" };
        let found = fill(&format!("{owner}{word}(@).shield({shields})"), span, &[&list]);
        let (value, ty) = match (item, &access.with) {
            (None, _) if access.is_single => {
                return self.error(span, "no tree has this attribute below here");
            }
            (None, _) if !needs_value => return Value::faulty(span),
            (Some(_), _) if !needs_value => (Value::new("@", &[&found], Type::Void, span), None),
            (Some(item), _) if access.is_single => {
                (Value::stored(found, item.ty, span), Some(item.rust))
            }
            (item, Some(with)) => self.combination(&found, item, with, span),
            (_, None) => {
                return self
                    .error(span, "a `CONSTITUENTS` that yields a value needs a `WITH` clause");
            }
        };
        if self.place.context.is_some() {
            return value;
        }
        // An upper computation may read only attributes of its symbol, so the result becomes one.
        let name = Name::new(format!("_below_{}", self.output.attributes.len()), span);
        let mut definition = statement(assignment("self", &name, value.code.clone()), span);
        if ty.is_none() {
            definition.kind = assignment("self", &name, Code::new("()", span));
            definition.after.push(value.code);
        }
        self.add_to_symbol(root, vec![definition]);
        let read = Value::stored(Code::new(&format!("self.{name}"), span), value.ty, span);
        self.output.attributes.push(declaration(
            self.name_of(root),
            name,
            Direction::Synthesized,
            ty.as_deref(),
        ));
        read
    }

    /// What stands before the access, and the symbol at the root of its range.
    fn subtree(&mut self, access: &Constituents) -> Option<(String, SymbolId)> {
        let Some(reference) = &access.subtree else {
            return Some((String::new(), self.place.symbol));
        };
        let context = self.place.context.filter(|_| self.place.is_rule);
        let found = context.map(|context| {
            context
                .find(self.name_of(self.place.symbol), reference)
                .map(|index| Some(&context.parts[index?]))
        });
        match found {
            Some(Ok(Some(part))) if part.node().is_some() => {
                return Some((format!("{}.", part.field), part.node()?));
            }
            Some(Ok(None)) => return Some((String::new(), self.place.symbol)),
            Some(Err(error)) => self.diagnostics.push(*error),
            _ => {
                drop(self.error(
                    reference.name.span,
                    "only a nonterminal of a rule can narrow the search",
                ))
            }
        }
        None
    }

    /// The symbols that can stand below `root`, and not below a shield.
    fn range(&self, root: SymbolId, shields: &IndexSet<SymbolId>) -> IndexSet<SymbolId> {
        let (mut found, mut open) = (IndexSet::new(), vec![root]);
        while let Some(symbol) = open.pop() {
            let productions = self.tree.symbols[symbol].productions.iter();
            let below = productions
                .flat_map(|&id| &self.contexts[id].parts)
                .filter_map(|part| part.nodes());
            open.extend(below.filter(|&below| found.insert(below) && !shields.contains(&below)));
        }
        found
    }

    /// The values of `found` folded by a `WITH` clause, and the Rust type of the result.
    fn combination(
        &mut self,
        found: &Code,
        item: Option<Declared>,
        [ty, combine, single, null]: &[Name; 4],
        span: Span,
    ) -> (Value, Option<String>) {
        let Declared { ty, rust } = self.host.resolve(ty, self.diagnostics);
        let mut apply = |function: &Name, parameters: &[(&str, &Type)]| {
            let values = parameters
                .iter()
                .map(|&(name, ty)| Value::new(name, &[], ty.clone(), function.span));
            let values = Vec::from_iter(values);
            let replaced = self.apply_macro(function, &values);
            let value = replaced.unwrap_or_else(|| self.apply(function, values, None));
            value.convert(&ty, self.diagnostics)
        };
        let empty = apply(null, &[]);
        let Some(item) = item else { return (empty, Some(rust)) };
        let lift = closure("_item", apply(single, &[("_item", &item.ty)]));
        let join = closure("_left, _right", apply(combine, &[("_left", &ty), ("_right", &ty)]));
        let template = format!("@.combine::<{rust}>(@, @, @)");
        (Value::new(&template, &[found, &empty.code, &lift, &join], ty, span), Some(rust))
    }
}

/// The function from `parameters` to `body`, by its name if it only passes them on.
fn closure(parameters: &str, body: Value) -> Code {
    let callee = body.code.text().strip_suffix(&format!("({parameters})"));
    match callee.filter(|callee| callee.chars().all(|c| c.is_alphanumeric() || "_:".contains(c))) {
        Some(callee) => Code::new(callee, body.span),
        None => fill(&format!("|{parameters}| @"), body.span, &[&body.code]),
    }
}
