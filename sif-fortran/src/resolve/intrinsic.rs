//! The numeric intrinsic functions of Fortran 2008, and those that gfortran adds.

use std::f64::consts::PI;
use std::sync::LazyLock;

use indexmap::IndexMap;
use sif_expr::special::HIGHEST_ORDER;
use sif_expr::{Binary, Unary};
use sif_syntax::Span;
use sif_syntax::fortran::Type::{self, Integer, Logical, Real};

use super::formula::{Builder, Operand, Step, noun};
use crate::checked::{Checked, refuse};
use crate::rules;

/// What an intrinsic function computes.
#[derive(Clone, Copy)]
enum Meaning {
    /// Its argument, in the type of the result.
    Convert,
    Unary(Unary),
    Binary(Binary),
    /// The operation over two or more arguments.
    Extreme(Binary),
    /// A Bessel function of this order; without one, the order is the first argument.
    Bessel(Binary, Option<f64>),
    /// The function of an angle in degrees.
    OfDegrees(Unary),
    /// The angle in degrees.
    InDegrees(Unary),
    /// A property of reals, and of integers if they have it.
    Inquiry(f64, Option<f64>),
    Formula(fn(&mut Builder, &[Operand]) -> Checked<Operand>),
}

#[derive(Clone, Copy)]
pub(crate) struct Intrinsic {
    meaning: Meaning,
    /// By argument; `None` for those that may be integers or reals, though not mixed.
    takes: &'static [Option<Type>],
    /// `None` for the type that the meaning gives.
    gives: Option<Type>,
    /// Whether a last argument may name the kind of the result. It changes nothing: every real is a double.
    takes_kind: bool,
}

const ANY: Option<Type> = None;
const REAL: Option<Type> = Some(Real);
const INTEGER: Option<Type> = Some(Integer);
const DEGREE: f64 = PI / 180.0;

const fn row(meaning: Meaning, takes: &'static [Option<Type>], gives: Option<Type>) -> Intrinsic {
    Intrinsic { meaning, takes, gives, takes_kind: false }
}

const fn of_real(operation: Unary) -> Intrinsic {
    row(Meaning::Unary(operation), &[REAL], REAL)
}

const fn of_reals(operation: Binary) -> Intrinsic {
    row(Meaning::Binary(operation), &[REAL, REAL], REAL)
}

const fn with_kind(intrinsic: Intrinsic) -> Intrinsic {
    Intrinsic { takes_kind: true, ..intrinsic }
}

const fn formula(
    takes: &'static [Option<Type>],
    write: fn(&mut Builder, &[Operand]) -> Checked<Operand>,
) -> Intrinsic {
    row(Meaning::Formula(write), takes, ANY)
}

