//! The method's thresholds. Sizes are those of the equilibrated program unless they are said not to be.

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
    /// The square of a linear form of more variables than this gets a variable and a row of its own.
    pub(super) widest_formed_square: usize,
    /// A Hessian counts as semidefinite if raising its diagonal by this share makes it so.
    pub(super) curvature_tolerance: f64,
    /// The multiplications that the proof of that may take.
    pub(super) costliest_convexity_test: f64,
    /// Those that a factorisation may take in a solve that only checks another method's point.
    pub(super) costliest_reference: f64,

    pub(super) most_presolve_passes: usize,
    /// The share of a row's bound by which presolve may miss it.
    pub(super) presolve_tolerance: f64,
    /// A slack is substituted only if its entry is this share of its row's largest.
    pub(super) least_substitution_pivot: f64,
    pub(super) most_equilibration_passes: usize,

    /// A column is dense if it is longer than this, and its length squared is so many times the rows.
    pub(super) short_column: f64,
    pub(super) dense_column_fill: f64,
    /// How many multiplications of a factorisation take as long as one entry of the factor in a solve.
    pub(super) dense_speed: f64,
    /// The proximal weights where variables and multipliers are of one size.
    pub(super) regularization: Regularization,
    /// The multipliers are taken to be at least this share of the largest entry of `Q`.
    pub(super) least_gradient: f64,
    /// Refinement stops at this share of the point's own residuals.
    pub(super) residual_share: f64,
    /// Complementarity excuses residuals up to this share of the point's size, and rounding always excuses this one.
    pub(super) loosest_residual: f64,
    pub(super) rounding: f64,
    /// The predictor is refined too once a direction has had this share of the residuals allowed.
    pub(super) refined_predictor_from: f64,
    pub(super) most_refinements: usize,
    /// A direction that misses that by a larger factor is computed again with more regularisation. This is
    /// multiplied by the growth each time, up to the largest boost, and by the decay in each iteration.
    pub(super) usable_excess: f64,
    pub(super) boost_growth: f64,
    pub(super) boost_decay: f64,
    pub(super) largest_boost: f64,

    /// The weight that lets the start point's least-squares problems have dependent rows.
    pub(super) start_regularization: f64,
    /// The start's slacks are at least this share of the variables.
    pub(super) least_start_slack: f64,
    /// Its multipliers are at least this share of the gradient, without curvature and with it. Steps jam if
    /// they are far below those of the solution, and a quadratic's gradient at the start says little of these.
    pub(super) least_start_multipliers: (f64, f64),
    /// After a stall the search starts once more, with both larger by this factor.
    pub(super) second_start: f64,
    /// But from this multiple of the gradient on, the multipliers' rounding error is about the dual residual that
    /// is aimed for. Then they start from the size of that gradient, and the variables' proximal weight follows it.
    pub(super) drifted_multipliers: f64,
    /// A bound at this many times the variables' size, and of at least this size, does not count in the start's
    /// averages.
    pub(super) far_bound: f64,
    pub(super) least_far_bound: f64,

    /// The least centring parameter, Mehrotra's `σ`.
    pub(super) least_centering: f64,
    /// Mehrotra's `γ_f`, and the least and the largest fraction of the way to the boundary.
    pub(super) blocking_share: f64,
    pub(super) boundary_fractions: (f64, f64),
    /// Gondzio's correctors: how many at most, the step that needs none, the gain in length that they aim at,
    /// the factor off the target at which a product is an outlier, and the gain that earns another.
    pub(super) most_correctors: f64,
    pub(super) long_step: f64,
    pub(super) step_aspiration: f64,
    pub(super) outlier_factor: f64,
    pub(super) least_corrector_gain: f64,

    /// From this complementarity on, relative to the objective, points are measured in the problem's own terms.
    pub(super) measured_from: f64,
    /// The search ends at this share of the tolerances; at the second once a step gains little; and else so
    /// many steps after it has met them.
    pub(super) aim: f64,
    pub(super) second_aim: f64,
    pub(super) most_extra_iterations: usize,
    /// It stalls after so many iterations that lower no residual by this factor, or after so many in all.
    pub(super) least_progress: f64,
    pub(super) most_idle_iterations: usize,
    pub(super) most_iterations: usize,

    /// The final projection multiplies the active bounds' weights by this, and divides the others'.
    pub(super) active_set_contrast: f64,
    /// It has factors of its own if they cost less than so many solves, and is repeated so many times.
    pub(super) cheap_factorization: f64,
    pub(super) projection_rounds: usize,

    /// A proof is sought when the iterate, taken as a ray, has this relative error.
    pub(super) divergence: f64,
    /// The accuracy of the auxiliary programs, and the weight that lifts small violations above it.
    pub(super) proof_tolerances: Tolerances,
    pub(super) violation_weight: f64,
    /// The weight of `‖x‖²` that keeps the point of least violation from drifting, in the first of two tries.
    pub(super) proof_ridge: f64,
    /// A proof of infeasibility must cover the points up to this many times as large as the least violated.
    pub(super) proof_radius: f64,
    /// Multipliers below this share of the largest are reported as zero.
    pub(super) negligible_multiplier: f64,
    /// A ray may violate a row by this share of the row's terms, and must fall by this share of the largest cost.
    pub(super) ray_tolerance: f64,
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
