//! The operations that all code is reduced to.

use std::ops::RangeInclusive;

use super::special;

/// The values of a Fortran integer.
pub(crate) const INTEGER_RANGE: RangeInclusive<f64> = i32::MIN as f64..=i32::MAX as f64;
/// Adding this leaves a whole number in the lowest bits, which is quicker than a checked cast.
pub(super) const ROUNDING_SHIFT: f64 = (3u64 << 51) as f64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Unary {
    Negate,
    Not,
    Abs,
    /// 1 or −1, by the sign bit.
    Signum,
    Truncate,
    Round,
    Floor,
    Ceiling,
    Sqrt,
    Exp,
    Log,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    /// The `e` of `x = f · 2ᵉ`, with `f` in [0.5, 1).
    Exponent,
    Erf,
    Erfc,
    Gamma,
    /// The derivative of this order of `exp(x²) erfc(x)`.
    ErfcScaled(u8),
    /// The derivative of this order of `log |Γ(x)|`.
    LogGamma(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    /// A product that is zero when its first factor is, even if the second is not finite.
    Weighted,
    Divide,
    Power,
    Remainder,
    /// The remainder with the sign of the divisor.
    Modulo,
    Atan2,
    Hypot,
    /// A Bessel function, of an order and an argument.
    BesselJ,
    BesselY,
    /// The next double, on the side that the sign of the second operand gives.
    Nearest,
    BitAnd,
    /// The bits of an integer, moved left by a count.
    Shift,
    Max,
    Min,
    Less,
    LessOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
}

impl Unary {
    #[inline(always)]
    pub(crate) fn apply(self, a: f64) -> f64 {
        match self {
            Self::Negate => -a,
            Self::Not => f64::from(a == 0.0),
            Self::Abs => a.abs(),
            Self::Signum => 1f64.copysign(a),
            Self::Truncate => a.trunc() + 0.0,
            Self::Round => a.round() + 0.0,
            Self::Floor => a.floor() + 0.0,
            Self::Ceiling => a.ceil() + 0.0,
            Self::Sqrt => a.sqrt(),
            Self::Exp => a.exp(),
            Self::Log => a.ln(),
            Self::Log10 => a.log10(),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tan => a.tan(),
            Self::Asin => a.asin(),
            Self::Acos => a.acos(),
            Self::Atan => a.atan(),
            Self::Sinh => a.sinh(),
            Self::Cosh => a.cosh(),
            Self::Tanh => a.tanh(),
            Self::Asinh => a.asinh(),
            Self::Acosh => a.acosh(),
            Self::Atanh => a.atanh(),
            Self::Exponent => f64::from(libm::frexp(a).1),
            Self::Erf => libm::erf(a),
            Self::Erfc => libm::erfc(a),
            Self::Gamma => libm::tgamma(a),
            Self::ErfcScaled(order) => special::erfc_scaled(order, a),
            Self::LogGamma(order) => special::log_gamma(order, a),
        }
    }

    /// Whether the result is constant between its jumps.
    #[inline(always)]
    pub(crate) fn is_stepwise(self) -> bool {
        matches!(
            self,
            Self::Not
                | Self::Signum
                | Self::Truncate
                | Self::Round
                | Self::Floor
                | Self::Ceiling
                | Self::Exponent
        )
    }

    /// Whether it calls the mathematical library, and so costs many additions.
    #[inline(always)]
    pub(crate) fn is_costly(self) -> bool {
        self > Self::Sqrt
    }
}

impl Binary {
    #[inline(always)]
    pub(crate) fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Weighted if a == 0.0 => 0.0,
            Self::Weighted => a * b,
            Self::Divide => a / b,
            Self::Power => power(a, b),
            Self::Remainder => a % b,
            Self::Atan2 => a.atan2(b),
            Self::Modulo => special::modulo(a, b),
            Self::Hypot => a.hypot(b),
            Self::BesselJ => special::bessel(libm::jn, a, b),
            Self::BesselY => special::bessel(libm::yn, a, b),
            Self::Nearest if b < 0.0 => a.next_down(),
            Self::Nearest => a.next_up(),
            Self::BitAnd => f64::from(a as i32 & b as i32),
            Self::Shift => special::shift(a, b),
            Self::Max if a >= b || a.is_nan() => a,
            Self::Min if a <= b || a.is_nan() => a,
            Self::Max | Self::Min => b,
            Self::Less => f64::from(a < b),
            Self::LessOrEqual => f64::from(a <= b),
            Self::Equal => f64::from(a == b),
            Self::NotEqual => f64::from(a != b),
            Self::And => f64::from((a != 0.0) & (b != 0.0)),
            Self::Or => f64::from((a != 0.0) | (b != 0.0)),
        }
    }

    #[inline(always)]
    pub(crate) fn is_logical(self) -> bool {
        self >= Self::Less
    }

    #[inline(always)]
    pub(crate) fn is_costly(self) -> bool {
        (Self::Power..=Self::BesselY).contains(&self)
    }

    /// Integer arithmetic, or why it has no result.
    #[inline]
    pub(crate) fn apply_to_integers(self, a: f64, b: f64) -> Result<f64, &'static str> {
        let result = self.apply(a, b);
        let divides_by_zero = match self {
            Self::Divide | Self::Remainder | Self::Modulo => b == 0.0,
            _ => self == Self::Power && a == 0.0 && b < 0.0,
        };
        if divides_by_zero {
            Err("an integer is divided by zero")
        } else if INTEGER_RANGE.contains(&result) {
            Ok(f64::from(result as i32))
        } else if a.is_finite() && b.is_finite() {
            Err("an integer leaves the range of 32 bits")
        } else {
            Ok(f64::NAN)
        }
    }
}

/// The exponent as an integer, if its power is multiplied out.
#[inline(always)]
pub(super) fn small_exponent(exponent: f64) -> Option<i32> {
    Some(exponent as i32).filter(|&whole| f64::from(whole) == exponent && whole.unsigned_abs() <= 16)
}

/// A power by repeated squaring, so that compiled code can round it as the interpreter does.
#[inline(always)]
pub(super) fn multiplied_out<T: Copy>(base: T, one: T, exponent: u32, mut times: impl FnMut(T, T) -> T) -> T {
    let (mut product, mut square, mut bits) = (None, base, exponent);
    while bits > 0 {
        if bits % 2 == 1 {
            product = Some(product.map_or(square, |product| times(product, square)));
        }
        bits /= 2;
        if bits > 0 {
            square = times(square, square);
        }
    }
    product.unwrap_or(one)
}

#[inline(always)]
fn power(base: f64, exponent: f64) -> f64 {
    let Some(whole) = small_exponent(exponent) else { return base.powf(exponent) };
    let product = multiplied_out(base, 1.0, whole.unsigned_abs(), |a, b| a * b);
    if whole < 0 { product.recip() } else { product }
}

/// What code can compute with: a double, or a double that carries more.
pub(crate) trait Number: Copy + PartialEq {
    fn constant(value: f64) -> Self;
    fn value(self) -> f64;
    fn unary(operation: Unary, a: Self) -> Self;
    fn binary(operation: Binary, a: Self, b: Self) -> Self;
}

impl Number for f64 {
    #[inline(always)]
    fn constant(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn value(self) -> f64 {
        self
    }

    #[inline(always)]
    fn unary(operation: Unary, a: Self) -> Self {
        operation.apply(a)
    }

    #[inline(always)]
    fn binary(operation: Binary, a: Self, b: Self) -> Self {
        operation.apply(a, b)
    }
}
