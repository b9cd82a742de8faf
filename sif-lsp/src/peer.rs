//! What the client said of itself when it connected.

use serde_json::Value;
use sif_syntax::{Span, Tree};

use crate::lsp::{InitializeParams, Position};

/// What the `character` of a position counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    #[default]
    Utf16,
}

impl Encoding {
    pub(crate) fn length(self, text: &str) -> u32 {
        if self == Self::Utf8 || text.is_ascii() {
            text.len() as u32
        } else {
            text.encode_utf16().count() as u32
        }
    }

    /// A position in a file that is not open, and so has no [`Text`].
    pub(crate) fn position(self, tree: &Tree, offset: u32) -> Position {
        let line = tree.line_of(offset);
        let before = tree.slice(Span { start: tree.lines()[line].span.start, end: offset });
        Position::new(line as u32, self.length(before))
    }
}

/// The client's abilities, as far as the server acts on them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Peer {
    pub(crate) encoding: Encoding,
    pub(crate) takes_markdown: bool,
    pub(crate) takes_label_offsets: bool,
    pub(crate) takes_action_literals: bool,
    pub(crate) takes_preferred_actions: bool,
    pub(crate) resolves_actions: bool,
    pub(crate) takes_related_information: bool,
    pub(crate) takes_diagnostic_tags: bool,
    pub(crate) takes_code_descriptions: bool,
    pub(crate) takes_insert_modes: bool,
    /// This field and the next two: whether the client knows the kinds added after the protocol's first version.
    pub(crate) takes_completion_kinds: bool,
    pub(crate) takes_document_symbol_kinds: bool,
    pub(crate) takes_workspace_symbol_kinds: bool,
    pub(crate) applies_edits: bool,
    pub(crate) prepares_renames: bool,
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
    pub(crate) asks_for_values: bool,
    pub(crate) has_monospace_diagnostics: bool,
}

impl Peer {
    pub(crate) fn new(params: &InitializeParams) -> Self {
        // A path into the JSON is easier to read than four levels of `Option`.
        let capabilities = serde_json::to_value(&params.capabilities).unwrap_or_default();
        let can = |path| capabilities.pointer(path) == Some(&Value::Bool(true));
        let asks_for =
            |name| params.initialization_options.as_ref().is_some_and(|options| options[name] == true);
        let has = |path| capabilities.pointer(path).is_some_and(|value| !value.is_null());
        let lists = |path, wanted: &str| {
            let listed = capabilities.pointer(path).and_then(Value::as_array);
            listed.is_some_and(|listed| listed.iter().any(|name| name == wanted))
        };
        let offers_utf8 = lists("/general/positionEncodings", "utf-8");
        Self {
            encoding: if offers_utf8 { Encoding::Utf8 } else { Encoding::Utf16 },
            takes_markdown: lists("/textDocument/hover/contentFormat", "markdown"),
            takes_label_offsets: can(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            takes_action_literals: has("/textDocument/codeAction/codeActionLiteralSupport"),
            takes_preferred_actions: can("/textDocument/codeAction/isPreferredSupport"),
            resolves_actions: can("/textDocument/codeAction/dataSupport")
                && lists("/textDocument/codeAction/resolveSupport/properties", "edit"),
            takes_related_information: can("/textDocument/publishDiagnostics/relatedInformation"),
            takes_diagnostic_tags: has("/textDocument/publishDiagnostics/tagSupport"),
            takes_code_descriptions: can("/textDocument/publishDiagnostics/codeDescriptionSupport"),
            takes_insert_modes: has("/textDocument/completion/completionItem/insertTextModeSupport"),
            takes_completion_kinds: has("/textDocument/completion/completionItemKind/valueSet"),
            takes_document_symbol_kinds: has("/textDocument/documentSymbol/symbolKind/valueSet"),
            takes_workspace_symbol_kinds: has("/workspace/symbol/symbolKind/valueSet"),
            applies_edits: can("/workspace/applyEdit"),
            prepares_renames: can("/textDocument/rename/prepareSupport"),
            takes_snippets: can("/textDocument/completion/completionItem/snippetSupport"),
            takes_versioned_edits: can("/workspace/workspaceEdit/documentChanges"),
            nests_symbols: can("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            shows_documents: can("/window/showDocument/support") || asks_for("showDocument"),
            shows_progress: can("/window/workDoneProgress"),
            gives_configuration: can("/workspace/configuration"),
            watches_files: can("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            refreshes_lenses: can("/workspace/codeLens/refreshSupport"),
            refreshes_hints: can("/workspace/inlayHint/refreshSupport"),
            has_preview_view: asks_for("previewView"),
            has_results_view: asks_for("resultsView"),
            asks_for_values: asks_for("valueInput"),
            has_monospace_diagnostics: asks_for("monospaceDiagnostics"),
        }
    }
}
