//! The thresholds of the iteration that are not [`Options`](super::Options). Those of a factorisation or a secant
//! formula stand beside it.

/// The book is Conn, Gould and Toint's *LANCELOT* (1992), and shifted steps follow Moré and Sorensen, "Computing a
/// trust region step" (1983). The values for the refinements were chosen on the CUTEst problems.
pub(super) struct Settings {
    /// No constraint is divided by more than this, however steep it is at the start.
    pub(super) steepest_constraint: f64,
    /// The first penalty parameter of a problem whose values and gradients are all near 1.
    pub(super) neutral_penalty: f64,
    /// A smaller penalty parameter ends the solve.
    pub(super) least_penalty: f64,
    /// So many minimisations in a row without progress end the solve: with a cause, and without.
    pub(super) most_fruitless: usize,
    pub(super) most_unexplained: usize,
    /// Progress is a fall of the violation, or else of the errors, to this share.
    pub(super) outer_progress: f64,
    /// The penalty term outweighs the objective by this much before a problem is called infeasible.
    pub(super) dominant_penalty: f64,
    /// With refinements, the factors by which each minimisation should cut the residual and the gradient.
    pub(super) residual_reduction: f64,
    pub(super) gradient_reduction: f64,
    /// With refinements, the iterations after which the first slow minimisation is cut short.
    pub(super) first_patience: usize,
    /// The same without them. The book has no such limit, but a weak penalty can leave the function without a minimum.
    pub(super) book_patience: usize,
    /// A slow minimisation with a residual below this is creeping along a valley that is too narrow.
    pub(super) creeping_residual: f64,
    /// What the penalty parameter is then multiplied by.
    pub(super) penalty_relaxation: f64,

    /// Forward differences give way to central ones below this projected gradient.
    pub(super) forward_difference_limit: f64,
    /// So many steps in a row that neither change the function nor cut its gradient to the next share are a
    /// stall.
    pub(super) most_idle_steps: usize,
    pub(super) inner_progress: f64,
    /// A growth of the squared violation by this factor shows that the penalty is too weak.
    pub(super) violation_growth: f64,
    /// For so many steps, a small gradient does not end a minimisation that the radius is holding back.
    pub(super) most_hindered_steps: usize,
    /// The first radius, as a share of the gradient in the book, and of the point with refinements.
    pub(super) first_radius: f64,
    /// A solve that takes this many iterations may be badly scaled.
    pub(super) first_rescaling: usize,
    /// The ratios of true to predicted decrease that make a step successful, and very successful.
    pub(super) successful: f64,
    pub(super) very_successful: f64,
    /// With refinements, a step is taken if it is this successful, though the radius shrinks.
    pub(super) tolerable: f64,
    /// The least share of the radius that is left after a failure: in the book, and with refinements.
    pub(super) deepest_cut: f64,
    pub(super) deepest_refined_cut: f64,
    /// A function that falls this much more than predicted probably falls further, as a quartic does.
    pub(super) promising_ratio: f64,
    /// The multiples of such a step that are tried, and the share of one that has failed.
    pub(super) extensions: [f64; 3],
    pub(super) shortening: f64,
    /// Rounding errors are estimated only for predictions below this share of the function.
    pub(super) near_noise: f64,

    /// The share of the linear decrease that an inexact Cauchy point must achieve, within so many halvings.
    pub(super) cauchy_decrease: f64,
    pub(super) most_halvings: usize,
    /// The projected searches in a row with which the automatic solver begins.
    pub(super) most_cauchy_repeats: usize,
    /// The most faces of one subproblem. More seldom pay before the model is renewed.
    pub(super) most_faces: usize,
    /// Along the box's boundary, a face that gains less than this share of the decrease is the last.
    pub(super) worthwhile_slide: f64,
    /// Once conjugate gradients have crossed a bound, an iteration that gains less than this share of the
    /// best is the last.
    pub(super) worthwhile_iteration: f64,

    /// The conjugate-gradient iterations allowed before the analysis: for one step, and in all.
    pub(super) first_budget: usize,
    pub(super) most_before_analysis: usize,
    /// From this many variables on, the analysis is worth putting off.
    pub(super) large_problem: usize,
    /// About how many factorisations a shifted Newton step takes.
    pub(super) factorizations_a_step: f64,
    /// Factors that cost less than this, in products or in multiplications, are always used.
    pub(super) cheap_in_products: usize,
    pub(super) cheap_in_multiplications: f64,
    /// A shifted step may be this much longer or shorter than the radius.
    pub(super) length_tolerance: f64,
    /// The search for a shift settles for a short step after this many trials, or in a bracket this narrow.
    pub(super) short_steps_allowed: usize,
    pub(super) narrow_bracket: f64,
    /// The shifts tried for one step, and the inverse iterations for a direction of negative curvature.
    pub(super) most_shifts: usize,
    pub(super) inverse_iterations: usize,
    /// The faces tried before the barrier is asked, and after it.
    pub(super) most_shifted_faces: usize,
    pub(super) most_faces_after_barrier: usize,
    /// Bounds are released only after a step that gets this share of what its direction promised.
    pub(super) releasing_share: f64,
    /// A face that promises less than this share of the decrease so far is the last.
    pub(super) negligible_share: f64,
    /// The factor by which the barrier must deepen the decrease to be asked again at once.
    pub(super) worthwhile_barrier: f64,
    /// Further than this, one direction of negative curvature would spoil the step for all the others.
    pub(super) most_lengthening: f64,
    /// The steps of the barrier iteration that guesses the active bounds, and their fraction to the boundary.
    pub(super) most_barrier_steps: usize,
    pub(super) boundary_fraction: f64,
    /// It ends when what is left to gain is this share of the decrease.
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
