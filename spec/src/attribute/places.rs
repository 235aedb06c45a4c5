//! Roles that are given to a child at one place, as in `rule Let { name is Definition; }`.
//!
//! Only symbols have attributes and can be referred to, so each such place gets a symbol of its own,
//! here `LetName`. The parser and the tree never see it: it is another view of what the field holds.
//!
//! | the child is | its symbol has |
//! | --- | --- |
//! | a token | one production, which is that token |
//! | a node | a copy of each production of the node's symbol, which it builds on as on a role |

use indexmap::{IndexMap, IndexSet};
use pleach_framework::{Diagnostic, Span};

use super::frames::Scope;
use super::owners::{Owners, owner_of};
use super::rust::plain_identifier;
use super::{Lowering, OwnerId};
use crate::Diagnostics;
use crate::model::{
    AttributeDecl, Attribution, Block, Code, Direction, Name, OnCycle, RoleUse, Statement,
    StatementKind, Subject, Target,
};
use crate::tree::{
    Count, Field, FieldKind, Production, ProductionId, Symbol, SymbolId, TreeGrammar,
};

/// The tree grammar as the attributes see it, and how that differs from the parser's.
#[derive(Debug)]
pub struct Places {
    /// The parser's symbols and productions, and then those of the places.
    pub tree: TreeGrammar,
    /// What each added symbol is a view of.
    origins: IndexMap<SymbolId, FieldKind>,
    /// The production that each added one is a copy of. That of a token has none.
    originals: IndexMap<ProductionId, Option<ProductionId>>,
    /// The symbol of each place, by production and field.
    symbols: IndexMap<(ProductionId, usize), SymbolId>,
    /// Each `child is Role;`, by its block and its position there, and a symbol that it made.
    gifts: Vec<(usize, usize, SymbolId)>,
}

impl Places {
    /// Finds the places. It reports nothing: what it passes over, laying out the production reports.
    pub fn find(attribution: &Attribution, tree: &TreeGrammar) -> Self {
        let mut places = Places::none(tree);
        let mut gifts = Vec::new();
        for (block_index, block) in attribution.blocks.iter().enumerate() {
            for (index, statement) in block.statements.iter().enumerate() {
                gifts.extend(statement.child_roles().map(|(child, _)| (block_index, index, child)));
            }
        }
        if gifts.is_empty() {
            return places;
        }
        let ignored = &mut Diagnostics::default();
        let mut owners = Owners::new(attribution, &Places::none(tree), ignored);
        owners.close(tree.root, ignored);
        for (id, production) in tree.productions.iter_enumerated() {
            let blocks = blocks_of(&owners, id, production.symbol);
            for &(block, statement, child) in &gifts {
                let applies = blocks.iter().any(|it| std::ptr::eq(*it, &attribution.blocks[block]));
                let field = production.fields.iter().position(|field| {
                    field.kind != FieldKind::Marker && plain_identifier(&field.name) == child.text
                });
                if let (true, Some(field)) = (applies, field) {
                    let symbol = places.symbol_for(id, field, &owners);
                    places.gifts.push((block, statement, symbol));
                }
            }
        }
        // Only now does every field have its symbol, so that the copies get them too.
        for (symbol, origin) in places.origins.clone() {
            if let FieldKind::Node(original) = origin {
                places.copy_productions(original, symbol);
            }
        }
        places
    }

    fn none(tree: &TreeGrammar) -> Self {
        let (origins, originals, symbols, gifts) = Default::default();
        Places { tree: tree.clone(), origins, originals, symbols, gifts }
    }

    /// What `symbol` is a view of, if it is that of a place.
    pub fn origin(&self, symbol: SymbolId) -> Option<&FieldKind> {
        self.origins.get(&symbol)
    }

    /// The symbol of the parser's tree whose nodes `symbol` stands for, or else itself.
    pub fn original_symbol(&self, symbol: SymbolId) -> SymbolId {
        match self.origin(symbol) {
            Some(&FieldKind::Node(original)) => original,
            _ => symbol,
        }
    }

