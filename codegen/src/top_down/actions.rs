//! Writes a function for each rule of a PEG, with the lines of its actions in their places.

use indexmap::IndexMap;
use pleach_spec::model::top_down::Function;
use pleach_spec::model::{Code, Name};
use pleach_spec::plan::top_down::Start;
use pleach_spec::plan::top_down::script::{Branch, Instruction, Script};

use super::in_comment;
use crate::layout::{Namespace, raw, snake};
use crate::writer::Writer;

/// The variables that the user's Rust has declared, and whether it gave each a type.
type Declared = IndexMap<String, bool>;

pub(super) fn function_names(script: &Script) -> Vec<String> {
    let mut names = Namespace::new(&[]);
    script
        .functions
        .iter()
        .map(|(function, _)| raw(names.claim(&snake(&function.rule.text))))
        .collect()
}

pub(super) fn takes_nothing(function: &Function) -> bool {
    function.parameters.as_ref().is_none_or(|code| code.text().trim().is_empty())
}

pub(super) fn write<'a>(
    script: &Script,
    names: &[String],
    starts: impl Iterator<Item = (&'a Start, &'a String)>,
    out: &mut Writer,
) {
    out.blank().line("/// The grammar's actions.");
    out.line("#[allow(private_interfaces, unreachable_code, unused, clippy::all)]");
    out.open("pub mod actions {").line("use super::super::*;").blank();
    for line in &script.items {
        out.code(line).line("");
    }
    let has_state = script.items.iter().any(|line| {
        words(line.text())
            .windows(2)
            .any(|pair| pair == ["struct", "State"] || pair == ["type", "State"])
    });
    out.blank().line("/// An input that has matched. The method of its start runs the actions.");
    out.open("pub struct Actions<'t> {").line("input: pf::top_down::Replay<'t>,");
    if has_state {
        out.line("/// What the actions share.").line("pub state: State,");
    }
    out.close("}");
    let state = if has_state { ", state: Default::default()" } else { "" };
    let actions = format!("Actions {{ input: pf::top_down::Replay::new(matcher, text){state} }}");
    let mut start_count = 0;
    for ((start, suffix), ((function, _), name)) in starts.zip(script.functions.iter().zip(names)) {
        start_count += 1;
        out.blank().lines(format!(
            "/// Matches `source` as {}, and runs no action yet.
pub fn accept{suffix}(source: &pf::Source) -> std::result::Result<Actions<'_>, std::boxed::Box<pf::Diagnostic>> {{
    let text = source.text();
    let mut matcher = pf::top_down::Matcher::new(&super::table::EXPRESSIONS, text);
    matcher.parse({}).map(|_| {actions})
}}",
            in_comment(&start.name),
            start.expr
        ));
        if takes_nothing(function) {
            let own = name.trim_start_matches("r#");
            out.blank().open(format!(
                "pub(super) fn run_{own}<'t>(matcher: pf::top_down::Matcher<'t>, text: &'t str) {{"
            ));
            out.line(format!("{actions}.{name}();")).close("}");
        }
    }
    out.blank().open("impl<'t> Actions<'t> {");
    for (index, (function, branches)) in script.functions.iter().enumerate() {
        write_signature(function, &names[index], index < start_count, out);
        let mut declared = Declared::new();
        let parameters = words(function.parameters.as_ref().map_or("", Code::text));
        for pair in parameters.windows(2) {
            if let [name, ":"] = *pair {
                declared.insert(name.to_owned(), true);
            }
        }
        Body { names, out, declared, rule: &function.rule }.choice(branches, true);
        out.close("}");
    }
    out.close("}").close("}");
}

/// The identifiers and the single other characters of a line of Rust.
fn words(text: &str) -> Vec<&str> {
    let is_part = |it: char| it.is_alphanumeric() || it == '_';
    let mut words = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next().filter(|_| !rest.starts_with("//")) {
        let length = rest.find(|it| !is_part(it)).unwrap_or(rest.len()).max(first.len_utf8());
        words.push(&rest[..length]);
        rest = rest[length..].trim_start();
    }
    words
}

/// Adds the variables that the `let`s of `line` declare.
fn note_declarations(line: &Code, declared: &mut Declared) {
    let words = words(line.text());
    for (index, _) in words.iter().enumerate().filter(|(_, word)| **word == "let") {
        let rest = &words[index + 1..];
        let end =
            rest.iter().position(|word| matches!(*word, "=" | ";" | ":")).unwrap_or(rest.len());
        let is_typed = rest.get(end) == Some(&":");
        declared.extend(rest[..end].iter().map(|word| ((*word).to_owned(), is_typed)));
    }
}

fn identifier(variable: &Name) -> String {
    variable.text.replace(['-', '$'], "_")
}

