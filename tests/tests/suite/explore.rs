//! The page of `pleach explore`, used in a browser.

mod browser;

use std::fmt::Write;
use std::fs;

use browser::Browser;
use pleach_tests::{Output, Workspace, root, seeds};

const SELECTED: &str = ".row[aria-selected=true] b";

/// A browser with the pages that it is shown.
struct Visitor {
    browser: Browser,
    workspace: Workspace,
    pages: usize,
}

impl Visitor {
    /// Writes a page with `pleach explore` and opens it.
    fn explore(&mut self, spec: &str, input: Option<&str>) -> Output {
        self.pages += 1;
        let page = format!("{}.html", self.pages);
        let arguments =
            Vec::from_iter(["explore", spec, "-o", &page].into_iter().chain(input.map(|_| "-")));
        let output = self.workspace.pleach(&arguments, input.unwrap_or_default());
        assert!(self.workspace.path().join(&page).exists(), "{}", output.stderr);
        self.browser.open(&self.workspace.path().join(page));
        output
    }

    fn example(&mut self, name: &str, input: Option<&str>) -> Output {
        self.explore(root().join(format!("examples/{name}/{name}.pleach")).to_str().unwrap(), input)
    }

    /// The value of an attribute of the selected node.
    fn value(&mut self, name: &str) -> String {
        self.browser.texts(&format!(".card[data-name='{name}'] .head .value")).concat()
    }

    /// All that is said about an attribute of the selected node.
    fn card(&mut self, name: &str) -> String {
        self.browser.texts(&format!(".card[data-name='{name}']")).concat()
    }

    /// Selects the node at `text`, and then the one named `rule` above it.
    fn select_above(&mut self, text: &str, rule: &str) {
        self.browser.click_source(text);
        self.browser.click("#details > .remark a", rule);
        assert_eq!(self.browser.texts(SELECTED), [rule]);
    }
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "no `{part}` in: {text}"));
}

/// One browser serves all pages, since starting it costs more than any of them.
#[test]
fn pages_answer_clicks() {
    let Some(browser) = Browser::start() else { return };
    let visitor = &mut Visitor { browser, workspace: Workspace::new(), pages: 0 };
    the_specification_has_its_views(visitor);
    source_and_tree_lead_to_values(visitor);
    a_long_input_has_the_right_values(visitor);
    a_faulty_input_has_a_page(visitor);
    every_kind_of_value_is_shown(visitor);
    a_panic_leads_to_its_node(visitor);
    the_library_has_values_everywhere(visitor);
    every_notation_has_a_page(visitor);
}

fn the_specification_has_its_views(visitor: &mut Visitor) {
    assert_eq!(visitor.example("calc", None), Output::default());
    let browser = &mut visitor.browser;
    assert_eq!(browser.texts("nav a"), ["Syntax", "Mapping", "Rules"]);
    assert_eq!(browser.texts("#diagram-1 svg text").concat(), "\nlet\nName\n=\nSum\n;\nSum\n;");
    browser.click("#diagram-1 svg a", "Sum");
    browser.click(".target a", "tree rules");
    let row =
        ["Sum@@Add left=Sum '+' right=ProductAdd Expr ::= Expr '+' Expr", "no node of its own"];
    let rows = browser.texts(".target th, .target pre, .target td:last-child").concat();
    assert_has(&rows, &row);
    browser.click(".target a", "Add");
    assert_has(
        &browser.texts(".target .steps tr").join("|"),
        &["visit 1 of left", "self.value = left"],
    );
    // The two values go up, and the chain goes down to both operands.
    assert_eq!(browser.texts(".target .edge:not(.implicit)").len(), 2);
    assert_eq!(browser.texts(".target .edge.implicit").len(), 2);
    browser.click(".target .steps tr", "self.value");
    assert_eq!(browser.texts(".target .edge.lit").len(), 2);
}

