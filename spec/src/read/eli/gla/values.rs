//! Tokens' values. Each processor of Eli's yields an `int`; here each yields a fitting type.

use indexmap::IndexMap;
use pleach_framework::Diagnostic;
use rustc_hash::FxHashMap;

use super::library::{PROCESSORS, Processor};
use crate::Diagnostics;
use crate::model::{Code, Name, Spec, SymbolClass, TokenDecl, TokenValue};
use crate::read::eli::host::Host;
use crate::read::eli::unwritten::Need;

/// The type of the value of a terminal whose tokens have processors of several kinds.
pub(crate) const MIXED: &str = "pf::eli::Intrinsic";

/// The processor of each terminal; a user's function counts as none.
pub(crate) type Processors = FxHashMap<String, Processor>;

/// Each terminal, and the processors that its descriptions name.
#[derive(Default)]
pub(super) struct Terminals(IndexMap<String, (Name, IndexMap<String, Option<Name>>)>);

fn processor_text(processor: Option<&Name>) -> String {
    processor.map_or("no processor", |name| &name.text).to_owned()
}

impl Terminals {
    pub(super) fn add(&mut self, terminal: &Name, processor: Option<&Name>) {
        let entry =
            self.0.entry(terminal.text.clone()).or_insert((terminal.clone(), IndexMap::new()));
        entry.1.entry(processor_text(processor)).or_insert(processor.cloned());
    }

    /// The token that a description yields. A terminal has one for each of its processors.
    pub(super) fn token(&self, terminal: &Name, processor: Option<&Name>) -> Name {
        match self.0[&terminal.text].1.len() {
            1 => terminal.clone(),
            _ => Name::new(format!("{terminal} [{}]", processor_text(processor)), terminal.span),
        }
    }

    /// Declares the tokens.
    pub(super) fn declare(
        &self,
        spec: &mut Spec,
        host: &Host,
        fold: bool,
        diagnostics: &mut Diagnostics,
    ) -> Processors {
        let mut processors = Processors::default();
        for (terminal, named) in self.0.values() {
            let mut members = Vec::new();
            for processor in named.values() {
                let name = self.token(terminal, processor.as_ref());
                let (processor, value) = value(processor.as_ref(), host, fold, diagnostics);
                processors.extend(processor.map(|processor| (name.text.clone(), processor)));
                spec.lexicon.tokens.push(TokenDecl { name: name.clone(), value, alias: None });
                members.push(name);
            }
            if members.len() == 1 {
                continue;
            }
            let mapped = spec
                .mapping
                .classes
                .iter()
                .flat_map(|class| class.members.iter().chain([&class.name]));
            if let Some(member) = mapped.into_iter().find(|member| member.text == terminal.text) {
                let message = format!(
                    "`{terminal}` has several token processors, so it cannot be in a class"
                );
                diagnostics.push(
                    Diagnostic::error(member.span, message)
                        .help("give each description its own name"),
                );
            }
            spec.mapping.classes.push(SymbolClass { name: terminal.clone(), members });
        }
        for class in &spec.mapping.classes {
            unite(class, &mut spec.lexicon.tokens, &mut processors);
        }
        processors
    }
}

/// The library's processor called `name`, unless it is the user's, and the value that it gives.
fn value(
    name: Option<&Name>,
    host: &Host,
    fold: bool,
    diagnostics: &mut Diagnostics,
) -> (Option<Processor>, TokenValue) {
    let Some(name) = name else { return (Some(Processor::Nothing), TokenValue::Text) };
    if let Some((ty, convert)) = host.token_processor(&name.text) {
        return (None, converted(&ty, &convert, name));
    }
    let Some(&(_, processor)) = PROCESSORS.iter().find(|(known, _)| *known == name.text) else {
        let need = Need::Fixed("token processor", "(text: &str) -> i32".to_owned());
        host.lack(name, need, &Vec::from_iter(PROCESSORS.iter().map(|it| it.0)), diagnostics);
        return (None, TokenValue::Text);
    };
    let value = match processor {
        Processor::Identifier => TokenValue::Symbol { ignore_case: fold },
        Processor::Integer(function) => converted("i32", &format!("pf::eli::{function}"), name),
        Processor::Nothing | Processor::Text | Processor::CString => TokenValue::Text,
    };
    (Some(processor), value)
}

fn converted(ty: &str, convert: &str, name: &Name) -> TokenValue {
    TokenValue::Converted {
        ty: Code::new(ty, name.span),
        convert: Some(Code::new(convert, name.span)),
    }
}

/// Gives the tokens of `class` values of one type.
fn unite(class: &SymbolClass, tokens: &mut [TokenDecl], processors: &mut Processors) {
    let is_member = |token: &&mut TokenDecl| {
        class.members.iter().chain([&class.name]).any(|member| member.text == token.name.text)
    };
    let members = Vec::from_iter(tokens.iter_mut().filter(is_member));
    let processor = |token: &TokenDecl| processors.get(&token.name.text).copied();
    let is_integer = |token: &TokenDecl| matches!(&token.value, TokenValue::Converted { ty, .. } if ty.text() == "i32");
    let Some(first) = members.first().map(|token| processor(token)) else { return };
    if members.iter().all(|token| is_integer(token))
        || members.iter().all(|token| processor(token) == first)
    {
        return processors.extend(first.map(|first| (class.name.text.clone(), first)));
    }
    for token in members {
        let convert = match (&token.value, processor(token)) {
            (TokenValue::Converted { convert: Some(convert), .. }, _) if is_integer(token) => {
                format!("integer({})", convert.text())
            }
            (TokenValue::Symbol { ignore_case }, _) => format!("identifier({ignore_case})"),
            (TokenValue::Text, Some(Processor::Nothing)) => "integer(pf::eli::no_value)".to_owned(),
            (TokenValue::Text, processor) => {
                format!("text({})", processor == Some(Processor::CString))
            }
            (TokenValue::Converted { .. }, _) => continue,
        };
        token.value = converted(MIXED, &format!("{MIXED}::{convert}"), &token.name);
    }
}
