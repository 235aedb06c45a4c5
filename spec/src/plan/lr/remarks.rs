//! What the tables say of symbols and productions for the sake of contextual keywords,
//! descriptions and unordered groups.

use index_vec::{IndexVec, index_vec};
use pleach_framework::parse::Production;

use super::grammar::{Shortest, shortest_phrases};
use super::stand_ins::StandIns;
use crate::bnf::{self, Bnf, NonterminalId, ProductionId, Symbol, TerminalId};
use crate::lower::Group;
use crate::plan::vocabulary::Words;

/// What a parser must know that the plain grammar does not say.
#[derive(Clone, Debug, Default)]
pub(crate) struct Remarks {
    pub(crate) words: Words,
    pub(crate) groups: Vec<Group>,
    pub(crate) stand_ins: Vec<StandIns>,
}

impl Remarks {
    pub(super) fn is_contextual(&self, terminal: TerminalId) -> bool {
        self.words.contextual.iter().any(|keyword| keyword.terminal == terminal)
    }

    /// What they add to the flags of each production.
    pub(super) fn flags(&self, bnf: &Bnf) -> IndexVec<ProductionId, u32> {
        let mut flags = index_vec![0; bnf.productions.len()];
        for (id, production) in bnf.productions.iter_enumerated() {
            let keywords = production.rhs.iter().filter(
                |symbol| matches!(symbol, Symbol::Terminal(terminal) if self.is_contextual(*terminal)),
            );
            flags[id] = Production::keyword_flags(keywords.count());
        }
        for group in &self.groups {
            flags[group.whole] |= Production::UNORDERED;
            for (member, number) in group.members.iter().zip(0..) {
                let mut own = Production::member_flags(number);
                for (flag, holds) in [
                    (Production::REQUIRED, member.is_required),
                    (Production::REPEATABLE, member.is_repeatable),
                    (Production::DELIMITED, group.is_delimited),
                ] {
                    own |= if holds { flag } else { 0 };
                }
                member.first.iter().chain(&member.later).for_each(|&id| flags[id] |= own);
            }
        }
        flags
    }

    /// The shortest phrases, counting all that a group requires.
    ///
    /// By the plain grammar one member is enough. The parser would invent that one, then the missing
    /// ones, and so on for ever if one of those holds the group again.
    pub(super) fn shortest_phrases(&self, bnf: &Bnf) -> IndexVec<NonterminalId, Shortest> {
        let mut strict = bnf.clone();
        for group in &self.groups {
            let whole = &bnf.productions[group.whole];
            let mut required = Vec::new();
            for member in group.members.iter().filter(|member| member.is_required) {
                let lhs = strict.nonterminals.push(bnf.nonterminals[whole.lhs].clone());
                let ways = member.first.iter().map(|&way| bnf.productions[way].clone());
                strict.productions.extend(ways.map(|way| bnf::Production { lhs, ..way }));
                required.push(Symbol::Nonterminal(lhs));
            }
            if !required.is_empty() {
                strict.productions[group.whole].rhs = required;
            }
        }
        let mut shortest = shortest_phrases(&strict);
        shortest.truncate(bnf.nonterminals.len());
        shortest
    }
}

impl super::Tables {
    pub(crate) fn contextual_keywords(&self) -> &[crate::plan::vocabulary::Keyword] {
        &self.remarks.words.contextual
    }
}
