//! All that `derive` gives works on a tree of a million nested nodes, on a small stack.

use pleach_tests::Workspace;

const SPECIFICATION: &str = "
derive Eq, Hash, Navigate, TryVisit, Fold, Print;
token Name: Symbol = /[a-z]+/;
Program : Expr ;
Expr    : @@Add left=Expr '+' right=Nest | @@Only Nest ;
Nest    : Name ('[' inner=Nest ']')? ;

pub syn Program.size: usize = Expr.size;
syn Expr.size, Nest.size: usize;
rule Add  { self.size = left.size + right.size; }
rule Only { self.size = Nest.size; }
rule Nest { self.size = 1 + inner.size.unwrap_or(0); }
";

const HOST: &str = r#"
use std::hash::{BuildHasher, RandomState};
use std::ops::ControlFlow;

use generated::fold::Folder;
use generated::navigate::{Navigator, Node};
use generated::try_visit::TryVisitor;
use generated::{Arena, OwnedAnalysis};
use pleach_framework::Source;

struct Walk;

impl Folder<'_> for Walk {}

impl TryVisitor<'_> for Walk {
    type Break = ();
}

fn main() {
    // An enum nests to the left, and then a struct to the right.
    let (arena, nothing) = (Arena::default(), Source::new("built", ""));
    let build = arena.builder();
    let nest = (1..500_000).fold(build.nest("x", None), |inner, _| build.nest("x", Some(inner)));
    let sum = (0..500_000).fold(build.expr_only(nest), |left, _| build.expr_add(left, build.nest("y", None)));
    let built = build.keep(build.program(sum));

    let text = built.print().unwrap();
    let owned = OwnedAnalysis::try_new(Source::new("printed", text.as_str())).unwrap();
    let parsed = owned.tree().unwrap();
    let hasher = RandomState::new();
    assert!(parsed == built && hasher.hash_one(parsed) == hasher.hash_one(built));
    assert_eq!(Walk.visit_program(built), ControlFlow::Continue(()));

    let navigator = Navigator::new(parsed);
    let innermost = navigator.node_at(text.find(']').unwrap() as u32 - 1).unwrap();
    let folded = generated::evaluate_tree(&arena, &nothing, Walk.fold_program(build, built));
    let (depth, count) = (navigator.ancestors(innermost).count(), Node::from(built).descendants().count());
    println!("{} {depth} {count} {}", text.len(), folded.root().unwrap().size());
}
"#;

#[test]
fn a_million_nested_nodes_are_built_printed_compared_folded_and_evaluated() {
    let workspace = Workspace::new();
    workspace.write("deep.pleach", SPECIFICATION).write("main.rs", HOST);
    let compiled = workspace.compile_host("deep.pleach", "main.rs", &[]);
    assert_eq!(compiled.status, 0, "{}", compiled.stderr);
    let output = workspace.sh("ulimit -s 512 && ./host", "");
    assert_eq!(output.stdout, "2499998 1000001 1500002 1000000\n", "{}", output.stderr);
}
