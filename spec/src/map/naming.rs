//! Names for the fields and productions that the specification leaves unnamed.
//!
//! A name depends on its own production alone, unless it would clash within the symbol.

use heck::ToUpperCamelCase;
use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::Outline;
use super::shapes::Shape;
use crate::lower::Names;
use crate::model::text::literal_words;

/// The name of each child: its label, or its symbol, numbered where that occurs more than once.
pub(super) fn field_names(outline: &Outline, names: &Names) -> Vec<String> {
    let labels = outline.labels();
    let markers = outline.markers.iter().map(|(_, name)| name.text.as_str());
    let written: FxHashSet<&str> = labels.iter().flatten().copied().chain(markers).collect();
    let mut uses = FxHashMap::<&str, usize>::default();
    for child in outline.children.iter().filter(|child| child.label.is_none()) {
        *uses.entry(names.kind_name(child.kind)).or_default() += 1;
    }
    // The second `Expr` must not get the name of a symbol `Expr2`.
    let unique = uses.iter().filter(|&(_, &count)| count == 1).map(|(symbol, _)| symbol);
    let mut taken: FxHashSet<_> = written.iter().chain(unique).map(|it| it.to_string()).collect();

    let mut numbers = FxHashMap::<&str, usize>::default();
    let mut name_of = |symbol| {
        if uses[symbol] == 1 && !written.contains(symbol) {
            return String::from(symbol);
        }
        let number = numbers.entry(symbol).or_default();
        *number += 1;
        let mut name = format!("{symbol}{number}");
        while !taken.insert(name.clone()) {
            name.push('_');
        }
        name
    };
    (outline.children.iter().zip(labels))
        .map(|(child, label)| match label {
            Some(label) => label.to_owned(),
            None => name_of(names.kind_name(child.kind)),
        })
        .collect()
}

/// The name of each shape of the symbol `symbol`.
pub(super) fn production_names(symbol: &str, shapes: &[&Shape], names: &Names) -> Vec<String> {
    if let [Shape { name: None, .. }] = shapes {
        return vec![symbol.to_owned()];
    }
    let given = shapes
        .iter()
        .flat_map(|shape| shape.name.iter().map(|name| &name.text).chain(&shape.aliases));
    let mut taken: FxHashSet<String> = given.cloned().collect();
    let short: Vec<_> = shapes.iter().map(|shape| short_name(&shape.outline, names)).collect();
    let mut uses = FxHashMap::<&str, usize>::default();
    for (_, short) in shapes.iter().zip(&short).filter(|(shape, _)| shape.name.is_none()) {
        *uses.entry(short).or_default() += 1;
    }
    (shapes.iter().zip(&short))
        .map(|(shape, short)| {
            if let Some(name) = &shape.name {
                return name.text.clone();
            }
            let is_free = uses[&short[..]] == 1 && !taken.contains(short);
            let stem = if is_free { short.clone() } else { full_name(&shape.outline, names) };
            let mut name = stem.clone();
            let mut number = 1;
            while !taken.insert(name.clone()) {
                number += 1;
                name = format!("{stem}{number}");
            }
            name
        })
        .collect()
}

/// The first keyword, or else the only operator, or else the children.
fn short_name(outline: &Outline, names: &Names) -> String {
    let literals = || outline.literals.iter().map(|literal| &literal.1[..]);
    let keyword = literals().find(|literal| literal.chars().any(char::is_alphabetic));
    let is_terminator = |literal: &&str| matches!(*literal, "';'" | "','" | "'.'");
    let operator =
        literals().find(|literal| outline.children.len() != 1 || !is_terminator(literal));
    match (keyword.or(operator), outline.only_child()) {
        (Some(literal), _) => literal_words(literal),
        (None, Some(child)) if !names.is_choice(child) => names.kind_name(child).to_owned(),
        (None, _) => or_empty(child_words(outline, names).concat()),
    }
}

/// The literals and children in order, as far as a name can carry them.
fn full_name(outline: &Outline, names: &Names) -> String {
    const MOST_WORDS: usize = 8;
    let children = child_words(outline, names).into_iter().enumerate();
    let mut words: Vec<_> = (outline.literals.iter())
        .map(|(place, literal)| (*place, literal_words(literal)))
        .chain(children)
        .collect();
    words.sort_by_key(|word| word.0);
    or_empty(words.into_iter().take(MOST_WORDS).map(|word| word.1).collect())
}

fn child_words(outline: &Outline, names: &Names) -> Vec<String> {
    (outline.children.iter().zip(outline.labels()))
        .map(|(child, label)| label.unwrap_or(names.kind_name(child.kind)).to_upper_camel_case())
        .collect()
}

fn or_empty(name: String) -> String {
    if name.is_empty() { "Empty".to_owned() } else { name }
}
