//! What an editor says that it understands. A server sends nothing beyond that.

use std::path::Path;

use gen_lsp_types as lsp;
use gen_lsp_types::{CompletionItemKind, SymbolKind};
use serde_json::Value;

use super::{Encoding, encode, path_to_uri};

/// The kinds of symbol and of completion up to this number are those that every editor knows.
const LAST_BASIC_KIND: u64 = 18;

/// The `ClientCapabilities` of `initialize`.
///
/// They are read one by one, since editors differ from the protocol in parts that do not matter
/// here: Lua writes an empty object as `[]`, for one.
#[derive(Debug, Default)]
pub struct Abilities(pub(super) Value);

impl Abilities {
    fn has(&self, pointer: &str) -> bool {
        self.0.pointer(pointer).is_some_and(|flag| flag == true)
    }

    fn list(&self, pointer: &str) -> Option<&[Value]> {
        self.0.pointer(pointer)?.as_array().map(Vec::as_slice)
    }

    /// The first that the editor offers and the server knows.
    pub(super) fn encoding(&self) -> Encoding {
        let offered = self.list("/general/positionEncodings").unwrap_or_default();
        let known = |name: &Value| Encoding::ALL.into_iter().find(|known| name == known.name());
        offered.iter().find_map(known).unwrap_or_default()
    }

    /// The editor lists its formats in the order in which it prefers them.
    pub(super) fn prefers_markdown(&self) -> bool {
        let formats = self.list("/textDocument/hover/contentFormat").unwrap_or_default();
        let first = formats.iter().find(|format| *format == "markdown" || *format == "plaintext");
        first.is_some_and(|format| format == "markdown")
    }

    pub(super) fn watches_files(&self) -> bool {
        self.has("/workspace/didChangeWatchedFiles/dynamicRegistration")
    }

    pub(super) fn prepares_renames(&self) -> bool {
        self.has("/textDocument/rename/prepareSupport")
    }

    /// How to announce renaming that can be prepared.
    pub fn rename_options(&self) -> lsp::RenameProvider {
        let options = lsp::RenameOptions { prepare_provider: Some(true), ..Default::default() };
        if self.prepares_renames() { options.into() } else { true.into() }
    }

    /// Whether an outline may be a tree.
    pub fn nests_symbols(&self) -> bool {
        self.has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport")
    }

    pub(super) fn shows_progress(&self) -> bool {
        self.has("/window/workDoneProgress")
    }

    /// How to have `pattern` watched in `folder`, which may lie outside the workspace.
    pub(super) fn pattern_in(&self, folder: &Path, pattern: &str) -> lsp::GlobPattern {
        if self.has("/workspace/didChangeWatchedFiles/relativePatternSupport") {
            let base = lsp::BaseUri::Uri(path_to_uri(folder).into());
            lsp::RelativePattern::new(base, pattern.to_owned()).into()
        } else {
            format!("{}/{pattern}", folder.display()).into()
        }
    }

    pub(super) fn shows_related_places(&self) -> bool {
        self.has("/textDocument/publishDiagnostics/relatedInformation")
    }

    /// `kind` if the editor knows it, and otherwise one that every editor knows.
    pub fn completion_kind(&self, kind: CompletionItemKind) -> CompletionItemKind {
        let is_known = self.knows("/textDocument/completion/completionItemKind", &encode(kind));
        if is_known { kind } else { CompletionItemKind::Value }
    }

    /// The same for a symbol in the answer to `method`.
    pub fn symbol_kind(&self, method: &str, kind: SymbolKind) -> SymbolKind {
        match kind {
            _ if self.knows(&format!("/{method}/symbolKind"), &encode(kind)) => kind,
            SymbolKind::Struct | SymbolKind::TypeParameter => SymbolKind::Class,
            _ => SymbolKind::Constant,
        }
    }

    /// An editor that lists its kinds has promised to bear those that it does not list.
    fn knows(&self, pointer: &str, kind: &Value) -> bool {
        self.list(&format!("{pointer}/valueSet")).is_some()
            || kind.as_u64().is_some_and(|number| number <= LAST_BASIC_KIND)
    }
}
