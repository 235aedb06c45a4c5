//! The indentations of the open blocks, and what a line's own means among them.

use crate::scan::extras::Tabs;
use crate::{Diagnostic, Span};

/// How far a line is indented.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Indentation {
    /// With each tab reaching the next tab stop.
    columns: u32,
    /// With each tab counted as one.
    characters: u32,
    has_tab: bool,
}

impl Indentation {
    pub(super) fn of_spaces(count: usize) -> Self {
        Indentation { columns: count as u32, characters: count as u32, has_tab: false }
    }

    pub(super) fn is_none(self) -> bool {
        self.columns == 0
    }
}

/// What a line does to the blocks.
pub(super) enum Move {
    /// It opens one.
    In,
    /// It closes so many, which may be none.
    Out(usize),
}

#[derive(Debug, Default)]
struct Level {
    indentation: Indentation,
    /// The columns of a wrongly indented line that was taken to be at this level. The lines that
    /// follow it at the same columns are too, so that one slip gives one error.
    slip: Option<u32>,
}

#[derive(Debug)]
pub(super) struct Levels {
    tabs: Tabs,
    /// From the text's own, at no indentation, to the innermost. The columns ascend.
    open: Vec<Level>,
}

impl Levels {
    pub(super) fn new(tabs: Tabs) -> Self {
        Levels { tabs, open: vec![Level::default()] }
    }

    /// The indentation of a line that starts with `text`.
    #[inline]
    pub(super) fn measure(&self, text: &str) -> Indentation {
        let spaces = text.bytes().take_while(|&byte| byte == b' ').count();
        let mut found = Indentation::of_spaces(spaces);
        let stop = if let Tabs::Stop(stop) = self.tabs { stop.max(1) } else { 8 };
        for character in text[spaces..].chars().take_while(|it| it.is_whitespace()) {
            let width = if character == '\t' { stop - found.columns % stop } else { 1 };
            found.columns = found.columns.saturating_add(width);
            found.characters += 1;
            found.has_tab |= character == '\t';
            if character == '\x0c' {
                // A form feed starts a new page, and so the line afresh.
                found = Indentation::default();
            }
        }
        found
    }

    /// Goes on to a line whose first token is at `first`.
    #[inline]
    pub(super) fn move_to(
        &mut self,
        line: Indentation,
        first: Span,
        faults: &mut Vec<Diagnostic>,
    ) -> Move {
        let depth = self.open.len();
        let top = &mut self.open[depth - 1];
        if top.indentation == line && !line.has_tab {
            top.slip = None;
            return Move::Out(0);
        }
        if top.slip == Some(line.columns) {
            return Move::Out(0);
        }
        // The text's own level has no columns, so there is one at or left of any line.
        let outer = self.open.partition_point(|it| it.indentation.columns <= line.columns) - 1;
        let known = self.open[outer].indentation;
        if outer + 1 < depth && known.columns < line.columns {
            return self.slip(outer, line, first, faults);
        }
        if let Some(fault) = self.tab_fault(known, line, first) {
            faults.push(fault);
        }
        if known.columns < line.columns {
            self.open.push(Level { indentation: line, slip: None });
            return Move::In;
        }
        self.open.truncate(outer + 1);
        self.open[outer].slip = None;
        Move::Out(depth - self.open.len())
    }

    /// Reports a line that stands between the level `outer` and the next, and takes the nearer.
    #[cold]
    fn slip(
        &mut self,
        outer: usize,
        line: Indentation,
        first: Span,
        faults: &mut Vec<Diagnostic>,
    ) -> Move {
        let [left, right] = [outer, outer + 1].map(|level| self.open[level].indentation.columns);
        let nearer = outer + usize::from(right - line.columns < line.columns - left);
        if self.open[nearer].slip.replace(line.columns) != Some(line.columns) {
            let caption = format!("indented by {}; expected {left} or {right}", line.columns);
            let error =
                Diagnostic::error(first, "this line's indentation matches no enclosing block");
            faults.push(error.code("syntax").caption(caption));
        }
        Move::Out(self.open.drain(nearer + 1..).count())
    }

    /// What is wrong with the tabs of `line`, which stands at or right of the level `known`.
    fn tab_fault(&self, known: Indentation, line: Indentation, first: Span) -> Option<Diagnostic> {
        let agree = known.columns.cmp(&line.columns) == known.characters.cmp(&line.characters);
        let error = match self.tabs {
            Tabs::Consistent if !agree => Diagnostic::error(
                first,
                "this line's indentation mixes tabs and spaces inconsistently",
            )
            .note("which block it belongs to depends on the width of a tab"),
            Tabs::Forbidden if line.has_tab && known != line => {
                Diagnostic::error(first, "this line is indented with a tab")
                    .help("indent with spaces")
            }
            _ => return None,
        };
        Some(error.code("syntax"))
    }

    /// Closes every block, and says how many there were.
    pub(super) fn close_all(&mut self) -> usize {
        self.open.drain(1..).count()
    }
}
