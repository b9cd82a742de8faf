//! Why cards give no formulas.

use sif_model::expression::NoExpression;

/// Why a problem cannot be written as formulas.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FormulaError {
    /// A function that is in use has no formula in AMPL's notation.
    #[error("the {part} type `{name}` {reason}, so it has no formula")]
    Type {
        /// `element` or `group`.
        part: &'static str,
        /// The type's name.
        name: String,
        /// What keeps it from having a formula.
        reason: NoExpression,
        /// The `T` card of its function.
        card: Option<sif_syntax::CardId>,
    },
    /// The file has errors.
    #[error("the cards have errors")]
    Cards,
    /// Even written out, the formulas do not give the values of the cards. The text says where.
    #[error("the formulas would not be the problem of the cards: {0}")]
    Mismatch(String),
    /// The cancel flag was raised.
    #[error("cancelled")]
    Cancelled,
}
