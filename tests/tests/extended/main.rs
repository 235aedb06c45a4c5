//! Tests that are slow, or that compare with other people's tools.

mod c;
mod cache;
mod deep_trees;
mod editors;
mod many_files;
mod ml;
mod printing;
mod projects;
mod protobuf;
mod protocol;
mod python;
mod released;
mod vscode;
