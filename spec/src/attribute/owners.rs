//! Symbols and roles: their names, who plays what, and the blocks written for each.

mod lineage;

use index_vec::IndexVec;
use indexmap::{IndexMap, IndexSet};
use pleach_framework::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::places::Places;
use super::plain::OwnerId;
use super::rust::plain_identifier;
use crate::model::{Attribution, Block, Name, ROOT_ROLE, RoleDecl, RoleUse, Subject, library_name};
use crate::tree::{ProductionId, SymbolId, TreeGrammar};
use crate::{Diagnostics, suggest};

/// A symbol or a role.
pub(super) struct Owner<'a> {
    pub(super) name: String,
    pub(super) span: Span,
    pub(super) symbol: Option<SymbolId>,
    pub(super) role: Option<&'a RoleDecl>,
    pub(super) blocks: Vec<&'a Block>,
    /// The roles that it is said to play.
    pub(super) direct: Vec<Played<'a>>,
    /// Itself, then every role that it plays, each before those it builds on.
    pub(super) lineage: IndexSet<OwnerId>,
}

/// A role that a symbol or another role plays directly.
#[derive(Clone, Copy)]
pub(super) struct Played<'a> {
    pub(super) role: OwnerId,
    /// The `is Role` that says so, unless it goes without saying.
    pub(super) written: Option<&'a RoleUse>,
}

/// All symbols and roles. A symbol's [`OwnerId`] has the index of its [`SymbolId`].
pub(super) struct Owners<'a> {
    pub(super) all: IndexVec<OwnerId, Owner<'a>>,
    by_name: IndexMap<String, OwnerId>,
    pub(super) production_blocks: FxHashMap<ProductionId, Vec<&'a Block>>,
    /// The role that holds the attributes which are declared for a production alone.
    pub(super) production_roles: FxHashMap<ProductionId, OwnerId>,
    /// The owner of the attributes that a rule's block declares, by the name that heads the block.
    declaring: IndexMap<(Span, String), OwnerId>,
    pub(super) root_role: OwnerId,
    /// The symbol of each production, by the production's name, for a message.
    symbols_of_productions: FxHashMap<String, OwnerId>,
}

pub(super) fn owner_of(symbol: SymbolId) -> OwnerId {
    OwnerId::new(symbol.index())
}

impl<'a> Owners<'a> {
    pub(super) fn new(
        attribution: &'a Attribution,
        places: &Places,
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let tree = &places.tree;
        let is_original = |id: &ProductionId| places.original_production(*id) == Some(*id);
        let mut owners = Owners {
            all: IndexVec::new(),
            by_name: IndexMap::new(),
            production_blocks: FxHashMap::default(),
            production_roles: FxHashMap::default(),
            declaring: IndexMap::new(),
            root_role: OwnerId::new(0),
            symbols_of_productions: FxHashMap::from_iter(
                tree.productions
                    .iter_enumerated()
                    .filter(|(id, _)| is_original(id))
                    .map(|(_, production)| (production.name.clone(), owner_of(production.symbol))),
            ),
        };
        for (id, symbol) in tree.symbols.iter_enumerated() {
            let owner = owners.add(&symbol.name, symbol.span, Some(id));
            owners.by_name.entry(plain_identifier(&symbol.name)).or_insert(owner);
            owners.by_name.insert(symbol.name.clone(), owner);
        }
        let root_span = tree.symbols[tree.root].span;
        owners.add("Top", root_span, Some(tree.symbols.next_idx()));
        owners.root_role = owners.add(ROOT_ROLE, root_span, None);
        // The root symbol itself may go by that name.
        owners.by_name.entry(ROOT_ROLE.to_owned()).or_insert(owners.root_role);
        owners.by_name.entry(library_name(ROOT_ROLE)).or_insert(owners.root_role);
        for role in &attribution.roles {
            owners.declare_role(role, diagnostics);
        }
        let mut productions = productions_by_name(tree);
        productions.values_mut().for_each(|namesakes| namesakes.retain(is_original));
        productions.retain(|_, namesakes| !namesakes.is_empty());
        owners.find_rules_with_attributes(attribution, tree, &productions);
        owners.find_productions_with_attributes(attribution, &productions);
        for block in &attribution.blocks {
            owners.attach(block, tree, &productions, diagnostics);
        }
        owners.extend_to_places(places);
        owners
    }

    /// Lets the symbol of a place, and each of its productions, have all that its original has.
    fn extend_to_places(&mut self, places: &Places) {
        for (symbol, declared) in places.tree.symbols.iter_enumerated() {
            let original = places.original_symbol(symbol);
            if original == symbol {
                continue;
            }
            // Coming first, its steps on a chain lie inside those of the place's roles.
            self.all[owner_of(symbol)]
                .direct
                .insert(0, Played { role: owner_of(original), written: None });
            let originals = &places.tree.symbols[original].productions;
            for (&copy, original) in declared.productions.iter().zip(originals) {
                let blocks = self.production_blocks.get(original).cloned().unwrap_or_default();
                self.production_blocks.entry(copy).or_default().extend(blocks);
                let role = self.production_roles.get(original).copied();
                self.production_roles.extend(role.map(|role| (copy, role)));
            }
        }
    }

