//! Sets of characters, for a grammar without a scanner.

/// A set of characters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Class {
    /// Ranges of code points, both ends included.
    pub ranges: Vec<(u32, u32)>,
    /// Whether the set holds every other character instead.
    pub negated: bool,
    /// How it was written.
    pub text: String,
}

impl Class {
    /// The set of all characters.
    pub fn any() -> Self {
        Class { ranges: Vec::new(), negated: true, text: ".".to_owned() }
    }
}
