//! A whole specification.
//!
//! The types of the model have public fields, so they cannot gain any. What a reader cannot spell
//! in them travels beside them, as it does beside a plan in [`Planned`](crate::Planned).

use std::ops::{Deref, DerefMut};

use pleach_framework::Span;

use crate::model::Spec;

/// A specification with everything that its notation can say. It dereferences to its [`Spec`].
#[derive(Clone, Debug, Default)]
pub struct Language {
    pub(crate) spec: Spec,
    pub(crate) additions: Additions,
}

impl Language {
    /// What the [`Spec`] has no place for.
    #[doc(hidden)]
    pub fn additions(&self) -> &Additions {
        &self.additions
    }
}

impl Deref for Language {
    type Target = Spec;

    fn deref(&self) -> &Spec {
        &self.spec
    }
}

impl DerefMut for Language {
    fn deref_mut(&mut self) -> &mut Spec {
        &mut self.spec
    }
}

impl From<Spec> for Language {
    fn from(spec: Spec) -> Self {
        Language { spec, additions: Additions::default() }
    }
}

/// The declarations that a [`Spec`] has no place for.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Additions {
    /// Where the first of them stands, so that a caller who asks for a bare `Spec` can be told.
    pub(crate) first_use: Option<Span>,
    pub(crate) vocabulary: crate::model::vocabulary::Vocabulary,
    /// Layout, comments and what may follow a token.
    pub surroundings: crate::model::surroundings::Surroundings,
    /// The options of the translator's command line.
    pub options: Vec<crate::model::DeclaredOption>,
    /// What is generated for the tree besides its types and its visitor.
    pub derives: crate::model::derives::Derives,
    /// The crates that computations use.
    pub dependencies: Vec<crate::model::Dependency>,
    /// Those of the language's files, without their dots.
    pub extensions: Vec<crate::model::Name>,
    /// The specification that formats the language. It is read only for a language server.
    pub formatter: Option<Box<Language>>,
}

impl Additions {
    /// Whether `text` can follow the last dot of a file's name, and means itself in a glob pattern.
    pub fn is_extension(text: &str) -> bool {
        !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "_-+".contains(c))
    }

    /// Makes `formatter` part of the language's server, which then needs its crates too.
    pub(crate) fn set_formatter(&mut self, formatter: Language) {
        for needed in &formatter.additions.dependencies {
            if self.dependencies.iter().all(|own| own.name.text != needed.name.text) {
                self.dependencies.push(needed.clone());
            }
        }
        self.formatter = Some(Box::new(formatter));
    }

    /// Notes that the declaration at `span` is about to be added.
    pub fn declared_at(&mut self, span: Span) -> &mut Self {
        self.first_use.get_or_insert(span);
        self
    }
}
