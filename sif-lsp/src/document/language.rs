//! The kinds of document.

use crate::lsp::Uri;
use crate::uri::file_path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    Sif,
    Spec,
    /// A `.mod` file.
    Model,
    /// An expansion that this server wrote.
    Preview,
    /// A problem that this server wrote as formulas.
    FormulasPreview,
}

impl Language {
    /// Clients that were set up by hand often send a language id of their own, so the name counts too.
    pub(crate) fn of(uri: &Uri, language_id: &str) -> Self {
        let name = uri.path().as_str().to_ascii_lowercase();
        if language_id == "lancelot-spec" || name.ends_with(".spc") {
            Self::Spec
        } else if name.ends_with(".mod") && file_path(uri).is_some() {
            Self::Model
        } else {
            Self::Sif
        }
    }

    pub(crate) fn is_preview(self) -> bool {
        matches!(self, Self::Preview | Self::FormulasPreview)
    }
}
