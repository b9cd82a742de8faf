//! The rules about formulas.

sif_syntax::rules! {
    /// A formula is not valid in AMPL's notation.
    ///
    /// Every statement ends with `;`, and a product needs its `*`. In a SIF file, formulas stand on
    /// lines that start with `*>`.
    SYNTAX = "formula-syntax", Error;

    /// A formula uses a part of AMPL that has no translation to cards.
    ///
    /// Among these are logical constraints, random and imported functions, and suffixes.
    UNSUPPORTED = "formula-unsupported", Error;

    /// A name in a formula is unknown, declared twice, or not of the kind that its place needs.
    ///
    /// A name is declared before it is used, and has one subscript for each index of its
    /// declaration. Bounds, subscripts, sets and parameters cannot depend on variables.
    NAME = "formula-name", Error;

    /// A formula has no value.
    ///
    /// A subscript is outside its set, a parameter has no data, or arithmetic on parameters has no
    /// result. Or the data are wrong: they are given twice, or break a restriction, a `within` or a
    /// `check`.
    VALUE = "formula-value", Error;

    /// A file that the formulas name cannot be read, or a CSV file does not fit the model.
    ///
    /// A path starts at the file that names it, and must stay in the model's folder or below. The
    /// formulas inside a SIF file stand alone, and name no file.
    FILE = "formula-file", Error;

    /// A part of the model is passed over, though it might have changed the problem.
    ///
    /// The problem is the one at the first `solve`, so later commands do not count. Neither do
    /// `shell`, start values of multipliers, or a CSV column that names no parameter.
    PASSED_OVER = "formula-passed-over", Warning;

    /// The text has two readings, and the message says which one is taken.
    ///
    /// AMPL and MathProg differ on data after `solve`, and on `mod` of a negative number. In a CSV
    /// file, `1,250` may have a decimal comma or a mark between thousands.
    AMBIGUOUS = "formula-ambiguous", Warning;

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
