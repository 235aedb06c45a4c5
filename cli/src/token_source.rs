//! Parses an input through the specification's token source, which is Rust and must be compiled.
//!
//! The interpreter builds the tree, as for any other specification. A compiled program holds the
//! scanner and the token source, and is asked for one token at a time, since what it yields may
//! depend on the phrases that the parser has finished. `templates/tokens.rs.txt` is that program.

use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::Path;
use std::process::{ChildStdin, ChildStdout, Command, Stdio};

use pleach_framework::scan::{END, Lexeme, Tokens};
use pleach_framework::{Diagnostic, Source, Span};
use pleach_spec::interpret::{self, Parsed};
use pleach_spec::{BottomUp, Engine, Syntax};
use serde_json::Value as Json;

use crate::arguments::SpecArguments;
use crate::cache::Cache;
use crate::failure::{Failure, Result, cannot};
use crate::json_messages;
use crate::specification::Specification;

/// What comes before each answer. Any other output is the token source's own.
const ANSWER: &str = "\0answer ";

/// The tree and the syntax errors of `source`, if the specification has a token source.
pub(crate) fn parse(
    specification: &mut Specification,
    arguments: &SpecArguments,
    syntax: &Syntax,
    source: &Source,
) -> Result<Option<Parsed>> {
    let engine = match &syntax.engine {
        Engine::BottomUp(engine) if specification.spec.lexicon.token_source.is_some() => engine,
        _ => return Ok(None),
    };
    specification.hides_warnings = true;
    let cache = Cache::open(specification.renderer)?;
    let program = cache.token_server(specification, &arguments.options())?;
    parse_through(&program, engine, source).map(Some)
}

fn parse_through(program: &Path, engine: &BottomUp, source: &Source) -> Result<Parsed> {
    let mut command = Command::new(program);
    let mut child = (command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn())
        .map_err(cannot("run", program))?;
    let mut served = Served {
        // The program counts a tab as one column.
        source: Source::verbatim("", source.text()),
        requests: BufWriter::new(child.stdin.take().expect("it is piped")),
        answers: BufReader::new(child.stdout.take().expect("it is piped")),
    };
    // If the program has ended, its status says so below.
    let _ = write!(served.requests, "{}\n{}", source.text().len(), source.text());
    let parsed = interpret::parse_tokens(engine, source.text(), &mut served);
    // The end of its input ends the program.
    drop(served);
    let status = child.wait().map_err(cannot("run", program))?;
    match status.code() {
        Some(0) => Ok(parsed),
        // It has reported the panic.
        Some(101) => Err(Failure::Reported),
        _ => Err(format!("the token source ended with {status}").into()),
    }
}

/// The tokens that the compiled program serves.
struct Served {
    source: Source,
    requests: BufWriter<ChildStdin>,
    answers: BufReader<ChildStdout>,
}

impl Served {
    /// The answer to `request`, unless the program has ended.
    fn ask(&mut self, request: &str) -> Option<Json> {
        writeln!(self.requests, "{request}").and_then(|()| self.requests.flush()).ok()?;
        loop {
            let mut line = Vec::new();
            self.answers.read_until(b'\n', &mut line).ok().filter(|&length| length > 0)?;
            let line = String::from_utf8_lossy(&line);
            // Standard output is for the tree alone.
            let Some((printed, answer)) = line.split_once(ANSWER) else {
                let _ = std::io::stderr().write_all(line.as_bytes());
                continue;
            };
            let _ = std::io::stderr().write_all(printed.as_bytes());
            return serde_json::from_str(answer).ok();
        }
    }
}

impl Tokens for Served {
    fn next(&mut self) -> Lexeme {
        match self.ask("next").and_then(|answer| serde_json::from_value::<[u32; 3]>(answer).ok()) {
            Some([terminal, start, end]) => Lexeme::new(terminal, Span::new(start, end)),
            None => Lexeme::new(END, Span::at(self.source.text().len() as u32)),
        }
    }

    fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        let answer = self.ask("messages").unwrap_or_default();
        let messages = answer.as_array().into_iter().flatten();
        messages.filter_map(|json| json_messages::diagnostic(json, &self.source)).collect()
    }

    fn reduced(&mut self, rule: &str, span: Span) {
        let rule = rule.replace('\n', " ");
        let _ = writeln!(self.requests, "reduced {} {} {rule}", span.start, span.end);
    }
}
