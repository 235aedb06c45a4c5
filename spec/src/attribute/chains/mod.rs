//! Chains to pairs of attributes, with the copies that thread them from left to right.
//!
//! Take `chain offset: u32;`, one step `rule Decl { offset = offset + 4; }`, and a rule `Use` that
//! only reads the chain. Each symbol at or above those two gets the incoming attribute. Only one
//! that can change the chain gets the outgoing one too, so `Decl` does and `Use` does not:
//!
//! ```text
//! Let ::= Decl Use Body     Decl.in = self.in
//!                           Use.in = Decl.out
//!                           Body.in = Decl.out     the chain passes `Use` by
//!                           self.out = Body.out
//! ```
//!
//! While statements are compiled, it is not yet known which children change the chain. So a read
//! gets a local, a probe, and that becomes a copy here.

mod threading;

use fixedbitset::FixedBitSet;
use index_vec::IndexVec;
use indexmap::{IndexMap, IndexSet};
use pleach_framework::Span;
use rustc_hash::FxHashMap;

use threading::{ChainStep, ChainUse, Source, Threading};
pub(super) use threading::{Input, Probe, Setting};

use super::declare::{ChainDeclaration, ChainId, Declarations};
use super::draft::Draft;
use super::frames::{Frame, NODE, Scope};
use super::pieces::text;
use super::plain::{
    AttributeGrammar, AttributeId, AttributeKind, ChildId, LocalId, Slot, Type, Value,
};
use crate::tree::{ProductionId, SymbolId};

/// The chain that keeps what is printed in order. No specification can name it.
pub(super) const OUTPUT_ORDER: &str = "output order";
/// The same for all effects of the later phase.
pub(super) const LATER_ORDER: &str = "later order";

type Frames<'a> = IndexVec<ProductionId, Frame<'a>>;

/// The declared chains and then the hidden ones, with their uses so far.
pub(super) struct Chains {
    pub(super) all: IndexVec<ChainId, Chain>,
}

pub(super) struct Chain {
    pub(super) declared: ChainDeclaration,
    uses: IndexMap<ProductionId, ChainUse>,
}

impl Chains {
    pub(super) fn new(declarations: &Declarations) -> Self {
        Chains { all: declarations.chains.iter().cloned().map(Chain::new).collect() }
    }

    /// The hidden chain called `name`, which the top starts.
    pub(super) fn hidden(&mut self, draft: &mut Draft, name: &str, span: Span) -> ChainId {
        if let Some(chain) = self.all.position(|chain| chain.declared.name == name) {
            return chain;
        }
        let (name, ty) = (name.to_owned(), Type::void());
        let mut chain = Chain::new(ChainDeclaration { name, ty, span, is_library: true });
        let top = draft.top_production();
        let local = chain.add_local(draft, top);
        draft.define(top, Slot::Local(local), Value::Expr(vec![text("", span)]), span);
        // What the top prints at its head comes after the start, like any other step.
        chain.set(top, Input::Head(NODE), Setting { local, starts: true });
        self.all.push(chain)
    }

    /// Makes the attributes of every chain, and the copies between them.
    pub(super) fn lower(&self, frames: &Frames, draft: &mut Draft) {
        for chain in &self.all {
            chain.lower(frames, draft);
        }
    }
}

impl Chain {
    fn new(declared: ChainDeclaration) -> Self {
        Chain { declared, uses: IndexMap::new() }
    }

    pub(super) fn is_used(&self) -> bool {
        !self.uses.is_empty()
    }

    /// Adds a local for one of its values.
    pub(super) fn add_local(&self, draft: &mut Draft, production: ProductionId) -> LocalId {
        draft.add_local(production, &self.declared.name, self.declared.ty.clone())
    }

    pub(super) fn set(&mut self, production: ProductionId, input: Input, setting: Setting) {
        self.uses.entry(production).or_default().inputs.insert(input, setting);
    }

    /// Makes `local`, which a statement in `scope` computes, the chain's next value there.
    pub(super) fn add_step(&mut self, frames: &Frames, scope: Scope, local: LocalId) {
        let lineage = &frames[scope.production].regions[scope.region].lineage;
        let role_index = scope.origin.and_then(|origin| lineage.get_index_of(&origin));
        let depth = role_index.map_or(0, |index| index + 1);
        let step = ChainStep { point: scope.point, depth, local };
        self.uses.entry(scope.production).or_default().steps.push(step);
    }

