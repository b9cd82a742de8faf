//! The thresholds of the iteration that are not [`Options`](super::Options). Those of a factorisation or a secant
//! formula stand beside it.

/// The book is Conn, Gould and Toint's *LANCELOT* (1992), and shifted steps follow Moré and Sorensen, "Computing a
/// trust region step" (1983). The values for the refinements were chosen on the CUTEst problems.
pub(super) struct Settings {
    /// Gradient-based scaling, with refinements: a constraint is divided by its largest gradient entry at the start,
    /// but by no more than this.
    pub(super) steepest_constraint: f64,
    /// The automatic initial penalty parameter, for a problem whose values and gradients are all near 1. A smaller
    /// parameter weighs the constraints more.
    pub(super) neutral_penalty: f64,
    /// The solve ends as stalled when the penalty parameter falls below this.
    pub(super) least_penalty: f64,
    /// Outer stall detection: this many consecutive minimisations without progress end the solve, if
    /// `dominant_penalty` shows infeasibility or the last one stalled at a feasible point.
    pub(super) most_fruitless: usize,
    /// Outer stall detection: this many consecutive minimisations without progress end the solve in any case.
    pub(super) most_unexplained: usize,
    /// Outer stall detection: progress is a fall to this fraction of the squared violation or, at a feasible point,
    /// of the optimality error.
    pub(super) outer_progress: f64,
    /// Local infeasibility test: the squared violation over the penalty parameter must exceed this times `1 + |f|`.
    pub(super) dominant_penalty: f64,
    /// Penalty update, with refinements: the parameter falls unless a minimisation cuts the constraint residual to
    /// this fraction.
    pub(super) residual_reduction: f64,
    /// Inner tolerance, with refinements: after each minimisation it is multiplied by this, or set to the constraint
    /// residual if that is less.
    pub(super) gradient_reduction: f64,
    /// Inner iteration limit, with refinements and an objective. It doubles each time that it is reached.
    pub(super) first_patience: usize,
    /// Inner iteration limit without refinements, which doubles too. The book has none, but with a weak penalty the
    /// augmented Lagrangian may have no minimum.
    pub(super) book_patience: usize,
    /// Penalty update, with refinements: reaching the inner limit at a constraint residual below this shows
    /// ill-conditioning from too strong a penalty.
    pub(super) creeping_residual: f64,
    /// Penalty update: in the case of `creeping_residual`, the parameter is multiplied by this.
    pub(super) penalty_relaxation: f64,

    /// Finite differences: switch from forward to central ones when the projected gradient is below this.
    pub(super) forward_difference_limit: f64,
    /// Inner stall detection: give up after this many consecutive steps that predict a decrease below rounding error
    /// and make no `inner_progress`.
    pub(super) most_idle_steps: usize,
    /// Inner stall detection: progress is a fall of the projected gradient to this fraction of its best value.
    pub(super) inner_progress: f64,
    /// Divergence test, with refinements: a minimisation starts again with a stronger penalty if the squared
    /// violation grows by this factor.
    pub(super) violation_growth: f64,
    /// With refinements, the inner tolerance is ignored during this many first steps, while they fail or nearly reach
    /// the trust-region radius.
    pub(super) most_hindered_steps: usize,
    /// The initial trust-region radius, as a fraction of the gradient's norm or, with refinements, of the point's.
    pub(super) first_radius: f64,
    /// Diagonal rescaling of the variables, with refinements: the iteration at which it is first tried.
    pub(super) first_rescaling: usize,
    /// Trust-region ratio (actual over predicted decrease): below this the radius shrinks and, without refinements,
    /// the step is rejected.
    pub(super) successful: f64,
    /// Trust-region ratio: from this on, the radius may grow and no second-order correction is tried.
    pub(super) very_successful: f64,
    /// Trust-region ratio: with refinements, a step is accepted above this.
    pub(super) tolerable: f64,
    /// Radius update: the smallest factor that interpolation may choose after a step that raised the merit function.
    pub(super) deepest_cut: f64,
    /// Radius update, with refinements: the smallest factor on the step's length after a rejected step.
    pub(super) deepest_refined_cut: f64,
    /// Step extension, with refinements: tried above this trust-region ratio, where the function probably falls
    /// further, as a quartic does.
    pub(super) promising_ratio: f64,
    /// Step extension: the multiples of the step that are tried in turn, while the merit function falls.
    pub(super) extensions: [f64; 3],
    /// Backtracking, with refinements: the fraction of a rejected step that is tried before a new subproblem.
    pub(super) shortening: f64,
    /// The merit function's rounding error is estimated only if the predicted decrease is below this fraction of its
    /// size.
    pub(super) near_noise: f64,

    /// Inexact Cauchy point: the fraction of the linear decrease that it must achieve (Armijo condition).
    pub(super) cauchy_decrease: f64,
    /// Inexact Cauchy point: the most backtracking steps.
    pub(super) most_halvings: usize,
    /// Gradient projection: the most extra Cauchy searches with which the automatic solver begins a subproblem.
    pub(super) most_cauchy_repeats: usize,
    /// Subspace minimisation: the most faces (active sets) in one subproblem. A new model usually gains more than
    /// further faces.
    pub(super) most_faces: usize,
    /// Subspace minimisation on the boundary of a box trust region: stop after a face that gains less than this
    /// fraction of the total decrease.
    pub(super) worthwhile_slide: f64,
    /// Moré-Toraldo test: outside the bounds, conjugate gradients stop when an iteration gains less than this
    /// fraction of the best iteration's gain.
    pub(super) worthwhile_iteration: f64,

