//! The options that a specification declares for its translator's command line.

use super::Code;

/// `option dry_run "Write nothing";`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DeclaredOption {
    /// As the command line spells it, without the dashes before it.
    pub name: String,
    /// What `--help` says of it.
    pub help: String,
    /// The type of one value, unless it is a flag.
    pub value_type: Option<Code>,
}
