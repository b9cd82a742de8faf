//! The rule that holds cards to their formulas.

sif_syntax::rules! {
    /// The cards give another problem than the formulas on the `*>` lines.
    ///
    /// Both are evaluated at sample points, and the first objective, constraint, bound or start value
    /// that differs is named at its card. Variables are matched by name: `x[2,3]` is `X2,3`. Groups and
    /// elements may be arranged in any way, and a constraint may be scaled, negated or renamed.
    ///
    /// If the formulas are right, write the cards again. If the cards are, mend the formulas.
    MISMATCH = "formula-mismatch", Warning;
}
