//! The types of what a production keeps from one visit for the next.

use pleach_spec::plan::visits::Variable;
use pleach_spec::tree::{Count, ProductionId};

use super::Generator;

impl<'a> Generator<'a> {
    /// The types of what nodes save between visits.
    pub(super) fn saved_states(&mut self) {
        for symbol in self.symbols() {
            for (visit, _) in
                self.evaluation.visits[symbol].iter().enumerate().filter(|(_, plan)| plan.saves)
            {
                self.out.blank();
                self.out.open(format!("enum {}<'t> {{", self.names.symbols[symbol].states[visit]));
                for &production in &self.grammar.symbols[symbol].productions {
                    self.saved_variant(production, visit);
                }
                self.out
                    .line("Never(core::convert::Infallible, core::marker::PhantomData<&'t ()>),")
                    .close("}");
            }
        }
    }

    fn saved_variant(&mut self, production: ProductionId, visit: usize) {
        let (site, saved) = (
            self.site(production, "self", ""),
            &self.evaluation.sequences[production][visit].saved,
        );
        if saved.is_empty() {
            return;
        }
        self.out.open(format!("{} {{", site.names.variant));
        for &variable in saved {
            self.out.text(format!("{}: ", site.names.variable(variable)));
            match variable {
                Variable::Value(slot) => self.write_type(&site, slot),
                Variable::State(child, time) => {
                    let child = &site.rule.children[child];
                    let state = self.state_type(child.symbol, time);
                    self.out.text(if child.count == Count::One {
                        state
                    } else {
                        format!("Vec<{state}>")
                    });
                }
            }
            self.out.line(",");
        }
        self.out.close("},");
    }
}