/// The functions that are not simply an operator on reals. Those come from the table of operators.
const TABLE: &[(&[&str], Intrinsic)] = &[
    (&["COTAN", "DCOTAN"], formula(&[REAL], |b, x| cotangent(b, x[0]))),
    (&["SIND", "DSIND"], row(Meaning::OfDegrees(Unary::Sin), &[REAL], REAL)),
    (&["COSD", "DCOSD"], row(Meaning::OfDegrees(Unary::Cos), &[REAL], REAL)),
    (&["TAND", "DTAND"], row(Meaning::OfDegrees(Unary::Tan), &[REAL], REAL)),
    (
        &["COTAND", "DCOTAND"],
        formula(&[REAL], |b, x| with(b, Binary::Multiply, x[0], DEGREE).and_then(|x| cotangent(b, x))),
    ),
    (&["ASIND", "DASIND"], row(Meaning::InDegrees(Unary::Asin), &[REAL], REAL)),
    (&["ACOSD", "DACOSD"], row(Meaning::InDegrees(Unary::Acos), &[REAL], REAL)),
    (&["ATAND", "DATAND"], row(Meaning::InDegrees(Unary::Atan), &[REAL], REAL)),
    (
        &["ATAN2D", "DATAN2D"],
        formula(&[REAL, REAL], |b, x| {
            b.binary(Binary::Atan2, x[0], x[1]).and_then(|angle| with(b, Binary::Divide, angle, DEGREE))
        }),
    ),
    (&["BESSEL_J0", "BESJ0", "DBESJ0"], row(Meaning::Bessel(Binary::BesselJ, Some(0.0)), &[REAL], REAL)),
    (&["BESSEL_J1", "BESJ1", "DBESJ1"], row(Meaning::Bessel(Binary::BesselJ, Some(1.0)), &[REAL], REAL)),
    (&["BESSEL_JN", "BESJN", "DBESJN"], row(Meaning::Bessel(Binary::BesselJ, None), &[INTEGER, REAL], REAL)),
    (&["BESSEL_Y0", "BESY0", "DBESY0"], row(Meaning::Bessel(Binary::BesselY, Some(0.0)), &[REAL], REAL)),
    (&["BESSEL_Y1", "BESY1", "DBESY1"], row(Meaning::Bessel(Binary::BesselY, Some(1.0)), &[REAL], REAL)),
    (&["BESSEL_YN", "BESYN", "DBESYN"], row(Meaning::Bessel(Binary::BesselY, None), &[INTEGER, REAL], REAL)),
    (&["AINT", "DINT"], with_kind(of_real(Unary::Truncate))),
    (&["ANINT", "DNINT"], with_kind(of_real(Unary::Round))),
    (&["DPROD"], of_reals(Binary::Multiply)),
    (&["INT"], with_kind(row(Meaning::Convert, &[ANY], INTEGER))),
    (&["IFIX", "IDINT"], row(Meaning::Convert, &[REAL], INTEGER)),
    (&["DBLE"], row(Meaning::Convert, &[ANY], REAL)),
    (&["REAL"], with_kind(row(Meaning::Convert, &[ANY], REAL))),
    (&["FLOAT", "DFLOAT"], row(Meaning::Convert, &[INTEGER], REAL)),
    (&["SNGL"], row(Meaning::Convert, &[REAL], REAL)),
    (&["NINT", "IDNINT"], with_kind(row(Meaning::Unary(Unary::Round), &[REAL], INTEGER))),
    (&["FLOOR"], with_kind(row(Meaning::Unary(Unary::Floor), &[REAL], INTEGER))),
    (&["CEILING"], with_kind(row(Meaning::Unary(Unary::Ceiling), &[REAL], INTEGER))),
    (&["ABS"], row(Meaning::Unary(Unary::Abs), &[ANY], ANY)),
    (&["DABS"], of_real(Unary::Abs)),
    (&["IABS"], row(Meaning::Unary(Unary::Abs), &[INTEGER], ANY)),
    (&["MOD"], row(Meaning::Binary(Binary::Remainder), &[ANY, ANY], ANY)),
    (&["AMOD", "DMOD"], of_reals(Binary::Remainder)),
    (&["MODULO"], row(Meaning::Binary(Binary::Modulo), &[ANY, ANY], ANY)),
    (&["SIGN"], formula(&[ANY, ANY], sign)),
    (&["DSIGN"], formula(&[REAL, REAL], sign)),
    (&["ISIGN"], formula(&[INTEGER, INTEGER], sign)),
    (&["DIM"], formula(&[ANY, ANY], excess)),
    (&["DDIM"], formula(&[REAL, REAL], excess)),
    (&["IDIM"], formula(&[INTEGER, INTEGER], excess)),
    (&["MAX"], row(Meaning::Extreme(Binary::Max), &[ANY], ANY)),
    (&["AMAX1", "DMAX1"], row(Meaning::Extreme(Binary::Max), &[REAL], ANY)),
    (&["MAX0"], row(Meaning::Extreme(Binary::Max), &[INTEGER], ANY)),
    (&["AMAX0"], row(Meaning::Extreme(Binary::Max), &[INTEGER], REAL)),
    (&["MAX1"], row(Meaning::Extreme(Binary::Max), &[REAL], INTEGER)),
    (&["MIN"], row(Meaning::Extreme(Binary::Min), &[ANY], ANY)),
    (&["AMIN1", "DMIN1"], row(Meaning::Extreme(Binary::Min), &[REAL], ANY)),
    (&["MIN0"], row(Meaning::Extreme(Binary::Min), &[INTEGER], ANY)),
    (&["AMIN0"], row(Meaning::Extreme(Binary::Min), &[INTEGER], REAL)),
    (&["MIN1"], row(Meaning::Extreme(Binary::Min), &[REAL], INTEGER)),
    (
        &["MERGE"],
        formula(&[ANY, ANY, Some(Logical)], |b, x| {
            b.push(Step::Select(x[2].step, x[0].step, x[1].step), x[0].kind)
        }),
    ),
    (&["ISNAN"], formula(&[REAL], |b, x| b.binary(Binary::NotEqual, x[0], x[0]))),
    (&["EXPONENT"], row(Meaning::Unary(Unary::Exponent), &[REAL], INTEGER)),
    (&["FRACTION"], formula(&[REAL], |b, x| fraction(b, x[0]))),
    (&["SCALE"], formula(&[REAL, INTEGER], |b, x| scale(b, Binary::Multiply, x[0], x[1]))),
    (
        &["SET_EXPONENT"],
        formula(&[REAL, INTEGER], |b, x| {
            fraction(b, x[0]).and_then(|own| scale(b, Binary::Multiply, own, x[1]))
        }),
    ),
    (&["SPACING"], formula(&[REAL], spacing)),
    (&["RRSPACING"], formula(&[REAL], reciprocal_spacing)),
    (&["HUGE"], row(Meaning::Inquiry(f64::MAX, Some(i32::MAX as f64)), &[ANY], ANY)),
    (&["TINY"], row(Meaning::Inquiry(f64::MIN_POSITIVE, None), &[REAL], REAL)),
    (&["EPSILON"], row(Meaning::Inquiry(f64::EPSILON, None), &[REAL], REAL)),
    (&["DIGITS"], row(Meaning::Inquiry(53.0, Some(31.0)), &[ANY], INTEGER)),
    (&["PRECISION"], row(Meaning::Inquiry(15.0, None), &[REAL], INTEGER)),
    (&["RANGE"], row(Meaning::Inquiry(307.0, Some(9.0)), &[ANY], INTEGER)),
    (&["RADIX"], row(Meaning::Inquiry(2.0, Some(2.0)), &[ANY], INTEGER)),
    (&["MAXEXPONENT"], row(Meaning::Inquiry(1024.0, None), &[REAL], INTEGER)),
    (&["MINEXPONENT"], row(Meaning::Inquiry(-1021.0, None), &[REAL], INTEGER)),
    (&["KIND"], row(Meaning::Inquiry(8.0, Some(4.0)), &[ANY], INTEGER)),
    (&["IAND"], row(Meaning::Binary(Binary::BitAnd), &[INTEGER, INTEGER], INTEGER)),
    (
        &["IOR"],
        formula(&[INTEGER, INTEGER], |b, x| {
            without(b, x[0], x[1]).and_then(|own| b.binary(Binary::Add, own, x[1]))
        }),
    ),
    (&["IEOR"], formula(&[INTEGER, INTEGER], exclusive_or)),
    (&["NOT"], formula(&[INTEGER], complement)),
    (&["ISHFT"], row(Meaning::Binary(Binary::Shift), &[INTEGER, INTEGER], INTEGER)),
    (&["BTEST"], formula(&[INTEGER, INTEGER], has_bit)),
];