    /// Automatic solver: the symbolic analysis is done when one subproblem needs more conjugate-gradient iterations
    /// than this.
    pub(super) first_budget: usize,
    /// Automatic solver: the symbolic analysis is also done after this many conjugate-gradient iterations in all.
    pub(super) most_before_analysis: usize,
    /// Automatic solver: with fewer variables than this, the symbolic analysis is done at once.
    pub(super) large_problem: usize,
    /// Cost model: the factorisations in one Moré-Sorensen step. Conjugate gradients get the same amount of work.
    pub(super) factorizations_a_step: f64,
    /// Automatic solver: always factorise if such a step costs less than this many Hessian-vector products.
    pub(super) cheap_in_products: usize,
    /// Automatic solver: always factorise if one factorisation takes fewer multiplications than this.
    pub(super) cheap_in_multiplications: f64,
    /// Moré-Sorensen: a shift of the Hessian is accepted if the step's length is within this factor of the radius.
    pub(super) length_tolerance: f64,
    /// Moré-Sorensen: a step that is too short is accepted after this many tries at a smaller shift.
    pub(super) short_steps_allowed: usize,
    /// Moré-Sorensen: a step that is too short is also accepted once the bounds on the shift are within this factor.
    pub(super) narrow_bracket: f64,
    /// Moré-Sorensen: the most shifts that are tried for one direction.
    pub(super) most_shifts: usize,
    /// Inverse iteration for a direction of negative curvature: the number of solves.
    pub(super) inverse_iterations: usize,
    /// Projected Newton steps: the most faces that are tried before an interior-point iteration guesses the active
    /// set.
    pub(super) most_shifted_faces: usize,
    /// Projected Newton steps: the most faces that are tried after that guess.
    pub(super) most_faces_after_barrier: usize,
    /// Projected Newton steps: after a step that met new bounds, others are released only if it achieved this
    /// fraction of the unconstrained Newton decrease.
    pub(super) releasing_share: f64,
    /// Projected Newton steps: stop after a face whose Newton decrease is below this fraction of the total decrease.
    pub(super) negligible_share: f64,
    /// Interior-point guess: unless it raises the model's decrease by this factor, it is skipped for twice as many
    /// subproblems as the last time.
    pub(super) worthwhile_barrier: f64,
    /// A shifted step that falls short of the radius is lengthened by at most this factor, so that one direction of
    /// negative curvature does not dominate it.
    pub(super) most_lengthening: f64,
    /// Interior-point guess: the most predictor-corrector steps.
    pub(super) most_barrier_steps: usize,
    /// Interior-point guess: the fraction of the way to a bound that a step may go.
    pub(super) boundary_fraction: f64,
    /// Interior-point guess: stop when the duality gap is this fraction of the model's decrease.
    pub(super) barrier_gap: f64,
}

pub(super) const SETTINGS: Settings = Settings {
    steepest_constraint: 1e6,
    neutral_penalty: 0.01,
    least_penalty: 1e-40,
    most_fruitless: 4,
    most_unexplained: 50,
    outer_progress: 0.95,
    dominant_penalty: 1e7,
    residual_reduction: 0.1,
    gradient_reduction: 0.3,
    first_patience: 30,
    book_patience: 1000,
    creeping_residual: 1e-2,
    penalty_relaxation: 100.0,

    forward_difference_limit: 1e-2,
    most_idle_steps: 15,
    inner_progress: 0.9,
    violation_growth: 1e4,
    most_hindered_steps: 10,
    first_radius: 0.1,
    first_rescaling: 40,
    successful: 0.25,
    very_successful: 0.75,
    tolerable: 0.01,
    deepest_cut: 0.0625,
    deepest_refined_cut: 0.25,
    promising_ratio: 1.15,
    extensions: [2.0, 4.0, 8.0],
    shortening: 0.25,
    near_noise: 1e-6,

    cauchy_decrease: 0.1,
    most_halvings: 200,
    most_cauchy_repeats: 10,
    most_faces: 50,
    worthwhile_slide: 0.1,
    worthwhile_iteration: 0.1,

    first_budget: 30,
    most_before_analysis: 150,
    large_problem: 1000,
    factorizations_a_step: 3.0,
    cheap_in_products: 60,
    cheap_in_multiplications: 1e6,
    length_tolerance: 1.3,
    short_steps_allowed: 3,
    narrow_bracket: 1.5,
    most_shifts: 40,
    inverse_iterations: 3,
    most_shifted_faces: 10,
    most_faces_after_barrier: 3,
    releasing_share: 0.1,
    negligible_share: 1e-6,
    worthwhile_barrier: 1.05,
    most_lengthening: 3.0,
    most_barrier_steps: 40,
    boundary_fraction: 0.995,
    barrier_gap: 1e-6,
};
