//! Runs the framework's LR parser on a plan, and builds a [`Tree`] as the grammar's actions say.

use std::fmt::Display;
use std::str::FromStr;

use pleach_framework::Span;
use pleach_framework::parse::{self, Converter, List, Lists, Phrase};
use pleach_framework::scan::Tokens;

use super::tree::{Parsed, Tree, Value};
use crate::BottomUp;
use crate::bnf::{Bnf, Build, ProductionId, Symbol, Terminal};
use crate::model::TokenValue;
use crate::plan::lr::Packed;

/// Parses `text` from the first start.
pub(super) fn parse(engine: &BottomUp, text: &str) -> Parsed {
    let packed = Packed::new(&engine.bnf, &engine.tables);
    let table = packed.table();
    let begin = || {
        let (tokens, mut builder) =
            (engine.scanner.refined_tokens(text), Builder::new(&engine.bnf, text));
        builder.converter.pass_over(tokens.broken());
        (tokens, builder)
    };
    let (mut tokens, mut builder) = begin();
    let outcome =
        parse::attempt(&table, 0, text, &mut *tokens, &mut builder).unwrap_or_else(|| {
            (tokens, builder) = begin();
            parse::recover(&table, 0, text, &mut *tokens, &mut builder)
        });
    finish(builder, outcome)
}

/// Parses `text` as `tokens` yields it. They hear of each reduction, as a token source must.
#[doc(hidden)]
pub fn parse_tokens(engine: &BottomUp, text: &str, tokens: &mut impl Tokens) -> Parsed {
    let packed = Packed::new(&engine.bnf, &engine.tables);
    let table = parse::Table { has_token_source: true, ..packed.table() };
    let mut builder = Builder::new(&engine.bnf, text);
    let outcome = parse::recover(&table, 0, text, tokens, &mut builder);
    finish(builder, outcome)
}

fn finish(mut builder: Builder<'_>, outcome: parse::Outcome) -> Parsed {
    let root = match builder.stack.pop() {
        Some(Part::One(Value::Node(root))) if outcome.has_tree => Some(root),
        _ => None,
    };
    let parsed = builder.converter.finish::<()>(outcome, None);
    Parsed { tree: builder.tree, root, diagnostics: parsed.diagnostics, repairs: parsed.repairs }
}

/// A value that no node has taken yet.
enum Part {
    One(Value),
    Many(List<Value>),
}

struct Builder<'a> {
    bnf: &'a Bnf,
    tree: Tree,
    /// What the nonterminals on the parser's stack have yielded.
    stack: Vec<Part>,
    /// Where on it the values of each symbol of the current production start.
    places: Vec<usize>,
    lists: Lists<Value>,
    converter: Converter<'a>,
}

impl parse::Builder for Builder<'_> {
    fn reduce(&mut self, production: u32, phrase: Phrase<'_>) {
        let production = &self.bnf.productions[ProductionId::from_raw(production)];
        let end = self.stack.len();
        let mut start = end;
        self.places.resize(production.rhs.len(), 0);
        for (place, &symbol) in production.rhs.iter().enumerate().rev() {
            if let Symbol::Nonterminal(nonterminal) = symbol {
                start -= self.bnf.nonterminals[nonterminal].yields.len();
            }
            self.places[place] = start;
        }
        let whole = phrase.span(0..production.rhs.len());
        for build in &production.builds {
            let part = self.build(build, &production.rhs, phrase, whole);
            self.stack.push(part);
        }
        self.stack.drain(start..end);
    }
}

impl<'a> Builder<'a> {
    fn new(bnf: &'a Bnf, text: &'a str) -> Self {
        Builder {
            bnf,
            tree: Tree::default(),
            stack: Vec::new(),
            places: Vec::new(),
            lists: Lists::default(),
            converter: Converter::new(text),
        }
    }

    /// The value of `build`, which is a part of the node or the phrase at `within`.
    fn build(&mut self, build: &Build, rhs: &[Symbol], phrase: Phrase<'_>, within: Span) -> Part {
        Part::One(match build {
            &Build::Take { position, value } => match rhs[position] {
                Symbol::Terminal(terminal) => {
                    self.check(&self.bnf.terminals[terminal], phrase.token(position));
                    Value::Token(phrase.token(position))
                }
                Symbol::Nonterminal(_) => {
                    let part = &mut self.stack[self.places[position] + value];
                    match std::mem::replace(part, Part::One(Value::Absent)) {
                        Part::One(Value::Marker(at)) => {
                            Value::Marker(Span::at(at.start.min(within.end)))
                        }
                        part => return part,
                    }
                }
            },
            &Build::Marker(position) => Value::Marker(phrase.marker(position, within)),
            Build::None => Value::Absent,
            Build::Some(inner) => return self.build(inner, rhs, phrase, within),
            Build::List(parts) => {
                let mut list = self.lists.empty();
                for part in parts {
                    match self.build(part, rhs, phrase, within) {
                        Part::One(Value::Absent) => {}
                        Part::One(element) => list.push_back(element),
                        Part::Many(elements) => list = self.lists.join(list, elements),
                    }
                }
                return Part::Many(list);
            }
            Build::Node { production, fields, covers } => {
                let span = phrase.span(covers.clone());
                let fields =
                    fields.iter().map(|field| match self.build(field, rhs, phrase, span) {
                        Part::One(value) => value,
                        Part::Many(list) => self.tree.add_list(self.lists.drain(list)),
                    });
                let fields: Vec<Value> = fields.collect();
                Value::Node(self.tree.add_node(*production, span, fields))
            }
        })
    }

    /// Reports a token that does not fit its type, where that takes none of the user's Rust.
    fn check(&mut self, terminal: &Terminal, span: Span) {
        fn check<T: FromStr<Err: Display> + Default>(
            it: &mut Converter<'_>,
            span: Span,
            name: &str,
        ) {
            it.convert(span, name, str::parse::<T>);
        }
        macro_rules! by_name {
            ($name:expr; $($ty:ty)*) => {
                match $name {
                    $(stringify!($ty) => check::<$ty>(&mut self.converter, span, &terminal.name),)*
                    _ => {}
                }
            };
        }
        if let TokenValue::Converted { ty, convert: None } = &terminal.value {
            by_name!(ty.text().trim(); u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize f32 f64 bool char);
        }
    }
}
