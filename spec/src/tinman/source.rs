//! Prints a grammar back in Tinman's notation, with only the parentheses that it needs.

use crate::model::top_down::{self, Class, Node, Reporting};
use crate::model::{Alternative, Item, Repeat, Spec, Term};

/// The notation's levels of precedence, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Condition,
    List,
    Choice,
    Sequence,
    Repeat,
    Except,
    Not,
    Primary,
}

pub(super) fn grammar(spec: &Spec) -> String {
    let mut out = String::new();
    for rule in &spec.grammar.rules {
        let flag = match spec.top_down.reporting.iter().find(|(name, _)| *name == rule.name) {
            Some((_, Reporting::Context)) => "! ",
            Some((_, Reporting::Terminal)) => "? ",
            None => "",
        };
        out += &format!("{flag}{} := {} ;\n", rule.name, choice(&rule.alternatives).0);
    }
    if let Some(skip) = &spec.top_down.trim {
        out += &format!("# := {} ;\n", at(skip, Level::Condition));
    }
    out
}

/// `item` in a place that binds at `level`.
fn at(item: &Item, level: Level) -> String {
    let (text, own) = pleach_framework::stack::deeper(|| bare(item));
    if own < level { format!("({text})") } else { text }
}

fn choice(alternatives: &[Alternative]) -> (String, Level) {
    if let [Alternative { items, .. }] = alternatives
        && let [only] = &items[..]
    {
        return bare(only);
    }
    let sequence = |alternative: &Alternative| {
        let texts = alternative.items.iter().map(|item| at(item, Level::Repeat));
        texts.collect::<Vec<_>>().join(" ")
    };
    let texts: Vec<_> = alternatives.iter().map(sequence).collect();
    (texts.join(" | "), if texts.len() == 1 { Level::Sequence } else { Level::Choice })
}

fn bare(item: &Item) -> (String, Level) {
    use top_down::Term::{Class, End, Except, Node, Predicate, Trim};
    let primary = match &item.term {
        Term::Group(alternatives) => return choice(alternatives),
        Term::Repeat(repeated) => return repeat(repeated),
        Term::TopDown(Node(inner)) => return node(inner),
        Term::TopDown(Trim) => return ("#".to_owned(), Level::Repeat),
        Term::TopDown(Except { item, unless }) => {
            return match &item.term {
                Term::TopDown(Class(class)) if *class == self::Class::any() => {
                    (format!("~{}", at(unless, Level::Primary)), Level::Not)
                }
                _ => (
                    format!("{} \\ {}", at(item, Level::Not), at(unless, Level::Not)),
                    Level::Except,
                ),
            };
        }
        Term::Symbol(name) => name.text.clone(),
        Term::Literal(literal) => {
            let flag = if literal.ignore_case { "@" } else { "" };
            format!("{flag}'{}'", escape(&literal.text))
        }
        // After another item, a set of digits could be taken for a count.
        Term::TopDown(Class(class))
            if class.text[1..].starts_with(|it: char| it.is_ascii_digit())
                && class.text.starts_with('[') =>
        {
            format!("({})", class.text)
        }
        Term::TopDown(Class(class)) => class.text.clone(),
        Term::TopDown(End) => "<eof>".to_owned(),
        Term::TopDown(Predicate { item, positive }) => {
            // A bracket that touches what it encloses is never taken for that of another peek.
            let inner = at(item, Level::Condition);
            let inner = if inner.contains(['<', '>']) || inner.eq_ignore_ascii_case("eof") {
                format!("({inner})")
            } else {
                inner
            };
            if *positive { format!("<{inner}>") } else { format!(">{inner}<") }
        }
        _ => unreachable!("the notation has no other terms"),
    };
    (primary, Level::Primary)
}

fn repeat(repeat: &Repeat) -> (String, Level) {
    if let Some(delimiter) = &repeat.delimiter {
        let (item, delimiter) = (at(&repeat.item, Level::Choice), at(delimiter, Level::Choice));
        // Between two single characters, `..` would make a range.
        let item = if item.ends_with('\'') && delimiter.starts_with('\'') {
            format!("({item})")
        } else {
            item
        };
        return (format!("{item} .. {delimiter}"), Level::List);
    }
    let count = match (repeat.min, repeat.max) {
        (0, Some(1)) => "?".to_owned(),
        (0, None) => "*".to_owned(),
        (1, None) => "+".to_owned(),
        (min, None) => format!("[{min}..]"),
        (min, Some(max)) => format!("[{min}..{max}]"),
    };
    (at(&repeat.item, Level::Except) + &count, Level::Repeat)
}

fn node(node: &Node) -> (String, Level) {
    let mut text = at(&node.body, Level::List);
    if let Some(before) = &node.before {
        text = format!("{} <! {text}", at(before, Level::List));
    }
    if let Some(after) = &node.after {
        text = format!("{text} !> {}", at(after, Level::List));
    }
    match &node.name {
        Some(name) => (format!("{{ {name} : {text} }}"), Level::Primary),
        None => (text, Level::Condition),
    }
}

fn escape(text: &str) -> String {
    let escaped = |character| match character {
        '\t' => r"\t".to_owned(),
        '\n' => r"\n".to_owned(),
        '\r' => r"\r".to_owned(),
        '\\' | '\'' => format!("\\{character}"),
        _ if character.is_control() => format!("\\x{:04x}", u32::from(character)),
        _ => character.to_string(),
    };
    text.chars().map(escaped).collect()
}
