//! Mistakes in the declarations and the functions of types.

sif_syntax::rules! {
    /// A type's declaration is repeated, incomplete or contradicts itself.
    ///
    /// The cards of a type stand together, and give each name once. An element type needs fewer
    /// internal than elemental variables, and a group type needs exactly one `GV` card.
    DECLARATION = "type-declaration", Error, WrongName;

    /// A type is declared, and has no function.
    ///
    /// Every type needs a `T` card in the INDIVIDUALS section of the ELEMENTS or GROUPS part.
    UNDEFINED = "type-undefined", Error, WrongName;

    /// A card of a function part names a type, a variable or a temporary that is not declared.
    ///
    /// Names in fields 2, 3 and 5 must match their declarations exactly, case included. In a type
    /// with internal variables, `G` and `H` cards name those.
    UNDECLARED = "function-undeclared", Error, UnknownName;

    /// A function's cards are missing, repeated or out of order.
    ///
    /// A function is one `T` card, any `R` cards and assignments, one `F` card, and then `G` and `H`
    /// cards, each entry at most once. A group type needs all of `F`, `G` and `H`.
    CARDS = "function-cards", Error, WrongName;

    /// A name cannot be used in the Fortran that SIFDecode writes.
    ///
    /// A name starts with a letter and holds letters, digits and `_`. Only its first six characters
    /// count, in either case, and the generated routines keep names such as `FUVALS` for themselves.
    NAME = "function-name", Error, Symptom, WrongName;

    /// A temporary is read before anything has set it.
    ///
    /// Its value is whatever the memory held.
    ///
    /// ```text
    ///  F                      SINV * SINV
    ///  A  SINV                SIN( V )
    /// ```
    UNSET = "function-unset", Error, WrongName;

    /// A function reads a value that another element or group has left behind.
    ///
    /// All types of a part share their names, so this compiles, but the result depends on the order
    /// of evaluation, and the part has to be evaluated one element at a time. Usually a name was
    /// copied from another type, or an `A` card was forgotten.
    LEFT_OVER = "function-left-over", Warning, Symptom, WrongName;

    /// A temporary is declared and never read.
    UNUSED = "function-unused-temporary", Hint;

    /// The `R` cards do not say what they seem to.
    ///
    /// An internal variable without a coefficient is always 0, and a repeated coefficient replaces
    /// the earlier one. A function that has internal variables must be written in them alone, since
    /// its derivatives are.
    RANGE = "function-internal-variable", Warning, Symptom, WrongName;

    /// One integer is divided by another, and the remainder is dropped.
    ///
    /// In Fortran `1/2` is 0, so `X**(1/2)` is 1.
    ///
    /// ```text
    ///  F                      X ** (1/2)
    ///  F                      X ** (1.0D0/2)
    /// ```
    INTEGER_DIVISION = "function-integer-division", Warning;

    /// SIFDecode rounds this coefficient of an internal variable.
    ///
    /// It writes `R` coefficients in single precision with five decimals, so `0.1` has seven correct
    /// digits, `3.14159265` becomes `3.14159`, and one of a million or more does not compile. sif-tools
    /// keeps all digits. To keep them everywhere, move the factor into the expressions.
    ///
    /// ```text
    ///  R  U         X         1.0            Y         3.0
    ///  A  U                   U / 1.0D1
    /// ```
    ROUNDED_COEFFICIENT = "portability-rounded-coefficient", Warning, Incidental;

    /// SIFDecode cuts this name to six characters, does not learn its type, or uses it for two things.
    ///
    /// The cut is made where a name is declared, but not inside expressions, where the full name is
    /// then a new variable without a value. Keep names in function parts to six characters, and give
    /// an external function both an `F` card and an `R` or `I` card. An internal variable should not have
    /// the name of an elemental one, since SIFDecode keeps both in one Fortran variable.
    PORTABLE_NAME = "portability-function-name", Warning;
}
