//! Parses formulas, folds their constants, and writes the result as text and as JSON.
//!
//!     echo 'area = (2 * 3 + width) * (1 - 5);' | cargo run

use formulas::fold::{self, Builder, Folder};
use formulas::tree::Expr;
use formulas::{Analysis, Arena};
use pleach_framework::Source;

pleach_framework::include_translator!(formulas);

/// Puts its value in the place of each constant expression.
struct Constants<'a, 't>(&'a Analysis<'t>);

impl<'t> Folder<'t> for Constants<'_, 't> {
    fn fold_expr(&mut self, build: Builder<'t>, node: &'t Expr<'t>) -> Expr<'t> {
        // A `Number` has no sign, so a negative value takes two nodes, and the least takes more.
        match self.0.expr(node).and_then(|expr| expr.constant()) {
            Some(value @ 0..) => build.expr_literal(value),
            Some(value) if value != i64::MIN => build.expr_negate(build.expr_literal(-value)),
            _ => fold::walk_expr(self, build, node),
        }
    }
}

fn main() -> anyhow::Result<()> {
    let source = Source::from_reader("<stdin>", std::io::stdin())?;
    let arena = Arena::default();
    let analysis = formulas::try_analyze(&arena, &source)?;
    let program = analysis.tree().expect("a text without errors has a tree");

    let folded = Constants(&analysis).fold_program(arena.builder(), program);
    print!("{}", folded.print()?);
    println!("{}", serde_json::to_string(&folded)?);
    Ok(())
}
