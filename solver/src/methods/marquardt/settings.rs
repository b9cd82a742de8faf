//! The method's thresholds.

/// The damping follows Marquardt (1963) and Nielsen, "Damping parameter in Marquardt's method" (1999).
/// The values were chosen on the CUTEst problems.
pub(super) struct Settings {
    /// Levenberg-Marquardt damping: its initial value, relative to the diagonal of the Gauss-Newton matrix.
    pub(super) first_damping: f64,
    /// Damping: its lower limit.
    pub(super) least_damping: f64,
    /// Damping: the search has stalled when it is raised above this.
    pub(super) most_damping: f64,
    /// Marquardt's diagonal scaling: a variable's weight follows its diagonal entry, but keeps at least this fraction
    /// of its last value.
    pub(super) weight_memory: f64,

    /// Second-order correction: the most that are applied to one step.
    pub(super) most_corrections: usize,
    /// Backtracking: a failed step is halved down to this length, before the damping is raised and the matrix
    /// factorised again.
    pub(super) shortest_step: f64,
    /// Gain ratio (actual over predicted decrease): a step is accepted above this.
    pub(super) acceptable_ratio: f64,
    /// Gain ratio: second-order corrections are tried while it is below this.
    pub(super) excellent_ratio: f64,
    /// The assumed relative rounding error of the merit function.
    pub(super) noise: f64,
    /// Hybrid Gauss-Newton and Newton model: use Gauss-Newton after a step that lowered the merit function by more
    /// than this fraction, and otherwise the full Hessian.
    pub(super) rapid_gain: f64,

    /// Ridge (Tikhonov) term `ridge/2 · ‖x‖²`: its initial weight is this times the projected gradient over
    /// `max(1, ‖x‖∞)`.
    pub(super) first_ridge: f64,
    /// Ridge: the upper limit of its initial weight.
    pub(super) highest_ridge: f64,
    /// Ridge: each reduction multiplies its weight by this.
    pub(super) ridge_decay: f64,
    /// Ridge: it is reduced when the merit function's projected gradient is at most this times the ridge's gradient.
    pub(super) gradient_per_ridge: f64,
    /// Ridge: reductions stop when its gradient is below this fraction of the stationarity tolerance, times the
    /// violation clamped to `[1e-3, 1]`.
    pub(super) low_ridge: f64,

    /// Augmented Lagrangian: the initial weight of the penalty term.
    pub(super) first_penalty: f64,
    /// Augmented Lagrangian: the problem is reported infeasible when the penalty weight exceeds this.
    pub(super) largest_penalty: f64,
    /// Local infeasibility test: with an objective, a stall can count as infeasibility only from this penalty weight
    /// on.
    pub(super) dominant_penalty: f64,
    /// Augmented Lagrangian: the multipliers are updated when the projected gradient is at most this times the
    /// largest change that the update would make.
    pub(super) gradient_per_change: f64,
    /// Augmented Lagrangian: the penalty weight grows unless a minimisation cuts the violation to this fraction.
    pub(super) violation_reduction: f64,
    /// Augmented Lagrangian: the penalty weight does not grow at a violation below this fraction of the tolerance.
    pub(super) aim: f64,
    /// Local infeasibility test, without an objective: the projected gradient must be at most this times the largest
    /// multiplier, and up to ten times smaller at a violation below 1.
    pub(super) least_violation_error: f64,
    /// Local infeasibility test after a stall: the limit on the projected gradient over the largest multiplier.
    /// Without an objective, a cosine this small between the residuals and each Jacobian column also passes.
    pub(super) stalled_violation_error: f64,

    /// Stall detection: give up after this many consecutive steps whose predicted decrease is below `noise`.
    pub(super) most_flat_steps: usize,
    /// Acceptable-point termination: return the best point, if it nearly meets the tolerances, after this many
    /// iterations without progress.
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
