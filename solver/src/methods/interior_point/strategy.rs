//! The variants of the method.

/// How an attempt goes about its work.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Strategy {
    /// The filter method, with the barrier parameter chosen by a predictor.
    Predictor,
    /// The filter method, with each barrier function minimised before the next.
    Monotone,
    /// As `Monotone`, with an indefinite Hessian shifted in proportion to its diagonal.
    Scaled,
    /// As `Monotone`, with Gauss-Newton steps where the Hessian is indefinite.
    GaussNewton,
    /// An augmented Lagrangian, which needs no regular constraints.
    Relaxed,
    /// The filter method, from the point of least violation.
    FeasibilityFirst,
}
