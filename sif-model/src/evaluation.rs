//! What an evaluation is asked for, and how it can fail.

use sif_syntax::Span;

/// How many derivatives to compute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Order {
    /// Values alone.
    Value,
    /// Values and first derivatives.
    Gradient,
    /// Values, first and second derivatives.
    Hessian,
}

/// Where derivatives come from. A type built from a closure always supplies its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Derivatives {
    /// The `G` and `H` cards, right or wrong; exact derivatives where a type has none.
    #[default]
    AsWritten,
    /// The `G` cards, and exact second derivatives of `F`.
    ExactHessians,
    /// Exact derivatives of `F`.
    Exact,
}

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
    /// The steps of [`Evaluator::set_patience`](crate::Evaluator::set_patience) were spent. The file may be right, only slow.
    #[error("the evaluation was given up as too long")]
    TooLong,
}
