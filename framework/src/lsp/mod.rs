//! The Language Server Protocol, with the feature `lsp`.
//!
//! Generated code makes a [`ServingProgram`], or a [`ServingFilesProgram`] for a language with
//! imports. For a server of your own, [`serve`] keeps the [`Editor`]'s documents and hands each
//! question to a [`Service`].
//!
//! | modules | do |
//! | --- | --- |
//! | `transport`, `message`, `client`, `parent` | carry messages, and notice when the editor has gone |
//! | `editor`, `abilities` | hold what the editor has said |
//! | `server`, `backend`, `service`, `progress` | run the loop that every server has |
//! | `lines`, `uri`, `json`, `fixes` | turn places and messages into the protocol's |
//! | `language` | answers for a translator's own language |

mod abilities;
mod backend;
mod client;
mod editor;
mod fixes;
mod json;
mod language;
mod lines;
mod message;
mod parent;
mod progress;
mod server;
mod service;
#[cfg(test)]
mod tests;
mod transport;
mod uri;

pub use backend::Published;
pub use editor::{Document, Editor};
pub use json::{Place, diagnostic_to_json, most_urgent};
pub use language::{Findings, ServingFilesProgram, ServingProgram, observe};
pub use lines::{Encoding, Lines, Position};
pub use message::Refusal;
pub use server::survive;
pub use service::{Question, Service, serve};
pub use uri::{path_to_uri, uri_to_path};

// What generated code names, and what `pleach lsp` shares with the server of a translator.
#[doc(hidden)]
pub use {
    abilities::Abilities,
    backend::{Backend, Task},
    client::Client,
    editor::Changes,
    fixes::{fixes_of, quick_fix, wants_quick_fixes},
    gen_lsp_types as protocol,
    language::{Description, Difference, Grammar, observe_at},
    message::{Failure, encode, parameter},
    server::serve_backend,
};
