//! The numeric intrinsic functions of Fortran 77, and a few that compilers have added.

use sif_syntax::fortran::Type;

use super::{Binary, Unary};

/// What an intrinsic function computes.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    /// Its argument, in the type of the result.
    Convert,
    Unary(Unary),
    Binary(Binary),
    /// The operation over two or more arguments.
    Extreme(Binary),
    /// `|a|` with the sign of `b`.
    Sign,
    /// `max(a − b, 0)`
    Excess,
}

#[derive(Clone, Copy)]
pub(super) struct Intrinsic {
    pub(super) meaning: Meaning,
    /// `None` if integers and reals are both taken, though not mixed.
    pub(super) takes: Option<Type>,
    /// `None` for the type of the arguments.
    pub(super) gives: Option<Type>,
}

const ANY: Option<Type> = None;
const REAL: Option<Type> = Some(Type::Real);
const INTEGER: Option<Type> = Some(Type::Integer);

const fn of_real(operation: Unary) -> Intrinsic {
    row(Meaning::Unary(operation), REAL, REAL)
}

const fn row(meaning: Meaning, takes: Option<Type>, gives: Option<Type>) -> Intrinsic {
    Intrinsic { meaning, takes, gives }
}

const TABLE: &[(&[&str], Intrinsic)] = &[
    (&["SQRT", "DSQRT"], of_real(Unary::Sqrt)),
    (&["EXP", "DEXP"], of_real(Unary::Exp)),
    (&["LOG", "ALOG", "DLOG"], of_real(Unary::Log)),
    (&["LOG10", "ALOG10", "DLOG10"], of_real(Unary::Log10)),
    (&["SIN", "DSIN"], of_real(Unary::Sin)),
    (&["COS", "DCOS"], of_real(Unary::Cos)),
    (&["TAN", "DTAN"], of_real(Unary::Tan)),
    (&["ASIN", "DASIN"], of_real(Unary::Asin)),
    (&["ACOS", "DACOS"], of_real(Unary::Acos)),
    (&["ATAN", "DATAN"], of_real(Unary::Atan)),
    (&["SINH", "DSINH"], of_real(Unary::Sinh)),
    (&["COSH", "DCOSH"], of_real(Unary::Cosh)),
    (&["TANH", "DTANH"], of_real(Unary::Tanh)),
    (&["ASINH", "DASINH"], of_real(Unary::Asinh)),
    (&["ACOSH", "DACOSH"], of_real(Unary::Acosh)),
    (&["ATANH", "DATANH"], of_real(Unary::Atanh)),
    (&["AINT", "DINT"], of_real(Unary::Truncate)),
    (&["ANINT", "DNINT"], of_real(Unary::Round)),
    (&["ATAN2", "DATAN2"], row(Meaning::Binary(Binary::Atan2), REAL, REAL)),
    (&["DPROD"], row(Meaning::Binary(Binary::Multiply), REAL, REAL)),
    (&["INT"], row(Meaning::Convert, ANY, INTEGER)),
    (&["IFIX", "IDINT"], row(Meaning::Convert, REAL, INTEGER)),
    (&["DBLE", "REAL"], row(Meaning::Convert, ANY, REAL)),
    (&["FLOAT", "DFLOAT"], row(Meaning::Convert, INTEGER, REAL)),
    (&["SNGL"], row(Meaning::Convert, REAL, REAL)),
    (&["NINT", "IDNINT"], row(Meaning::Unary(Unary::Round), REAL, INTEGER)),
    (&["FLOOR"], row(Meaning::Unary(Unary::Floor), REAL, INTEGER)),
    (&["CEILING"], row(Meaning::Unary(Unary::Ceiling), REAL, INTEGER)),
    (&["ABS"], row(Meaning::Unary(Unary::Abs), ANY, ANY)),
    (&["DABS"], of_real(Unary::Abs)),
    (&["IABS"], row(Meaning::Unary(Unary::Abs), INTEGER, ANY)),
    (&["MOD"], row(Meaning::Binary(Binary::Remainder), ANY, ANY)),
    (&["AMOD", "DMOD"], row(Meaning::Binary(Binary::Remainder), REAL, ANY)),
    (&["SIGN"], row(Meaning::Sign, ANY, ANY)),
    (&["DSIGN"], row(Meaning::Sign, REAL, ANY)),
    (&["ISIGN"], row(Meaning::Sign, INTEGER, ANY)),
    (&["DIM"], row(Meaning::Excess, ANY, ANY)),
    (&["DDIM"], row(Meaning::Excess, REAL, ANY)),
    (&["IDIM"], row(Meaning::Excess, INTEGER, ANY)),
    (&["MAX"], row(Meaning::Extreme(Binary::Max), ANY, ANY)),
    (&["AMAX1", "DMAX1"], row(Meaning::Extreme(Binary::Max), REAL, ANY)),
    (&["MAX0"], row(Meaning::Extreme(Binary::Max), INTEGER, ANY)),
    (&["AMAX0"], row(Meaning::Extreme(Binary::Max), INTEGER, REAL)),
    (&["MAX1"], row(Meaning::Extreme(Binary::Max), REAL, INTEGER)),
    (&["MIN"], row(Meaning::Extreme(Binary::Min), ANY, ANY)),
    (&["AMIN1", "DMIN1"], row(Meaning::Extreme(Binary::Min), REAL, ANY)),
    (&["MIN0"], row(Meaning::Extreme(Binary::Min), INTEGER, ANY)),
    (&["AMIN0"], row(Meaning::Extreme(Binary::Min), INTEGER, REAL)),
    (&["MIN1"], row(Meaning::Extreme(Binary::Min), REAL, INTEGER)),
];

pub(super) fn intrinsic(name: &str) -> Option<Intrinsic> {
    TABLE.iter().find(|(names, _)| names.contains(&name)).map(|row| row.1)
}

pub(crate) fn is_intrinsic(name: &str) -> bool {
    intrinsic(name).is_some()
}

/// The intrinsic functions that an expression can call.
pub fn intrinsic_names<'a>() -> impl Iterator<Item = &'a str> {
    TABLE.iter().flat_map(|(names, _)| names.iter().copied())
}

impl Meaning {
    /// What to say if `count` arguments are too few or too many.
    pub(super) fn miscount(self, count: usize) -> Option<&'static str> {
        match self {
            Self::Convert | Self::Unary(_) => (count != 1).then_some("one argument"),
            Self::Binary(_) | Self::Sign | Self::Excess => (count != 2).then_some("two arguments"),
            Self::Extreme(_) => (count < 2).then_some("two or more arguments"),
        }
    }
}
