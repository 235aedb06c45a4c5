//! Computations as statements, and the attributes that they name.

use indexmap::IndexMap;
use pleach_framework::{Diagnostic, Span};

use super::Translator;
use super::attributes::rust_name;
use super::contexts::PartKind;
use crate::model::{Code, Direction, Name, Statement, StatementKind, Target};
use crate::read::eli::host::Declared;
use crate::read::eli::text::ast::{Attribute, Computation, ComputationKind, Expr, Owner};
use crate::read::eli::value::{Type, fill};
use crate::read::eli::wording::RULE_ATTRIBUTE;
use crate::tree::SymbolId;

/// An attribute in the terms of the attribute language.
pub(super) struct Resolved {
    /// `self`, `head`, `tail` or a child; none for an attribute of the rule.
    pub(super) owner: Option<String>,
    pub(super) name: Name,
    pub(super) declared: Declared,
    /// The symbol that has it, if one does.
    symbol: Option<SymbolId>,
}

impl Resolved {
    /// The expression that reads it.
    pub(super) fn code(&self, span: Span) -> Code {
        let owner = self.owner.as_ref().map(|owner| format!("{owner}.")).unwrap_or_default();
        Code::new(&format!("{owner}{}", self.name), span)
    }

    /// The statement that gives it `value`.
    pub(super) fn define(self, value: Code) -> StatementKind {
        match self.owner {
            Some(owner) => assignment(&owner, &self.name, value),
            None => {
                let ty = Code::new(&self.declared.rust, self.name.span);
                StatementKind::Local { name: self.name, ty, value }
            }
        }
    }
}

pub(super) fn statement(kind: StatementKind, span: Span) -> Statement {
    Statement { kind, point: None, condition: None, after: Vec::new(), span }
}

pub(super) fn target(owner: &str, attribute: &Name) -> Target {
    let owner = Some(Name::new(owner, attribute.span));
    Target { owner, index: None, attribute: attribute.clone(), parameters: None }
}

pub(super) fn assignment(owner: &str, attribute: &Name, value: Code) -> StatementKind {
    StatementKind::Assign { target: target(owner, attribute), value }
}

impl<'a> Translator<'a> {
    /// The statements for the computations of the rule and of the symbol at the current place.
    pub(super) fn statements(
        &mut self,
        of_rule: &[&Computation],
        of_symbol: &[&Computation],
    ) -> Vec<Statement> {
        let (mut statements, mut early) = (Vec::new(), Vec::new());
        for (is_rule, computations) in [(true, of_rule), (false, of_symbol)] {
            self.place.is_rule = is_rule;
            let first = statements.len();
            let (iterating, plain): (Vec<&Computation>, Vec<_>) =
                computations.iter().partition(|c| matches!(c.kind, ComputationKind::Iterate(_)));
            for computation in plain {
                let kind = self.computation(computation);
                let Some(mut statement) = self.finish(kind, computation.span) else { continue };
                early.extend(self.order_bottom_up(computation, &mut statement, statements.len()));
                statements.push(statement);
            }
            let mut own = statements.split_off(first);
            iterating.into_iter().for_each(|computation| self.iteration(computation, &mut own));
            statements.extend(own);
        }
        statements.extend(self.pass_bottom_up(early));
        merge_accumulated_locals(statements)
    }

    /// The statement of `kind`, with all that it has been found to wait for.
    pub(super) fn finish(&mut self, kind: Option<StatementKind>, span: Span) -> Option<Statement> {
        let after = std::mem::take(&mut self.after);
        Some(Statement { after, ..statement(kind?, span) })
    }

    /// Reports an attribute that has computations of both kinds, wherever they stand.
    fn check_accumulation(&mut self, resolved: &Resolved, name: &Name, computation: &Computation) {
        let rule = self.place.context.filter(|_| resolved.symbol.is_none());
        let key = (resolved.symbol, rule.map(|rule| rule.name.as_str()), name.text.clone());
        let accumulates = matches!(computation.kind, ComputationKind::Accumulate);
        let first = *self.definitions.entry(key).or_insert((accumulates, computation.span));
        if first.0 != accumulates {
            let message = format!("`{name}` is computed both by `=` and by `+=`");
            let error = Diagnostic::error(computation.span, message);
            self.diagnostics.push(error.label(first.1, "the other"));
        }
    }

    fn computation(&mut self, computation: &Computation) -> Option<StatementKind> {
        let expr = &self.instantiate(&computation.value);
        let Some(attribute) = &computation.target else {
            return Some(StatementKind::Effect(self.effects(expr)));
        };
        if attribute.name.text == "GENTREE" {
            return self.insertion(attribute, expr);
        }
        let Some(resolved) = self.attribute(attribute, true) else {
            self.effects(expr);
            return None;
        };
        let is_chain = self.attributes.is_chain(&attribute.name);
        let is_open = (resolved.symbol)
            .is_some_and(|it| self.open_attributes.contains(&(it, attribute.name.text.clone())));
        let kind = if is_open { &ComputationKind::Accumulate } else { &computation.kind };
        if !is_chain && !is_open {
            self.check_accumulation(&resolved, &attribute.name, computation);
        }
        let is_void = resolved.declared.ty == Type::Void;
        let value = self.right_side(expr, &resolved.declared.ty);
        let span = attribute.span;
        let fault = match (kind, resolved.owner.as_deref()) {
            (ComputationKind::ChainStart, _) if !is_chain => {
                format!("`{}` is not a chain", attribute.name)
            }
            (ComputationKind::ChainStart, None | Some("self")) => {
                "a chain starts at `HEAD` or at a symbol of the right-hand side".to_owned()
            }
            (ComputationKind::ChainStart, Some(owner)) => {
                return Some(StatementKind::Start { target: target(owner, &resolved.name), value });
            }
            (ComputationKind::Accumulate, _) if is_chain || !is_void => {
                "only an attribute of type `VOID` can accumulate".to_owned()
            }
            (ComputationKind::Accumulate, owner) => {
                let owner = Code::new(owner.unwrap_or_default(), span);
                return Some(StatementKind::Accumulate { owner, attribute: resolved.name, value });
            }
            _ => return Some(resolved.define(value)),
        };
        self.error(span, fault);
        None
    }

