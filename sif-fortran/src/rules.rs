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
    OPERANDS = "function-operands", Error, WrongName;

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

    /// A value has only seven correct digits when CUTEst compiles it.
    ///
    /// In Fortran a real without a `D` exponent is single precision, and so are the results of `FLOAT`
    /// and `REAL`, a routine's variables that are `REAL` or have no type, and arithmetic on these and on
    /// integers. sif-tools computes with doubles. Values that are exact either way, such as `0.5`, are
    /// not reported, and a bound that is only compared with is a hint.
    ///
    /// ```text
    ///  F                      0.1 * X + X ** (1.0 / 3.0)
    ///  F                      0.1D0 * X + X ** (1.0D0 / 3.0D0)
    /// ```
    SINGLE_PRECISION = "portability-single-precision", Warning, Incidental;

    /// A function is given, or gives, another kind of value than is expected.
    ///
    /// Fortran converts no argument, not even from single to double precision. gfortran refuses such a
    /// call of an intrinsic function, or from one routine to another. In a call from a card it does not
    /// notice, and the routine reads the bits as another number.
    ///
    /// ```text
    ///  F                      SIGN( 1.0, X ) * DSQRT( 2.0 )
    ///  F                      SIGN( 1.0D0, X ) * DSQRT( 2.0D0 )
    /// ```
    KIND_MISMATCH = "portability-kind-mismatch", Warning;

    /// gfortran refuses a constant expression that has no finite value.
    ///
    /// It evaluates constants as it compiles, even on a card that is never carried out: `1.0D0 / 0.0D0`,
    /// `LOG(0.0D0)`, `2.0**200`, and a negative number to a real power. For infinity, write `HUGE(X)`.
    CONSTANT_FAULT = "portability-constant-fault", Warning;

    /// gfortran refuses this Fortran, although its meaning is clear.
    ///
    /// A name is both a variable and an intrinsic function, a declaration is repeated or out of order,
    /// a loop assigns to its index, a subroutine is used as a function, or a routine has the name of one
    /// that SIFDecode writes: `ELFUN`, `GROUP` or `RANGE`.
    ///
    /// ```text
    ///  F                      COS * COS( X )
    ///  F                      COS * DCOS( X )
    /// ```
    REFUSED = "portability-fortran", Warning;

    /// The compiled code reads a variable that has no value or another one, or assigns to a constant.
    ///
    /// Here a routine's variables start at zero and keep their values. In CUTEst they do so only with
    /// `SAVE`, `DATA` or `COMMON`, and both parts share `COMMON`. There a call on an `F` card is not made
    /// for derivatives, nor an assignment after it for values, and a routine that assigns to a constant
    /// argument crashes.
    UNDEFINED_VALUE = "portability-undefined-value", Warning;
}