/// `x operation constant`, in the type of `x`.
fn with(b: &mut Builder, operation: Binary, x: Operand, constant: f64) -> Checked<Operand> {
    let constant = b.constant(constant, x.kind);
    b.binary(operation, x, constant)
}

fn cotangent(b: &mut Builder, x: Operand) -> Checked<Operand> {
    let (one, tangent) = (b.constant(1.0, Real), b.unary(Unary::Tan, x)?);
    b.binary(Binary::Divide, one, tangent)
}

/// `|a|` with the sign of `b`.
fn sign(b: &mut Builder, x: &[Operand]) -> Checked<Operand> {
    let (size, sign) = (b.unary(Unary::Abs, x[0])?, b.unary(Unary::Signum, x[1])?);
    b.binary(Binary::Multiply, size, sign)
}

/// `max(a − b, 0)`
fn excess(b: &mut Builder, x: &[Operand]) -> Checked<Operand> {
    let difference = b.binary(Binary::Subtract, x[0], x[1])?;
    with(b, Binary::Max, difference, 0.0)
}

/// `x` times or over `2ᵉ`, in two halves since the whole power may overflow.
fn scale(b: &mut Builder, operation: Binary, x: Operand, exponent: Operand) -> Checked<Operand> {
    let exponent = Operand { kind: Integer, ..exponent };
    let (two, half) = (b.constant(2.0, Real), with(b, Binary::Divide, exponent, 2.0)?);
    [half, b.binary(Binary::Subtract, exponent, half)?].into_iter().try_fold(x, |x, part| {
        let power = b.binary(Binary::Power, two, part)?;
        b.binary(operation, x, power)
    })
}

