//! The method's thresholds.

/// The damping follows Marquardt (1963) and Nielsen, "Damping parameter in Marquardt's method" (1999).
/// The values were chosen on the CUTEst problems.
pub(super) struct Settings {
    /// The first damping, relative to the diagonal, and its range.
    pub(super) first_damping: f64,
    pub(super) least_damping: f64,
    pub(super) most_damping: f64,
    /// The share of a variable's weight that is kept when its curvature falls.
    pub(super) weight_memory: f64,

    /// The second-order corrections of one step.
    pub(super) most_corrections: usize,
    /// A step that fails is halved down to this length before the model is factorised again.
    pub(super) shortest_step: f64,
    /// A step is taken if it gains this share of what the model predicts, and corrected unless it gains the
    /// second.
    pub(super) acceptable_ratio: f64,
    pub(super) excellent_ratio: f64,
    /// The share of the merit that rounding is taken to hide.
    pub(super) noise: f64,
    /// After a step that gained this share of the merit, the residuals' curvature is not worth having.
    pub(super) rapid_gain: f64,

    /// The first ridge's slope at the start point, as a share of the merit's, and the highest ridge.
    pub(super) first_ridge: f64,
    pub(super) highest_ridge: f64,
    /// The ridge is multiplied by this once the gradient is within the next multiple of its slope.
    pub(super) ridge_decay: f64,
    pub(super) gradient_per_ridge: f64,
    /// It stays once its slope is this share of the tolerance.
    pub(super) low_ridge: f64,

    /// The range of the augmented Lagrangian's penalty.
    pub(super) first_penalty: f64,
    pub(super) largest_penalty: f64,
    /// Beside this penalty, the objective is taken not to count.
    pub(super) dominant_penalty: f64,
    /// The multipliers are updated once the gradient is this share of their change.
    pub(super) gradient_per_change: f64,
    /// The share of the violation that each minimisation may leave, down to the next share of the tolerance.
    pub(super) violation_reduction: f64,
    pub(super) aim: f64,
    /// Relative to the multipliers, the gradient at a minimum of the violation, and that which will do after
    /// a stall.
    pub(super) least_violation_error: f64,
    pub(super) stalled_violation_error: f64,

    /// After this many steps in a row whose gain rounding would hide, the search has stalled.
    pub(super) most_flat_steps: usize,
    /// So it has after this many without progress from a point that nearly meets the tolerances.
    pub(super) patience_when_acceptable: usize,
}

pub(super) const SETTINGS: Settings = Settings {
    first_damping: 1e-3,
    least_damping: 1e-16,
    most_damping: 1e20,
    weight_memory: 0.7,

    most_corrections: 8,
    shortest_step: 0.25,
    acceptable_ratio: 1e-4,
    excellent_ratio: 0.99,
    noise: 1e-13,
    rapid_gain: 0.02,

    first_ridge: 1e-6,
    highest_ridge: 10.0,
    ridge_decay: 0.1,
    gradient_per_ridge: 3.0,
    low_ridge: 1e-3,

    first_penalty: 10.0,
    largest_penalty: 1e14,
    dominant_penalty: 1e7,
    gradient_per_change: 0.1,
    violation_reduction: 0.25,
    aim: 0.1,
    least_violation_error: 1e-6,
    stalled_violation_error: 1e-3,

    most_flat_steps: 10,
    patience_when_acceptable: 50,
};
