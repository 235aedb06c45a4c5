//! Finds each `child is Role;`, and reduces it to a symbol that plays the role.

use indexmap::IndexSet;

use super::owners::{Owners, owner_of};
use super::places::{Gift, Places};
use super::plain::OwnerId;
use super::rust::plain_identifier;
use crate::Diagnostics;
use crate::model::{
    AttributeDecl, Attribution, Block, Code, Direction, Name, OnCycle, RoleUse, Statement,
    StatementKind, Subject, Target,
};
use crate::tree::{FieldKind, ProductionId, SymbolId, TreeGrammar};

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
                if applies && let Some(field) = field {
                    let symbol = places.symbol_for(id, field, |it| owners.find(it).is_some());
                    places.gifts.push(Gift { block, statement, symbol });
                }
            }
        }
        // Only now does every field have its symbol, so that the copies get them too.
        places.copy_productions();
        places
    }
}

/// `attribution` with the roles of each place's symbol, unless there is no place.
pub(super) fn complete(places: &Places, attribution: &Attribution) -> Option<Attribution> {
    if places.gifts.is_empty() {
        return None;
    }
    let mut completed = attribution.clone();
    let mut handed_down = IndexSet::new();
    for &Gift { block, statement, symbol } in &places.gifts {
        let Block { statements, provenance, .. } = &attribution.blocks[block];
        let Some((child, roles)) = statements[statement].child_roles() else { continue };
        let owner = Name::new(&places.tree.symbols[symbol].name, child.span);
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
