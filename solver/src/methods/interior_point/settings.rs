//! The method's thresholds, for the scaled problem unless they are said not to be.

/// A symbol in brackets names the same constant in Wächter and Biegler (2006), whose value may differ.
/// The values were chosen on the CUTEst problems.
pub(super) struct Settings {
    /// Functions are scaled down until their gradients are no larger than this (`g_max`), but by no less a
    /// factor than the next.
    pub(super) largest_gradient: f64,
    pub(super) smallest_scale: f64,
    /// The share of the tolerated violation by which bounds are moved outwards.
    pub(super) bound_relaxation: f64,
    /// The slope, in units of the barrier parameter, that holds back an unknown with one bound (`κ_d`).
    pub(super) damping: f64,
    /// A nonlinear group of more variables than this gets an unknown of its own.
    pub(super) widest_formed_group: usize,
    /// Multipliers that are larger on average scale the errors down (`s_max`).
    pub(super) large_multiplier: f64,
    /// Larger least-squares multipliers are discarded (`λ_max`).
    pub(super) largest_multiplier_estimate: f64,
    /// The multiplications that are worth spending on those, or on the last step.
    pub(super) costliest_optional_factorization: f64,
    /// How far a bound's multiplier may be from what the barrier would make it, as a factor (`κ_Σ`).
    pub(super) multiplier_spread: f64,

    /// The share of the tolerances that is aimed for.
    pub(super) aim: f64,
    /// The iterations without progress after which the tolerances themselves will do: with the duality gap
    /// closed, and with it open.
    pub(super) patience_within_tolerances: usize,
    pub(super) patience_for_gap: usize,
    /// Likewise for an earlier point that nearly meets them, unless the objective has since fallen by the
    /// next share.
    pub(super) patience_when_acceptable: usize,
    pub(super) departure: f64,
    /// So many steps in a row that change the barrier function by less than the next share are a stall.
    pub(super) most_flat_steps: usize,
    pub(super) flat_gain: f64,
    /// The violation, relative to the variables, that still shows a problem to be unbounded.
    pub(super) relative_violation: f64,
    /// Beyond this the variables are taken to diverge.
    pub(super) largest_variable: f64,
    /// A turn ends early after a quarter of it has brought no better point, but not before so many steps.
    pub(super) least_patience: usize,

    /// The first barrier parameter (`μ_0`).
    pub(super) first_barrier: f64,
    /// The last, as a share of the complementarity that a solution may have.
    pub(super) least_barrier_share: f64,
    /// A barrier function counts as minimised when the error is this many times its parameter (`κ_ε`).
    pub(super) error_per_barrier: f64,
    /// So it does after this many steps that gained less than the next share of the barrier's part: its
    /// minimum may be at infinity.
    pub(super) most_idle_steps: usize,
    pub(super) idle_gain: f64,
    /// The parameter is then multiplied by this (`κ_μ`), or raised to the next power if that is less (`θ_μ`).
    pub(super) barrier_reduction: f64,
    pub(super) barrier_power: f64,
    /// The predictor is followed while the error is below the next share of one of so many earlier ones.
    pub(super) remembered_errors: usize,
    pub(super) error_reduction: f64,
    /// After that the parameter is held at this share of the average complementarity.
    pub(super) held_barrier: f64,
    /// It never passes this multiple of the first average.
    pub(super) largest_barrier: f64,
    /// The range of Mehrotra's centring parameter.
    pub(super) least_centring: f64,
    pub(super) most_centring: f64,
    /// The second-order term of a shorter predictor is scaled down.
    pub(super) short_predictor: f64,
    /// A corrector is dropped if it cuts the predictor's length to this share.
    pub(super) least_corrector: f64,

