//! Writes tokens with gaps between them: first those that are usual, then what the scanner demands.
//!
//! `-` usually touches its operand, so `- -x` starts as `--x`. The scanner's first match in that is
//! longer than `-` if the language has `--`, and then the gap is widened.

use super::binding::{Fit, Written};
use super::grammar::{Grammar, Role};
use super::reader::Reader;
use crate::scan::Action;

const INDENT: &str = "    ";
/// Braces indent no further than this, so that the text of a deep tree stays linear.
const MOST_BRACE_LEVELS: usize = 32;
/// How many tokens that touch are shown to the scanner. No usual token is made of more.
const MOST_TOUCHING: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    Usual,
    /// A blank between any two tokens that may have one.
    Spaced,
}

/// What follows a token.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Gap {
    None,
    Blank,
    Line,
}

/// A token with a text.
struct Placed<'a> {
    token: Written<'a>,
    gap: Gap,
    /// Whether the grammar demands the gap.
    is_fixed: bool,
    /// How far its line is indented, if it starts one.
    level: usize,
}

pub(super) fn write(
    grammar: &Grammar,
    reader: &Reader<'_>,
    tokens: &[Written<'_>],
    style: Style,
) -> String {
    let mut placed = place_by_grammar(grammar, tokens);
    if style == Style::Usual {
        place_as_usual(grammar, reader, &mut placed);
    }
    heed_touching(grammar, reader, &mut placed);

    let (mut text, mut modes) = (String::new(), Vec::new());
    for index in 0..placed.len() {
        let gap = settle_gap(grammar, reader, &placed[index..], &mut modes);
        let blank = &grammar.gaps[modes.last().copied().unwrap_or(0)].blank;
        text.push_str(placed[index].token.text);
        match (gap, placed.get(index + 1)) {
            (Gap::None, _) | (Gap::Blank, None) => {}
            (Gap::Blank, Some(_)) => text.push_str(blank),
            (Gap::Line, next) => {
                let indent = if blank == " " { INDENT } else { blank.trim_start_matches('\n') };
                text.push('\n');
                text.extend(std::iter::repeat_n(indent, next.map_or(0, |next| next.level)));
            }
        }
    }
    text
}

/// The tokens that have a text, with the gaps that those without one stand for.
fn place_by_grammar<'a>(grammar: &Grammar, tokens: &[Written<'a>]) -> Vec<Placed<'a>> {
    let (mut placed, mut level) = (Vec::<Placed>::new(), 0_usize);
    for &token in tokens {
        let role = grammar.terminal(token.terminal).role;
        match role {
            Role::Indent => level += 1,
            Role::Dedent => level = level.saturating_sub(1),
            _ => {}
        }
        let demanded = match role {
            Role::Newline | Role::Indent | Role::Dedent => Gap::Line,
            Role::Touch => Gap::None,
            _ if token.text.is_empty() => continue,
            _ => {
                placed.push(Placed { token, gap: Gap::Blank, is_fixed: false, level });
                continue;
            }
        };
        if let Some(previous) = placed.last_mut() {
            (previous.gap, previous.is_fixed) = (demanded, true);
        }
    }
    placed
}