    /// The production of the parser's tree that `production` stands for. A token has none.
    pub fn original_production(&self, production: ProductionId) -> Option<ProductionId> {
        self.originals.get(&production).copied().unwrap_or(Some(production))
    }

    pub(super) fn symbol_at(&self, production: ProductionId, field: usize) -> Option<SymbolId> {
        self.symbols.get(&(self.original_production(production)?, field)).copied()
    }

    /// Whether nodes of `symbol` stand at a place.
    pub(super) fn has_view_of(&self, symbol: SymbolId) -> bool {
        self.origins.values().any(|origin| *origin == FieldKind::Node(symbol))
    }

    fn symbol_for(&mut self, production: ProductionId, index: usize, owners: &Owners) -> SymbolId {
        if let Some(symbol) = self.symbol_at(production, index) {
            return symbol;
        }
        let holder = &self.tree.productions[production];
        let field = holder.fields[index].clone();
        let mut name = capitalized(&holder.name) + &capitalized(&field.name);
        while owners.find(&name).is_some()
            || self.tree.symbols.iter().any(|symbol| symbol.name == name)
            || self.tree.productions.iter().any(|production| production.name == name)
        {
            name.push('_');
        }
        let (productions, span) = (Vec::new(), field.span);
        let symbol = self.tree.symbols.push(Symbol { name, is_anonymous: true, productions, span });
        self.symbols.insert((production, index), symbol);
        self.origins.insert(symbol, field.kind.clone());
        match &mut self.tree.productions[production].fields[index].kind {
            FieldKind::Node(held) => *held = symbol,
            // The field stays a token, so that its value is read as before.
            _ => self.add_token_production(symbol, field),
        }
        symbol
    }

    fn add_token_production(&mut self, symbol: SymbolId, field: Field) {
        let name = self.tree.symbols[symbol].name.clone();
        let production = Production {
            symbol,
            signature: format!("{name} ::= {}", field.name),
            name,
            is_named: false,
            aliases: Vec::new(),
            spans_its_child: true,
            span: field.span,
            fields: vec![Field { count: Count::One, ..field }],
        };
        self.add_production(production, None);
    }

    fn copy_productions(&mut self, original: SymbolId, symbol: SymbolId) {
        for id in self.tree.symbols[original].productions.clone() {
            let copy = Production { symbol, ..self.tree.productions[id].clone() };
            self.add_production(copy, Some(id));
        }
    }

    fn add_production(&mut self, production: Production, original: Option<ProductionId>) {
        let symbol = production.symbol;
        let id = self.tree.productions.push(production);
        self.tree.symbols[symbol].productions.push(id);
        self.originals.insert(id, original);
    }

    /// `attribution` with the roles of each place's symbol, unless there is no place.
    pub(super) fn complete(&self, attribution: &Attribution) -> Option<Attribution> {
        if self.gifts.is_empty() {
            return None;
        }
        let mut completed = attribution.clone();
        let mut handed_down = IndexSet::new();
        for &(block, statement, symbol) in &self.gifts {
            let Block { statements, provenance, .. } = &attribution.blocks[block];
            let Some((child, roles)) = statements[statement].child_roles() else { continue };
            let owner = Name::new(&self.tree.symbols[symbol].name, child.span);
            let mut roles = roles.to_vec();
            // An argument is written in the rule above, so it comes down as an inherited attribute.
            for (name, ty, argument) in roles.iter_mut().flat_map(|it| arguments(it, attribution)) {
                let read = Code::new(&format!("self.{name}"), name.span);
                let value = std::mem::replace(argument, read);
                if handed_down.insert((block, name.span)) {
                    completed.blocks[block].statements.push(assignment(child, &name, value));
                }
                completed.attributes.push(AttributeDecl {
                    owner: owner.clone(),
                    name,
                    direction: Direction::Inherited,
                    ty: Some(ty),
                    parameters: None,
                    on_cycle: OnCycle::Error,
                    is_public: false,
                    may_be_unused: true,
                    provenance: *provenance,
                });
            }
            let (subject, statements) = (Subject::Symbol(owner), Vec::new());
            completed.blocks.push(Block { subject, roles, statements, provenance: *provenance });
        }
        Some(completed)
    }
}

