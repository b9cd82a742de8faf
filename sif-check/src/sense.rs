//! Whether the cards minimise the negative of what their formulas maximise.

use sif_ampl::TokenKind;
use sif_model::DecodeOptions;
use sif_syntax::Tree;

use crate::embedded::read_formulas;

/// Whether a file has formulas that maximise. Its cards then minimise the negative of their objective.
pub fn formulas_maximize(tree: &Tree, options: &DecodeOptions) -> bool {
    // Most files need not have their formulas read again.
    let is_mentioned = memchr::memmem::find(tree.text().as_bytes(), b"maximize").is_some();
    let Some(model) = is_mentioned.then(|| read_formulas(tree, options)).flatten() else { return false };
    let says = |word: &str| {
        model.tokens().iter().any(|token| token.kind == TokenKind::Keyword && tree.slice(token.span) == word)
    };
    match (says("maximize"), says("minimize")) {
        (true, true) => {
            model.instantiate(options).is_ok_and(|it| it.objective().is_some_and(|it| it.is_maximized))
        }
        (maximizes, _) => maximizes,
    }
}
