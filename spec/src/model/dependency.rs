//! A crate that a specification's computations use.

use super::Name;

/// `dependency NAME = …;`, with the settings that a Cargo manifest would have for it.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Dependency {
    pub(crate) name: Name,
    /// Sorted by key. A `path` among them is a full one.
    pub(crate) settings: Vec<(String, DependencyValue)>,
}

/// The value of one setting.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DependencyValue {
    /// A string.
    Text(String),
    /// `true` or `false`.
    Flag(bool),
    /// Strings between brackets.
    List(Vec<String>),
}

impl Dependency {
    /// The crate's name.
    pub fn name(&self) -> &Name {
        &self.name
    }

    /// Each key with its value.
    pub fn settings(&self) -> impl Iterator<Item = (&str, &DependencyValue)> {
        self.settings.iter().map(|(key, value)| (key.as_str(), value))
    }

    /// Whether its sources are the user's own, and may change while its settings do not.
    pub fn is_in_a_folder(&self) -> bool {
        self.settings().any(|(key, _)| key == "path")
    }
}
