//! The variants of the method.

/// How an attempt goes about its work.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Strategy {
    /// The filter method, with the barrier parameter chosen by a predictor.
    Predictor,
    /// The filter method, with each barrier function minimised before the next.
    Monotone,
    /// An augmented Lagrangian, which needs no constraint qualification.
    Relaxed,
    /// The filter method, from the point of least violation.
    FeasibilityFirst,
}