    /// Finds whose attributes the blocks of rules declare, where the rule's name alone does not tell.
    ///
    /// An attribute's owner is the very name that heads its block, so it has the same place.
    fn find_rules_with_attributes(
        &mut self,
        attribution: &Attribution,
        tree: &TreeGrammar,
        productions: &IndexMap<String, Vec<ProductionId>>,
    ) {
        let declaring = FxHashSet::from_iter(attribution.attributes.iter().map(|it| it.owner.span));
        for block in &attribution.blocks {
            let Subject::Production { symbol, name } = &block.subject else { continue };
            let namesake = self.find(&name.text).map(|owner| self.all[owner].symbol);
            let is_of_role = symbol.is_none() && namesake == Some(None);
            if !declaring.contains(&name.span) || is_of_role {
                continue;
            }
            let Ok(production) = self.production(symbol.as_ref(), name, tree, productions) else {
                continue;
            };
            let own = tree.productions[production].symbol;
            let owner = if namesake == Some(Some(own)) && tree.symbols[own].productions.len() == 1 {
                owner_of(own)
            } else {
                self.role_of_production(production, name)
            };
            self.declaring.insert((name.span, name.text.clone()), owner);
        }
        for ((_, name), &owner) in &self.declaring {
            if productions.get(name).is_some_and(|all| all.len() == 1) {
                self.by_name.entry(name.clone()).or_insert(owner);
            }
        }
    }

    /// Makes a role for each production that a declaration such as `syn Add.size: u32;` names.
    fn find_productions_with_attributes(
        &mut self,
        attribution: &Attribution,
        productions: &IndexMap<String, Vec<ProductionId>>,
    ) {
        for owner in attribution.attributes.iter().map(|it| &it.owner) {
            if self.declaring(owner).is_none()
                && let Some(&[production]) = productions.get(&owner.text).map(Vec::as_slice)
            {
                let role = self.role_of_production(production, owner);
                self.by_name.insert(owner.text.clone(), role);
            }
        }
    }

    /// The role that `production` alone plays, called `name` if it is new.
    fn role_of_production(&mut self, production: ProductionId, name: &Name) -> OwnerId {
        if let Some(&role) = self.production_roles.get(&production) {
            return role;
        }
        let role = self.add(&name.text, name.span, None);
        self.production_roles.insert(production, role);
        role
    }

    /// The symbol or role that has the attributes which are declared for `owner`.
    pub(super) fn declaring(&self, owner: &Name) -> Option<OwnerId> {
        let of_rule = self.declaring.get(&(owner.span, owner.text.clone())).copied();
        of_rule.or_else(|| self.find(&owner.text))
    }

    pub(super) fn add(&mut self, name: &str, span: Span, symbol: Option<SymbolId>) -> OwnerId {
        let lineage = IndexSet::from([self.all.next_idx()]);
        let (blocks, direct) = (Vec::new(), Vec::new());
        self.all.push(Owner {
            name: name.to_owned(),
            span,
            symbol,
            role: None,
            blocks,
            direct,
            lineage,
        })
    }

    fn declare_role(&mut self, role: &'a RoleDecl, diagnostics: &mut Diagnostics) {
        let Some(&earlier) = self.by_name.get(&role.name.text) else {
            let id = self.add(&role.name.text, role.name.span, None);
            self.all[id].role = Some(role);
            self.by_name.insert(role.name.text.clone(), id);
            return;
        };
        let earlier = &mut self.all[earlier];
        if earlier.symbol.is_some() {
            let message = format!("`{}` is both a symbol and a role", role.name);
            let help = role.provenance.is_library.then(|| {
                "rename the symbol, or give the module's roles a prefix with `use … as …;`".into()
            });
            let diagnostic = Diagnostic::error(earlier.span, message).maybe_help(help);
            diagnostics.push(diagnostic.label(role.name.span, "the role is declared here"));
        } else if role.parameters.is_empty() {
            // Naming a role again adds to it.
        } else if earlier.role.is_none_or(|first| first.parameters.is_empty()) {
            earlier.role = Some(role);
        } else {
            let message = format!("the parameters of `{}` are declared twice", role.name);
            let diagnostic = Diagnostic::error(role.name.span, message);
            diagnostics.push(diagnostic.label(earlier.span, "first here"));
        }
    }