fn capitalized(name: &str) -> String {
    let name = plain_identifier(name);
    let mut letters = name.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// The blocks of a production, of its symbol, and of the roles that it or its stretches play.
fn blocks_of<'a>(
    owners: &Owners<'a>,
    production: ProductionId,
    symbol: SymbolId,
) -> Vec<&'a Block> {
    let mut blocks = owners.production_blocks.get(&production).cloned().unwrap_or_default();
    let mut seen = IndexSet::<OwnerId>::new();
    let mut pending = Vec::from_iter(owners.all[owner_of(symbol)].lineage.iter().copied());
    let mut next = 0;
    loop {
        for owner in pending.drain(..).filter(|&owner| seen.insert(owner)) {
            blocks.extend(&owners.all[owner].blocks);
        }
        let Some(&block) = blocks.get(next) else { return blocks };
        next += 1;
        let stretches = block.statements.iter().filter_map(|statement| match &statement.kind {
            StatementKind::Stretch { roles, .. } if statement.child_roles().is_none() => {
                Some(roles)
            }
            _ => None,
        });
        let uses = block.roles.iter().chain(stretches.flatten());
        pending.extend(uses.filter_map(|used| owners.find(&used.role.text)));
    }
}

/// Each argument of `used`, with the name and the type of an attribute that can carry it.
fn arguments<'u>(used: &'u mut RoleUse, all: &Attribution) -> Vec<(Name, Code, &'u mut Code)> {
    let role = &used.role.text;
    let mut declarations = all.roles.iter().filter(|it| it.name.text == *role);
    let declared = declarations.find(|it| !it.parameters.is_empty());
    let parameters = declared.into_iter().flat_map(|it| &it.parameters);
    let carriers = parameters.zip(&mut used.arguments).map(|(parameter, argument)| {
        let name = format!("{}_of_{}", parameter.name, plain_identifier(role).to_lowercase());
        (Name::new(name, argument.span()), parameter.ty.clone(), argument)
    });
    carriers.collect()
}

fn assignment(child: &Name, attribute: &Name, value: Code) -> Statement {
    let (owner, attribute, span) = (Some(child.clone()), attribute.clone(), value.span());
    let target = Target { owner, index: None, attribute, parameters: None };
    let kind = StatementKind::Assign { target, value };
    Statement { kind, point: None, condition: None, after: Vec::new(), span }
}

impl Lowering<'_> {
    /// Reports a `child is Role;` that has made no symbol play the role.
    pub(super) fn check_child_roles(&mut self, child: &Name, roles: &[RoleUse], scope: Scope) {
        let Some(field) = self.field_named(scope.production, &child.text) else {
            return self.no_such_child(scope.production, child);
        };
        let symbol = self.places.symbol_at(scope.production, field);
        let first = |roles: &[RoleUse]| roles.first().map(|used| used.role.span);
        let mut blocks = symbol.iter().flat_map(|&it| &self.owners.all[owner_of(it)].blocks);
        let is_played = blocks.any(|block| first(&block.roles) == first(roles));
        if self.fields(scope.production)[field].kind == FieldKind::Marker {
            let help = format!("give the role to a stretch: `{child}..tail is …;`");
            self.error(child.span, format!("`{child}` is a marker, not a child"), Some(help));
        } else if !is_played {
            let message = "a role that is given to a child cannot give roles to its children";
            let help = "give the outer role to a symbol or a rule".to_owned();
            self.error(child.span, message, Some(help));
        }
    }

    /// Whether a node of `symbol` can be referred to as an `owner`; if not, that is reported.
    pub(super) fn can_refer_as(&mut self, symbol: SymbolId, owner: OwnerId, span: Span) -> bool {
        let is_original = owner != owner_of(symbol) && self.owners.all[owner].symbol.is_some();
        if is_original {
            let name = &self.owners.all[owner].name;
            let message =
                format!("a reference to `{name}` cannot lead to a child with its own role");
            let fault = Diagnostic::error(span, message)
                .label(self.tree.symbols[symbol].span, "this child is given a role")
                .help(format!("refer to a role that `{name}` plays"));
            self.diagnostics.push(fault);
        }
        !is_original
    }
}