    /// `expr` as the value of an attribute of type `ty`.
    pub(super) fn right_side(&mut self, expr: &Expr, ty: &Type) -> Code {
        if *ty == Type::Void { self.effects(expr) } else { self.value_as(expr, ty).code }
    }

    /// An expression of type `()` that does what `expr` does.
    fn effects(&mut self, expr: &Expr) -> Code {
        let statements = self.effect(expr);
        fill(if statements.text().is_empty() { "()" } else { "{ @}" }, expr.span, &[&statements])
    }

    /// What `attribute` names here, where a computation reads it or `defines` it.
    pub(super) fn attribute(&mut self, attribute: &Attribute, defines: bool) -> Option<Resolved> {
        self.try_attribute(attribute, defines).map_err(|error| self.diagnostics.push(*error)).ok()
    }

    fn try_attribute(
        &mut self,
        attribute: &Attribute,
        defines: bool,
    ) -> Result<Resolved, Box<Diagnostic>> {
        let Attribute { owner, name, span } = attribute;
        let fault = |message: &str| Err(Box::new(Diagnostic::error(*span, message)));
        let (place, is_chain) = (self.place, self.attributes.is_chain(name));
        let child = |index: usize| match place.context.map(|context| &context.parts[index]) {
            Some(part) if !matches!(part.kind, PartKind::Terminal(_)) => {
                Ok((part.field.clone(), part.node()))
            }
            _ => Err(Box::new(Diagnostic::error(*span, "a terminal has no attributes to compute"))),
        };
        let (owner, symbol) = match (owner, place.context) {
            (_, None) if is_chain => return fault("an upper computation cannot use a chain"),
            (Owner::Symbol(reference), Some(context)) if place.is_rule => {
                match context.find(self.name_of(place.symbol), reference)? {
                    None => ("self".to_owned(), Some(place.symbol)),
                    Some(index) => child(index)?,
                }
            }
            (Owner::Symbol(_), _) => {
                return fault("a symbol's computation names it `THIS`, `SYNT` or `INH`");
            }
            (Owner::Child(index), _) => child(*index)?,
            (Owner::This(_), _) if place.is_rule => {
                return fault("a rule names its symbols by their names");
            }
            (Owner::This(Some(direction)), _)
                if is_chain && defines == (*direction == Direction::Inherited) =>
            {
                return fault(
                    "a chain is read as `THIS` or `INH`, and defined as `THIS` or `SYNT`",
                );
            }
            (Owner::This(_), _) => ("self".to_owned(), Some(place.symbol)),
            (Owner::Head | Owner::Tail, _) if !is_chain => {
                return fault(&format!("`{name}` is not a chain"));
            }
            (Owner::Head, _) if defines => ("head".to_owned(), None),
            (Owner::Tail, _) if !defines => ("tail".to_owned(), None),
            (Owner::Head, _) => return fault("`HEAD` can only be defined"),
            (Owner::Tail | Owner::Rhs, _) => return fault("this can only be read"),
            (Owner::Rule, _) if !place.is_rule || is_chain => {
                return fault("only a rule has attributes of its own, and no chain is one");
            }
            (Owner::Rule, context) => {
                let is_this = |target: &Attribute| {
                    matches!(target.owner, Owner::Rule) && target.name.text == name.text
                };
                if !context
                    .iter()
                    .flat_map(|c| &c.computations)
                    .flat_map(|c| &c.target)
                    .any(is_this)
                {
                    return fault(&format!("this rule does not compute `.{name}`"));
                }
                let declared = self.attributes.type_of(None, &name.text);
                return Ok(Resolved {
                    owner: None,
                    name: Name::new(format!("{RULE_ATTRIBUTE}{name}"), name.span),
                    declared,
                    symbol: None,
                });
            }
        };
        let declared = match symbol {
            Some(symbol) if !is_chain => self.attributes.mention(symbol, name, defines),
            _ => self.attributes.type_of(None, &name.text),
        };
        Ok(Resolved { owner: Some(owner), name: rust_name(name), declared, symbol })
    }
}

/// Joins the `+=` of each attribute of the rule, which have no owner, into one local.
fn merge_accumulated_locals(statements: Vec<Statement>) -> Vec<Statement> {
    let mut locals: IndexMap<String, Statement> = IndexMap::new();
    let mut others = Vec::new();
    for part in statements {
        match part.kind {
            StatementKind::Accumulate { owner, attribute: name, value }
                if owner.text().is_empty() =>
            {
                let unit = Code::new("()", part.span);
                let empty =
                    StatementKind::Local { name: name.clone(), ty: unit.clone(), value: unit };
                let whole = locals.entry(name.text).or_insert(statement(empty, part.span));
                // Each part is a local of its own, so that it waits only for what it names.
                let name = Name::new(format!("part_{}", others.len()), part.span);
                whole.after.push(Code::new(&name.text, part.span));
                let ty = Code::new("()", part.span);
                others.push(Statement { kind: StatementKind::Local { name, ty, value }, ..part });
            }
            _ => others.push(part),
        }
    }
    others.into_iter().chain(locals.into_values()).collect()
}
