//! What the client said of itself when it connected.

use serde_json::Value;

use crate::document::Encoding;
use crate::lsp::InitializeParams;

/// The client's abilities, as far as the server acts on them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Peer {
    pub(crate) encoding: Encoding,
    pub(crate) takes_snippets: bool,
    pub(crate) takes_versioned_edits: bool,
    pub(crate) nests_symbols: bool,
    pub(crate) shows_documents: bool,
    pub(crate) shows_progress: bool,
    pub(crate) gives_configuration: bool,
    pub(crate) watches_files: bool,
    pub(crate) refreshes_lenses: bool,
    pub(crate) refreshes_hints: bool,
    pub(crate) has_preview_view: bool,
    pub(crate) has_results_view: bool,
}

impl Peer {
    pub(crate) fn new(params: &InitializeParams) -> Self {
        // A path into the JSON is easier to read than four levels of `Option`.
        let capabilities = serde_json::to_value(&params.capabilities).unwrap_or_default();
        let can = |path| capabilities.pointer(path) == Some(&Value::Bool(true));
        let asks_for =
            |name| params.initialization_options.as_ref().is_some_and(|options| options[name] == true);
        let encodings = capabilities["general"]["positionEncodings"].as_array();
        let offers_utf8 = encodings.is_some_and(|offered| offered.iter().any(|name| name == "utf-8"));
        Self {
            encoding: if offers_utf8 { Encoding::Utf8 } else { Encoding::Utf16 },
            takes_snippets: can("/textDocument/completion/completionItem/snippetSupport"),
            takes_versioned_edits: can("/workspace/workspaceEdit/documentChanges"),
            nests_symbols: can("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            shows_documents: can("/window/showDocument/support"),
            shows_progress: can("/window/workDoneProgress"),
            gives_configuration: can("/workspace/configuration"),
            watches_files: can("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            refreshes_lenses: can("/workspace/codeLens/refreshSupport"),
            refreshes_hints: can("/workspace/inlayHint/refreshSupport"),
            has_preview_view: asks_for("previewView"),
            has_results_view: asks_for("resultsView"),
        }
    }
}
