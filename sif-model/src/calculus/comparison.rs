//! What comparing a function's cards with its exact derivatives gives.

use sif_syntax::Span;

/// A function's entries at one point.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// The values of the variables that derivatives are taken in.
    pub variables: Vec<f64>,
    /// By [`Entry::index`](super::Entry::index), up to the highest order that has cards and could be afforded.
    pub entries: Vec<Pair>,
    /// Whether the cards treat the point specially because something in it is tiny or huge.
    pub is_guarded: bool,
}

/// One entry, computed in both ways.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pair {
    /// What its card gives, or zero if it has none.
    pub written: f64,
    /// What differentiating the `F` card gives.
    pub exact: f64,
    /// How far apart rounding alone can put them.
    pub rounding: f64,
}

/// A real that an assignment cuts to an integer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Truncation {
    /// The expression.
    pub span: Span,
    /// The integer temporary.
    pub target: String,
    /// The expression's value.
    pub value: f64,
}
