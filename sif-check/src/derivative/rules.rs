//! Mistakes in `G` and `H` cards.

sif_syntax::rules! {
    /// A `G` or `H` card is not the derivative of the `F` card.
    ///
    /// Nothing else compares them. A wrong gradient leads a solver to a wrong point, and a wrong
    /// Hessian slows it down. The finding gives both values at one point, and its fix writes the exact
    /// derivative. It is a warning where the two differ only behind a guard such as `MAX(X, 1.0D-10)`,
    /// or only by a variable that is fixed.
    ///
    /// ```text
    ///  F                      X ** 3
    ///  G  X                   3.0 * X
    /// ```
    MISMATCH = "derivative-mismatch", Error, CrossCheck;

    /// A derivative that is not zero has no card.
    ///
    /// Once a type has any `H` card, every entry without a card counts as zero. The fix writes the cards.
    OMITTED = "derivative-omitted", Error, CrossCheck;

    /// A `G` or `H` card is close to the derivative, but not to all digits.
    ///
    /// Usually a constant is given to few digits, or a small number has been added to avoid a division
    /// by zero. This limits the accuracy that a solver can reach.
    ///
    /// ```text
    ///  F                      X ** (1.0D0 / 3.0D0)
    ///  G  X                   0.3333D0 * X ** (-2.0D0 / 3.0D0)
    /// ```
    INEXACT = "derivative-inexact", Warning, CrossCheck;

    /// An element type has no `H` card, or no derivatives at all.
    ///
    /// sif-solve differentiates `F` itself, but in CUTEst the missing derivatives are undefined, not
    /// zero. The fix writes all the cards.
    MISSING = "derivative-missing", Warning, Incidental;

    /// The start point lies on a kink of an element, where its gradient jumps.
    ///
    /// The `G` and `H` cards describe only one side there, so a solver's first steps may fail, and
    /// finite differences will contradict the cards. Start elsewhere, or split the variable into its
    /// positive and negative parts.
    KINK = "derivative-kink", Warning, Incidental;

    /// A value with a fraction is assigned to an integer temporary.
    ///
    /// The fraction is dropped, so the function is another than it looks, and `G` may no longer be the
    /// derivative of `F`. Declare the temporary with `R`, or write `INT(...)` if the cut is meant.
    ///
    /// ```text
    ///  I  N
    ///  A  N                   POWER
    ///  F                      X ** N
    ///  G  X                   POWER * X ** (N - 1)
    /// ```
    TRUNCATED = "function-truncated-real", Warning;
}
