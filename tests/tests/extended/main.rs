//! Tests that are slow, or that compare with other people's tools.

mod cache;
mod editors;
mod many_files;
mod ml;
mod projects;
mod protobuf;
mod protocol;
mod python;
mod released;
mod vscode;
