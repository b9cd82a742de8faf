//! The method's thresholds. They apply to the scaled problem, except in the termination tests.

/// `μ` is the barrier parameter. A symbol in brackets names the same constant in Wächter and Biegler (2006), whose
/// value may differ. The values were chosen on the CUTEst problems.
pub(super) struct Settings {
    /// Gradient-based scaling: a function is scaled down until no entry of its gradient at the start exceeds this
    /// (`g_max`).
    pub(super) largest_gradient: f64,
    /// Gradient-based scaling: the smallest scale factor.
    pub(super) smallest_scale: f64,
    /// Bound relaxation: bounds move outwards by this fraction of the feasibility tolerance, except those of
    /// variables that enter nonlinearly.
    pub(super) bound_relaxation: f64,
    /// Linear damping term: an unknown with only one bound costs this times `μ` times its distance from the bound, so
    /// that the barrier cannot push it to infinity (`κ_d`).
    pub(super) damping: f64,
    /// Sparsity: a nonlinear group of more free variables than this gets an auxiliary unknown in the KKT matrix, in
    /// place of its dense rank-one term.
    pub(super) widest_formed_group: usize,
    /// Scaled optimality error: if the mean multiplier exceeds this, the dual and complementarity errors are divided
    /// by the ratio (`s_max`).
    pub(super) large_multiplier: f64,
    /// Least-squares multiplier estimates: if one exceeds this, all are set to zero (`λ_max`).
    pub(super) largest_multiplier_estimate: f64,
    /// The multiplier estimates and the final active-set Newton step are skipped if a factorisation takes more
    /// multiplications than this.
    pub(super) costliest_optional_factorization: f64,
    /// Multiplier safeguard: each bound multiplier is kept within this factor of `μ` over the distance to its bound
    /// (`κ_Σ`).
    pub(super) multiplier_spread: f64,

    /// Termination: stop when the errors and the relative duality gap are within this fraction of the tolerances.
    pub(super) aim: f64,
    /// Termination: a point that meets the tolerances but not `aim` is accepted after this many iterations without
    /// progress, if the duality gap is closed.
    pub(super) patience_within_tolerances: usize,
    /// Termination: replaces `patience_within_tolerances` while the duality gap is open.
    pub(super) patience_for_gap: usize,
    /// Acceptable-point termination: return the best point, if it nearly meets the tolerances, after this many
    /// iterations without progress.
    pub(super) patience_when_acceptable: usize,
    /// Acceptable-point termination is put off while the objective is below the best point's `f` by more than this
    /// times `max(1, |f|)`.
    pub(super) departure: f64,
    /// Stall detection: give up at a feasible point with a closed duality gap after this many consecutive flat steps
    /// (see `flat_gain`) without progress.
    pub(super) most_flat_steps: usize,
    /// Stall detection: a step is flat if the relative change of the barrier function is at most this.
    pub(super) flat_gain: f64,
    /// Unboundedness test: a point also counts as feasible if its unscaled violation is at most this times `‖x‖∞`.
    pub(super) relative_violation: f64,
    /// Divergence test: give up when `‖x‖∞` exceeds this.
    pub(super) largest_variable: f64,
    /// A turn in the portfolio ends early after this many iterations without progress, or after a quarter of the
    /// turn's length if that is more.
    pub(super) least_patience: usize,

