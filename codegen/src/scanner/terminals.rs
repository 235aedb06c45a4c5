//! Constants for the terminals, which a token source uses and which make the scanner readable.

use std::collections::HashSet;

use heck::ToShoutySnakeCase;
use pleach_framework::scan::Terminal;
use pleach_framework::scan::extras::{ANY, CONTINUATION};
use pleach_spec::bnf::{Bnf, TerminalKind};

use crate::writer::Writer;

/// Each terminal's constant in the module `token`.
pub(super) struct Names(Vec<String>);

impl Names {
    /// Tokens choose first, then literals; a name that is taken gets a number.
    pub(super) fn new(bnf: &Bnf) -> Self {
        let mut order: Vec<_> = bnf.terminals.iter().enumerate().collect();
        order.sort_by_key(|(_, terminal)| match terminal.kind {
            TerminalKind::Token => 0,
            TerminalKind::End => 1,
            TerminalKind::Literal(_) => 2,
        });
        let mut names = vec![String::new(); order.len()];
        let mut taken = HashSet::new();
        for (index, terminal) in order {
            let stem = match &terminal.kind {
                TerminalKind::End => "END_OF_INPUT".to_owned(),
                TerminalKind::Token => spell(&terminal.name.to_shouty_snake_case()),
                TerminalKind::Literal(literal) => spell(&literal.text),
            };
            let numbered = (2..).map(|number| format!("{stem}_{number}"));
            let mut choices = std::iter::once(stem.clone()).chain(numbered);
            names[index] = choices.find(|name| taken.insert(name.clone())).unwrap_or_default();
        }
        Names(names)
    }

    /// `token::NAME`.
    pub(super) fn path(&self, terminal: Terminal) -> String {
        match terminal {
            CONTINUATION => "scan::extras::CONTINUATION".to_owned(),
            ANY => "scan::extras::ANY".to_owned(),
            _ => format!("token::{}", self.0[terminal as usize]),
        }
    }

    pub(super) fn write(&self, out: &mut Writer, bnf: &Bnf) {
        out.blank()
            .line("/// The kinds of token.")
            .line("#[allow(dead_code)]")
            .open("pub mod token {");
        out.line("use super::pf::scan::Terminal;").blank();
        for (number, (name, terminal)) in self.0.iter().zip(&bnf.terminals).enumerate() {
            out.line(format!("/// `` {} ``", printable(&terminal.name)));
            out.line(format!("pub const {name}: Terminal = {number};"));
        }
        out.close("}");
    }
}

/// `text` on one line, as a comment may hold it.
pub(super) fn printable(text: &str) -> String {
    let escape = |it: char| match it {
        ' '..='~' => it.to_string(),
        _ => it.escape_debug().to_string(),
    };
    text.chars().take(60).map(escape).collect()
}

/// `LESS_EQUALS` for `<=`, and `WHILE` for `while`.
fn spell(text: &str) -> String {
    const SIGNS: &str = "!BANG \"QUOTE #HASH $DOLLAR %PERCENT &AMPERSAND 'APOSTROPHE (OPEN_PAREN \
        )CLOSE_PAREN *STAR +PLUS ,COMMA -MINUS .DOT /SLASH :COLON ;SEMICOLON <LESS =EQUALS \
        >GREATER ?QUESTION @AT [OPEN_BRACKET \\BACKSLASH ]CLOSE_BRACKET ^CARET _UNDERSCORE \
        `BACKTICK {OPEN_BRACE |BAR }CLOSE_BRACE ~TILDE \nNEWLINE \tTAB";
    let has_word = text.contains(|it: char| it.is_ascii_alphanumeric());
    let mut name = String::new();
    for character in text.chars().take(40) {
        if character.is_ascii_alphanumeric() {
            name.push(character.to_ascii_uppercase());
        } else if has_word && matches!(character, '_' | ' ') {
            name.push('_');
        } else {
            let sign = SIGNS.split(' ').find_map(|sign| sign.strip_prefix(character));
            let sign = sign.map_or_else(|| format!("U{:04X}", u32::from(character)), str::to_owned);
            name.push_str(&format!("_{sign}_"));
        }
    }
    let name = name.split('_').filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
    if name.starts_with(|it: char| it.is_ascii_alphabetic()) {
        name
    } else {
        format!("TOKEN_{name}")
    }
}
