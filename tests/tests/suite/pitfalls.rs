//! Inputs and grammars of the sizes at which other generators and their programs give up.
//!
//! Work that grew faster than the size would not end here. Small pitfalls are in `cases/pitfalls`.

use pleach_tests::{Output, Workspace, root, seeds};

const DEEP: usize = 200_000;

fn example(name: &str) -> String {
    root().join(format!("examples/{name}/{name}.pleach")).display().to_string()
}

/// What `pleach` prints, which must be no message.
fn printed(workspace: &Workspace, arguments: &[&str], input: &str) -> String {
    let Output { stdout, stderr, status } = workspace.pleach(arguments, input);
    assert_eq!((status, &*stderr), (0, ""), "{arguments:?}");
    stdout
}

#[test]
fn calc_adds_a_million_terms_and_nests_deeply() {
    let statements = [
        format!("1{};", "+1".repeat(999_999)),
        format!("{}1{};", "(1+".repeat(DEEP), ")".repeat(DEEP)),
        format!("{}2;", "-".repeat(DEEP + 1)),
    ];
    let values = printed(&Workspace::new(), &["run", &example("calc")], &statements.concat());
    assert_eq!(values, "1000000\n200001\n-2\n");
}

#[test]
fn a_deep_tree_is_printed_by_every_engine() {
    let workspace = Workspace::new();
    let input = format!("{}x{}", "(".repeat(DEEP), ")".repeat(DEEP));
    for (parser, format) in [("lr", None), ("glr", Some("--json")), ("peg", Some("--json"))] {
        workspace.write("a.pleach", format!("parser {parser}; E : @@Nest '(' E ')' | @@X 'x' ;"));
        let arguments = Vec::from_iter(["parse", "a.pleach"].into_iter().chain(format));
        assert_eq!(printed(&workspace, &arguments, &input).matches("Nest").count(), DEEP);
    }
}

#[test]
fn one_error_in_a_long_list_gives_one_message() {
    let workspace = Workspace::new();
    workspace.write("a.pleach", "skip /\\s+/; List : '[' Item*[','] ']' ; Item : 'x' | List ;");
    let half = "x,\n".repeat(5_000);
    for (fault, column) in [("x x,", 3), (",", 1), ("[ [ ?,", 5), ("] ] ]", 1)] {
        let input = format!("[{half}{fault}\n{half}x]");
        let interpreted = workspace.pleach(&["parse", "a.pleach"], &input);
        let places = Vec::from_iter(interpreted.stderr.lines().filter(|it| it.contains("-->")));
        assert!(places[0].ends_with(&format!(":5001:{column}")), "{}", interpreted.stderr);
        assert!(places.len() <= fault.split(' ').count(), "{}", interpreted.stderr);
        let generated = workspace.pleach(&["run", "a.pleach"], &input);
        assert_eq!((generated.status, generated.stderr), (1, interpreted.stderr));
    }
}

#[test]
fn thirty_levels_of_precedence_compile() {
    let level =
        |n: usize| format!("E{n} : @@Binary left=E{n} op='o{n}' right=E{0} | E{0};\n", n + 1);
    let spec = format!(
        "skip / /; Top : E0; {} E30 : @@Leaf 'x' | '(' E0 ')'; map Expr = {};
         syn Expr.shown: String = \"x\".into();
         rule Binary {{ self.shown = format!(\"({{left.shown}} {{op}} {{right.shown}})\"); }}
         rule Top {{ println!(\"{{Expr.shown}}\"); }}",
        String::from_iter((0..30).map(level)),
        String::from_iter((0..=30).map(|n| format!("E{n} "))),
    );
    let workspace = Workspace::new();
    let shown =
        printed(workspace.write("a.pleach", spec), &["run", "a.pleach"], "x o0 x o29 x o7 x");
    assert_eq!(shown, "(x o0 ((x o29 x) o7 x))\n");
}

#[test]
fn a_fault_among_1400_states_is_reported_once() {
    let statements = String::from_iter((0..280).map(|n| format!("'k{n}' E 'm{n}' S 'e{n}' | ")));
    let workspace = Workspace::new();
    workspace.write("a.pleach", format!("S : {statements} E;\nE : E '+' E | 'n';"));
    let output = workspace.pleach(&["check", "a.pleach"], "");
    assert_eq!((output.status, output.stderr.matches("-->").count()), (1, 1), "{}", output.stderr);
    assert!(output.stderr.contains("a.pleach:2:5"), "{}", output.stderr);
}

#[test]
fn nested_computed_subtrees_take_linear_work() {
    let workspace = Workspace::new();
    workspace.write(
        "a.pleach",
        "Top : E ;
         E : @@Sugar '!' inner=E | @@Core '+' inner=E | @@Leaf 'x' ;
         syn Top.name: u64 = 7;
         syn E.value: u64;
         rule Top { println!(\"{E.value}\"); }
         rule Leaf { self.value = including(Top.name); }
         rule Core { self.value = inner.value + including(Top.name); }
         rule Sugar { tree core: E = E::Core(inner); self.value = core.value; }",
    );
    let output = workspace.both(&["run", "a.pleach"], "!".repeat(99_999) + "x");
    assert_eq!(output.stdout, "700000\n", "{}", output.stderr);
}

#[test]
fn a_megabyte_of_garbage_ends_with_messages() {
    let mut rng = fastrand::Rng::with_seed(seeds::one(1));
    let garbage = Vec::from_iter((0..1 << 20).map(|_| rng.u8(..)));
    let workspace = Workspace::new();
    let output = workspace.pleach(&["run", &example("calc")], &garbage);
    assert_eq!(output.status, 1);
    assert!(output.stderr.contains("<stdin>:1:") && output.stderr.len() < 1 << 20);
    for extension in pleach_spec::read::extensions() {
        let name = format!("garbage.{extension}");
        let output = workspace.write(&name, &garbage).pleach(&["check", &name], "");
        assert_eq!(output.status, 1, "{name}");
        assert!(output.stderr.contains(&format!("{name}:")) && output.stderr.len() < 1 << 20);
    }
}
