//! The thresholds of the second-order test.

/// The conditions are those of Nocedal and Wright, *Numerical Optimization* (2006), section 12.5. Distances are
/// relative to `max(1, |x|)`, multipliers to the objective's gradient, and curvatures to the Hessian's row sums.
pub(super) struct Settings {
    /// A bound is strongly active if its multiplier is this many times its distance, and inactive if the
    /// distance is this many times the multiplier.
    pub(super) complementarity_contrast: f64,
    /// A smaller multiplier counts as zero.
    pub(super) least_multiplier: f64,
    /// A bound that is nearer than this is active, whatever its multiplier.
    pub(super) least_room: f64,
    /// A multiplier runs away if its term in the Lagrangian's gradient is this many times the objective's.
    pub(super) runaway_multiplier: f64,
    /// The `ε` that keeps the matrix regular when active constraints are dependent.
    pub(super) row_regularization: f64,
    /// A direction of size 1 may change an active constraint by this much.
    pub(super) direction_tolerance: f64,
    /// Curvature below this is lost in rounding, and is not positive.
    pub(super) least_positive: f64,
    /// Curvature must be below minus this to be negative.
    pub(super) least_negative: f64,
    /// The point is inexact, which shifts the Hessian by about the first-order error. A curvature must be this
    /// many times that error to have a sign.
    pub(super) error_margin: f64,
    /// A minimum is near only if the Newton step is at most this long.
    pub(super) longest_newton_step: f64,
    /// Nor may the curvature along that step change by more than this fraction of itself. At an inflection it halves.
    pub(super) curvature_drift: f64,
    /// The steps of inverse iteration in the search for a direction of negative curvature.
    pub(super) most_inverse_iterations: usize,
    /// How many times the weakly active bounds that block such a direction are held, and another is sought.
    pub(super) most_cone_rounds: usize,
}

pub(super) const SETTINGS: Settings = Settings {
    complementarity_contrast: 100.0,
    least_multiplier: 1e-8,
    least_room: 1e-6,
    runaway_multiplier: 1e8,
    row_regularization: 1e-13,
    direction_tolerance: 1e-8,
    least_positive: 1e-13,
    least_negative: 1e-8,
    error_margin: 10.0,
    longest_newton_step: 1e-2,
    curvature_drift: 0.25,
    most_inverse_iterations: 30,
    most_cone_rounds: 8,
};
