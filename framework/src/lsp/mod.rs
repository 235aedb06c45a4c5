//! The Language Server Protocol, with the feature `lsp`.
//!
//! Generated code calls [`observe`] and makes a [`ServingProgram`]. The rest is shared with `pleach lsp`:
//! [`serve`] keeps the [`Editor`]'s documents and hands each question to a [`Service`].

mod abilities;
mod backend;
mod client;
mod editor;
mod fixes;
mod json;
#[path = "language.rs"]
mod language;
mod lines;
mod message;
mod parent;
mod progress;
mod recall;
mod rename;
mod server;
mod service;
#[path = "language/mod.rs"]
#[allow(dead_code, unused_imports, reason = "it is about to replace `language`")]
mod serving;
#[cfg(test)]
mod tests;
mod transport;
mod uri;

pub use editor::{Document, Editor};
pub use json::{Place, diagnostic_to_json, most_urgent};
pub use language::{Findings, ServingProgram, observe};
pub use lines::{Encoding, Lines, Position};
pub use server::survive;
pub use service::{Published, Question, Refusal, Service, serve};
pub use uri::{path_to_uri, uri_to_path};

// What generated code names, and what `pleach lsp` shares with the server of a translator.
#[doc(hidden)]
pub use {
    abilities::Abilities,
    backend::{Backend, Changes, Task},
    client::Client,
    fixes::{fixes_of, quick_fix, wants_quick_fixes},
    gen_lsp_types as protocol,
    message::{Failure, encode, parameter},
    server::serve_backend,
    serving::{Description, Difference, Grammar, observe_at},
};
