//! What a lone name means in a computation.

use pleach_framework::{Diagnostic, Span};

use super::{Bindings, Meaning, Operand, Rewriter};
use crate::attribute::chains::Probe;
use crate::attribute::frames::{NODE, Scope};
use crate::attribute::owners::owner_of;
use crate::attribute::{Computation, Lowering, OwnerId, Piece, Slot, around, text};
use crate::model::{Code, Name, Parameter};
use crate::suggest;
use crate::tree::ProductionId;

impl<'a> Lowering<'a> {
    /// The attribute `name` as `region` sees it.
    pub(in crate::attribute) fn own_slot(
        &self,
        production: ProductionId,
        region: usize,
        name: &str,
    ) -> Option<Slot> {
        let local =
            |region: usize| self.frames[production].regions[region].attributes.get(name).copied();
        let attribute = || self.declarations.attribute(self.grammar.rules[production].symbol, name);
        local(region)
            .or_else(|| local(NODE))
            .map(Slot::Local)
            .or_else(|| attribute().map(Slot::Own))
    }

    pub(in crate::attribute) fn own_slot_or_error(
        &mut self,
        production: ProductionId,
        region: usize,
        name: &Name,
    ) -> Option<Slot> {
        let slot = self.own_slot(production, region, &name.text);
        if slot.is_none() {
            let regions = [region, NODE].map(|region| &self.frames[production].regions[region]);
            let extra = Vec::from_iter(
                regions.iter().flat_map(|r| r.attributes.keys().map(ToString::to_string)),
            );
            self.no_such_attribute(owner_of(self.grammar.rules[production].symbol), name, &extra);
        }
        slot
    }

    fn part_names(&self, production: ProductionId) -> Vec<&str> {
        let children =
            self.grammar.rules[production].children.iter().map(|child| child.name.as_str());
        let fields = self.fields(production).iter().map(|field| field.name.as_str());
        Vec::from_iter(indexmap::IndexSet::<_>::from_iter(fields.chain(children)))
    }

    pub(in crate::attribute) fn no_such_child(&mut self, production: ProductionId, name: &Name) {
        let parts = self.part_names(production);
        let help = if name.text == self.grammar.symbols[self.grammar.rules[production].symbol].name
            && !parts.iter().any(|part| part.starts_with(&name.text))
        {
            "the production's own node is `self`".to_owned()
        } else if parts.is_empty() {
            "it has no children".to_owned()
        } else {
            let suggestion =
                suggest(&name.text, parts.iter().copied().chain(["self", "head", "tail"]));
            suggestion.unwrap_or_else(|| format!("it has `{}`", parts.join("`, `")))
        };
        let (span, shown) = self.describe(production);
        let message = match self.field_named(production, &name.text) {
            Some(_) => format!("`{name}` has no attributes here"),
            None => format!("{shown} has nothing called `{name}`"),
        };
        let diagnostic = Diagnostic::error(name.span, message);
        self.diagnostics.push(diagnostic.label(span, "the production").help(help));
    }

    /// The fault of naming a local or a parameter of another block that `production` has.
    fn of_another_block(&self, production: ProductionId, name: &Name) -> Option<Diagnostic> {
        let frame = &self.frames[production];
        let mut roles = frame.regions.iter().flat_map(|region| &region.lineage);
        let parameter = roles
            .find_map(|&role| self.parameter(Scope::new(production, NODE, Some(role)), &name.text));
        let (kind, origin, span) = match parameter {
            Some((role, _, parameter)) => ("parameter", Some(role), parameter.name.span),
            None => {
                let (key, &local) = frame.locals.iter().find(|(key, _)| key.2 == name.text)?;
                ("local", key.1, self.grammar.rules[production].locals[local].ty.code.span())
            }
        };
        let block = match origin.map(|origin| &self.owners.all[origin]) {
            Some(owner) if owner.symbol.is_some() => format!("the symbol `{}`", owner.name),
            Some(owner) => format!("the role `{}`", owner.name),
            None => format!("the rule {}", self.describe(production).1),
        };
        let message = format!("`{name}` is a {kind} of {block}, so only that can read it");
        let fault = Diagnostic::error(name.span, message);
        if self.library.contains(span) {
            return Some(fault);
        }
        let help = format!("declare it there with `syn {name}: … = …;`, and read `self.{name}`");
        Some(fault.label(span, "declared here").help(help))
    }

