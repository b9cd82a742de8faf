//! The rules about formulas.

sif_syntax::rules! {
    /// A formula is not valid in AMPL's notation.
    ///
    /// Every statement ends with `;`, and a product needs its `*`. In a SIF file, formulas stand on
    /// lines that start with `*>`.
    SYNTAX = "formula-syntax", Error;

    /// A formula uses a part of AMPL that has no translation to cards.
    ///
    /// Among these are random and imported functions, suffixes, piecewise-linear terms,
    /// complementarity, and commands that read other files.
    UNSUPPORTED = "formula-unsupported", Error;

    /// A name in a formula is unknown, declared twice, or not of the kind that its place needs.
    ///
    /// A name is declared before it is used, and has one subscript for each index of its
    /// declaration. Bounds, subscripts, sets and parameters cannot depend on variables.
    NAME = "formula-name", Error;

    /// A formula has no value.
    ///
    /// A subscript is outside its set, a parameter has no data or breaks its restriction, or
    /// arithmetic on parameters has no result.
    VALUE = "formula-value", Error;

    /// The formulas ask for more work, memory or nesting than the limits allow.
    ///
    /// `--max-cards`, `--max-entities` and `--max-nesting` raise the limits.
    LIMIT = "formula-limit", Error;
}

/// The result of work that stops at its first mistake.
pub(crate) type Outcome<T> = Result<T, Box<sif_syntax::Finding>>;

pub(crate) fn fail<T>(
    rule: &'static sif_syntax::Rule,
    span: sif_syntax::Span,
    message: impl Into<String>,
) -> Outcome<T> {
    Err(Box::new(sif_syntax::Finding::new(rule, span, message)))
}
