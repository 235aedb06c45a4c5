//! Tests that are slow, or that compare with other people's tools.

mod cache;
mod ml;
mod projects;
mod released;
