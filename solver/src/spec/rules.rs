//! The mistakes that a spec file can have.

sif_syntax::rules! {
    /// A word is no keyword of the spec file.
    ///
    /// A keyword is known by its first eight characters, in any case.
    ///
    /// ```text
    /// MAX-ITERATIONS 500
    /// ```
    ///
    /// Write instead:
    ///
    /// ```text
    /// MAXIMUM-NUMBER-OF-ITERATIONS 500
    /// ```
    UNKNOWN_KEYWORD = "spec-unknown-keyword", Error;

    /// A keyword is misspelt after its eighth character.
    ///
    /// It is read all the same, but may not say what it does: `MAXIMUM-TIME 60` allows 60 iterations.
    MISSPELT_KEYWORD = "spec-misspelt-keyword", Warning;

    /// A keyword's number is missing, malformed or out of range.
    ///
    /// The number follows its keyword on the same line, after a blank.
    BAD_VALUE = "spec-bad-value", Error;

    /// A line goes on after its keyword and number.
    ///
    /// Each keyword needs a line of its own, so the rest is ignored. Start a remark with `*` or `!`.
    EXTRA_TEXT = "spec-extra-text", Warning;

    /// The keywords do not lie between `BEGIN` and `END`.
    ///
    /// Without `END`, the file may have been cut short.
    MISSING_DELIMITER = "spec-missing-delimiter", Error;

    /// A line before `BEGIN` or after `END` is ignored.
    IGNORED_LINE = "spec-ignored-line", Warning;

    /// A later keyword sets the same option, and wins.
    OVERRIDDEN = "spec-overridden", Hint;

    /// The file asks for a user's preconditioner, which only a program can supply.
    ///
    /// Choose another linear solver, or implement `sif_solver::lancelot::Preconditioner` in Rust.
    USER_PRECONDITIONER = "spec-user-preconditioner", Error;
}