/// Adds the variables that `steps` assign without the user's Rust having declared them.
fn undeclared<'a>(
    steps: &'a [Instruction],
    mut declared: Declared,
    found: &mut IndexMap<String, &'a Name>,
) {
    for step in steps {
        let (variable, inner): (Option<&Name>, Vec<&[Instruction]>) = match step {
            Instruction::Pass(_) => continue,
            Instruction::Line(line) => {
                note_declarations(line, &mut declared);
                continue;
            }
            Instruction::Call { variable, .. } => (variable.as_ref(), Vec::new()),
            Instruction::Capture(variable, steps) => (Some(variable), vec![steps]),
            Instruction::Choice(branches) => {
                (None, branches.iter().map(|it| &it.steps[..]).collect())
            }
            Instruction::Option(branch) | Instruction::Repeat { branch, .. } => {
                (None, vec![&branch.steps])
            }
        };
        inner.into_iter().for_each(|steps| undeclared(steps, declared.clone(), found));
        if let Some(variable) = variable.filter(|it| !declared.contains_key(&identifier(it))) {
            found.entry(identifier(variable)).or_insert(variable);
        }
    }
}

struct Body<'a> {
    names: &'a [String],
    out: &'a mut Writer,
    declared: Declared,
    rule: &'a Name,
}

impl Body<'_> {
    fn choice(&mut self, branches: &[Branch], is_whole_rule: bool) {
        for (index, branch) in branches.iter().enumerate() {
            let lead = if index == 0 { "" } else { "else " };
            let is_bare = is_whole_rule && branches.len() == 1;
            if index + 1 < branches.len() {
                self.out.text(format!("{lead}if self.input.sees({}) ", branch.test));
            } else {
                self.out.text(lead);
            }
            if !is_bare {
                self.out.text_for("{", self.rule.span).open("");
            }
            if is_whole_rule {
                let mut found = IndexMap::new();
                undeclared(&branch.steps, self.declared.clone(), &mut found);
                for (name, variable) in found {
                    self.out.text("let mut ").text_for(raw(name), variable.span).line(";");
                }
            }
            self.block(&branch.steps);
            if !is_bare {
                self.out.close("}");
            }
        }
    }

    fn block(&mut self, steps: &[Instruction]) {
        let outer = self.declared.clone();
        steps.iter().for_each(|step| pleach_framework::stack::deeper(|| self.step(step)));
        self.declared = outer;
    }

    fn step(&mut self, step: &Instruction) {
        match step {
            Instruction::Pass(expr) => _ = self.out.line(format!("self.input.pass({expr});")),
            Instruction::Line(line) => {
                note_declarations(line, &mut self.declared);
                self.out.code(line).line("");
            }
            Instruction::Call { function, variable, arguments, span } => {
                if let Some(variable) = variable {
                    self.out.text_for(raw(identifier(variable)), variable.span).text(" = ");
                }
                let call = format!("pf::stack::deeper(|| self.{}(", self.names[*function]);
                self.out.text_for(call, *span);
                if let Some(arguments) = arguments {
                    self.out.code(arguments);
                }
                self.out.line("));");
            }
            Instruction::Capture(variable, steps) => {
                let (name, start) =
                    (identifier(variable), format!("__start_{}", variable.span.start));
                self.out.line(format!("let {start} = self.input.offset();"));
                steps.iter().for_each(|step| self.step(step));
                let conversion =
                    if self.declared.get(&name) == Some(&true) { "into" } else { "to_owned" };
                let assignment =
                    format!("{} = self.input.since({start}).{conversion}();", raw(name));
                self.out.text_for(assignment, variable.span).line("");
            }
            Instruction::Choice(branches) => self.choice(branches, false),
            Instruction::Option(branch) => {
                self.out.open(format!("if self.input.sees({}) {{", branch.test));
                self.block(&branch.steps);
                self.out.close("}");
            }
            Instruction::Repeat { branch, is_required: false } => {
                self.out.open(format!("while self.input.sees_more({}) {{", branch.test));
                self.block(&branch.steps);
                self.out.close("}");
            }
            Instruction::Repeat { branch, is_required: true } => {
                self.out.open("loop {");
                self.block(&branch.steps);
                self.out.line(format!("if !self.input.sees_more({}) {{ break; }}", branch.test));
                self.out.close("}");
            }
        }
    }
}

/// Opens the method `name` of a rule. Only that of a start is public.
fn write_signature(function: &Function, name: &str, is_start: bool, out: &mut Writer) {
    out.blank().line(format!("/// Runs the actions of {}.", in_comment(&function.rule.text)));
    out.text(if is_start { "pub fn " } else { "fn " });
    out.text_for(name, function.rule.span).text("(&mut self");
    if let Some(parameters) = &function.parameters {
        out.text(", ").code(parameters);
    }
    out.text(")");
    if let Some(result) = &function.result {
        out.text(" -> ").code(result);
    }
    out.text_for(" {", function.rule.span).open("");
}