fn source_and_tree_lead_to_values(visitor: &mut Visitor) {
    let input = "# größe 😀\nlet r = 10;\nlet s = 4;\n7;\n(r + 2) * s;\n";
    assert_eq!(visitor.example("calc", Some(input)), Output::default());
    assert_eq!(visitor.browser.texts("#output pre"), ["7\n48\n"]);
    visitor.browser.click_source("+");
    assert_eq!(visitor.browser.texts(SELECTED), ["Add"]);
    let parts = ["value = 12.0", "self.value = left.value + right.value", "left.value = 10.0"];
    assert_has(&visitor.card("value"), &parts);
    assert_has(&visitor.card("env (in)"), &["s = 4.0, r = 10.0", "env.define(", "Let at 3:1"]);
    visitor.browser.click(".card a", "Let at 3:1");
    assert_eq!(visitor.browser.texts(SELECTED), ["Let"]);
    visitor.browser.click("#back", "");
    assert_eq!(visitor.browser.texts(SELECTED), ["Add"]);

    visitor.browser.click(".row", "Multiply");
    assert_eq!(visitor.value("value"), "48.0");
    let marked = visitor.browser.eval("`${[...CSS.highlights.get('selected')]}`");
    assert_eq!(marked, "(r + 2) * s");
    visitor.browser.press("ArrowLeft");
    assert!(!visitor.browser.texts(".row b").contains(&"Add".to_owned()));
    visitor.browser.click_source("r +");
    assert_eq!(visitor.browser.texts(SELECTED), ["Variable"]);
    visitor.browser.press("ArrowDown");
    assert_eq!(visitor.value("value"), "2.0");
}

fn a_long_input_has_the_right_values(visitor: &mut Visitor) {
    let mut random = fastrand::Rng::with_seed(seeds::one(9));
    let (mut input, mut values) = ("let v0 = 1;\n".to_owned(), vec![1]);
    for line in 1..2000 {
        let (one, other, number) =
            (random.usize(..line), random.usize(..line), random.i64(..).rem_euclid(9));
        writeln!(input, "let v{line} = v{one} - (v{other} - {number} * 2);").unwrap();
        values.push(values[one] - (values[other] - number * 2));
    }
    writeln!(input, "{}77;", "1 + ".repeat(5000)).unwrap();
    assert_eq!(visitor.example("calc", Some(&input)), Output::default());
    for line in [1999, 3, 1000] {
        visitor.browser.click_source(&format!("let v{line} "));
        assert_has(&visitor.card("env (out)"), &[&format!(": v{line} = {}.0,", values[line])]);
        visitor.browser.click(".row[aria-selected=true] + .row", "Subtract");
        assert_eq!(visitor.value("value"), format!("{}.0", values[line]));
        assert!(visitor.browser.texts(".row").len() < 100, "only the rows in view are elements");
    }
    visitor.browser.click_source("1 + 1");
    assert_eq!(visitor.browser.texts(SELECTED), ["Literal"]);
    assert_has(&visitor.card("env (in)"), &["Let at 2000:1"]);
}

fn a_faulty_input_has_a_page(visitor: &mut Visitor) {
    let input = "1 + ;\n# é\n\t8 / nought;\n";
    let calc = root().join("examples/calc/calc.pleach");
    let run = visitor.workspace.pleach(&["run", calc.to_str().unwrap()], input);
    assert_eq!((visitor.example("calc", Some(input)), run.status), (run, 1));
    visitor.browser.click(".message summary", "3:6 `nought` is not defined");
    assert_eq!(visitor.value("found"), "None");
}

