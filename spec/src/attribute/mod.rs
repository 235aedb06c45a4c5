//! Roles, remote access and chains to plain dependencies.
//!
//! | step | does |
//! | --- | --- |
//! | `places` | gives a symbol of its own to each child that plays a role at one place |
//! | `owners`, `declare` | resolves symbols, roles, attributes and chains |
//! | `frames` | lays out each production: children, stretches, and the statements it gets |
//! | `goals`, `precedence`, `statements`, `expression` | picks the computation for each value and finds what it reads |
//! | `collections`, `constituents`, `including`, `chains` | add the attributes that carry values between distant nodes |
//! | `liveness`, `complete`, `unused` | drop what nothing needs, and report what is missing or idle |
//! | `interface` | finds what other files can read, and reports what cannot cross |
//! | `cycles` | reports a cycle that some tree has |
//! | `library_uses` | moves messages from the library's text to the `is Role` that brought it in |

mod chains;
mod collections;
mod complete;
mod constituents;
mod copies;
mod cycles;
mod declare;
mod expression;
mod frames;
mod goals;
mod including;
mod library_types;
mod library_uses;
mod liveness;
mod owners;
mod ownership;
mod places;
mod plain;
mod precedence;
mod rust;
mod statements;
mod types;
mod unused;

pub(crate) mod graph;
#[doc(hidden)]
pub mod interface;

use index_vec::IndexVec;
use indexmap::IndexMap;
use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashMap;

#[doc(hidden)]
pub use library_uses::ROLE_COMMENT;
#[doc(hidden)]
pub use places::Places;
pub use plain::*;
pub use rust::{identifier, place_getter, plain_identifier};

use crate::Diagnostics;
use crate::model::{Code, Spec};
use crate::tree::{ProductionId, SymbolId, TreeGrammar};

/// The name of the locals that `later` statements wait for, by which the plan finds those.
pub(crate) const LATER_MARK: &str = "later mark";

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
    let completed = places.complete(&spec.attribution);
    let completed = completed.map(|attribution| Spec { attribution, ..spec.clone() });
    let (spec, tree) = (completed.as_ref().unwrap_or(spec), &places.tree);
    let mut lowering = Lowering::new(spec, &places, diagnostics);
    lowering.blaming_uses(None, |lowering| {
        lowering.declare();
        lowering.lay_out_productions();
        lowering.compile_statements();
        lowering.comment_on_roles();
        lowering.lower_collections();
        lowering.lower_constituents();
        lowering.lower_including();
        lowering.lower_chains();
        lowering.lower_references();
    });
    let live = lowering.find_live();
    lowering.blaming_uses(None, |lowering| lowering.check_complete(&live));
    if lowering.diagnostics.error_count() == errors {
        lowering.warn_unused(&live);
    }
    let mut library = std::mem::take(&mut lowering.library);
    let mut grammar = lowering.keep(&live);
    let mut cycles = Diagnostics::default();
    cycles::check(&grammar, tree, &mut cycles);
    for cycle in cycles.into_sorted() {
        library.redirect(cycle).into_iter().for_each(|cycle| diagnostics.push(cycle));
    }
    let interface = interface::Interface::of(&grammar, &spec.helpers);
    interface.into_iter().flat_map(|it| it.faults).for_each(|fault| diagnostics.push(fault));
    grammar.rules.iter_mut().for_each(copies::bypass);
    (diagnostics.error_count() == errors).then_some(grammar)
}

/// The state that the steps share.
struct Lowering<'a> {
    spec: &'a Spec,
    tree: &'a TreeGrammar,
    places: &'a Places,
    diagnostics: &'a mut Diagnostics,
    owners: owners::Owners<'a>,
    library: library_uses::LibraryUses,
    helpers: rust::Helpers,
    grammar: AttributeGrammar,
    declarations: declare::Declarations<'a>,
    frames: IndexVec<ProductionId, frames::Frame<'a>>,
    chains: IndexMap<String, chains::Chain>,
    includings: including::Includings,
    gatherings: constituents::Gatherings,
    collections: IndexMap<String, collections::Collection>,
    reference_names: FxHashMap<OwnerId, String>,
    /// Each symbol's reference to itself.
    own_references: IndexMap<SymbolId, AttributeId>,
}

impl<'a> Lowering<'a> {
    fn new(spec: &'a Spec, places: &'a Places, diagnostics: &'a mut Diagnostics) -> Self {
        let tree = &places.tree;
        let owners = owners::Owners::new(&spec.attribution, places, diagnostics);
        let mut helpers = rust::Helpers::default();
        for fault in spec.helpers.iter().filter_map(|code| helpers.scan(code).err()) {
            diagnostics.push(*fault);
        }
        let mut lowering = Lowering {
            spec,
            tree,
            places,
            diagnostics,
            owners,
            library: Default::default(),
            helpers,
            grammar: AttributeGrammar::bare(tree),
            declarations: Default::default(),
            frames: IndexVec::new(),
            chains: IndexMap::new(),
            includings: Default::default(),
            gatherings: Default::default(),
            collections: IndexMap::new(),
            reference_names: FxHashMap::default(),
            own_references: IndexMap::new(),
        };
        // Were a recursive root to play the root's role, its inner nodes would play it too.
        let is_recursive = frames::is_recursive_root(spec, tree) || places.has_view_of(tree.root);
        let root = if is_recursive { lowering.grammar.top } else { tree.root };
        lowering.owners.close(root, lowering.diagnostics);
        lowering.library = library_uses::LibraryUses::new(&spec.attribution, &lowering.owners);
        lowering
    }

    fn error(&mut self, span: Span, message: impl Into<String>, help: Option<String>) {
        self.diagnostics.push(Diagnostic::error(span, message).maybe_help(help));
    }

    /// Adds a local that is computed only if something reads it.
    fn add_local(&mut self, production: ProductionId, name: &str, ty: Type) -> LocalId {
        let rule = &mut self.grammar.rules[production];
        let position = rule.children.len();
        rule.locals.push(Local { name: name.to_owned(), ty, is_required: false, position })
    }

    fn define(&mut self, production: ProductionId, slot: Slot, value: Value, span: Span) {
        self.grammar.rules[production].computations.insert(slot, Computation::new(value, span));
    }

    /// The productions of `symbol`, if a tree can hold it.
    fn productions_of(&self, symbol: SymbolId) -> Vec<ProductionId> {
        self.grammar.symbols[symbol].productions.clone()
    }

    /// Where `production` is written, and how messages show it.
    fn describe(&self, production: ProductionId) -> (Span, String) {
        match self.tree.productions.get(production) {
            Some(p) if p.is_named => (p.span, format!("`{}`", p.name)),
            Some(p) => (p.span, format!("`{}`", p.signature)),
            None => (self.tree.symbols[self.tree.root].span, "the top of the tree".to_owned()),
        }
    }
}

/// Rust that this pass makes up, standing for `span`.
fn text(text: impl AsRef<str>, span: Span) -> Piece {
    Piece::Code(Code::new(text.as_ref(), span))
}

/// `inner` between two made-up texts.
fn around(before: impl AsRef<str>, inner: Expr, after: impl AsRef<str>, span: Span) -> Expr {
    [vec![text(before, span)], inner, vec![text(after, span)]].concat()
}

/// The value at `place`, to own.
fn owned(place: Expr, ty: &Type, span: Span) -> Expr {
    if ty.is_copy {
        return place;
    }
    // Naming the type keeps a reference from being cloned through, and rustc's messages plain.
    let function = around("<", vec![Piece::Code(ty.code.clone())], ">::clone(&", span);
    around("", [function, place].concat(), ")", span)
}
