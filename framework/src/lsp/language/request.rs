//! What the answer to a request is made from.

use serde_json::Value;

use super::session::Session;
use super::view::View;
use crate::lsp::{Editor, Failure};

/// A request about one file.
pub(super) struct Request<'a> {
    pub session: &'a Session,
    pub editor: &'a Editor,
    pub view: &'a View,
    pub parameters: &'a Value,
}

pub(super) type Answer = Result<Value, Failure>;
