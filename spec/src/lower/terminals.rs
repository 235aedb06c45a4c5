//! The table of terminals: tokens, literals and their precedences.

use index_vec::IndexVec;
use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use crate::bnf::{self, Precedence, Terminal, TerminalId, TerminalKind};
use crate::model::text::quote;
use crate::model::{Literal, PrecedenceLevel, TerminalName, TokenDecl, TokenValue};
use crate::{Diagnostics, suggest};

/// The terminals met so far.
#[derive(Default)]
pub(crate) struct Terminals {
    list: IndexVec<TerminalId, Terminal>,
    ignore_case: bool,
    tokens: FxHashMap<String, TerminalId>,
    aliases: FxHashMap<String, TerminalId>,
    /// Keyed in lower case where the case is ignored.
    literals: FxHashMap<Literal, TerminalId>,
    /// The level of each name or quoted literal in a precedence declaration.
    levels: FxHashMap<String, (Precedence, Span)>,
}

impl Terminals {
    /// A table that holds the end of the input.
    pub(super) fn new(ignore_case: bool) -> Self {
        let mut terminals = Terminals { ignore_case, ..Terminals::default() };
        let name = "end of input".to_owned();
        terminals.push(name, TerminalKind::End, TokenValue::Text, Span::default());
        terminals
    }

    fn push(
        &mut self,
        name: String,
        kind: TerminalKind,
        value: TokenValue,
        span: Span,
    ) -> TerminalId {
        self.list.push(Terminal { name, alias: None, kind, value, precedence: None, span })
    }

    pub(super) fn declare(&mut self, token: &TokenDecl) -> TerminalId {
        let name = &token.name;
        let id = self.push(name.text.clone(), TerminalKind::Token, token.value.clone(), name.span);
        self.tokens.insert(name.text.clone(), id);
        if let Some(alias) = &token.alias {
            self.aliases.entry(alias.clone()).or_insert(id);
            self.list[id].alias = Some(alias.clone());
        }
        id
    }

    pub(super) fn get(&self, id: TerminalId) -> &Terminal {
        &self.list[id]
    }

    pub(super) fn name(&self, id: TerminalId) -> &str {
        &self.list[id].name
    }

    /// What the tree keeps of a labelled literal.
    pub(super) fn literal_value(&self, literal: &Literal) -> TokenValue {
        let token = self.aliases.get(&literal.text);
        token.map_or(TokenValue::Text, |&token| self.list[token].value.clone())
    }

    /// The terminal that `literal` means, added if it is new.
    pub(super) fn literal(&mut self, literal: &Literal, span: Span) -> TerminalId {
        if let Some(&token) = self.aliases.get(&literal.text) {
            return token;
        }
        let has_case = literal.text.to_lowercase() != literal.text.to_uppercase();
        let ignore_case = has_case && (self.ignore_case || literal.ignore_case);
        let text = if ignore_case { literal.text.to_lowercase() } else { literal.text.clone() };
        let key = Literal { text, ignore_case };
        if let Some(&known) = self.literals.get(&key) {
            return known;
        }
        let kind = TerminalKind::Literal(Literal { text: literal.text.clone(), ignore_case });
        let id = self.push(quote(&literal.text), kind, TokenValue::Text, span);
        self.literals.insert(key, id);
        id
    }

    fn find(&self, terminal: &TerminalName) -> Option<TerminalId> {
        let text = &terminal.name.text;
        if !terminal.is_literal {
            return self.tokens.get(text).copied().or((text == "EOF").then_some(bnf::END));
        }
        let literal = |text, ignore_case| self.literals.get(&Literal { text, ignore_case });
        (self.aliases.get(text))
            .or_else(|| literal(text.clone(), false))
            .or_else(|| literal(text.to_lowercase(), true))
            .copied()
    }

    /// Gives the terminals their precedences, once every literal is in the table.
    pub(super) fn rank(&mut self, levels: &[PrecedenceLevel], diagnostics: &mut Diagnostics) {
        for (level, declared) in (0..).zip(levels) {
            let precedence = Precedence { level, associativity: declared.associativity };
            for terminal in &declared.terminals {
                let (shown, span) = (shown(terminal), terminal.name.span);
                if let Some(&(_, first)) = self.levels.get(&shown) {
                    let message = format!("`{shown}` is given a precedence twice");
                    diagnostics.push(Diagnostic::error(span, message).label(first, "first here"));
                    continue;
                }
                self.levels.insert(shown, (precedence, span));
                if let Some(id) = self.find(terminal) {
                    self.list[id].precedence = Some(precedence);
                }
            }
        }
    }

    /// The precedence of a terminal or of a named level.
    pub(super) fn precedence(
        &self,
        terminal: &TerminalName,
        diagnostics: &mut Diagnostics,
    ) -> Option<Precedence> {
        let shown = shown(terminal);
        let found = (self.levels.get(&shown).map(|level| level.0))
            .or_else(|| self.list[self.find(terminal)?].precedence);
        if found.is_none() {
            let mut known: Vec<_> = self.levels.keys().map(String::as_str).collect();
            known.sort_unstable();
            diagnostics.push(
                Diagnostic::error(terminal.name.span, format!("`{shown}` has no precedence"))
                    .help("list it in a `precedence` declaration")
                    .maybe_help(suggest(&shown, known)),
            );
        }
        found
    }

    /// The terminal that a resolution names.
    pub(super) fn resolve(
        &self,
        terminal: &TerminalName,
        diagnostics: &mut Diagnostics,
    ) -> Option<TerminalId> {
        let found = self.find(terminal);
        if found.is_none() {
            let shown = shown(terminal);
            let message = format!("`{shown}` is not a terminal of the grammar");
            let help = suggest(&shown, self.list.iter().map(|known| known.name.as_str()));
            diagnostics.push(Diagnostic::error(terminal.name.span, message).maybe_help(help));
        }
        found
    }

    pub(super) fn list(&self) -> &IndexVec<TerminalId, Terminal> {
        &self.list
    }
}

fn shown(terminal: &TerminalName) -> String {
    if terminal.is_literal { quote(&terminal.name.text) } else { terminal.name.text.clone() }
}

impl TokenValue {
    /// Whether the literal `text` is certain to give a value of this type.
    pub(super) fn can_hold(&self, text: &str) -> bool {
        macro_rules! parses_as {
            ($name:expr; $($ty:ty)*) => {
                match $name {
                    $(stringify!($ty) => text.parse::<$ty>().is_ok(),)*
                    _ => false,
                }
            };
        }
        match self {
            TokenValue::Text | TokenValue::Symbol { .. } => true,
            TokenValue::Converted { convert: Some(_), .. } => false,
            TokenValue::Converted { ty, convert: None } => parses_as!(ty.text().trim();
                String bool char f32 f64 u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize),
        }
    }

    /// Whether both have one Rust type in the tree.
    pub(super) fn has_type_of(&self, other: &TokenValue) -> bool {
        match (self, other) {
            (TokenValue::Text, TokenValue::Text)
            | (TokenValue::Symbol { .. }, TokenValue::Symbol { .. }) => true,
            (TokenValue::Converted { ty, .. }, TokenValue::Converted { ty: other, .. }) => {
                let words = |text: &str| text.split_whitespace().collect::<String>();
                words(ty.text()) == words(other.text())
            }
            _ => false,
        }
    }
}