    /// The shares of the infeasibility by which a point must be less infeasible (`γ_θ`), or better (`γ_φ`).
    pub(super) infeasibility_margin: f64,
    pub(super) merit_margin: f64,
    /// Armijo's share of the predicted decrease (`η_φ`).
    pub(super) sufficient_decrease: f64,
    /// Relative to the first infeasibility, that below which Armijo's test applies (`θ_min`), and the largest
    /// (`θ_max`).
    pub(super) nearly_feasible: f64,
    pub(super) most_infeasible: f64,
    /// The powers in the switching condition (`s_θ`, `s_φ`).
    pub(super) infeasibility_power: f64,
    pub(super) slope_power: f64,
    /// No step may raise the barrier function by this factor.
    pub(super) largest_rise: f64,
    /// The safety factor on the shortest step (`γ_α`).
    pub(super) shortest_step_share: f64,
    /// The least fraction to the boundary (`τ_min`).
    pub(super) boundary_fraction: f64,
    /// The second-order corrections of one step (`p_max`), each of which must leave less than the next share
    /// of the residuals (`κ_soc`).
    pub(super) most_corrections: usize,
    pub(super) correction_progress: f64,
    /// The shortened steps in a row after which the watchdog takes full steps untested, and how many of
    /// those.
    pub(super) watchdog_patience: usize,
    pub(super) watchdog_steps: usize,
    /// The factor by which a shifted step may be extended, if it has gained the next share of its linear
    /// prediction and its residuals are below the third.
    pub(super) most_extension: f64,
    pub(super) extension_gain: f64,
    pub(super) extension_residual: f64,
    /// After a step was cut by this factor, the Hessian is shifted by the next share of what would have made it
    /// that short. Each full step multiplies that shift by the decay, and so many end it.
    pub(super) damped_cut: f64,
    pub(super) damping_share: f64,
    pub(super) damping_decay: f64,
    pub(super) damped_steps: usize,
    /// So many steps in a row that do not change the point count as a failed line search.
    pub(super) most_negligible_steps: usize,
    /// With smaller residuals than this, a restoration cannot help.
    pub(super) feasible_residual: f64,

    /// The restorations of one attempt that may end at a feasible point that the filter rejects.
    pub(super) most_restorations: usize,
    /// The share of the infeasibility that the first restoration may leave (`κ_resto`). Each later one may
    /// leave half as much.
    pub(super) restoration_goal: f64,
    /// The same for an attempt that begins with one.
    pub(super) first_restoration_goal: f64,
    /// The size of the multipliers when a restoration starts (`ρ`).
    pub(super) restoration_multiplier: f64,
    /// Relative to the multipliers: its last barrier parameter, the error at a minimum of the violation, and
    /// that which will do if no step is possible.
    pub(super) least_restoration_barrier: f64,
    pub(super) least_violation_error: f64,
    pub(super) blocked_violation_error: f64,

    /// The range of the augmented Lagrangian's penalty.
    pub(super) first_penalty: f64,
    pub(super) largest_penalty: f64,
    /// The share of the violation that each minimisation may leave, down to the next.
    pub(super) violation_reduction: f64,
    pub(super) negligible_violation: f64,
    /// The barrier parameter falls once the violation is within this multiple of it.
    pub(super) violation_per_barrier: f64,

    /// The first shift of the Hessian, the smallest and the largest (`δ_w^0`, `δ_w^min`, `δ_w^max`).
    pub(super) first_shift: f64,
    pub(super) smallest_shift: f64,
    pub(super) largest_shift: f64,
    /// From this many multiplications on, a factorisation that fails costs more than a shift that is too
    /// large.
    pub(super) costly_factorization: f64,
    /// What the last shift is divided by after so many first tries in a row have held (`1/κ_w^-`), with cheap
    /// factorisations and with costly ones. After more, no shift is tried first.
    pub(super) quick_decays: &'static [f64],
    pub(super) cautious_decays: &'static [f64],
    /// What a shift that failed is multiplied by (`κ_w^+`), likewise.
    pub(super) quick_growth: f64,
    pub(super) cautious_growth: f64,
    /// The shift of dependent rows, while the barrier parameter is about 1 (`δ_c`).
    pub(super) row_shift: f64,
    /// The shift of the rows for fixed pivots, relative to their squared lengths.
    pub(super) row_regularization: f64,
    /// That of the variables, as a share of it.
    pub(super) variable_regularization: f64,
    /// The ratio of multipliers to right-hand side that betrays dependent rows.
    pub(super) huge_multipliers: f64,
    /// Iterative refinement stops at this relative residual, or after so many rounds.
    pub(super) good_residual: f64,
    pub(super) most_refinements: usize,
    /// A solution with a larger relative residual calls for another factorisation.
    pub(super) usable_residual: f64,

    /// In the last step an active bound's term in the matrix is raised by this factor, which all but fixes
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
