//! What the printer writes for each terminal and between them, for a scanner and for a PEG.

use pleach_framework::print::{Gaps, Role, Terminal};
use pleach_framework::top_down::{Expr, ExprId, Matcher};

use crate::bnf::{self, Bnf, TerminalKind};
use crate::model::TerminalName;
use crate::model::surroundings::Layout;
use crate::plan::lr::Tables;
use crate::plan::scanner::Scanner;
use crate::plan::top_down::Parser;

/// How deep the search for a text that an expression matches may go.
const MOST_DEPTH: usize = 16;

pub(super) fn scanned(
    bnf: &Bnf,
    scanner: &Scanner,
    tables: &Tables,
    layout: Option<&Layout>,
) -> Vec<Terminal> {
    let plan = |number: u32| {
        let variant = scanner.extras().variants.iter().find(|variant| variant.terminal == number);
        let base = variant.map_or(number, |variant| variant.base);
        let own = &bnf.terminals[base as usize];
        let is_scanned = scanner.tables().rules.iter().any(|rule| rule.terminal == Some(base));
        let (role, text) = match (&own.kind, &own.alias) {
            (TerminalKind::End, _) => (Role::Pattern, None),
            (TerminalKind::Literal(literal), _) => (Role::Literal, Some(&literal.text)),
            (_, Some(alias)) if is_scanned => (Role::Literal, Some(alias)),
            (_, alias) if is_scanned => (Role::Pattern, alias.as_ref()),
            (_, alias) => (Role::Unscanned, alias.as_ref()),
        };
        let keyword = tables.contextual_keywords().iter().find(|it| it.terminal.raw() == number);
        let keyword_for = keyword.map(|keyword| keyword.name.raw());
        let text = text.map(|text| text.clone().into());
        laid_out(Terminal { text, role, base, keyword_for, expression: None }, own, layout)
    };
    (0..bnf.terminals.len() as u32).map(plan).collect()
}

pub(super) fn matched(bnf: &Bnf, parser: &Parser, layout: Option<&Layout>) -> Vec<Terminal> {
    let plan = |(id, own): (bnf::TerminalId, &bnf::Terminal)| {
        let expression = parser.table.iter().find_map(|expr| match *expr {
            Expr::Token(terminal, matcher) if terminal == id.raw() => Some(matcher),
            _ => None,
        });
        let example = || expression.and_then(|it| example(&parser.table, it, MOST_DEPTH));
        let (role, text) = match &own.kind {
            TerminalKind::Literal(literal) if literal.text.is_empty() => {
                (Role::Touch, Some(String::new()))
            }
            TerminalKind::Literal(literal) if matches_whole(parser, expression, &literal.text) => {
                (Role::Literal, Some(literal.text.clone()))
            }
            // It stands in for a predicate or a class, which the tree knows nothing of.
            TerminalKind::Literal(_) => (Role::Pattern, example()),
            _ => (Role::Pattern, own.alias.clone()),
        };
        let (text, base) = (text.map(Into::into), id.raw());
        let expression = expression.filter(|_| own.kind != TerminalKind::End);
        laid_out(Terminal { text, role, base, keyword_for: None, expression }, own, layout)
    };
    bnf.terminals.iter_enumerated().map(plan).collect()
}

/// `planned`, with the role that `layout` gives it.
fn laid_out(planned: Terminal, own: &bnf::Terminal, layout: Option<&Layout>) -> Terminal {
    let Some(layout) = layout else { return planned };
    let is_it = |token: &TerminalName| {
        if token.is_literal {
            planned.text.as_deref() == Some(&token.name.text)
        } else {
            own.name == token.name.text
        }
    };
    let role = match (&layout.newline, &layout.block) {
        (Some(newline), _) if is_it(newline) && newline.is_literal => {
            return Terminal { role: Role::LineEndLiteral, ..planned };
        }
        (Some(newline), _) if is_it(newline) => Role::Newline,
        (_, Some([indent, _])) if is_it(indent) => Role::Indent,
        (_, Some([_, dedent])) if is_it(dedent) => Role::Dedent,
        _ => return planned,
    };
    Terminal { text: Some("".into()), role, expression: None, ..planned }
}

fn matches_whole(parser: &Parser, expression: Option<ExprId>, text: &str) -> bool {
    expression.and_then(|it| Matcher::new(&parser.table, text).end_of(it, 0))
        == Some(text.len() as u32)
}

/// A short text that the expression may match.
fn example(table: &[Expr], id: ExprId, depth: usize) -> Option<String> {
    let inner = |&id: &ExprId| example(table, id, depth.checked_sub(1)?);
    match &table[id as usize] {
        Expr::Text(text) | Expr::Folded(text) => Some(text.to_string()),
        Expr::Class { ranges, .. } => {
            let mut members =
                ranges.iter().flat_map(|&(first, last)| first..=last).filter_map(char::from_u32);
            members.clone().find(|it| !it.is_control()).or(members.next()).map(String::from)
        }
        Expr::Pattern(_) => None,
        Expr::Sequence(parts) => parts.iter().map(inner).collect(),
        Expr::Choice(choices) => choices.iter().find_map(inner),
        Expr::Repeat { min: 0, .. } => Some(String::new()),
        Expr::Repeat { item, min, .. } => Some(inner(item)?.repeat(*min as usize)),
        Expr::Rule { body: item, .. }
        | Expr::Quiet(item)
        | Expr::Named(_, item)
        | Expr::Context(_, item)
        | Expr::Token(_, item) => inner(item),
        _ => Some(String::new()),
    }
}

pub(super) fn scanned_gaps(scanner: &Scanner) -> Vec<Gaps> {
    let probe = scanner.tokens("").probe();
    let in_mode = |mode| {
        gaps(|text| {
            probe.first(mode, text).is_some_and(|it| it.terminal.is_none() && it.actions.is_empty())
        })
    };
    (0..scanner.tables().modes.len()).map(in_mode).collect()
}

pub(super) fn matched_gaps(parser: &Parser) -> Vec<Gaps> {
    vec![gaps(|text| matches_whole(parser, parser.one_skip(), text))]
}

fn gaps(is_skipped: impl Fn(&str) -> bool) -> Gaps {
    let blank = [" ", "\t", "\n"].into_iter().find(|blank| is_skipped(blank));
    Gaps { blank: blank.unwrap_or_default().into(), skips_line_ends: is_skipped("\n") }
}