    /// The initial barrier parameter (`μ_0`).
    pub(super) first_barrier: f64,
    /// The lower limit of `μ`, as a fraction of the complementarity that each bound may have at termination.
    pub(super) least_barrier_share: f64,
    /// Monotone (Fiacco-McCormick) update: a barrier subproblem is solved when its optimality error is at most this
    /// times `μ` (`κ_ε`).
    pub(super) error_per_barrier: f64,
    /// Monotone update: a subproblem also counts as solved after this many consecutive idle steps (see `idle_gain`),
    /// since its minimum may be at infinity.
    pub(super) most_idle_steps: usize,
    /// Monotone update: a step is idle if it ends nearly feasible and changes the barrier function by less than this
    /// times `μ` times the number of bounds.
    pub(super) idle_gain: f64,
    /// Monotone update: the factor `κ_μ` in `μ ← min(κ_μ μ, μ^θ_μ)`.
    pub(super) barrier_reduction: f64,
    /// Monotone update: the exponent `θ_μ` in `μ ← min(κ_μ μ, μ^θ_μ)`.
    pub(super) barrier_power: f64,
    /// Adaptive update (Nocedal, Wächter and Waltz): the number of earlier KKT errors that the progress test keeps.
    pub(super) remembered_errors: usize,
    /// Adaptive update: it goes on while the KKT error is at most this times the largest of those kept. Otherwise the
    /// monotone update takes over.
    pub(super) error_reduction: f64,
    /// On a switch to the monotone update, `μ` is set to this fraction of the average complementarity.
    pub(super) held_barrier: f64,
    /// Adaptive update: `μ` never exceeds this multiple of the initial average complementarity.
    pub(super) largest_barrier: f64,
    /// Mehrotra's predictor-corrector: the lower limit of the centring parameter `σ`.
    pub(super) least_centring: f64,
    /// Mehrotra's predictor-corrector: the upper limit of `σ`.
    pub(super) most_centring: f64,
    /// Corrector safeguard: if the predictor's primal or dual step length is below this, the second-order term is
    /// multiplied by both lengths.
    pub(super) short_predictor: f64,
    /// Corrector safeguard: take a plain Newton step instead if the corrected step length is below this fraction of
    /// the predictor's.
    pub(super) least_corrector: f64,

    /// Filter margin: a point is less infeasible only if it lowers the infeasibility by this fraction (`γ_θ`).
    pub(super) infeasibility_margin: f64,
    /// Filter margin: a point is better only if it lowers the barrier function by this times the infeasibility
    /// (`γ_φ`).
    pub(super) merit_margin: f64,
    /// Armijo condition: the fraction of the predicted decrease that a step must achieve (`η_φ`).
    pub(super) sufficient_decrease: f64,
    /// Filter: the Armijo condition is required only below this infeasibility, relative to
    /// `max(1, initial infeasibility)` (`θ_min`).
    pub(super) nearly_feasible: f64,
    /// Filter: points above this infeasibility, relative to `max(1, initial infeasibility)`, are rejected (`θ_max`).
    pub(super) most_infeasible: f64,
    /// Switching condition: the exponent of the infeasibility (`s_θ`).
    pub(super) infeasibility_power: f64,
    /// Switching condition: the exponent of the barrier function's directional derivative (`s_φ`).
    pub(super) slope_power: f64,
    /// Filter: a step is rejected if it raises the barrier function `φ` by more than this times `max(10, |φ|)`.
    pub(super) largest_rise: f64,
    /// Backtracking: the safety factor on the minimum step length, below which the line search fails (`γ_α`).
    pub(super) shortest_step_share: f64,
    /// Fraction-to-the-boundary rule: a step may go `max(this, 1 − μ)` of the way to a bound (`τ_min`).
    pub(super) boundary_fraction: f64,
    /// Second-order correction: the most that are tried on one step (`p_max`).
    pub(super) most_corrections: usize,
    /// Second-order correction: stop unless the last one cut the constraint residuals to this fraction (`κ_soc`).
    pub(super) correction_progress: f64,
    /// Watchdog technique: it starts after this many consecutive shortened steps.
    pub(super) watchdog_patience: usize,
    /// Watchdog technique: the most full steps that are taken without the filter's approval before going back.
    pub(super) watchdog_steps: usize,
    /// Step extension: a step from a shifted Hessian is doubled while the barrier function falls, up to this multiple
    /// of its length.
    pub(super) most_extension: f64,
    /// Step extension: tried only if the full step achieved this fraction of its linearly predicted decrease.
    pub(super) extension_gain: f64,
    /// Step extension: used only between points whose constraint residuals are at most this.
    pub(super) extension_residual: f64,
    /// Levenberg damping, without constraints or in restoration: it starts when backtracking has shortened a step by
    /// at least this factor.
    pub(super) damped_cut: f64,
    /// Levenberg damping: the minimum Hessian shift becomes the current shift plus this fraction of the increase that
    /// would have made the step that short.
    pub(super) damping_share: f64,
    /// Levenberg damping: each full step multiplies the minimum shift by this.
    pub(super) damping_decay: f64,
    /// Levenberg damping: it ends after this many full steps.
    pub(super) damped_steps: usize,
    /// Tiny steps: this many in a row that change the point only by rounding count as a failed line search.
    pub(super) most_negligible_steps: usize,
    /// Feasibility restoration: not started from a feasible point whose constraint residuals are at most this.
    pub(super) feasible_residual: f64,

