//! The method's thresholds. Sizes are those of the equilibrated program, except in presolve, the convexity test,
//! termination and the certificates.

use crate::optimality::Tolerances;

/// A size for each of the two blocks of equations.
#[derive(Clone, Copy, Debug)]
pub(super) struct ByBlock {
    pub(super) variables: f64,
    pub(super) rows: f64,
}

/// The weights of the proximal terms.
#[derive(Clone, Copy, Debug)]
pub(super) struct Regularization {
    /// `ρ` and `δ` where the order of elimination is that of the normal equations.
    pub(super) normal: ByBlock,
    /// Those of the variables that are kept and of their rows, which may be eliminated in any order.
    pub(super) kept: ByBlock,
}

pub(super) struct Settings {
    /// Sparsity: a squared linear form of more variables than this gets an auxiliary variable and equation, in place
    /// of its dense term in `Q`.
    pub(super) widest_formed_square: usize,
    /// Convexity test: `Q` counts as positive semidefinite if raising its diagonal by this fraction makes it so.
    pub(super) curvature_tolerance: f64,
    /// Convexity test: if its Cholesky factorisation takes more multiplications than this, the problem counts as
    /// nonconvex.
    pub(super) costliest_convexity_test: f64,
    /// The reference solve that checks another method's objective is skipped if a factorisation takes more
    /// multiplications than this.
    pub(super) costliest_reference: f64,

    /// Presolve: the most passes over the rows and columns.
    pub(super) most_presolve_passes: usize,
    /// Presolve: the relative tolerance of the tests for infeasible and forcing rows.
    pub(super) presolve_tolerance: f64,
    /// Presolve: a column singleton is substituted out only if its entry is at least this fraction of its row's
    /// largest.
    pub(super) least_substitution_pivot: f64,
    /// Ruiz equilibration: the most passes.
    pub(super) most_equilibration_passes: usize,

    /// Dense columns, which are kept out of the normal equations: a column of at most this many entries is never
    /// dense.
    pub(super) short_column: f64,
    /// Dense columns: a longer column is dense if its length squared exceeds this times the number of rows.
    pub(super) dense_column_fill: f64,
    /// Cost model: this many multiplications in a factorisation take as long as one entry of the factor in a solve.
    pub(super) dense_speed: f64,
    /// Primal-dual regularisation: the proximal weights when `x` and `y` are of equal size. They are scaled by the
    /// ratio of the two sizes.
    pub(super) regularization: Regularization,
    /// The gradient's size, which scales regularisation and residuals, counts as at least this fraction of the
    /// largest entry of `Q`, since the gradient may vanish at the solution.
    pub(super) least_gradient: f64,
    /// Iterative refinement: stop when the Newton equations' residuals are this fraction of the iterate's primal and
    /// dual residuals.
    pub(super) residual_share: f64,
    /// Iterative refinement: while `μ` is large, a small residual of the iterate counts as up to this fraction of the
    /// size of `x` (primal) or `y` (dual).
    pub(super) loosest_residual: f64,
    /// The assumed relative rounding error. Neither iterative refinement nor stall detection asks for smaller
    /// residuals.
    pub(super) rounding: f64,
    /// Iterative refinement: the predictor is refined too if the last direction's residual exceeded this fraction of
    /// its target.
    pub(super) refined_predictor_from: f64,
    /// Iterative refinement: the most rounds for one solve.
    pub(super) most_refinements: usize,
    /// A direction whose residual exceeds the refinement target by more than this factor is computed again with more
    /// regularisation. A Gondzio corrector is dropped instead.
    pub(super) usable_excess: f64,
    /// Dynamic regularisation: each such retry multiplies the boost, a factor on the proximal weights, by this.
    pub(super) boost_growth: f64,
    /// Dynamic regularisation: each iteration multiplies the boost by this, down to 1.
    pub(super) boost_decay: f64,
    /// Dynamic regularisation: once the boost reaches this, the direction is used however inexact it is.
    pub(super) largest_boost: f64,

    /// Mehrotra's start point: the dual regularisation of its least-squares problems, which allows dependent rows.
    pub(super) start_regularization: f64,
    /// Start point: the slacks are raised by at least this fraction of `max(1, ‖x‖∞)`.
    pub(super) least_start_slack: f64,
    /// Start point: the bound multipliers are raised by at least this times the gradient, for (linear, quadratic)
    /// programs. Steps jam if they are too small, and a quadratic's first gradient is a poor guide.
    pub(super) least_start_multipliers: (f64, f64),
    /// Restart after a stall: `least_start_slack` and `least_start_multipliers` are multiplied by this.
    pub(super) second_start: f64,
    /// Restart after a stall: if `‖y‖∞` exceeds this times the gradient, its rounding error hides the dual residual.
    /// The last gradient then sizes the new multipliers and the primal regularisation.
    pub(super) drifted_multipliers: f64,
    /// Start point: when products are balanced, slacks are capped at this times the size of `x` and of the slacks'
    /// shift, so that a bound such as 1e10 does not set the scale.
    pub(super) far_bound: f64,
    /// Start point: the lower limit of the cap from `far_bound`.
    pub(super) least_far_bound: f64,