/// Sets the free gaps as most languages have them: `f(a, b[i]);`, and lines within braces.
fn place_as_usual(grammar: &Grammar, reader: &Reader<'_>, placed: &mut [Placed<'_>]) {
    let is_literal = |token: &Written<'_>| {
        matches!(grammar.terminal(token.terminal).role, Role::Literal | Role::LineEndLiteral)
    };
    let literal =
        |token: &Written<'_>| token.text.parse::<char>().ok().filter(|_| is_literal(token));
    let has_role = |role| grammar.terminals.iter().any(|terminal| terminal.role == role);
    let has_own_lines = has_role(Role::Newline) || has_role(Role::Indent);
    let adds_signs = has_role(Role::LineEndLiteral);
    // The brackets that are open after the current token, and how many of them are braces.
    let (mut open, mut braces) = (Vec::new(), 0_usize);
    for index in 0..placed.len() {
        let token = placed[index].token;
        let following = placed.get(index + 1).map(|next| next.token);
        let (own, next) = (literal(&token), following.as_ref().and_then(literal));
        let has_closed_block = own == Some('}') && open.last() == Some(&'{');
        match own {
            Some(opener @ ('(' | '[' | '{')) => {
                open.push(opener);
                braces += usize::from(opener == '{');
            }
            Some(')' | ']') => _ = open.pop_if(|opener| *opener != '{'),
            Some('}') if has_closed_block => {
                open.pop();
                braces -= 1;
            }
            _ => {}
        }
        let is_in_block = open.last().is_none_or(|&opener| opener == '{');
        let will_close_block = next == Some('}') && open.last() == Some(&'{');
        let ends_operand = matches!(own, Some(')' | ']')) || !is_literal(&token);
        let is_call = ends_operand && following.is_some_and(|next| next.fit == Fit::Continuing);
        let gap = match (own, next) {
            (Some('(' | '[' | '.'), _) | (Some('{'), Some('}')) => Gap::None,
            (_, Some(',' | ';' | ')' | ']' | '.' | ':')) => Gap::None,
            (_, Some('(' | '[')) if is_call => Gap::None,
            (Some('-' | '+' | '!' | '~' | '*' | '&'), _) if token.fit == Fit::Prefix => Gap::None,
            _ if has_own_lines || !is_in_block => Gap::Blank,
            (Some(';' | '{'), _) => Gap::Line,
            // A line end here would make layout add a `;`.
            _ if (has_closed_block || will_close_block) && !adds_signs => Gap::Line,
            _ => Gap::Blank,
        };
        // Without a scanner to ask, two signs in a row might be read as one.
        let may_merge = reader.scanner().is_none()
            && token.fit == Fit::Prefix
            && following.is_some_and(|next| next.fit == Fit::Prefix);
        if !placed[index].is_fixed && !may_merge {
            placed[index].gap = gap;
        }
        if let Some(following) = placed.get_mut(index + 1).filter(|_| !has_own_lines) {
            following.level =
                braces.saturating_sub(usize::from(will_close_block)).min(MOST_BRACE_LEVELS);
        }
    }
}

/// Makes tokens touch where a `~` says so, and keeps them apart where one would change their meaning.
fn heed_touching(grammar: &Grammar, reader: &Reader<'_>, placed: &mut [Placed<'_>]) {
    for must_touch in [false, true] {
        for index in 0..placed.len() {
            let terminal = placed[index].token.terminal;
            for variant in reader.variants() {
                let is_own = variant.terminal == terminal;
                if variant.base != grammar.terminal(terminal).base || is_own != must_touch {
                    continue;
                }
                let first = index.saturating_sub(usize::from(variant.touches_previous));
                let after =
                    if is_own { variant.followers.len() } else { variant.followers.len().min(1) };
                let end = placed.len().min(index + after);
                for own in &mut placed[first..end] {
                    if must_touch || own.gap == Gap::None {
                        own.gap = if must_touch { Gap::None } else { Gap::Blank };
                        own.is_fixed = must_touch;
                    }
                }
            }
        }
    }
}

/// The gap after the first of `placed` with which the scanner reads that token. It follows `modes`.
fn settle_gap(
    grammar: &Grammar,
    reader: &Reader<'_>,
    placed: &[Placed<'_>],
    modes: &mut Vec<usize>,
) -> Gap {
    let (own, mode) = (&placed[0], modes.last().copied().unwrap_or(0));
    let scanned = reader.scanner().and_then(|scanner| scanner.first(mode, own.token.text));
    for action in scanned.iter().flat_map(|scanned| scanned.actions) {
        match *action {
            Action::Push(mode) => modes.push(usize::from(mode)),
            Action::Pop => _ = modes.pop(),
            Action::Event(_) => {}
        }
    }
    if own.is_fixed {
        return own.gap;
    }
    let gaps = &grammar.gaps[modes.last().copied().unwrap_or(0)];
    let reads_token = |between: &str| {
        let Some(scanner) = reader.scanner().filter(|_| scanned.is_some()) else { return true };
        let mut window = [own.token.text, between].concat();
        for next in placed[1..].iter().take(MOST_TOUCHING) {
            window.push_str(next.token.text);
            if next.gap != Gap::None {
                break;
            }
        }
        scanner.first(mode, &window).is_some_and(|found| found.length == own.token.text.len())
    };
    let is_possible = |gap: &Gap| match gap {
        Gap::None => reads_token(""),
        Gap::Blank => !gaps.blank.is_empty() && reads_token(&gaps.blank),
        Gap::Line => gaps.skips_line_ends && reads_token("\n"),
    };
    [own.gap, Gap::Blank, Gap::Line].into_iter().find(is_possible).unwrap_or(Gap::None)
}
