//! Checks the members of an unordered group in a PEG, by looking ahead.
//!
//! With `others` for any run of members but `A`, the group `(A && B?)` may start only where
//! `!(others A others A)` and `&(others A)` hold, and likewise the first for `B`.

use pleach_framework::top_down::{Expr, ExprId};

use super::compile::Compiler;
use crate::bnf::{Bnf, ProductionId, Symbol};
use crate::lower::{Group, Member};

/// What must hold at the start of `group`. It consumes nothing.
///
/// `expression` gives the expression of a symbol, and `title` what messages call it.
pub(super) fn checks(
    group: &Group,
    bnf: &Bnf,
    expression: impl Fn(Symbol) -> ExprId,
    title: impl Fn(Symbol) -> String,
    compiler: &mut Compiler,
) -> ExprId {
    let rhs = |production: ProductionId| &bnf.productions[production].rhs;
    let table = &mut compiler.table;
    let mut members = Vec::new();
    for member in &group.members {
        let ways = member.first.iter().map(|&way| rhs(way).iter().map(|&it| expression(it)));
        let ways: Vec<ExprId> = ways.map(|symbols| table.sequence(symbols)).collect();
        members.push(table.choice(ways));
    }
    let any = table.choice(members.iter().copied());
    let delimiter = group.is_delimited.then(|| expression(rhs(group.members[0].later[0])[1]));
    let delimiter = table.sequence(delimiter);
    let whole = expression(rhs(group.whole)[0]);
    let title_of = |member: &Member| {
        let mut titles: Vec<String> = member.first.iter().map(|&way| title(rhs(way)[0])).collect();
        titles.dedup();
        titles.join(" or ")
    };

    // A repeated member stands before the end of the group, where a missing one is reported.
    let (mut not_repeated, mut not_missing) = (Vec::new(), Vec::new());
    for (number, member) in group.members.iter().enumerate() {
        let table = &mut compiler.table;
        let earlier = table.choice(members[..number].iter().copied());
        let this = table.except(members[number], earlier);
        let other = table.except(any, this);
        let round = table.sequence([other, delimiter]);
        let others = table.repeat(round, 0, None);
        if !member.is_repeatable {
            let up_to_second = table.sequence([others, this, delimiter, others]);
            let twice = table.sequence([up_to_second, this]);
            let (holds, way_there) = (Expr::Not(twice), Expr::Quiet(up_to_second));
            let (holds, way_there) = (table.add(holds), table.add(way_there));
            let expected = format!("no second {}", title_of(member));
            not_repeated.push(insist(holds, way_there, expected, compiler));
        }
        if member.is_required {
            let once = compiler.table.sequence([others, this]);
            let holds = compiler.table.add(Expr::And(once));
            let expected = format!("the missing {}", title_of(member));
            not_missing.push(insist(holds, whole, expected, compiler));
        }
    }
    compiler.table.sequence(not_repeated.into_iter().chain(not_missing))
}

/// `condition`; where it does not hold, a failure after `way_there` that names what was `expected`.
fn insist(
    condition: ExprId,
    way_there: ExprId,
    expected: String,
    compiler: &mut Compiler,
) -> ExprId {
    let never = compiler.table.choice([]);
    let failure = compiler.table.add(Expr::Named(expected.into(), never));
    let failure = compiler.after_skip(failure);
    let table = &mut compiler.table;
    let (condition, otherwise) = (table.add(Expr::Quiet(condition)), [way_there, failure]);
    let otherwise = table.sequence(otherwise);
    table.choice([condition, otherwise])
}
