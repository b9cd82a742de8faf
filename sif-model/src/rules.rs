//! The rules of names, parameters, loops and the data that they produce.

sif_syntax::rules! {
    /// A field that must hold a number holds something else.
    ///
    /// A real may have a sign, a point and an exponent after `E` or `D`. An integer has neither point
    /// nor exponent, and fits 32 bits. To take a value from a parameter, use the card's Z form.
    BAD_NUMBER = "syntax-number", Error, Symptom, Number;

    /// An array name is malformed, or too long once its indices are put in.
    ///
    /// An array name has one to three indices in brackets, each the name of an integer parameter.
    /// `X(I,J)` becomes `X12,7`, which may have ten characters.
    ARRAY_NAME = "syntax-array-name", Error;

    /// A card lacks a name that it needs.
    ///
    /// The name is missing, or stands in other columns than its field's.
    MISSING_NAME = "column-missing-name", Error, Layout;

    /// A name is used, but not declared or set before.
    ///
    /// Names are case-sensitive, and blanks before them count. Integer parameters, real parameters,
    /// variables, groups, elements and types each have names of their own. There are no literals in
    /// loops or indices: `1` is a name like any other.
    ///
    /// ```text
    ///  IE 1                   1
    ///  DO I         1                        N
    /// ```
    UNKNOWN_NAME = "name-unknown", Error, Symptom, UnknownName;

    /// A parameter, type, element or variable is never used.
    ///
    /// An element that no group uses is usually missing from GROUP USES, and a variable that appears
    /// in no group or element can take any value. Unused parameters and types are only hints.
    UNUSED_NAME = "name-unused", Warning;

    /// An element is given a variable that VARIABLES does not declare.
    ///
    /// That adds a variable to the problem, with the default bounds and a start value of 0 whatever
    /// the default. If the name is a slip, the element no longer depends on the intended variable.
    IMPLICIT_VARIABLE = "name-new-variable", Warning, Symptom, UnknownName;

    /// One name is used for groups of two kinds, which merge.
    ///
    /// The first card fixes a group's kind. A later card with the same name adds its entries to that
    /// group, so a constraint can vanish into the objective.
    ///
    /// ```text
    ///  N  COST      X         1.0
    ///  G  COST      Y         1.0        no constraint: the objective is X + Y
    /// ```
    MERGED_GROUP = "name-merged-group", Warning, Symptom, WrongName;

    /// A parameter card cannot be computed.
    ///
    /// An integer overflows 32 bits or is divided by zero, or a function's argument is outside its
    /// domain. A real that becomes infinite is a warning, since SIFDecode goes on with it.
    ARITHMETIC = "parameter-arithmetic", Error;

    /// A card or a name stands where it cannot be used.
    ///
    /// A `D` card makes a new group from two others, and that group takes no coefficients of its own.
    COMBINED_GROUP = "value-combined-group", Error;

    /// A variable's lower bound is above its upper bound, so the problem is infeasible.
    ///
    /// The lower bound is 0 unless it is set, so a negative upper bound needs one as well.
    CROSSED_BOUNDS = "value-crossed-bounds", Warning;

    /// An upper bound of 0, or `MI`, changes the other bound too.
    ///
    /// By a rule inherited from MPS, either card turns the default bounds [0, ∞) into (−∞, 0]. Use
    /// `FX` to fix a variable at 0 and `FR` to free it; to keep (−∞, 0], write both `MI` and `UP`.
    MPS_BOUND = "value-mps-bound", Warning;

    /// A scale factor is zero.
    ///
    /// A group's value is divided by its scale, and becomes infinite.
    ZERO_SCALE = "value-zero-scale", Warning;

    /// A range is given to an equality or to the objective, and is ignored.
    ///
    /// Unlike in MPS, only `G` and `L` groups have ranges. Declare the group `G` to bound it on both
    /// sides.
    IGNORED_RANGE = "value-ignored-range", Warning;

    /// QUADRATIC has an entry in both triangles, which doubles the term.
    ///
    /// In SIF that holds under every keyword, QMATRIX too; in MPS, under QUADOBJ and QSECTION. Give (X, Y) or (Y, X), not both.
    BOTH_TRIANGLES = "value-both-triangles", Warning;

    /// Cards name a vector that is not the one in use.
    ///
    /// Only the first vector named in a section is used, unless a flag such as `--start` chooses
    /// another. In BOUNDS and START POINT, a name that returns after another starts a new vector, so
    /// its cards are lost as well. A further start point is reported only if its name looks misspelt.
    UNUSED_VECTOR = "vector-unused", Warning, Symptom, WrongName;

    /// A `'DEFAULT'` card follows an ordinary card of its vector.
    ///
    /// In BOUNDS and START POINT, defaults come first.
    LATE_DEFAULT = "vector-late-default", Error, WrongName;

    /// An element or group lacks its type, a variable or a parameter.
    ///
    /// An element needs a `T` card or a default type, then a `V` card for each elemental variable and
    /// a value for each parameter. A group needs a value for each parameter of its type.
    NOT_SET = "type-not-set", Error, WrongName;

    /// A type, variable or parameter of an element or group is set twice.
    ///
    /// Often a loop uses one name in every trip. A group's `T` card must come before its other cards;
    /// if it returns later, it replaces the type.
    SET_TWICE = "type-set-twice", Error, Loop, WrongName;

    /// SIFDecode computes or stores this value otherwise than it is written.
    ///
    /// It converts integers to reals through single precision, never runs an inner loop with a
    /// negative step, keeps the sign of a range on X and Z cards, ignores `PL` with `'DEFAULT'`, gives
    /// a default constant or range to the newest vector, and hands group parameters out in the order in
    /// which the groups were declared. It stops at an element or group parameter of exactly 1e20, or one
    /// that is set after a return to an earlier group, and often crashes on a `D` group. We do what the
    /// file says.
    DECODER_DEFECT = "portability-value", Warning;

    /// An MPS file gives a row, column, entry or bound twice, or has several vectors in one section.
    ///
    /// Solvers differ here. As in HiGHS, the first of two entries or bounds counts, the cards of all
    /// vectors count, and a column whose name returns after another column is a new variable.
    MPS_REPEATED = "mps-repeated", Warning;

    /// An `N` row is not the objective, and is dropped.
    ///
    /// In MPS the objective is the first `N` row, or the one that OBJNAME names. In SIF it is the sum
    /// of all of them.
    MPS_FREE_ROW = "mps-free-row", Hint;

    /// A value in an MPS file has no meaning.
    ///
    /// A coefficient is infinite, a right-hand side is infinite on the side that cannot be met, or
    /// QMATRIX, which lists both triangles, is not symmetric.
    MPS_VALUE = "mps-value", Error;

    /// The file asks for more work or memory than the limits allow.
    ///
    /// The limits are above anything in CUTEst. `--max-cards` and `--max-entities` raise them.
    TOO_LARGE = "limit-size", Error, Limit;
}
