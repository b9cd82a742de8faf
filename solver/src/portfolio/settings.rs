//! The portfolio's thresholds.

/// A *candidate* is a method with one of its strategies, and a *turn* is a run of its iterations. Work is counted and
/// not timed, so that results repeat. The values were chosen on the CUTEst problems.
pub(super) struct Settings {
    /// Round-robin schedule: each of a candidate's turns has this many times the iterations of its last.
    pub(super) turn_growth: usize,
    /// Multistart: it begins when each candidate has ended or has had this many turns.
    pub(super) turns_before_restarts: u32,
    /// The most turns per candidate while the result so far is infeasible or unbounded.
    pub(super) turns_against_verdict: u32,
    /// Ranking of unconverged results: feasible points with an optimality error up to this come first, by that error.
    /// Other feasible points follow, by their objective.
    pub(super) nearly_stationary: f64,
    /// Two local minima of the violation count as the same if their norms differ by at most this fraction.
    pub(super) same_minimum: f64,

    /// The work budget for the multistart, or for checking an infeasible result, in iterations times terms
    /// (`Structure::terms`). It takes about a second.
    pub(super) extra_work: usize,
    /// Cost model: the fixed cost of an iteration, in terms.
    pub(super) iteration_overhead: usize,
    /// Cost model: this many multiplications in a factorisation cost as much as one term.
    pub(super) multiplications_a_term: f64,
    /// The iterations allowed for checking an infeasible result when `extra_work` does not cover one restart. A dense
    /// overdetermined system then gets none.
    pub(super) least_second_opinion: usize,
    /// Multistart: the most start points.
    pub(super) most_restarts: usize,
    /// Multistart: the iteration limit for each start point.
    pub(super) iterations_a_restart: usize,
    /// Multistart: the largest random change of a variable, relative to `max(1, |x|)` or to its range if that is
    /// less. The restarts cycle through these values.
    pub(super) spreads: [f64; 7],

    /// A fit with no constraints but bounds starts with `marquardt` if it has more terms than this, since Newton's
    /// method with inertia correction would take too many iterations.
    pub(super) large_fit: usize,
    /// `auto` leaves out `marquardt` if a constraint or nonlinear group has more terms than this, since it would fill
    /// the normal equations.
    pub(super) widest_normal: usize,
    /// The most multiplications per factorisation of the normal equations at which `marquardt` may go first.
    pub(super) costliest_normal: f64,
    /// `marquardt` goes first on a nearly dense system, or fit with equations, if the scheduled method's
    /// factorisation takes more multiplications than this.
    pub(super) costly_system: f64,
    /// Without constraints, conjugate gradients (`lancelot`) go first if a factorisation takes more multiplications
    /// than this.
    pub(super) costly_without_constraints: f64,
    /// Replaces `costly_without_constraints` on a problem with constraints.
    pub(super) costly_with_constraints: f64,
    /// Cost model: the Hessian-vector products in one conjugate-gradient solve. Conjugate gradients go first only if
    /// a factorisation costs more than these.
    pub(super) products_a_step: f64,

    /// Work that any solve can spare, in iterations times terms: about ten milliseconds'.
    pub(super) light_work: usize,
    /// Beyond that, the second-order test may take this fraction of the solve's own work.
    pub(super) test_share: f64,
    /// Cost model: evaluating, assembling and ordering the test's matrix take as long as this many iterations.
    pub(super) test_passes: f64,
    /// How many saddles or degenerate points in a row `auto` goes on from.
    pub(super) most_escapes: usize,
    /// The step lengths that are tried along a direction of negative curvature, each half of the last.
    pub(super) escape_halvings: usize,
    /// The relative gain by which a solution must beat a saddle to replace it.
    pub(super) least_escape_gain: f64,
    /// How far a degenerate point is perturbed, relative to the variables' sizes.
    pub(super) perturbation: f64,
    /// It is perturbed only if `light_work` pays for this many iterations.
    pub(super) least_perturbed_iterations: usize,
}

pub(super) const SETTINGS: Settings = Settings {
    turn_growth: 4,
    turns_before_restarts: 2,
    turns_against_verdict: 3,
    nearly_stationary: 1e-3,
    same_minimum: 0.01,

    extra_work: 20_000_000,
    iteration_overhead: 1000,
    multiplications_a_term: 25.0,
    least_second_opinion: 150,
    most_restarts: 250,
    iterations_a_restart: 300,
    spreads: [0.1, 1.0, 0.5, 3.0, 0.01, 10.0, 1.5],

    large_fit: 200_000,
    widest_normal: 1000,
    costliest_normal: 5e9,
    costly_system: 2e9,
    costly_without_constraints: 5e8,
    costly_with_constraints: 2e10,
    products_a_step: 1e3,

    light_work: 200_000,
    test_share: 0.1,
    test_passes: 2.0,
    most_escapes: 10,
    escape_halvings: 12,
    least_escape_gain: 1e-9,
    perturbation: 0.05,
    least_perturbed_iterations: 50,
};