fn every_kind_of_value_is_shown(visitor: &mut Visitor) {
    let markup = "</script><img src=x onerror=alert(1)>";
    let input = format!("a = b; b = a; c = z; d = c;\ntwice (3 4);\n{markup} \"<!--{markup}\";\n");
    visitor.workspace.write("values.pleach", include_str!("explore/values.pleach"));
    assert_eq!(visitor.explore("values.pleach", Some(&input)), Output::default());
    let printed = format!("0 100 3\n10 101 3\n20 0 3\n30 1 3\n14\n\"<!--{markup}\"\n");
    assert_eq!(visitor.browser.texts("#output pre"), [printed]);
    assert_has(&visitor.value("find"), &["(\"c\") → Some(", "c = z; at 1:15", "(\"z\") → None"]);
    visitor.browser.click(".value a", "c = z");
    assert_eq!([visitor.value("index"), visitor.value("level")], ["20", "3"]);
    assert_has(&visitor.card("level"), &["computed 4 times"]);
    visitor.browser.click_source("a =");
    assert_has(&visitor.card("depth"), &["depth = 100", "takes its fallback"]);

    visitor.select_above("twice", "Print");
    assert_eq!(visitor.value("ty"), "*…");
    visitor.select_above("3 4", "Twice");
    assert_has(&visitor.card("value"), &["value = 14", "core.value = 7"]);
    visitor.browser.click(".need a", "core.value");
    assert_has(&visitor.card("value"), &["terms.value = [7, 0]"]);
    assert_eq!(visitor.browser.texts(".row.computed b"), ["Sum", "Literal"]);

    visitor.browser.click_source(markup);
    assert_has(&visitor.value("text"), &[markup]);
    assert_has(&visitor.value("opaque"), &["no Debug"]);
    assert_eq!(visitor.value("plus"), "never asked for");
    for view in ["Syntax", "Mapping", "Rules"] {
        visitor.browser.click("nav a", view);
        assert_has(&visitor.browser.texts("main").concat(), &[markup]);
    }
    assert_eq!(visitor.browser.eval("document.images.length"), 0);
}

fn a_panic_leads_to_its_node(visitor: &mut Visitor) {
    let output = visitor.explore("values.pleach", Some("5;\n(2 1/0);\n6;\n"));
    assert_eq!(output.status, 1);
    assert_has(&output.stderr, &["divide by zero", "values.pleach:"]);
    assert_eq!(visitor.browser.texts(SELECTED), ["Inverse"]);
    assert_has(&visitor.card("value"), &["broke off", "operand.value = 0"]);
    visitor.browser.click_source("6");
    assert_eq!(visitor.value("value"), "not computed");
}

fn the_library_has_values_everywhere(visitor: &mut Visitor) {
    let input = "{ var int = 1 as n; { var bool = n < 2 as b; if b { } else { n = n * 2; } } }";
    assert_eq!(visitor.example("blocks", Some(input)), Output::default());
    visitor.browser.click_source("b {");
    assert_eq!(visitor.value("ty"), "bool");
    visitor.browser.click(".card[data-name=def] .head a", "b at 1:43");
    assert_has(&visitor.card("ty"), &["Def.ty = Type.ty", "computed in Var at 1:23"]);
    for _ in 0..25 {
        visitor.browser.press("ArrowDown");
        assert!(!visitor.browser.texts(".missing").contains(&"not computed".to_owned()));
    }
}

fn every_notation_has_a_page(visitor: &mut Visitor) {
    for entry in fs::read_dir(root().join("tests/tests/suite/explore/notations")).unwrap() {
        let path = entry.unwrap().path();
        let output = visitor.explore(path.to_str().unwrap(), Some("[ x [ y ] ]"));
        assert_eq!(output.status, 0, "{}", output.stderr);
        let browser = &mut visitor.browser;
        browser.click_source("y");
        assert_eq!(browser.texts(".row[aria-selected=true] .snippet"), ["y"], "{path:?}");
        browser.click("#details .title a", "");
        let rule = browser.texts("article.target h2 code").concat();
        browser.click("nav a", "Mapping");
        let mapped = browser.texts("#mapping tbody[id] td code");
        assert!(mapped.contains(&rule), "{path:?}: no `{rule}` in {mapped:?}");
        browser.click("nav a", "Syntax");
        assert_has(&browser.texts(".railroad text").concat(), &["[", "]", "x", "y"]);

        let output = visitor.explore(path.to_str().unwrap(), Some("[ x ] ]"));
        assert_eq!(output.status, 1, "{path:?}");
        assert_has(&visitor.browser.texts(".message summary").concat(), &["1:"]);
    }
}
