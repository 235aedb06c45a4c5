//! Resolves the terminals of a `layout` declaration, and checks it.

use pleach_framework::Diagnostic;
use pleach_framework::scan::extras::{self, role};
use pleach_framework::scan::{END, Tables, Terminal};

use crate::bnf::{self, Bnf, TerminalKind};
use crate::model::TerminalName;
use crate::model::surroundings::Layout;
use crate::{Diagnostics, suggest};

/// What the scanner needs of `layout`. Terminals that are not found are reported and left out.
pub(super) fn plan(layout: &Layout, bnf: &Bnf, diagnostics: &mut Diagnostics) -> extras::Layout {
    if layout.added().next().is_none() {
        let error = Diagnostic::error(layout.span, "this layout adds no token");
        diagnostics.push(error.help("give it a `newline`, an `indent`, or both"));
    }
    let usual = if layout.after.is_empty() { role::ENDS_LINE } else { 0 } | role::STARTS_LINE;
    let mut resolver = Resolver { bnf, roles: vec![usual; bnf.terminals.len()], diagnostics };
    resolver.roles[END as usize] = role::ASIDE;
    let newline = layout.newline.as_ref().and_then(|name| resolver.find(name));
    // A `;` that is written ends its line already.
    newline.into_iter().for_each(|it| resolver.roles[it as usize] &= !role::ENDS_LINE);
    resolver.change(&layout.after, |roles| roles | role::ENDS_LINE);
    resolver.change(&layout.not_after, |roles| roles & !role::ENDS_LINE);
    resolver.change(&layout.not_before, |roles| roles & !role::STARTS_LINE);
    let block = layout.block.as_ref().and_then(|names| resolver.pair(names));
    let brackets = layout.brackets.iter().map(|names| (names, role::OPENS_BRACKET));
    let braces = layout.braces.iter().map(|names| (names, role::OPENS_BLOCK));
    let pairs =
        brackets.chain(braces).filter_map(|(names, role)| resolver.enclose(names, role)).collect();
    extras::Layout { newline, block, tabs: layout.tabs, roles: resolver.roles.into(), pairs }
}

/// Layout reads the gaps between tokens, so a line end must be able to lie in one.
pub(super) fn check_line_ends(layout: &Layout, tables: Tables<'_>, diagnostics: &mut Diagnostics) {
    let rule = tables.dfa.accept(tables.dfa.step(tables.modes[0].start, '\n'));
    if rule.is_none_or(|rule| tables.rules[usize::from(rule)].terminal.is_some()) {
        let error = Diagnostic::error(layout.span, "a layout needs line ends to be skipped")
            .note("it finds them in the text between two tokens")
            .help(r"add `skip /\s+/;`, and let no token match a line end alone");
        diagnostics.push(error);
    }
}

struct Resolver<'a> {
    bnf: &'a Bnf,
    roles: Vec<u8>,
    diagnostics: &'a mut Diagnostics,
}

impl Resolver<'_> {
    fn find(&mut self, wanted: &TerminalName) -> Option<Terminal> {
        let TerminalName { name, is_literal } = wanted;
        let is_wanted = |terminal: &bnf::Terminal| match (&terminal.kind, is_literal) {
            (TerminalKind::Token, false) => terminal.name == name.text,
            (TerminalKind::Token, true) => terminal.alias.as_ref() == Some(&name.text),
            (TerminalKind::Literal(it), true) if it.ignore_case => {
                it.text.eq_ignore_ascii_case(&name.text)
            }
            (TerminalKind::Literal(it), true) => it.text == name.text,
            _ => false,
        };
        let found = self.bnf.terminals.iter().position(is_wanted);
        if found.is_none() {
            let shown = if *is_literal {
                format!("'{}'", name.text.escape_debug())
            } else {
                name.text.clone()
            };
            let help = suggest(&shown, self.bnf.terminals.iter().map(|known| known.name.as_str()));
            let error =
                Diagnostic::error(name.span, format!("`{shown}` is not a terminal of the grammar"));
            self.diagnostics.push(error.maybe_help(help.filter(|_| !is_literal)));
        }
        found.map(|place| place as Terminal)
    }

    fn change(&mut self, names: &[TerminalName], change: fn(u8) -> u8) {
        for name in names {
            if let Some(terminal) = self.find(name) {
                self.roles[terminal as usize] = change(self.roles[terminal as usize]);
            }
        }
    }

    fn pair(&mut self, names: &[TerminalName; 2]) -> Option<(Terminal, Terminal)> {
        let (opener, closer) = self.find(&names[0]).zip(self.find(&names[1]))?;
        if opener == closer {
            let error =
                Diagnostic::error(names[1].name.span, "one token cannot both open and close");
            self.diagnostics.push(error);
        }
        Some((opener, closer))
    }

    fn enclose(&mut self, names: &[TerminalName; 2], opens: u8) -> Option<(Terminal, Terminal)> {
        let (opener, closer) = self.pair(names)?;
        self.roles[opener as usize] |= opens;
        self.roles[closer as usize] |= role::CLOSES;
        let both = role::OPENS_BRACKET | role::OPENS_BLOCK;
        if self.roles[opener as usize] & both == both {
            let message = "this token is in both `brackets` and `braces`";
            self.diagnostics.push(Diagnostic::error(names[0].name.span, message));
        }
        Some((opener, closer))
    }
}
