//! What only a solve can find.

sif_syntax::rules! {
    /// Constraints and bounds conflict, so the solve found no feasible point.
    ///
    /// The cards are those with a multiplier at the point of least violation. Where the constraints
    /// among them are linear, the multipliers prove that no point meets them all.
    INFEASIBLE = "solve-infeasible", Error;

    /// There are more equations than unknowns, and no point meets them all.
    ///
    /// That is usual in a fit to data. The reported point makes the sum of the squared residuals least.
    LEAST_SQUARES = "solve-least-squares", Warning;

    /// The objective improves without end among feasible points.
    ///
    /// The cards are those of the variables that run away. A bound or a constraint is usually missing,
    /// or a sign is wrong.
    UNBOUNDED = "solve-unbounded", Error;

    /// A function or a derivative has no finite value, so the solve cannot go on.
    ///
    /// Start values are 0 unless they are set, which is outside the domain of `LOG` and of division.
    NOT_FINITE = "solve-not-finite", Error;

    /// A wrong `G` or `H` card stalled the solve or slowed it down.
    ///
    /// `sif-check --fix --unsafe-fixes` writes the exact derivatives.
    WRONG_DERIVATIVE = "solve-wrong-derivative", Error;

    /// The solve ended on a kink, where a gradient jumps.
    ///
    /// The methods need smooth functions. Write `ABS(U)` as `P + N` with `U = P - N` and both at least 0,
    /// and a maximum as a variable that is no less than each term.
    KINK = "solve-kink", Warning;

    /// The problem's numbers lie many orders of magnitude apart.
    ///
    /// That makes steps short and tolerances meaningless. Choose units that bring them near 1, or use `'SCALE'`.
    SCALING = "solve-scaling", Warning;

    /// The solve takes integer variables for real ones.
    ///
    /// They may end at any value within their bounds, and a `'ZERO-ONE'` variable at any in [0, 1].
    RELAXED = "solve-relaxed", Warning;

    /// A keyword of the spec file sets an option that the chosen method does not have.
    IGNORED_KEYWORD = "solve-ignored-keyword", Warning;
}