fn fraction(b: &mut Builder, x: Operand) -> Checked<Operand> {
    let exponent = b.unary(Unary::Exponent, x)?;
    scale(b, Binary::Divide, x, exponent)
}

fn spacing(b: &mut Builder, x: &[Operand]) -> Checked<Operand> {
    let size = b.unary(Unary::Abs, x[0])?;
    let size = with(b, Binary::Max, size, f64::MIN_POSITIVE / f64::EPSILON)?;
    let (unit, exponent) = (b.constant(f64::EPSILON / 2.0, Real), b.unary(Unary::Exponent, size)?);
    scale(b, Binary::Multiply, unit, exponent)
}

fn reciprocal_spacing(b: &mut Builder, x: &[Operand]) -> Checked<Operand> {
    let size = b.unary(Unary::Abs, x[0]).and_then(|size| fraction(b, size))?;
    with(b, Binary::Multiply, size, 2.0 / f64::EPSILON)
}

/// The bits of `x` that `y` lacks.
fn without(b: &mut Builder, x: Operand, y: Operand) -> Checked<Operand> {
    let shared = b.binary(Binary::BitAnd, x, y)?;
    b.binary(Binary::Subtract, x, shared)
}

fn exclusive_or(b: &mut Builder, x: &[Operand]) -> Checked<Operand> {
    let (first, second) = (without(b, x[0], x[1])?, without(b, x[1], x[0])?);
    b.binary(Binary::Add, first, second)
}

fn complement(b: &mut Builder, x: &[Operand]) -> Checked<Operand> {
    let all = b.constant(-1.0, Integer);
    b.binary(Binary::Subtract, all, x[0])
}

fn has_bit(b: &mut Builder, x: &[Operand]) -> Checked<Operand> {
    let one = b.constant(1.0, Integer);
    let bit = b.binary(Binary::Shift, one, x[1]).and_then(|mask| b.binary(Binary::BitAnd, x[0], mask))?;
    with(b, Binary::NotEqual, bit, 0.0)
}

/// By name, in the order of the tables. `ATAN` has two meanings.
static BY_NAME: LazyLock<IndexMap<&str, Vec<Intrinsic>, foldhash::fast::RandomState>> = LazyLock::new(|| {
    let own = TABLE.iter().flat_map(|&(names, row)| names.iter().map(move |&name| (name, row)));
    let unary = Unary::ALL.iter().flat_map(|&it| it.fortran().map(move |name| (name, of_real(it))));
    let binary = Binary::ALL.iter().flat_map(|&it| it.fortran().map(move |name| (name, of_reals(it))));
    let is_plain = |name: &str| name.starts_with(char::is_alphabetic) && own.clone().all(|row| row.0 != name);
    let mut all = IndexMap::<_, Vec<_>, _>::default();
    for (name, row) in unary.chain(binary).filter(|row| is_plain(row.0)).chain(own.clone()) {
        all.entry(name).or_default().push(row);
    }
    all
});

/// The function of this name: the one that takes `count` arguments, if there are two.
pub(crate) fn intrinsic(name: &str, count: usize) -> Option<Intrinsic> {
    BY_NAME.get(name)?.iter().copied().min_by_key(|intrinsic| intrinsic.takes.len() != count)
}

/// Whether an upper-case name is that of an intrinsic function.
pub fn is_intrinsic(name: &str) -> bool {
    BY_NAME.contains_key(name)
}

/// The intrinsic functions that an expression can call.
pub fn intrinsic_names<'a>() -> impl Iterator<Item = &'a str> {
    BY_NAME.keys().copied()
}

