//! Mistakes in the meaning of expressions and routines.

sif_syntax::rules! {
    /// An expression uses a name that is not declared.
    ///
    /// The compiler makes a new variable of a misspelt name and never sets it, so the function's value
    /// is whatever the memory held. Declare temporaries in TEMPORARIES.
    ///
    /// ```text
    ///  EV SQ        V1
    ///  F                      V1 * VI
    /// ```
    UNKNOWN_NAME = "function-unknown-name", Error, UnknownName;

    /// An operator, function or assignment is given the wrong kind or number of operands.
    ///
    /// Fortran does not convert the arguments of functions: write `SQRT(2.0D0)`, not `SQRT(2)`.
    OPERANDS = "function-operands", Error;

    /// Arithmetic on constants has no result.
    ///
    /// An integer is divided by zero, or leaves the range of 32 bits.
    INTEGER_FAULT = "function-integer-fault", Error;

    /// A routine cannot be compiled.
    ///
    /// A label or a block is not closed, a declaration contradicts another, or a routine that it calls
    /// is not in the file. Where no card needs the routine, this is a warning.
    ROUTINE = "fortran-invalid", Error;

    /// A routine asks for something that sif-tools does not run.
    ///
    /// Operations on text are not supported. Nor may two routines use one place in a `COMMON` block
    /// with different types, such as `REAL` here and `DOUBLE PRECISION` there.
    UNSUPPORTED = "fortran-unsupported-use", Error;

    /// The arrays of a file's Fortran, or the Hessian of a type, have more entries than the limit.
    STORAGE = "limit-function-storage", Error, Limit;
}
