//! The kinds of document.

use crate::lsp::TextDocumentItem;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    Sif,
    Spec,
    /// An expansion that this server wrote.
    Preview,
}

impl Language {
    /// Clients that were set up by hand often send a language id of their own, so the name counts too.
    pub(crate) fn of(item: &TextDocumentItem) -> Self {
        let is_spec_name = item.uri.path().as_str().to_ascii_lowercase().ends_with(".spc");
        if item.language_id == "lancelot-spec" || is_spec_name { Self::Spec } else { Self::Sif }
    }
}