    /// The parameter `name` of the role that `scope` was written for, and its place in the list.
    fn parameter(&self, scope: Scope, name: &str) -> Option<(OwnerId, usize, &'a Parameter)> {
        let origin = scope.origin?;
        let mut parameters = self.owners.all[origin].role?.parameters.iter().enumerate();
        parameters
            .find(|(_, parameter)| parameter.name.text == name)
            .map(|(index, p)| (origin, index, p))
    }

    /// The argument for a parameter of `role`, and the scope that it was written in.
    fn argument(&self, scope: Scope, role: OwnerId, index: usize) -> Option<(&'a Code, Scope)> {
        let region = &self.frames[scope.production].regions[scope.region];
        let given_here =
            region.uses.iter().rfind(|used| used.0 == role).filter(|_| scope.element.is_none());
        if let Some(&(_, role_use, region, origin)) = given_here {
            return Some((
                role_use.arguments.get(index)?,
                Scope::new(scope.production, region, origin),
            ));
        }
        let child =
            scope.element.map(|child| self.grammar.rules[scope.production].children[child].symbol);
        let lineage =
            child.map_or(&region.lineage, |symbol| &self.owners.all[owner_of(symbol)].lineage);
        lineage.iter().find_map(|&user| {
            let role_use =
                self.owners.all[user].direct.iter().rfind(|direct| direct.0 == role)?.1?;
            let written = Scope {
                element: scope.element,
                ..Scope::new(scope.production, scope.region, Some(user))
            };
            Some((role_use.arguments.get(index)?, written))
        })
    }
}

impl Rewriter<'_, '_> {
    /// Whether the notation gives `name` a meaning here.
    pub(super) fn is_visible(&self, name: &str) -> bool {
        let Scope { production, element, .. } = self.scope;
        let lowering = &*self.lowering;
        !self.bound.iter().any(|bound| bound == name)
            && (self.is_value(name)
                || self.bindings.index.as_ref().is_some_and(|index| index.0 == name)
                || name == "self"
                || element.is_none()
                    && (lowering.field_named(production, name).is_some()
                        || lowering.child_named(production, name).is_some()
                        || lowering.chains.contains_key(name)))
    }

    /// Whether `name` is a local or a role's parameter, either of which may be a function.
    pub(super) fn is_value(&self, name: &str) -> bool {
        self.local(name).is_some() || self.lowering.parameter(self.scope, name).is_some()
    }

    fn local(&self, name: &str) -> Option<Slot> {
        let Scope { production, region, origin, element, .. } = self.scope;
        let mut locals = self.lowering.frames[production].locals.iter();
        let (_, &local) =
            locals.find(|&(&key, _)| key == (region, origin, name) && element.is_none())?;
        Some(Slot::Local(local))
    }

    pub(super) fn path(&mut self, expr: &syn::Expr) -> Option<Meaning> {
        let Some(name) = self.lone_name(expr) else {
            syn::visit::visit_expr(self, expr);
            return None;
        };
        if !self.is_visible(&name.text) {
            return self.check_spelling(&name);
        }
        let Scope { production, region, element, point, .. } = self.scope;
        let (word, span) = (name.text.as_str(), name.span);
        if word == "self" {
            return Some(element.map_or(Meaning::Region(region), Meaning::Element));
        }
        if self.bindings.index.as_ref().is_some_and(|index| index.0 == word) {
            return Some(Meaning::Operand(Operand::value(vec![Piece::Index], None, span)));
        }
        if let Some(slot) = self.local(word) {
            return Some(Meaning::Operand(self.read(slot, span)));
        }
        if self.lowering.parameter(self.scope, word).is_some() {
            return Some(self.role_argument(&name).map_or(Meaning::Fault, Meaning::Operand));
        }
        if let Some(child) = self.lowering.child_named(production, word) {
            return Some(Meaning::Child(child));
        }
        if let Some(field) = self.lowering.field_named(production, word) {
            return Some(Meaning::Field(field));
        }
        let chain = self.lowering.chains.get_index_of(word)?;
        let own_step = self.bindings.step.filter(|step| step.0 == chain);
        Some(self.chain(
            chain,
            own_step.map_or(Probe::Arriving(point), |step| Probe::BeforeStep(step.1)),
            span,
        ))
    }

