//! Runs a `.case` file: files to write, then commands with what they must print.
//!
//! The file is written anew from the actual results, and `expect-test` compares or updates it.

use std::fs;
use std::path::Path;

use crate::{Output, Workspace, root};

const STEPS: &[&str] = &["file", "pleach", "both", "sh", "host", "clippy"];
const RESULTS: &[&str] = &["stdout", "stderr", "status"];
/// Ends the heading of a text that does not end in exactly one line break.
const BREAKS: &str = " (final line breaks: ";

/// A heading and the lines below it.
struct Section<'a> {
    keyword: &'a str,
    arguments: &'a str,
    /// All of it as written, except `spacing`.
    written: &'a str,
    /// The empty lines at its end.
    spacing: &'a str,
}

fn keyword(line: &str) -> Option<&str> {
    let word = line.strip_prefix("--- ")?.split_whitespace().next()?;
    (STEPS.contains(&word) || RESULTS.contains(&word)).then_some(word)
}

/// Whether `line` is a heading, after any backslashes that keep it from being one.
fn is_like_heading(line: &str) -> bool {
    keyword(line.trim_start_matches('\\')).is_some()
}

impl<'a> Section<'a> {
    fn new(text: &'a str) -> Self {
        let length = text.len().min(text.trim_end_matches('\n').len() + 1);
        let (written, spacing) = text.split_at(length);
        let heading = written.lines().next().unwrap_or_default();
        let keyword = keyword(heading).unwrap_or_default();
        let arguments = heading.split_once(keyword).map_or("", |(_, rest)| rest);
        let arguments = arguments.split(BREAKS).next().unwrap_or_default().trim();
        Section { keyword, arguments, written, spacing }
    }

    /// The text that the lines below the heading stand for.
    fn text(&self) -> String {
        let mut lines = self.written.split_inclusive('\n');
        let heading = lines.next().unwrap_or_default();
        let text: String =
            lines.map(|it| if is_like_heading(it) { &it[1..] } else { it }).collect();
        let Some((_, count)) = heading.split_once(BREAKS) else { return text };
        let count = count.trim_end().trim_end_matches(')').parse().expect("a count of line breaks");
        text.trim_end_matches('\n').to_owned() + &"\n".repeat(count)
    }
}

/// The free text at the start, and the sections.
fn split(text: &str) -> (&str, Vec<Section<'_>>) {
    let mut starts = Vec::new();
    let mut offset = 0;
    for line in text.split_inclusive('\n') {
        starts.extend(keyword(line).map(|_| offset));
        offset += line.len();
    }
    starts.push(text.len());
    (&text[..starts[0]], starts.windows(2).map(|at| Section::new(&text[at[0]..at[1]])).collect())
}

/// Runs the case at `path`, and panics if its results are not the expected ones.
pub fn run(path: &Path) {
    let text = fs::read_to_string(path).expect("the case is readable");
    let (preamble, sections) = split(&text);
    let is_command = |section: &Section| STEPS[1..].contains(&section.keyword);
    assert!(sections.iter().any(is_command), "the case runs no command");
    let workspace = Workspace::new();
    let mut actual = preamble.to_owned();
    for group in sections.chunk_by(|_, next| RESULTS.contains(&next.keyword)) {
        let (step, last) = (&group[0], &group[group.len() - 1]);
        actual += step.written;
        if !actual.ends_with('\n') {
            actual.push('\n');
        }
        if step.keyword == "file" {
            workspace.write(step.arguments, step.text());
        } else {
            actual += &describe(&execute(step, &workspace));
        }
        actual += last.spacing;
    }
    expect_test::expect_file![path].assert_eq(&actual);
}

/// A command of a case, with what goes in and what must come out.
pub struct Invocation {
    /// The words of its heading, from the keyword on.
    pub words: Vec<String>,
    /// Its standard input.
    pub stdin: String,
    /// The standard output that the case expects.
    pub stdout: String,
}

/// Finds the first `wanted` command of the case at `path`, and writes the files before it.
pub fn prepare_step(
    path: &Path,
    workspace: &Workspace,
    wanted: fn(&[String]) -> bool,
) -> Invocation {
    let text = fs::read_to_string(path).expect("the case is readable");
    let (_, sections) = split(&text);
    for (index, section) in sections.iter().enumerate() {
        let heading = format!("{} {}", section.keyword, section.arguments);
        if section.keyword == "file" {
            workspace.write(section.arguments, section.text());
        } else if let Some(words) = shlex::split(&heading).filter(|words| wanted(words)) {
            let stdout = sections.get(index + 1).filter(|next| next.keyword == "stdout");
            let stdout = stdout.map(Section::text).unwrap_or_default();
            return Invocation { words, stdin: section.text(), stdout };
        }
    }
    panic!("{} has no such command", path.display())
}

fn execute(step: &Section, workspace: &Workspace) -> Output {
    if step.keyword == "sh" {
        return workspace.sh(step.arguments, step.text());
    }
    let words = shlex::split(step.arguments).expect("the quotes of a command are balanced");
    let words =
        Vec::from_iter(words.iter().map(|it| it.replace("$ROOT", &root().to_string_lossy())));
    let words = Vec::from_iter(words.iter().map(String::as_str));
    let output = match (step.keyword, &words[..]) {
        ("pleach", _) => workspace.pleach(&words, step.text()),
        ("both", _) => workspace.both(&words, step.text()),
        ("host", [spec, main, options @ ..]) => workspace.host(spec, main, options, step.text()),
        ("clippy", [spec, options @ ..]) => workspace.clippy(spec, options),
        _ => panic!("`--- {} {}` is no command", step.keyword, step.arguments),
    };
    // Updating the expectations must not be able to accept a crash.
    let has_crashed = output.status < 0 || output.stderr.contains(" panicked at ");
    assert!(!has_crashed, "`{}` crashed:\n{}", step.arguments, output.stderr);
    output
}

/// The sections that say what a command did.
fn describe(output: &Output) -> String {
    let mut text = String::new();
    for (name, stream) in [("stdout", &output.stdout), ("stderr", &output.stderr)] {
        let stream = stream.replace(&*root().to_string_lossy(), "$ROOT");
        let lines = stream.trim_end_matches('\n');
        match stream.len() - lines.len() {
            0 if lines.is_empty() => continue,
            1 if !lines.is_empty() => text += &format!("--- {name}\n"),
            count => text += &format!("--- {name}{BREAKS}{count})\n"),
        }
        for line in lines.split_terminator('\n') {
            text += &format!("{}{line}\n", if is_like_heading(line) { "\\" } else { "" });
        }
    }
    if output.status != 0 {
        text += &format!("--- status {}\n", output.status);
    }
    text
}
