//! The portfolio's thresholds.

/// Work is counted and not timed, so that results repeat. The values were chosen on the CUTEst problems.
pub(super) struct Settings {
    /// The factor by which each of a candidate's turns is longer than its last.
    pub(super) turn_growth: usize,
    /// The turns that each candidate has before the restarts, and at most against a verdict of no solution.
    pub(super) turns_before_restarts: u32,
    pub(super) turns_against_verdict: u32,
    /// Feasible points with larger errors than this are compared by their objectives.
    pub(super) nearly_stationary: f64,
    /// Norms of the violation that differ by less than this share are taken to be those of one minimum.
    pub(super) same_minimum: f64,

    /// The work for a second opinion or for restarts, in iterations times terms: about a second's.
    pub(super) extra_work: usize,
    /// What any iteration takes, in terms.
    pub(super) iteration_overhead: usize,
    /// The multiplications of a factorisation that add as much to an iteration as a term does.
    pub(super) multiplications_a_term: f64,
    /// The iterations after a verdict of infeasibility, on a problem that is too large for restarts.
    pub(super) least_second_opinion: usize,
    pub(super) most_restarts: usize,
    pub(super) iterations_a_restart: usize,
    /// How far the restarts move the variables, in turn and relative to their sizes.
    pub(super) spreads: [f64; 7],

    /// With more terms than this, a fit cannot afford the many iterations that shifted Hessians take.
    pub(super) large_fit: usize,
    /// A curved group of more terms than this would fill the normal equations.
    pub(super) widest_normal: usize,
    /// The multiplications that a factorisation of the normal equations may take.
    pub(super) costliest_normal: f64,
    /// The multiplications of a factorisation from which a dense system is left to `marquardt`, and from
    /// which conjugate gradients are tried first, without constraints and with them.
    pub(super) costly_system: f64,
    pub(super) costly_without_constraints: f64,
    pub(super) costly_with_constraints: f64,
    /// The products with the Hessian that a step of conjugate gradients is taken to need.
    pub(super) products_a_step: f64,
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
};
