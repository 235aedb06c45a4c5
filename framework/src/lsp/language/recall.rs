//! Answers from an earlier text, for what a syntax error keeps from the evaluator.
//!
//! A top-down parser yields no tree after an error, and a bottom-up one may skip some text.

use std::sync::Arc;

use super::analysis::{Analysis, Name};
use crate::Span;

/// The last text of a document that had no syntax error, and what was found in it.
pub(super) struct Earlier {
    pub text: String,
    pub analysis: Arc<Analysis>,
}

/// The one stretch in which two texts differ.
pub struct Difference {
    /// How many bytes they share at the start.
    pub(super) prefix: u32,
    pub(super) old_end: u32,
    pub(super) new_end: u32,
}

impl Difference {
    /// Its ends lie between characters.
    pub fn between(old: &str, new: &str) -> Self {
        let same = |(one, other): (char, char)| (one == other).then(|| one.len_utf8());
        let prefix: usize = old.chars().zip(new.chars()).map_while(same).sum();
        let ends = old[prefix..].chars().rev().zip(new[prefix..].chars().rev());
        let suffix: usize = ends.map_while(same).sum();
        let [old_end, new_end] = [old, new].map(|text| (text.len() - suffix) as u32);
        Difference { prefix: prefix as u32, old_end, new_end }
    }

    /// Where `offset` of the old text lies in the new one. What touches the edit is lost, since it
    /// may have become something else.
    fn carry_offset(&self, offset: u32) -> Option<u32> {
        match offset {
            _ if offset < self.prefix => Some(offset),
            _ if offset > self.old_end => (offset - self.old_end).checked_add(self.new_end),
            _ => None,
        }
    }

    /// The same for a span. One that is around the edit grows or shrinks with it.
    pub fn carry(&self, span: Span) -> Option<Span> {
        Some(Span::new(self.carry_offset(span.start)?, self.carry_offset(span.end)?))
    }
}

impl Earlier {
    /// `current`, which was found in `text`, with the earlier names that it lacks.
    pub(super) fn fill(&self, text: &str, current: &Analysis) -> Analysis {
        let difference = Difference::between(&self.text, text);
        let carry = |span: Span| {
            // A span beyond the text stands for another file, which may have changed since.
            let spelling = self.text.get(span.range())?;
            difference.carry(span).filter(|moved| text.get(moved.range()) == Some(spelling))
        };
        let recalled = self.analysis.names.iter().filter_map(|name| {
            let span = carry(name.span).filter(|span| current.name_at(span.start).is_none())?;
            Some(Name { span, definition: name.definition.and_then(carry), ..name.clone() })
        });
        let mut filled = current.clone();
        filled.names.extend(recalled);
        filled.names.sort_by_key(|name| name.span);
        filled
    }
}
