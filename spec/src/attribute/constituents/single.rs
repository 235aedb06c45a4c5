//! Checks that `constituent` finds exactly one node in every tree.

use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};
use pleach_framework::Diagnostic;

use super::request::{Extent, Part, Request};
use crate::attribute::known::Known;
use crate::attribute::plain::AttributeGrammar;
use crate::attribute::sought::Sought;
use crate::tree::{Count, ProductionId, SymbolId};

/// Any number above one. Counting no further lets the iteration end.
const SEVERAL: u8 = 2;

/// The least and the greatest number of nodes that are found in some tree.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Tally {
    least: u8,
    most: u8,
}

impl Tally {
    const NONE: Tally = Tally { least: 0, most: 0 };
    const ONE: Tally = Tally { least: 1, most: 1 };
    /// That of a symbol whose productions have not been looked at: any real tally replaces it.
    const UNKNOWN: Tally = Tally { least: SEVERAL, most: 0 };

    fn plus(self, other: Tally) -> Tally {
        let least = (self.least + other.least).min(SEVERAL);
        Tally { least, most: (self.most + other.most).min(SEVERAL) }
    }

    fn or(self, other: Tally) -> Tally {
        Tally { least: self.least.min(other.least), most: self.most.max(other.most) }
    }

    fn times(self, count: Count) -> Tally {
        match count {
            Count::One => self,
            Count::Optional => self.or(Tally::NONE),
            Count::Many => self.plus(self).or(Tally::NONE),
        }
    }
}

/// The fault if `request` may find no node or several inside one of `regions`.
pub(super) fn fault(
    known: &Known,
    grammar: &AttributeGrammar,
    request: &Request,
    yielding: &FixedBitSet,
    regions: &[(ProductionId, usize)],
) -> Option<Diagnostic> {
    let tally = |of_symbols: &IndexVec<SymbolId, Tally>, production: ProductionId, extent| {
        let rule = &grammar.rules[production];
        let parts = request.parts(&known.frames[production], rule, extent, yielding);
        let each = parts.into_iter().map(|part| match part {
            Part::Region(_) => Tally::ONE,
            Part::Child(child) => {
                let child = &rule.children[child];
                of_symbols[child.symbol].times(child.count)
            }
        });
        each.fold(Tally::NONE, Tally::plus)
    };
    let mut of_symbols = index_vec![Tally::UNKNOWN; grammar.symbols.len()];
    let mut has_changed = true;
    while has_changed {
        has_changed = false;
        for (production, rule) in grammar.productions() {
            let before = of_symbols[rule.symbol];
            of_symbols[rule.symbol] = before.or(tally(&of_symbols, production, Extent::WholeNode));
            has_changed |= of_symbols[rule.symbol] != before;
        }
    }
    let wrong = (regions.iter())
        .map(|&(production, region)| tally(&of_symbols, production, Extent::Inside(region)))
        .find(|&found| found != Tally::ONE)?;
    let amount = if wrong.most == SEVERAL { "several" } else { "none" };
    let sought = Sought::describe(&request.list, &known.owners);
    let message = format!("some trees have {amount} of `{sought}` here");
    let help = "`constituent` needs exactly one; `constituents` takes any number";
    Some(Diagnostic::error(request.span, message).help(help))
}
