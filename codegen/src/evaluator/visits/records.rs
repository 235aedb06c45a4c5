//! References to scheduled nodes. Each leads to a record of the node's finished values.

use pleach_spec::attribute::{Computation, Piece, Slot, Value};
use pleach_spec::model::Code;
use pleach_spec::plan::visits::Variable;

use crate::evaluator::Generator;
use crate::evaluator::body::Site;

/// How the type of what a node sends to collections starts.
const SENT: &str = "pf::evaluate::Sent<";

impl<'a> Generator<'a> {
    /// Whether `slot` is a reference that is made only if it is sent, as in `def.uses += self if …`.
    ///
    /// Most nodes then leave no record behind.
    pub(super) fn is_made_lazily(&self, site: &Site<'a>, slot: Slot) -> bool {
        let (rule, evaluation) = (site.rule, self.evaluation);
        let is_record = !self.is_linked(rule.symbol)
            && matches!(slot, Slot::Own(_))
            && rule.computations.get(&slot).is_some_and(|it| matches!(it.value, Value::Reference));
        let only_sends = |(&reader, computation): (&Slot, &Computation)| {
            // A closure that outlasts the visit could not take the lazy value along.
            let moves =
                |it: &Piece| matches!(it, Piece::Code(code) if code.text().contains("move"));
            computation.needs().all(|needed| needed != slot)
                || self.type_of(site, reader).code.text().starts_with(SENT)
                    && matches!(&computation.value, Value::Expr(all) if !all.iter().any(moves))
        };
        let mut results = evaluation.visits[rule.symbol].iter().flat_map(|visit| &visit.results);
        let mut saved = evaluation.sequences[site.production].iter().flat_map(|visit| &visit.saved);
        is_record
            && rule.computations.iter().all(only_sends)
            && results.all(|&result| Slot::Own(result) != slot)
            && saved.all(|&variable| variable != Variable::Value(slot))
    }

    /// `pieces`, in which a read of a reference that is made lazily makes it.
    pub(super) fn forcing_lazy_reference(&self, site: &Site<'a>, pieces: &[Piece]) -> Vec<Piece> {
        let forced = pieces.iter().map(|piece| match *piece {
            Piece::Read(slot, span) if self.is_made_lazily(site, slot) => {
                Piece::Code(Code::new(&format!("(*{})", site.names.slot(slot)), span))
            }
            _ => piece.clone(),
        });
        forced.collect()
    }

    /// A reference to a new record of the node's finished values.
    pub(super) fn reference_to_record(&self, site: &Site<'a>) -> String {
        let symbol = site.rule.symbol;
        let values = self.recorded(symbol).map(|id| {
            let is_void = self.grammar.attributes[id].ty.is_void();
            format!(
                ", {}: {}",
                self.names.attributes[id],
                if is_void { "()".into() } else { self.owned(site, Slot::Own(id)) }
            )
        });
        let record = format!(
            "{} {{ syntax: {}{} }}",
            self.names.symbols[symbol].node,
            site.syntax,
            String::from_iter(values)
        );
        let kept = match self.drops_records(symbol) {
            true => format!("{}.{}.keep({record})", site.evaluator, self.names.records(symbol)),
            false => format!("cx.bump().alloc({record})"),
        };
        self.reference_to(symbol, &kept)
    }
}
