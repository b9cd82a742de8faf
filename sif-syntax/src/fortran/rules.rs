//! Mistakes in the form of expressions and routines.

crate::rules! {
    /// An expression is not valid Fortran.
    ///
    /// SIFDecode pastes columns 25-65 into a Fortran program without reading them, so it leaves this
    /// mistake to the compiler, which reports it on a line of the generated code.
    ///
    /// ```text
    ///  F                      (X + Y * Z
    /// ```
    EXPRESSION = "syntax-expression", Error;

    /// Brackets, signs or powers are nested deeper than the limit.
    ///
    /// Give inner parts of the expression names, with `A` cards.
    NESTING = "limit-nesting", Error, Limit;

    /// A statement after the last part is not valid fixed-form Fortran.
    ///
    /// Labels stand in columns 1-5, a continuation mark in column 6, and the statement in columns 7-72.
    /// Where no card needs the routine, this is a warning.
    STATEMENT = "fortran-syntax", Error;

    /// A routine uses a part of Fortran that sif-tools does not run.
    ///
    /// Routines may compute with integers, reals and logicals. They cannot read input, and `COMPLEX`,
    /// `EQUIVALENCE`, `ENTRY`, `ASSIGN` and alternate returns are not supported. Where no card needs
    /// the routine, this is a warning.
    UNSUPPORTED = "fortran-unsupported", Error;
}
