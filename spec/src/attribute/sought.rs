//! What `including` and `constituents` look for, and where a region has it.

use pleach_framework::{Diagnostic, Span};

use super::draft::Draft;
use super::frames::{NODE, Region};
use super::known::Known;
use super::owners::{Owners, owner_of};
use super::pieces::around;
use super::plain::{OwnerId, Piece, Slot, Type, Value};
use crate::model::Name;
use crate::tree::ProductionId;

/// An attribute of a symbol or role, or the node itself.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Sought {
    pub(super) owner: OwnerId,
    pub(super) attribute: Option<String>,
}

impl Sought {
    /// Resolves `owner.attribute` or `owner`, and tells the type of what it finds.
    pub(super) fn resolve(
        known: &Known,
        draft: &mut Draft,
        owner: &Name,
        attribute: Option<&Name>,
    ) -> Option<(Sought, Type)> {
        let id = known.owners.resolve(owner, &mut draft.diagnostics)?;
        let ty = match attribute {
            Some(name) => draft.reported(attribute_type(known, id, owner, name))?,
            None => draft.types.reference_type(&known.owners, id),
        };
        Some((Sought { owner: id, attribute: attribute.map(|name| name.text.clone()) }, ty))
    }

    /// The first of `list` that `region` is or plays.
    pub(super) fn first_in<'l>(list: &'l [Sought], region: &Region) -> Option<&'l Sought> {
        list.iter().find(|sought| region.lineage.contains(&sought.owner))
    }

    /// `Block.env, Program.env`
    pub(super) fn describe(list: &[Sought], owners: &Owners) -> String {
        let texts = list.iter().map(|sought| {
            let owner = &owners.all[sought.owner].name;
            match &sought.attribute {
                Some(attribute) => format!("{owner}.{attribute}"),
                None => owner.clone(),
            }
        });
        texts.collect::<Vec<_>>().join(", ")
    }

    /// The slot in which `region`, which plays the owner, has what is sought at `span`.
    pub(super) fn slot_in(
        &self,
        known: &Known,
        draft: &mut Draft,
        production: ProductionId,
        region: usize,
        span: Span,
    ) -> Option<Slot> {
        if let Some(name) = &self.attribute {
            return draft.reported(known.required_slot(production, region, &Name::new(name, span)));
        }
        let (owners, symbol) = (&known.owners, known.symbol_of(production));
        if region != NODE || !owners.plays(owner_of(symbol), self.owner) {
            let role = &owners.all[self.owner].name;
            let message = format!("a reference to `{role}` needs a symbol that plays it");
            let part = known.frames[production].regions[region].span;
            let fault = Diagnostic::error(span, message);
            draft.diagnostics.push(fault.label(part, "only this part plays it here"));
            return None;
        }
        let reference = Slot::Own(draft.own_reference(owners, symbol));
        if self.owner == owner_of(symbol) {
            return Some(reference);
        }
        draft.reported(known.check_reference(symbol, self.owner, span))?;
        let ty = draft.types.reference_type(owners, self.owner);
        let role = draft.types.reference_name(owners, self.owner);
        let local = Slot::Local(draft.add_local(production, "role", ty));
        let converted =
            around(format!("{role}::from("), vec![Piece::Read(reference, span)], ")", span);
        draft.define(production, local, Value::Expr(converted), span);
        Some(local)
    }
}

/// The type of the attribute `name` of `id`, which is written as `owner`.
fn attribute_type(
    known: &Known,
    id: OwnerId,
    owner: &Name,
    name: &Name,
) -> Result<Type, Diagnostic> {
    let declarations = &known.declarations;
    // A role need not declare what all its players have.
    let of_all_players = || {
        let players = known.owners.players(id);
        let each = players.map(|player| declarations.find(owner_of(player), &name.text));
        each.collect::<Option<Vec<_>>>()?.first().copied()
    };
    match declarations.find(id, &name.text).or_else(of_all_players) {
        Some(declaration) if declaration.parameters.is_none() => Ok(declaration.ty.clone()),
        Some(_) => Err(Diagnostic::error(name.span, format!("`{owner}.{name}` has parameters"))
            .help(format!("ask the node, as in `including({owner}).{name}(…)`"))),
        None if declarations.chain(&name.text).is_some() => {
            Err(Diagnostic::error(name.span, format!("`{name}` is a chain, not an attribute"))
                .help(format!("put its value into an attribute of `{owner}`")))
        }
        None => Err(known.no_such_attribute(id, name)),
    }
}
