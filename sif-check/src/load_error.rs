//! Why a text gives no problem.

use sif_model::DecodeError;
use sif_syntax::Finding;

/// Why a text gives no problem.
#[derive(Clone, Debug, thiserror::Error)]
pub enum LoadError {
    /// The options do not fit the file, or cancelled the work.
    #[error(transparent)]
    Options(#[from] DecodeError),
    /// The file's errors, with slips in place of the errors that they cause.
    #[error("{}", .0.first().map_or("the file has errors", |first| &first.message))]
    Mistakes(Vec<Finding>),
}
