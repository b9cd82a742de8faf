//! How an evaluation can fail.

use sif_syntax::Span;

/// Why an evaluation did not finish. A value that is not finite is no error.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EvaluationError {
    /// The file's code did something that has no meaning, or spent its budget.
    #[error("line {line}: {message}")]
    Fault {
        /// The code at fault.
        span: Span,
        /// Its line, counted from 1.
        line: usize,
        /// What happened.
        message: String,
    },
    /// The cancel flag was raised.
    #[error("the evaluation was cancelled")]
    Cancelled,
    /// The steps of `Evaluator::set_patience` were spent. The file may be right, only slow.
    #[error("the evaluation was given up as too long")]
    TooLong,
}