    pub(super) fn chain(&mut self, chain: usize, probe: Probe, span: Span) -> Meaning {
        let slot = self.lowering.probe(chain, self.scope.production, probe, span);
        Meaning::Operand(self.read(slot, span))
    }

    /// An argument is computed once for each node, like a local.
    fn role_argument(&mut self, name: &Name) -> Option<Operand> {
        let Scope { production, region, origin, element, .. } = self.scope;
        let (role, index, parameter) = self.lowering.parameter(self.scope, &name.text)?;
        let (code, written) = self.lowering.argument(self.scope, role, index)?;
        let ty = self.lowering.declared_type(Some(&parameter.ty));
        if element.is_some() {
            let value = self.lowering.compile(code, written, &Bindings::default()).into_owned();
            let typed = around(
                "core::convert::identity::<",
                vec![Piece::Code(ty.code.clone())],
                ">(",
                name.span,
            );
            let pieces = [typed, value, vec![text(")", name.span)]].concat();
            return Some(Operand::value(pieces, Some(ty), name.span));
        }
        let local = self.lowering.add_local(production, &name.text, ty.clone());
        self.lowering.frames[production]
            .locals
            .insert((region, origin, &parameter.name.text), local);
        let value = self.lowering.compile(code, written, &Bindings::default()).into_value(&ty);
        let computations = &mut self.lowering.grammar.rules[production].computations;
        computations.insert(Slot::Local(local), Computation::new(value, code.span()));
        Some(self.read(Slot::Local(local), name.span))
    }

    /// Whether `name` can be nothing that Rust knows here.
    pub(super) fn is_unknown(&self, name: &str) -> bool {
        let items = &self.lowering.helpers.items;
        let is_constant = name.len() > 1 && !name.contains(char::is_lowercase);
        !(self.is_visible(name)
            || self.bound.iter().any(|bound| bound == name)
            || items.contains(name)
            || items.contains("*")
            || is_constant
            || matches!(name, "cx" | "None" | "Some" | "Ok" | "Err" | "drop"))
    }

    /// Reports a name that Rust will not know and that was surely meant as one of the notation's.
    fn check_spelling(&mut self, name: &Name) -> Option<Meaning> {
        if !self.is_unknown(&name.text) {
            return None;
        }
        let Scope { production, region, origin, element, .. } = self.scope;
        if element.is_some() {
            let is_hidden = self.lowering.chains.contains_key(&name.text);
            let message = "a symbol's inherited attribute cannot be computed from a chain";
            return is_hidden.then(|| self.fault(name.span, message, None));
        }
        if self.lowering.own_slot(production, region, &name.text).is_some() {
            let help = format!("write `self.{name}`");
            return Some(self.fault(
                name.span,
                format!("`{name}` is an attribute, so it needs its node"),
                Some(help),
            ));
        }
        if let Some(fault) = self.lowering.of_another_block(production, name) {
            self.lowering.diagnostics.push(fault);
            return Some(Meaning::Fault);
        }
        let locals = self.lowering.frames[production].locals.keys();
        let locals = locals.filter(|key| (key.0, key.1) == (region, origin)).map(|key| key.2);
        let chains = self.lowering.chains.keys().map(String::as_str);
        let help =
            suggest(&name.text, locals.chain(chains).chain(self.lowering.part_names(production)));
        let is_token =
            self.lowering.spec.lexicon.tokens.iter().any(|token| token.name.text == name.text);
        if help.is_none() && (is_token || self.lowering.owners.find(&name.text).is_some()) {
            self.lowering.no_such_child(production, name);
            return Some(Meaning::Fault);
        }
        let help = help.filter(|_| name.text.len() > 3)?;
        Some(self.fault(name.span, format!("there is nothing called `{name}` here"), Some(help)))
    }
}