    /// Mehrotra's predictor-corrector: the lower limit of the centring parameter `σ`.
    pub(super) least_centering: f64,
    /// Mehrotra's step-length rule: stop where the blocking complementarity product is this fraction of the mean
    /// (`γ_f`).
    pub(super) blocking_share: f64,
    /// Fraction-to-the-boundary rule: the (smallest, largest) fraction that the step-length rule may choose.
    pub(super) boundary_fractions: (f64, f64),
    /// Gondzio's centrality correctors: the most in one iteration.
    pub(super) most_correctors: f64,
    /// Gondzio's correctors: none is tried once both step lengths reach this.
    pub(super) long_step: f64,
    /// Gondzio's correctors: each aims to add this to the step lengths.
    pub(super) step_aspiration: f64,
    /// Gondzio's correctors: they move complementarity products to within this factor of the target `σμ`.
    pub(super) outlier_factor: f64,
    /// Gondzio's correctors: another is tried only if the last raised the product of the step lengths by this factor.
    pub(super) least_corrector_gain: f64,

    /// Termination: iterates are postsolved and tested on the original program once `s'z / max(1, |f|)` is at most
    /// this.
    pub(super) measured_from: f64,
    /// Termination: stop when the errors and the duality gap are within this fraction of the tolerances.
    pub(super) aim: f64,
    /// Termination: this fraction of the tolerances is enough if the last step did not halve the error.
    pub(super) second_aim: f64,
    /// Termination: stop at the latest this many iterations after the tolerances were first met.
    pub(super) most_extra_iterations: usize,
    /// Stall detection: an iteration makes progress if a residual, the complementarity or the error falls below this
    /// fraction of its best value.
    pub(super) least_progress: f64,
    /// Stall detection: the search has stalled after this many consecutive iterations without progress.
    pub(super) most_idle_iterations: usize,
    /// Stall detection: the search has stalled after this many iterations in all.
    pub(super) most_iterations: usize,

    /// Final projection on the active set: the barrier terms of active bounds are multiplied by this, and the others
    /// divided by it.
    pub(super) active_set_contrast: f64,
    /// Final projection: it factorises afresh if that costs less than this many solves, and otherwise reuses the last
    /// factors.
    pub(super) cheap_factorization: f64,
    /// Final projection: the number of Newton steps.
    pub(super) projection_rounds: usize,

    /// Infeasibility detection: a certificate is sought when the iterate is a Farkas certificate or an unbounded ray
    /// to within this relative error.
    pub(super) divergence: f64,
    /// Certificates: the tolerances for the auxiliary programs that find them.
    pub(super) proof_tolerances: Tolerances,
    /// Least-violation program: the weight of the squared violations, which lifts small ones above
    /// `proof_tolerances`.
    pub(super) violation_weight: f64,
    /// Least-violation program: the weight of a term `‖x‖²/2` that keeps `x` bounded. A second try goes without it.
    pub(super) proof_ridge: f64,
    /// Farkas certificate: it must hold when each variable moves up to this times `max(1, |x|)` from the point of
    /// least violation.
    pub(super) proof_radius: f64,
    /// Farkas certificate: multipliers below this fraction of the largest, or of the terms that they sum, are
    /// reported as zero.
    pub(super) negligible_multiplier: f64,
    /// Unbounded ray: it may violate a row by this fraction of the summed magnitudes of the row's terms.
    pub(super) ray_tolerance: f64,
    /// Unbounded ray: the objective's slope along it must be below minus this, relative to the largest cost.
    pub(super) least_ray_slope: f64,
}

pub(super) const SETTINGS: Settings = Settings {
    widest_formed_square: 12,
    curvature_tolerance: 1e-10,
    costliest_convexity_test: 2e10,
    costliest_reference: 2e9,

    most_presolve_passes: 20,
    presolve_tolerance: 1e-12,
    least_substitution_pivot: 1e-2,
    most_equilibration_passes: 10,

    short_column: 40.0,
    dense_column_fill: 10.0,
    dense_speed: 10.0,
    regularization: Regularization {
        normal: ByBlock { variables: 1e-12, rows: 1e-12 },
        kept: ByBlock { variables: 1e-10, rows: 1e-10 },
    },
    least_gradient: 1e-2,
    residual_share: 1e-2,
    loosest_residual: 1e-6,
    rounding: 1e-15,
    refined_predictor_from: 0.1,
    most_refinements: 6,
    usable_excess: 100.0,
    boost_growth: 100.0,
    boost_decay: 0.3,
    largest_boost: 1e4,

    start_regularization: 1e-8,
    least_start_slack: 0.1,
    least_start_multipliers: (0.01, 100.0),
    second_start: 300.0,
    drifted_multipliers: 1e8,
    far_bound: 1e3,
    least_far_bound: 1e7,

    least_centering: 1e-6,
    blocking_share: 0.01,
    boundary_fractions: (0.9, 0.99999),
    most_correctors: 5.0,
    long_step: 0.9,
    step_aspiration: 0.3,
    outlier_factor: 10.0,
    least_corrector_gain: 1.05,

    measured_from: 1e-5,
    aim: 3e-3,
    second_aim: 0.1,
    most_extra_iterations: 4,
    least_progress: 0.9,
    most_idle_iterations: 12,
    most_iterations: 400,

    active_set_contrast: 1e6,
    cheap_factorization: 20.0,
    projection_rounds: 2,

    divergence: 1e-6,
    proof_tolerances: Tolerances { violation: 3e-9, stationarity: 1e-8 },
    violation_weight: 1e4,
    proof_ridge: 1e-8,
    proof_radius: 1e3,
    negligible_multiplier: 1e-6,
    ray_tolerance: 1e-9,
    least_ray_slope: 1e-7,
};
