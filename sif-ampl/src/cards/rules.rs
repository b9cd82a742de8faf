//! The rules about the cards that formulas give.

sif_syntax::rules! {
    /// A size of the formulas is a plain number on the cards, so `--param` cannot change it there.
    ///
    /// SIF's loops count integers, three deep, and an element has a fixed number of variables. What they
    /// cannot express is written out for the present size. The finding stands on the formula that needs
    /// this. Rewrite that formula, or write the cards again for each size.
    SIZE_FIXED = "formula-size-fixed", Warning;

    /// The cards of an objective or a constraint could not be compared with its formula.
    ///
    /// Before cards are handed out, they are evaluated beside their formulas. This formula has no finite
    /// value at the points that were tried, or a constant so large that rounding hides its other terms.
    /// Give the variables start values at which it can be evaluated.
    UNCHECKED = "formula-unchecked", Warning;
}
