//! Roles, remote access and chains to plain dependencies.
//!
//! Each step takes what it reads by reference and returns what it finds. The grammar that they
//! build is the `draft`. The results of the first four are `known` to the others.
//!
//! | step | reads | gives |
//! | --- | --- | --- |
//! | `child_roles` | the tree grammar | `places`: a symbol for each child that plays a role at one place |
//! | `owners` | the places | the symbols and roles, and who plays what |
//! | `declare` | the owners | each symbol's attributes, and the chains and collections |
//! | `layout`, `events` | the declarations | each production's `frames` and statements |
//! | `goals`, `precedence` | one production's statements | the statement for each value |
//! | `statements`, `expression` | the goals | the computations, and their `requests` |
//! | `collections`, `constituents`, `including`, `chains` | the requests | the attributes that carry values between distant nodes |
//! | `publish` | the draft | the effects by which host code finds nodes |
//! | `liveness` | the draft | what is needed, and the grammar with only that |
//! | `complete`, `unused` | what is needed | messages on what is missing or idle |
//! | `cycles` | the grammar | a message on each cycle that some tree has |
//! | `interface` | the grammar | what other files can read, and what cannot cross |
//!
//! `library_uses` moves their messages from the library's text to the `is Role` that brought it in.

mod accumulations;
mod chains;
mod child_roles;
mod collections;
mod complete;
mod constituents;
mod constructors;
mod copies;
mod cycles;
mod declare;
mod draft;
mod events;
mod expression;
mod frames;
mod goals;
mod including;
mod known;
mod layout;
mod library_types;
mod library_uses;
mod liveness;
mod owners;
mod ownership;
mod pieces;
mod places;
mod plain;
mod precedence;
mod publish;
mod queries;
mod requests;
mod rust;
mod sought;
mod statements;
mod types;
mod unused;

pub(crate) mod graph;
#[doc(hidden)]
pub mod interface;

#[doc(hidden)]
pub use expression::helper_docs::with_templates_split;
#[doc(hidden)]
pub use library_uses::ROLE_COMMENT;
#[doc(hidden)]
pub use places::Places;
pub use plain::*;
pub use rust::{identifier, place_getter, plain_identifier};

use crate::Diagnostics;
use crate::model::Spec;
use crate::tree::{FieldKind, SymbolId, TreeGrammar};
use draft::Draft;
use known::Known;
use layout::Layout;
use library_uses::{Blame, LibraryUses};
use liveness::Live;
use owners::Owners;
use requests::Requests;
use statements::Outcome;
use types::Types;

/// Checks the attributes of `spec` and reduces them to plain dependencies.
pub fn lower(
    spec: &Spec,
    tree: &TreeGrammar,
    diagnostics: &mut Diagnostics,
) -> Option<AttributeGrammar> {
    // `syn` recurses on the user's expressions, and `proc-macro2` keeps every text that it has
    // lexed until its thread ends. A thread of their own bounds both.
    const STACK: usize = 192 << 20;
    let outcome = std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(STACK);
        let thread = builder.spawn_scoped(scope, || run(spec, tree, diagnostics)).ok()?;
        Some(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    // Under a cap on memory there may be no such thread, and ordinary specifications need none.
    outcome.unwrap_or_else(|| run(spec, tree, diagnostics))
}

fn run(spec: &Spec, tree: &TreeGrammar, diagnostics: &mut Diagnostics) -> Option<AttributeGrammar> {
    let errors = diagnostics.error_count();
    let places = Places::find(&spec.attribution, tree);
    let completed = child_roles::complete(&places, &spec.attribution);
    let completed = completed.map(|attribution| Spec { attribution, ..spec.clone() });
    let (spec, places) = (completed.as_ref().unwrap_or(spec), &places);

    let mut owners = Owners::new(&spec.attribution, places, diagnostics);
    owners.close(player_of_root_role(spec, places), diagnostics);
    let library = LibraryUses::new(&spec.attribution, &owners);
    let mut blame = Blame::default();
    let mut draft = Draft::new(&places.tree, Types::new(&spec.helpers, diagnostics));
    let declarations = declare::declare(&spec.attribution, &owners, &mut draft);
    let Layout { frames, statements } =
        layout::lay_out(places, &owners, &declarations, &library, &mut draft, &mut blame);
    let mut known = Known { spec, places, owners, library, declarations, frames };

    let Outcome { requests, with_faulty_target } =
        statements::compile(&known, statements, &mut draft, &mut blame);
    known.library.comment_on_roles(&known.owners, &known.frames, &mut draft.grammar);

    // A collection is reduced to remote access, so it comes before that.
    let Requests { chains, mut includings, mut gatherings, contributions } = requests;
    let direct_forms = collections::lower(
        &contributions,
        &mut known,
        &mut draft,
        &mut includings,
        &mut gatherings,
    );
    gatherings.lower(&known, &mut draft);
    includings.lower(&known, &mut draft);
    chains.lower(&known.frames, &mut draft);
    direct_forms.into_iter().for_each(|form| form.adopt_if_sound(&mut draft));
    publish::publish_nodes(&known.owners, &mut draft);
    let culprit = |span| known.library.culprit(span);
    blame.pass_on(std::mem::take(&mut draft.diagnostics), culprit, diagnostics);

    let live = Live::find(&known, &mut draft);
    let mut missing = Diagnostics::default();
    complete::check(&known, &draft.grammar, &live, &with_faulty_target, &mut missing);
    blame.pass_on(missing, culprit, diagnostics);
    // A statement with an error may have been the only reader of something.
    if diagnostics.error_count() == errors {
        unused::warn(&known, &draft, &chains, &live, diagnostics);
    }
    let mut grammar = live.keep(&known, draft);

    let mut cycles = Diagnostics::default();
    cycles::check(&grammar, &places.tree, &mut cycles);
    blame.pass_on(cycles, culprit, diagnostics);
    if let Some(interface) = interface::Interface::of(&grammar, &spec.helpers) {
        interface.faults.into_iter().for_each(|fault| diagnostics.push(fault));
    }
    grammar.rules.iter_mut().for_each(copies::bypass);
    (diagnostics.error_count() == errors).then_some(grammar)
}

/// The root's symbol; or the top, if that symbol has inner nodes too, which must not play the role.
fn player_of_root_role(spec: &Spec, places: &Places) -> SymbolId {
    let tree = &places.tree;
    let mut fields = tree.productions.iter().flat_map(|production| &production.fields);
    let mut computed_roots = spec.mapping.computed_roots.iter();
    let has_inner_nodes = fields.any(|field| field.kind == FieldKind::Node(tree.root))
        || computed_roots.any(|name| name.text == tree.symbols[tree.root].name)
        || places.has_view_of(tree.root);
    if has_inner_nodes { tree.symbols.next_idx() } else { tree.root }
}