    fn attach(
        &mut self,
        block: &'a Block,
        tree: &TreeGrammar,
        productions: &IndexMap<String, Vec<ProductionId>>,
        diagnostics: &mut Diagnostics,
    ) {
        let roles = self.roles(&block.roles, diagnostics);
        let owner = match &block.subject {
            Subject::Symbol(name) => self.resolve(name, diagnostics),
            Subject::Production { symbol, name } => {
                match self.production(symbol.as_ref(), name, tree, productions) {
                    Ok(id) => self.production_blocks.entry(id).or_default().push(block),
                    Err(diagnostic) => diagnostics.push(*diagnostic),
                }
                None
            }
        };
        if let Some(owner) = owner {
            self.all[owner].blocks.push(block);
            let played = roles.into_iter().map(|(role, it)| Played { role, written: Some(it) });
            self.all[owner].direct.extend(played);
        }
    }

    fn production(
        &self,
        symbol: Option<&Name>,
        name: &Name,
        tree: &TreeGrammar,
        productions: &IndexMap<String, Vec<ProductionId>>,
    ) -> Result<ProductionId, Box<Diagnostic>> {
        let symbol_of = |id: ProductionId| &tree.symbols[tree.productions[id].symbol].name;
        let wanted = symbol.map(|name| self.find(&name.text).ok_or_else(|| self.unknown(name)));
        let wanted = wanted.transpose()?;
        let mut found = productions.get(&plain_identifier(&name.text)).cloned().unwrap_or_default();
        found.retain(|&id| wanted.is_none_or(|w| w == owner_of(tree.productions[id].symbol)));
        // A name that was given beats one that was derived.
        if found.iter().any(|&id| tree.productions[id].is_named) {
            found.retain(|&id| tree.productions[id].is_named);
        }
        let namesake = self.find(&name.text).filter(|_| symbol.is_none());
        let own = namesake.and_then(|owner| tree.symbols.get(self.all[owner].symbol?));
        let is_named = found.first().is_some_and(|&id| tree.productions[id].is_named);
        let diagnostic = match (found.as_slice(), own.map(|own| own.productions.as_slice())) {
            (_, Some(&[only])) if !is_named => return Ok(only),
            (&[only], _) => return Ok(only),
            ([], _) if namesake.is_some() => {
                Diagnostic::error(name.span, format!("`{name}` is not a single production"))
                    .help(format!("write `symbol {name} {{ … }}` to compute in all of them"))
            }
            ([], _) => Diagnostic::error(name.span, format!("there is no production `{name}`"))
                .maybe_help(suggest(&name.text, productions.keys().map(String::as_str))),
            (several, _) => {
                let message = format!("several productions are called `{name}`");
                let help = format!("write `{}::{name}`", symbol_of(several[0]));
                several.iter().fold(Diagnostic::error(name.span, message).help(help), |d, &id| {
                    d.label(tree.productions[id].span, format!("one of `{}`", symbol_of(id)))
                })
            }
        };
        Err(Box::new(diagnostic))
    }

    pub(super) fn find(&self, name: &str) -> Option<OwnerId> {
        self.by_name.get(name).copied()
    }

    fn unknown(&self, name: &Name) -> Box<Diagnostic> {
        let message = format!("there is no tree symbol or role `{name}`");
        let help = match self.symbols_of_productions.get(&name.text) {
            Some(&symbol) => Some(format!(
                "`{name}` is a production of `{}`, and can play a role: `rule {name} is …;`",
                self.all[symbol].name
            )),
            None => suggest(&name.text, self.by_name.keys().map(String::as_str)),
        };
        Box::new(Diagnostic::error(name.span, message).maybe_help(help))
    }

    pub(super) fn resolve(&self, name: &Name, diagnostics: &mut Diagnostics) -> Option<OwnerId> {
        let found = self.find(&name.text);
        if found.is_none() {
            diagnostics.push(*self.unknown(name));
        }
        found
    }

    /// The roles that `uses` name.
    pub(super) fn roles(
        &self,
        uses: &'a [RoleUse],
        diagnostics: &mut Diagnostics,
    ) -> Vec<(OwnerId, &'a RoleUse)> {
        let mut roles = Vec::new();
        for role_use in uses {
            let RoleUse { role: name, arguments } = role_use;
            let Some(id) = self.resolve(name, diagnostics) else { continue };
            let owner = &self.all[id];
            let wanted = owner.role.map_or(0, |role| role.parameters.len());
            let fault = if owner.symbol.is_some() {
                format!("`{name}` is a symbol, not a role")
            } else if arguments.len() != wanted {
                let plural = if wanted == 1 { "" } else { "s" };
                format!("`{name}` takes {wanted} argument{plural}, not {}", arguments.len())
            } else {
                roles.push((id, role_use));
                continue;
            };
            diagnostics
                .push(Diagnostic::error(name.span, fault).label(owner.span, "declared here"));
        }
        roles
    }
}

fn productions_by_name(tree: &TreeGrammar) -> IndexMap<String, Vec<ProductionId>> {
    let mut index = IndexMap::<String, Vec<ProductionId>>::new();
    for (id, production) in tree.productions.iter_enumerated() {
        for name in std::iter::once(&production.name).chain(&production.aliases) {
            let ids = index.entry(plain_identifier(name)).or_default();
            if !ids.contains(&id) {
                ids.push(id);
            }
        }
    }
    index
}
