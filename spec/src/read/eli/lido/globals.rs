//! Reading and setting what C keeps in global variables.
//!
//! The root has two attributes for them. The first makes them; the second is the same struct once
//! the variables have their first values, and is the one that computations read.

use pleach_framework::Span;

use super::{Place, Translator};
use crate::model::{Code, Direction, Name};
use crate::read::eli::text::ast::Expr;
use crate::read::eli::value::{Type, Value, fill};

const UNSET: &str = "_unset_globals";
const GLOBALS: &str = "_globals";

/// Whether computations read the globals, and which attribute they read them from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum GlobalsUse {
    Unused,
    Used,
    /// The first values are being translated.
    Starting,
}

impl Translator<'_> {
    /// The expression that reads an attribute of the root.
    pub(super) fn of_root(&self, attribute: &str) -> String {
        match self.tree.root {
            root if root == self.place.symbol => format!("self.{attribute}"),
            root => format!("including({}.{attribute})", self.name_of(root)),
        }
    }

    /// The expression for the struct of the globals.
    pub(super) fn globals(&mut self) -> String {
        if self.c_functions.is_inside() {
            return "globals".to_owned();
        }
        if self.globals_use == GlobalsUse::Starting {
            return self.of_root(UNSET);
        }
        self.globals_use = GlobalsUse::Used;
        self.of_root(GLOBALS)
    }

    /// The known key called `name`, if there is one.
    pub(super) fn known_key(&mut self, name: &str, span: Span) -> Option<Value> {
        let index = self.support.globals.keys.get_index_of(name)?;
        let key = format!("{}.keys[{index}]", self.globals());
        Some(Value::new(&key, &[], Type::named("DefTableKey"), span))
    }

    /// The type, operator or class of OIL that the constant `name` stands for.
    pub(super) fn oil_constant(&mut self, name: &str, span: Span) -> Option<Value> {
        let (property, key) = self.support.oil.constant(name)?;
        let key = self.known_key(key, span)?.code;
        let template = format!("eli::Get{property}(@, eli::t{property}::NULL)");
        Some(Value::new(&template, &[&key], Type::named(&format!("t{property}")), span))
    }

    /// The field that holds the variable `name`, and its type.
    fn variable_field(&mut self, name: &Name) -> Option<(String, Type)> {
        let declared =
            self.support.globals.use_variable(&name.text, self.host, self.diagnostics)?;
        Some((format!("{}.of_{name}", self.globals()), declared.ty))
    }

    /// The value of the variable `name`, if there is one. As in C, it starts as zero.
    pub(super) fn variable(&mut self, name: &Name) -> Option<Value> {
        let (field, ty) = self.variable_field(name)?;
        Some(Value::new(&format!("{field}.get().unwrap_or_default()"), &[], ty, name.span))
    }

    /// C's assignment, which yields the value too, if `name` is a variable.
    pub(super) fn assign(&mut self, name: &Name, value: &Expr, span: Span) -> Option<Value> {
        if let Some(ty) = self.c_functions.local(&name.text) {
            let value = self.value_as(value, &ty);
            return Some(Value::compound(
                &format!("{{ {name} = @; {name} }}"),
                &[&value.code],
                ty,
                span,
            ));
        }
        let (field, ty) = self.variable_field(name)?;
        let value = self.value_as(value, &ty);
        Some(Value::new(&format!("{field}.assign(@)"), &[&value.code], ty, span))
    }

    /// Gives the root the globals, if anything reads them.
    pub(super) fn start_globals(&mut self) {
        if self.globals_use == GlobalsUse::Unused && self.support.globals.used_count() == 0 {
            return;
        }
        let (root, ty) = (self.tree.root, Some("&'t eli::Globals<'t>"));
        let span = self.tree.symbols[root].span;
        self.globals_use = GlobalsUse::Starting;
        self.place = Place { symbol: root, context: None, is_rule: false };
        let steps = self.first_values();
        let unset = Code::new("eli::globals(cx)", span);
        self.add_attribute(root, UNSET, Direction::Synthesized, ty, unset);
        let set = fill(&format!("{{ @self.{UNSET} }}"), span, &[&steps]);
        self.add_attribute(root, GLOBALS, Direction::Synthesized, ty, set);
    }

    /// The statements that set the variables in use, in the order of their declarations.
    fn first_values(&mut self) -> Code {
        let mut assignments = Vec::new();
        // A first value may bring a further variable into use.
        for number in 0.. {
            let Some((place, variable)) = self.support.globals.used_variable(number) else { break };
            let (name, value) = (variable.name.clone(), variable.value.clone());
            let assignment = value.and_then(|value| self.assign(&name, &value, name.span));
            assignments.extend(assignment.map(|it| (place, fill("@; ", name.span, &[&it.code]))));
        }
        assignments.sort_by_key(|assignment| assignment.0);
        let mut steps = Code::default();
        assignments.iter().for_each(|(_, assignment)| steps.append(assignment));
        steps
    }
}
