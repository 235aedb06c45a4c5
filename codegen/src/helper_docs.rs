//! The templates of helper Rust.

pub(crate) use pleach_spec::attribute::with_templates_split as expanded;
