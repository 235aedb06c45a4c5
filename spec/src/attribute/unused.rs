//! Warns of what is declared and never used.

use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::chains::Chains;
use super::declare::Declaration;
use super::draft::Draft;
use super::known::Known;
use super::liveness::Live;
use super::plain::{AttributeGrammar, AttributeId, Slot};
use crate::Diagnostics;
use crate::model::StatementKind;

/// A declared value that something reads.
#[derive(PartialEq, Eq, Hash)]
struct Read<'g> {
    name: &'g str,
    /// Where its type is written, which all instances of one declaration share.
    type_span: Span,
}

/// Warns of the user's attributes, locals, chains and roles that nothing needs.
pub(super) fn warn(
    known: &Known,
    draft: &Draft,
    chains: &Chains,
    live: &Live,
    diagnostics: &mut Diagnostics,
) {
    let mut warn = |span: Span, message: String| {
        diagnostics.push(Diagnostic::warning(span, message).code("unused"));
    };
    let reads = reads(&draft.grammar, live);

    let declarations = &known.declarations.all;
    for declaration in declarations.iter().filter(|it| is_idle(it, declarations, &reads)) {
        let (owner, name) = (&declaration.model.owner, &declaration.model.name);
        warn(name.span, format!("the attribute `{owner}.{name}` is never read"));
    }

    // A `let` in a role that nothing plays has no local, and the role gets the warning.
    let locals = draft.named_locals.iter().flat_map(|locals| locals.values());
    let with_local: FxHashSet<_> = locals.map(|local| local.declared_at).collect();
    let blocks = known.spec.attribution.blocks.iter().filter(|it| !it.provenance.is_library);
    for statement in blocks.flat_map(|block| &block.statements) {
        let StatementKind::Local { name, ty, .. } = &statement.kind else { continue };
        let is_exempt = name.text.starts_with('_') || ty.text() == "()";
        let is_this = |read: &Read| {
            read.name == name.text && ty.span().contains(Span::at(read.type_span.start))
        };
        if !is_exempt && with_local.contains(&name.span) && !reads.iter().any(is_this) {
            warn(name.span, format!("the local `{name}` is never read"));
        }
    }

    for chain in chains.all.iter().filter(|it| !it.declared.is_library && !it.is_used()) {
        warn(chain.declared.span, format!("the chain `{}` is never used", chain.declared.name));
    }

    let regions = known.frames.iter().flat_map(|frame| &frame.regions);
    let played: FxHashSet<_> = regions.flat_map(|region| &region.lineage).collect();
    for (id, owner) in known.owners.all.iter_enumerated() {
        if owner.role.is_some_and(|role| !role.provenance.is_library) && !played.contains(&id) {
            warn(owner.span, format!("nothing plays the role `{}`", owner.name));
        }
    }
}

/// What the needed computations read, directly or through references.
fn reads<'g>(grammar: &'g AttributeGrammar, live: &Live) -> FxHashSet<Read<'g>> {
    let of_attribute = |id: AttributeId| {
        let attribute = &grammar.attributes[id];
        Read { name: &attribute.name, type_span: attribute.ty.code.span() }
    };
    let mut reads: FxHashSet<_> = live.remote.iter().copied().map(of_attribute).collect();
    for &(production, slot) in &live.slots {
        let rule = &grammar.rules[production];
        let Some(computation) = rule.computations.get(&slot) else { continue };
        reads.extend(computation.needs().map(|needed| match needed {
            Slot::Own(id) | Slot::Child(_, id) => of_attribute(id),
            Slot::Local(id) => {
                let local = &rule.locals[id];
                Read { name: &local.name, type_span: local.ty.code.span() }
            }
        }));
    }
    reads
}

/// Whether `declaration` deserves a warning. Attributes of one name and type count as one, since
/// only the first of a symbol's declarations gives its attribute a place.
fn is_idle(declaration: &Declaration, all: &[Declaration], reads: &FxHashSet<Read>) -> bool {
    let model = declaration.model;
    if model.provenance.is_library || model.is_public || model.may_be_unused || model.ty.is_none() {
        return false;
    }
    let name = model.name.text.as_str();
    let is_alike =
        |it: &&Declaration| it.model.name.text == name && it.ty.key() == declaration.ty.key();
    let is_read = |it: &Declaration| reads.contains(&Read { name, type_span: it.ty.code.span() });
    !all.iter().filter(is_alike).any(is_read)
}