    /// Feasibility restoration: if it ends at a feasible point that the filter rejects, the filter is reset, but only
    /// while the attempt has had fewer restorations than this.
    pub(super) most_restorations: usize,
    /// Feasibility restoration: it must cut the infeasibility to this fraction (`κ_resto`). The fraction is halved
    /// for each earlier restoration, up to ten times.
    pub(super) restoration_goal: f64,
    /// Feasibility restoration: replaces `restoration_goal` for the one that `Strategy::FeasibilityFirst` begins
    /// with.
    pub(super) first_restoration_goal: f64,
    /// Feasibility restoration: the penalty on the squared violations is this over the largest violation, so the
    /// largest multiplier starts at this size (`ρ`).
    pub(super) restoration_multiplier: f64,
    /// Feasibility restoration: the lower limit of its `μ`, relative to the largest multiplier times
    /// `min(1, violation)`.
    pub(super) least_restoration_barrier: f64,
    /// Local infeasibility test: the violation is at a minimum when the restoration's optimality error is at most
    /// this times `min(100, largest multiplier)`.
    pub(super) least_violation_error: f64,
    /// Local infeasibility test when no step is possible: the optimality error may be this times the largest
    /// multiplier.
    pub(super) blocked_violation_error: f64,

    /// Augmented Lagrangian (`Strategy::Relaxed`): the initial weight of the penalty term.
    pub(super) first_penalty: f64,
    /// Augmented Lagrangian: the step fails once the penalty weight exceeds this.
    pub(super) largest_penalty: f64,
    /// Augmented Lagrangian: the penalty weight grows unless a minimisation cuts the violation to this fraction.
    pub(super) violation_reduction: f64,
    /// Augmented Lagrangian: the penalty weight does not grow at a violation below this.
    pub(super) negligible_violation: f64,
    /// Augmented Lagrangian: `μ` is lowered after a minimisation whose violation is at most this times `μ`.
    pub(super) violation_per_barrier: f64,

    /// Inertia correction: the first nonzero shift, the multiple of the identity added to the Hessian (`δ_w^0`).
    pub(super) first_shift: f64,
    /// Inertia correction: the smallest shift that is tried after the unshifted matrix has failed (`δ_w^min`).
    pub(super) smallest_shift: f64,
    /// Inertia correction: give up above this shift (`δ_w^max`).
    pub(super) largest_shift: f64,
    /// Inertia correction: from this many multiplications per factorisation, the `cautious_` values replace the
    /// `quick_` ones, so that fewer factorisations fail.
    pub(super) costly_factorization: f64,
    /// Inertia correction: after a nonzero shift had to be raised, the next matrices first try the last shift divided
    /// by these in turn (`1/κ_w^-`). Later matrices first try no shift.
    pub(super) quick_decays: &'static [f64],
    /// Inertia correction: replaces `quick_decays` for costly factorisations.
    pub(super) cautious_decays: &'static [f64],
    /// Inertia correction: a shift that gave the wrong inertia is multiplied by this (`κ_w^+`).
    pub(super) quick_growth: f64,
    /// Inertia correction: replaces `quick_growth` for costly factorisations.
    pub(super) cautious_growth: f64,
    /// Dual regularisation: with dependent constraints, this times `μ^¼` is subtracted from the diagonal of their
    /// block (`δ_c`).
    pub(super) row_shift: f64,
    /// Static regularisation, for factorising without pivoting: each constraint's diagonal entry is lowered by at
    /// least this times the square of its largest Jacobian entry.
    pub(super) row_regularization: f64,
    /// Static regularisation: the Hessian is shifted by at least this times `row_regularization`.
    pub(super) variable_regularization: f64,
    /// Rank-deficiency test: the constraints count as dependent if the multiplier step exceeds this times the
    /// right-hand side.
    pub(super) huge_multipliers: f64,
    /// Iterative refinement: stop at this relative residual.
    pub(super) good_residual: f64,
    /// Iterative refinement: the most rounds for one solve.
    pub(super) most_refinements: usize,
    /// Iterative refinement: if the relative residual stays above this, factorise again with stricter pivoting or
    /// more regularisation.
    pub(super) usable_residual: f64,

