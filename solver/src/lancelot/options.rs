//! The settings of the augmented Lagrangian method.

use crate::InvalidOption;

/// The settings of [`Method::Lancelot`](crate::Method::Lancelot).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {}

impl Options {
    pub(crate) fn validate(&self) -> Result<(), InvalidOption> {
        Ok(())
    }
}
