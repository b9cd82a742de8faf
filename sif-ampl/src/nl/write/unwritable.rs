//! Why an export is refused.

use sif_model::expression::NoExpression;

/// A type that the format has no way to write.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the {kind} type `{name}` {reason}, which a .nl file cannot hold")]
#[non_exhaustive]
pub struct Unwritable {
    /// `element` or `group`.
    pub kind: &'static str,
    /// The type's name.
    pub name: String,
    /// What it does.
    pub reason: NoExpression,
}
