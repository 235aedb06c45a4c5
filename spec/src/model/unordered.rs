//! How the model holds an unordered group, such as `(Host && Port?)[',']`.
//!
//! It has the fields of the sequence `Host Port?`, and so it is held as that sequence, with a
//! marker for each `&&` and one before the delimiter. No notation can write these markers' names.

use pleach_framework::{Diagnostic, Span};

use super::{Item, Name, Term};

const BETWEEN_MEMBERS: &str = "&&";
const BEFORE_DELIMITER: &str = "delimiter of &&";

/// The parts of an unordered group.
pub(crate) struct Unordered<'a> {
    pub(crate) members: Vec<&'a [Item]>,
    pub(crate) delimiter: Option<&'a Item>,
}

impl<'a> Unordered<'a> {
    /// The group that the `items` of an alternative are, if they are one.
    pub(crate) fn of(items: &'a [Item]) -> Option<Self> {
        let (items, delimiter) = match items {
            [members @ .., marker, delimiter] if is_marker(marker, BEFORE_DELIMITER) => {
                (members, Some(delimiter))
            }
            _ => (items, None),
        };
        let members: Vec<_> = items.split(is_separator).collect();
        (members.len() > 1 || delimiter.is_some()).then_some(Unordered { members, delimiter })
    }

    /// What is wrong with its delimiter, if anything is.
    pub(crate) fn fault(&self) -> Option<Diagnostic> {
        let delimiter = self.delimiter?;
        if self.members.len() == 1 {
            let error = Diagnostic::error(delimiter.span, "this delimiter has nothing to separate");
            let help = "`[…]` follows a cardinality, as in `X*[',']`, or a group with `&&`; \
                an option is `X?`";
            return Some(error.help(help));
        }
        let is_plain = delimiter.label.is_none() && matches!(delimiter.term, Term::Literal(_));
        let message = "only one literal can stand between the members of an unordered group";
        (!is_plain).then(|| Diagnostic::error(delimiter.span, message))
    }
}

/// The item for the `&&` at `span`.
pub(crate) fn separator(span: Span) -> Item {
    marker(BETWEEN_MEMBERS, span)
}

/// The items that follow the members of a group that has `delimiter`.
pub(crate) fn delimited_by(delimiter: Item) -> [Item; 2] {
    [marker(BEFORE_DELIMITER, delimiter.span), delimiter]
}

/// Whether `item` is the `&&` between two members.
pub(crate) fn is_separator(item: &Item) -> bool {
    is_marker(item, BETWEEN_MEMBERS)
}

fn marker(name: &str, span: Span) -> Item {
    Item { label: None, term: Term::Marker(Name::new(name, span)), span }
}

fn is_marker(item: &Item, name: &str) -> bool {
    matches!(&item.term, Term::Marker(marker) if marker.text == name)
}
