//! The options of an export.

/// How to arrange the file.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Arrange it as AMPL does, so that a solver learns of all that is linear: linear variables and
    /// constraints come last, and a linear constraint's constant moves into its bounds.
    ///
    /// Otherwise order and values are the problem's own, and what stands before the last nonlinear
    /// variable or constraint is declared nonlinear too. The format moves integer variables either way.
    pub linear_last: bool,
    /// Maximise, even if the problem does not say so.
    pub maximize: bool,
}