    /// Final active-set step: an active bound's barrier term in the matrix is multiplied by this, which nearly fixes
    /// its unknown.
    pub(super) stiffening: f64,
}

pub(super) const SETTINGS: Settings = Settings {
    largest_gradient: 100.0,
    smallest_scale: 1e-8,
    bound_relaxation: 1e-3,
    damping: 1e-5,
    widest_formed_group: 12,
    large_multiplier: 100.0,
    largest_multiplier_estimate: 1e3,
    costliest_optional_factorization: 1e9,
    multiplier_spread: 1e10,

    aim: 0.1,
    patience_within_tolerances: 3,
    patience_for_gap: 30,
    patience_when_acceptable: 50,
    departure: 0.5,
    most_flat_steps: 10,
    flat_gain: 1e-11,
    relative_violation: 1e-12,
    largest_variable: 1e30,
    least_patience: 80,

    first_barrier: 0.1,
    least_barrier_share: 0.1,
    error_per_barrier: 10.0,
    most_idle_steps: 5,
    idle_gain: 0.1,
    barrier_reduction: 0.2,
    barrier_power: 1.5,
    remembered_errors: 4,
    error_reduction: 0.999,
    held_barrier: 0.8,
    largest_barrier: 1e3,
    least_centring: 1e-4,
    most_centring: 100.0,
    short_predictor: 0.1,
    least_corrector: 0.5,

    infeasibility_margin: 1e-5,
    merit_margin: 1e-8,
    sufficient_decrease: 1e-6,
    nearly_feasible: 1e-4,
    most_infeasible: 1e4,
    infeasibility_power: 1.1,
    slope_power: 2.3,
    largest_rise: 1e5,
    shortest_step_share: 0.05,
    boundary_fraction: 0.99,
    most_corrections: 4,
    correction_progress: 0.99,
    watchdog_patience: 10,
    watchdog_steps: 3,
    most_extension: 64.0,
    extension_gain: 0.7,
    extension_residual: 1e-9,
    damped_cut: 8.0,
    damping_share: 0.3,
    damping_decay: 0.2,
    damped_steps: 5,
    most_negligible_steps: 5,
    feasible_residual: 1e-10,

    most_restorations: 30,
    restoration_goal: 0.9,
    first_restoration_goal: 1e-6,
    restoration_multiplier: 1e3,
    least_restoration_barrier: 1e-10,
    least_violation_error: 1e-7,
    blocked_violation_error: 1e-3,

    first_penalty: 100.0,
    largest_penalty: 1e14,
    violation_reduction: 0.2,
    negligible_violation: 1e-9,
    violation_per_barrier: 100.0,

    first_shift: 1e-4,
    smallest_shift: 1e-20,
    largest_shift: 1e30,
    costly_factorization: 1e8,
    quick_decays: &[3.0],
    cautious_decays: &[1.1, 1.25, 2.0, 3.0, 4.0],
    quick_growth: 8.0,
    cautious_growth: 2.0,
    row_shift: 1e-8,
    row_regularization: 1e-9,
    variable_regularization: 0.01,
    huge_multipliers: 1e10,
    good_residual: 1e-10,
    most_refinements: 8,
    usable_residual: 1e-5,

    stiffening: 1e6,
};