    /// A slot with the chain's value at `probe`.
    pub(super) fn probe(
        &mut self,
        draft: &mut Draft,
        production: ProductionId,
        probe: Probe,
        span: Span,
    ) -> Slot {
        let ChainDeclaration { name, ty, .. } = &self.declared;
        let probes = &mut self.uses.entry(production).or_default().probes;
        let new = || (draft.add_local(production, name, ty.clone()), span);
        let (local, _) = *probes.entry(probe).or_insert_with(new);
        Slot::Local(local)
    }

    fn lower(&self, frames: &Frames, draft: &mut Draft) {
        let symbols = self.symbols_at_or_above_uses(&draft.grammar);
        let changers = self.changers(frames, &draft.grammar, &symbols);
        let ChainDeclaration { name, ty, span, .. } = &self.declared;
        let mut ends = Ends::default();
        for &symbol in &symbols {
            let mut add = |kind| draft.grammar.add_attribute(symbol, name, ty.clone(), kind, *span);
            let incoming = add(AttributeKind::ChainIn);
            ends.incoming.insert(symbol, incoming);
            if changers.contains(symbol.index()) {
                ends.outgoing.insert(symbol, add(AttributeKind::ChainOut(incoming)));
            }
        }
        for &symbol in &symbols {
            for production in draft.productions_of(symbol) {
                let way = self.threading(&frames[production], &draft.grammar, &changers);
                self.add_copies(draft, production, &way, &ends);
            }
        }
    }

    /// The symbols that need the chain at all.
    fn symbols_at_or_above_uses(&self, grammar: &AttributeGrammar) -> IndexSet<SymbolId> {
        let occurrences = grammar.occurrences();
        let symbol_of = |production: ProductionId| grammar.rules[production].symbol;
        let mut reached: IndexSet<_> = self.uses.keys().copied().map(symbol_of).collect();
        let mut next = 0;
        while let Some(&symbol) = reached.get_index(next) {
            next += 1;
            reached.extend(occurrences[symbol].iter().map(|&(above, _)| symbol_of(above)));
        }
        reached
    }

    /// Those of `symbols` that can change the chain. One that starts it anew inside does not.
    fn changers(
        &self,
        frames: &Frames,
        grammar: &AttributeGrammar,
        symbols: &IndexSet<SymbolId>,
    ) -> FixedBitSet {
        let mut changers = FixedBitSet::with_capacity(grammar.symbols.len());
        let mut has_grown = true;
        while has_grown {
            has_grown = false;
            for &symbol in symbols {
                let changes = |&production: &ProductionId| {
                    let way = self.threading(&frames[production], grammar, &changers);
                    way.current != Source::Incoming
                };
                let productions = &grammar.symbols[symbol].productions;
                if !changers.contains(symbol.index()) && productions.iter().any(changes) {
                    changers.insert(symbol.index());
                    has_grown = true;
                }
            }
        }
        changers
    }

    fn threading(
        &self,
        frame: &Frame,
        grammar: &AttributeGrammar,
        changers: &FixedBitSet,
    ) -> Threading {
        let children = &grammar.rules[frame.production].children;
        let unused = ChainUse::default();
        let used = self.uses.get(&frame.production).unwrap_or(&unused);
        used.thread(frame, |child| changers.contains(children[child].symbol.index()))
    }

    /// Computes what leaves `production`, what goes into its children, and its probes.
    fn add_copies(
        &self,
        draft: &mut Draft,
        production: ProductionId,
        way: &Threading,
        ends: &Ends,
    ) {
        let rule = &draft.grammar.rules[production];
        let symbol = rule.symbol;
        let children: IndexVec<ChildId, _> = rule.children.iter().map(|it| it.symbol).collect();
        let mut copy = |target: Slot, source: Source, span: Span| {
            let source = match source {
                Source::Incoming => Slot::Own(ends.incoming[&symbol]),
                Source::Local(local) => Slot::Local(local),
                Source::Child(child) => Slot::Child(child, ends.outgoing[&children[child]]),
            };
            draft.define(production, target, Value::Copy(source), span);
        };
        if let Some(&outgoing) = ends.outgoing.get(&symbol) {
            copy(Slot::Own(outgoing), way.current, self.declared.span);
        }
        for &(child, source) in &way.children {
            if let Some(&incoming) = ends.incoming.get(&children[child]) {
                copy(Slot::Child(child, incoming), source, self.declared.span);
            }
        }
        let probes = self.uses.get(&production).into_iter().flat_map(|used| &used.probes);
        for (probe, &(local, span)) in probes {
            copy(Slot::Local(local), way.probes[probe], span);
        }
    }
}

/// The attributes of one chain, for each symbol that has them.
#[derive(Default)]
struct Ends {
    incoming: FxHashMap<SymbolId, AttributeId>,
    outgoing: FxHashMap<SymbolId, AttributeId>,
}
