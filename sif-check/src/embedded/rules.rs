//! The rule that holds cards to their formulas.

sif_syntax::rules! {
    /// A formula stands at the head of a file without its mark.
    ///
    /// Each line of a formula starts with `*>`, which makes it a comment to other decoders. Nothing else is
    /// reported until the marks are there.
    UNMARKED = "structure-unmarked-formula", Error;

    /// The cards give another problem than the formulas on the `*>` lines.
    ///
    /// The two are compared as `sif-check diff` compares problems, and the first variable, objective,
    /// constraint, bound or start value that differs is named at its card. `x[2,3]` is `X2,3` there.
    /// Groups and elements may be arranged in any way, and a constraint may be negated, split, renamed or
    /// written as a bound. One that is scaled gets a hint.
    ///
    /// If the formulas are right, write the cards again. If the cards are, mend the formulas.
    MISMATCH = "formula-mismatch", Warning;
}