impl Intrinsic {
    pub(crate) fn is_inquiry(self) -> bool {
        matches!(self.meaning, Meaning::Inquiry(..))
    }

    /// The types of its arguments when it is passed to a routine; `None` if it cannot be.
    pub(crate) fn signature(self) -> Option<Vec<Type>> {
        let generic = match self.meaning {
            Meaning::Convert | Meaning::Extreme(_) | Meaning::Inquiry(..) => return None,
            // As a specific name, `MOD` is the function of integers.
            Meaning::Binary(Binary::Remainder) => Integer,
            _ => Real,
        };
        Some(self.takes.iter().map(|kind| kind.unwrap_or(generic)).collect())
    }

    /// Writes a call. Its result is the last step.
    pub(crate) fn apply(
        self,
        name: &str,
        arguments: &[(Operand, Span)],
        b: &mut Builder,
    ) -> Checked<Operand> {
        self.check(name, arguments, b.span)?;
        let x: Vec<_> = arguments.iter().map(|argument| argument.0).collect();
        let result = match self.meaning {
            Meaning::Convert => x[0],
            Meaning::Unary(operation) => b.unary(operation, x[0])?,
            Meaning::Binary(operation) | Meaning::Extreme(operation) => {
                x[1..].iter().try_fold(x[0], |so_far, &next| b.binary(operation, so_far, next))?
            }
            Meaning::Bessel(operation, order) => {
                let order = order.map_or(x[0], |order| b.constant(order, Integer));
                if b.known(order.step).is_some_and(|order| !(0.0..=HIGHEST_ORDER).contains(&order)) {
                    let message = format!("the order of `{name}` must be from 0 to {HIGHEST_ORDER}");
                    return refuse(&rules::OPERANDS, arguments[0].1, message);
                }
                b.binary(operation, order, x[x.len() - 1])?
            }
            Meaning::OfDegrees(operation) => {
                with(b, Binary::Multiply, x[0], DEGREE).and_then(|angle| b.unary(operation, angle))?
            }
            Meaning::InDegrees(operation) => {
                b.unary(operation, x[0]).and_then(|angle| with(b, Binary::Divide, angle, DEGREE))?
            }
            Meaning::Inquiry(of_reals, of_integers) => {
                b.constant(of_integers.filter(|_| x[0].kind != Real).unwrap_or(of_reals), x[0].kind)
            }
            Meaning::Formula(write) => write(b, &x)?,
        };
        let kind = self.gives.unwrap_or(result.kind);
        let is_done = kind == result.kind && !matches!(self.meaning, Meaning::Convert);
        if is_done { Ok(result) } else { b.converted(result, kind) }
    }

    fn check(self, name: &str, arguments: &[(Operand, Span)], span: Span) -> Checked<()> {
        let (least, count) = (self.takes.len(), arguments.len());
        let is_extreme = matches!(self.meaning, Meaning::Extreme(_));
        let (fits, wanted) = match is_extreme {
            true => (count >= 2, "two or more arguments"),
            false => (
                count == least || (self.takes_kind && count == least + 1),
                ["one argument", "two arguments", "three arguments"][least - 1],
            ),
        };
        if !fits {
            return refuse(&rules::OPERANDS, span, format!("`{name}` takes {wanted}, not {count}"));
        }
        let takes =
            |index: usize| self.takes.get(if is_extreme { 0 } else { index }).copied().unwrap_or(INTEGER);
        let is_generic =
            |kind| (0..count).any(|index| takes(index) == ANY && arguments[index].0.kind == kind);
        // `MERGE`, the one function that takes a logical, also chooses between logicals.
        let merges_logicals = self.takes.contains(&Some(Logical)) && is_generic(Logical);
        let generic = if is_generic(Real) {
            Real
        } else if merges_logicals {
            Logical
        } else {
            Integer
        };
        for (index, &(Operand { kind, .. }, span)) in arguments.iter().enumerate() {
            let wanted = takes(index).unwrap_or(generic);
            if kind != wanted {
                let message = format!("this is {}, where `{name}` needs {}", noun(kind), noun(wanted));
                return refuse(&rules::OPERANDS, span, message);
            }
        }
        Ok(())
    }
}
