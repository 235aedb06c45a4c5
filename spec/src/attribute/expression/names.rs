//! What a lone name means in a computation.

use pleach_framework::{Diagnostic, Span};

use super::{Bindings, Meaning, Operand, Rewriter, compile};
use crate::attribute::chains::Probe;
use crate::attribute::declare::ChainId;
use crate::attribute::draft::NamedLocal;
use crate::attribute::frames::Scope;
use crate::attribute::owners::{Owners, owner_of};
use crate::attribute::pieces::{around_type, text};
use crate::attribute::plain::{OwnerId, Piece, Slot};
use crate::model::{Code, Name, Parameter};
use crate::suggest;

/// A parameter of a role.
struct RoleParameter<'a> {
    role: OwnerId,
    /// Its place in the role's list.
    index: usize,
    declared: &'a Parameter,
}

impl<'a> RoleParameter<'a> {
    fn find(owners: &Owners<'a>, role: OwnerId, name: &str) -> Option<Self> {
        let parameters = &owners.all[role].role?.parameters;
        let index = parameters.iter().position(|parameter| parameter.name.text == name)?;
        Some(RoleParameter { role, index, declared: &parameters[index] })
    }
}

impl<'a> Rewriter<'_, 'a> {
    fn is_bound(&self, name: &str) -> bool {
        self.bound.iter().any(|bound| bound == name)
    }

    /// Whether the notation gives `name` a meaning here.
    pub(super) fn is_visible(&self, name: &str) -> bool {
        // A symbol's inherited attribute is computed in many productions, whose parts it cannot see.
        let sees_production = self.scope.element.is_none();
        let is_of_production = || {
            self.frame().field_named(name).is_some()
                || self.child_named(name).is_some()
                || self.known.declarations.chain(name).is_some()
        };
        let is_own = || name == "self" || self.is_value(name) || self.bindings.is_index(name);
        !self.is_bound(name) && (is_own() || sees_production && is_of_production())
    }

    /// Whether `name` is a local or a role's parameter, either of which may be a function.
    pub(super) fn is_value(&self, name: &str) -> bool {
        self.local(name).is_some() || self.parameter(name).is_some()
    }

    fn local(&self, name: &str) -> Option<Slot> {
        if self.scope.element.is_some() {
            return None;
        }
        let locals = &self.draft.named_locals[self.scope.production];
        Some(Slot::Local(locals.get(&self.scope.local_name(name))?.id))
    }

    /// The parameter `name` of the role that the statement was written for.
    fn parameter(&self, name: &str) -> Option<RoleParameter<'a>> {
        RoleParameter::find(&self.known.owners, self.scope.origin?, name)
    }

    pub(super) fn path(&mut self, expr: &syn::Expr) -> Option<Meaning> {
        let Some(name) = self.lone_name(expr) else {
            syn::visit::visit_expr(self, expr);
            return None;
        };
        if !self.is_visible(&name.text) {
            return self.misspelling(&name).map(|fault| self.refuse(fault));
        }
        let Scope { region, element, point, .. } = self.scope;
        let (word, span) = (name.text.as_str(), name.span);
        if word == "self" {
            return Some(element.map_or(Meaning::Region(region), Meaning::Element));
        }
        if self.bindings.is_index(word) {
            return Some(Meaning::Operand(Operand::value(vec![Piece::Index], None, span)));
        }
        if let Some(slot) = self.local(word) {
            return Some(Meaning::Operand(self.read(slot, span)));
        }
        if let Some(parameter) = self.parameter(word) {
            let argument = self.role_argument(&parameter, span);
            return Some(argument.map_or(Meaning::Fault, Meaning::Operand));
        }
        if let Some(child) = self.child_named(word) {
            return Some(Meaning::Child(child));
        }
        if let Some(field) = self.frame().field_named(word) {
            return Some(Meaning::Field(field));
        }
        let chain = self.known.declarations.chain(word)?;
        let probe = self.bindings.step_of(chain).map_or(Probe::Arriving(point), Probe::BeforeStep);
        Some(self.chain(chain, probe, span))
    }

    pub(super) fn chain(&mut self, chain: ChainId, probe: Probe, span: Span) -> Meaning {
        let chain = &mut self.requests.chains.all[chain];
        let slot = chain.probe(self.draft, self.scope.production, probe, span);
        Meaning::Operand(self.read(slot, span))
    }

    /// The value of `parameter`, which is named at `span`.
    fn role_argument(&mut self, parameter: &RoleParameter, span: Span) -> Option<Operand> {
        let (code, written) = self.argument(parameter)?;
        let Parameter { name, ty } = parameter.declared;
        let ty = self.draft.declared_type(&self.known.owners, Some(ty));
        let bindings = &Bindings::default();
        // It may differ from element to element, so no local of this production can hold it.
        if self.scope.element.is_some() {
            let value = compile(self.known, self.draft, self.requests, code, written, bindings);
            let typed = around_type("core::convert::identity::<", &ty, ">(", span);
            let pieces = [typed, value.into_owned(), vec![text(")", span)]].concat();
            return Some(Operand::value(pieces, Some(ty), span));
        }
        // It is computed once for each node, and from now on found as a local.
        let production = self.scope.production;
        let id = self.draft.add_local(production, &name.text, ty.clone());
        let local = NamedLocal { id, declared_at: name.span };
        self.draft.named_locals[production].insert(self.scope.local_name(&name.text), local);
        let value = compile(self.known, self.draft, self.requests, code, written, bindings);
        self.draft.define(production, Slot::Local(id), value.into_value(&ty), code.span());
        Some(self.read(Slot::Local(id), span))
    }

    /// The argument for `parameter`, and the scope that it was written in.
    fn argument(&self, parameter: &RoleParameter) -> Option<(&'a Code, Scope)> {
        let RoleParameter { role, index, .. } = *parameter;
        let Scope { production, region, element, .. } = self.scope;
        let (owners, own_region) = (&self.known.owners, &self.frame().regions[region]);
        if element.is_none()
            && let Some(given) = own_region.given.iter().rfind(|given| given.role == role)
        {
            return Some((given.written.arguments.get(index)?, given.scope));
        }
        let lineage = match element {
            Some(child) => &owners.all[owner_of(self.symbol_of(child))].lineage,
            None => &own_region.lineage,
        };
        lineage.iter().find_map(|&user| {
            let played = owners.all[user].direct.iter().rfind(|played| played.role == role)?;
            let scope = Scope { element, ..Scope::new(production, region, Some(user)) };
            Some((played.written?.arguments.get(index)?, scope))
        })
    }

    /// Whether `name` can be nothing that Rust knows here.
    pub(super) fn is_unknown(&self, name: &str) -> bool {
        let items = &self.draft.types.helpers.items;
        let is_constant = name.len() > 1 && !name.contains(char::is_lowercase);
        !(self.is_visible(name)
            || self.is_bound(name)
            || items.contains(name)
            || items.contains("*")
            || is_constant
            || matches!(name, "cx" | "None" | "Some" | "Ok" | "Err" | "drop"))
    }

    /// The fault of a name that Rust will not know, and that was surely meant as the notation's.
    fn misspelling(&self, name: &Name) -> Option<Diagnostic> {
        if !self.is_unknown(&name.text) {
            return None;
        }
        let Scope { production, region, origin, element, .. } = self.scope;
        let (known, word) = (self.known, name.text.as_str());
        if element.is_some() {
            let message = "a symbol's inherited attribute cannot be computed from a chain";
            return known.declarations.chain(word).map(|_| Diagnostic::error(name.span, message));
        }
        if known.own_slot(production, region, word).is_some() {
            let message = format!("`{name}` is an attribute, so it needs its node");
            return Some(
                Diagnostic::error(name.span, message).help(format!("write `self.{name}`")),
            );
        }
        if let Some(fault) = self.of_another_block(name) {
            return Some(fault);
        }
        let locals = self.draft.named_locals[production].keys();
        let locals = locals.filter(|it| it.region == region && it.origin == origin);
        let visible = (locals.map(|local| local.text.as_str()))
            .chain(known.declarations.chain_names())
            .chain(self.frame().part_names(self.rule()));
        let is_token = || known.spec.lexicon.tokens.iter().any(|token| token.name.text == word);
        match suggest(word, visible) {
            // Any short name is near some other, and may well be one of Rust's.
            Some(help) if word.len() > 3 => {
                let message = format!("there is nothing called `{name}` here");
                Some(Diagnostic::error(name.span, message).help(help))
            }
            None if is_token() || known.owners.find(word).is_some() => {
                Some(self.frame().no_such_child(&self.draft.grammar, name))
            }
            _ => None,
        }
    }

    /// The fault of naming a local or a parameter of another block that the production has.
    fn of_another_block(&self, name: &Name) -> Option<Diagnostic> {
        let (owners, frame) = (&self.known.owners, self.frame());
        let mut roles = frame.regions.iter().flat_map(|region| &region.lineage);
        let parameter = roles.find_map(|&role| RoleParameter::find(owners, role, &name.text));
        let (kind, origin, span) = match parameter {
            Some(it) => ("parameter", Some(it.role), it.declared.name.span),
            None => {
                let mut locals = self.draft.named_locals[frame.production].iter();
                let (found, local) = locals.find(|(it, _)| it.text == name.text)?;
                ("local", found.origin, self.rule().locals[local.id].ty.code.span())
            }
        };
        let block = match origin.map(|origin| &owners.all[origin]) {
            Some(owner) if owner.symbol.is_some() => format!("the symbol `{}`", owner.name),
            Some(owner) => format!("the role `{}`", owner.name),
            None => format!("the rule {}", frame.title),
        };
        let message = format!("`{name}` is a {kind} of {block}, so only that can read it");
        let fault = Diagnostic::error(name.span, message);
        if self.known.library.contains(span) {
            return Some(fault);
        }
        let help = format!("declare it there with `syn {name}: … = …;`, and read `self.{name}`");
        Some(fault.label(span, "declared here").help(help))
    }
}
