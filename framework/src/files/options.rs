//! The options that a specification declares.

use std::fmt::Display;
use std::str::FromStr;

/// Tells why a text is no value of an option's type.
type Check = fn(&str) -> Result<(), String>;

/// An option that a specification declares.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct DeclaredOption {
    /// Without the dashes before it.
    pub(super) name: &'static str,
    pub(super) help: &'static str,
    pub(super) takes_value: bool,
    pub(super) check: Check,
}

impl DeclaredOption {
    /// One that is given or not.
    pub const fn flag(name: &'static str, help: &'static str) -> Self {
        DeclaredOption { takes_value: false, ..DeclaredOption::with_value::<bool>(name, help) }
    }

    /// One that is followed by a `T`.
    pub const fn with_value<T: FromStr<Err: Display>>(
        name: &'static str,
        help: &'static str,
    ) -> Self {
        let check: Check = |text| text.parse::<T>().map(drop).map_err(|fault| fault.to_string());
        DeclaredOption { name, help, takes_value: true, check }
    }
}
