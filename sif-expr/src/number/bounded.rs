//! Numbers that carry a bound on their own error.

use super::Number;
use crate::operator::{Binary, Unary};

/// A value and a first-order bound on its error.
///
/// The error comes from rounding and, if `COARSE`, also from constants that look cut short.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounded<const COARSE: bool> {
    /// The computed value.
    pub value: f64,
    /// How far it may be from the true one.
    pub error: f64,
}

impl<const COARSE: bool> Bounded<COARSE> {
    /// A value without error.
    pub fn exact(value: f64) -> Self {
        Self { value, error: 0.0 }
    }

    fn rounded(value: f64, inherited: f64) -> Self {
        Self { value, error: inherited + f64::EPSILON * value.abs() + f64::MIN_POSITIVE }
    }
}

/// How far a constant such as `0.333` or `2.7183` may be from what its author meant.
fn uncertainty(value: f64) -> f64 {
    let text = format!("{:e}", value.abs());
    let Some((mantissa, exponent)) = text.split_once('e') else { return 0.0 };
    let digits: Vec<u8> = mantissa.bytes().filter(u8::is_ascii_digit).collect();
    let is_cut = match digits[..] {
        [_, b'3', b'3'] | [_, b'6', b'6' | b'7'] | [b'3', b'1', b'4'] => true,
        // A round number with a stray last digit is not an approximation of anything.
        [_, b'0', b'0', ..] => false,
        _ => digits.len() >= 4,
    };
    let last_place = exponent.parse::<i32>().unwrap_or(0) + 1 - digits.len() as i32;
    if is_cut { 10f64.powi(last_place) } else { 0.0 }
}

/// The share of an operand's error in the result.
fn share(error: f64, slope: f64) -> f64 {
    Binary::Weighted.apply(error, slope.abs())
}

impl<const COARSE: bool> Number for Bounded<COARSE> {
    fn constant(value: f64) -> Self {
        match value.fract() {
            0.0 => Self::exact(value),
            _ => Self::rounded(value, if COARSE { uncertainty(value) } else { 0.0 }),
        }
    }

    fn value(self) -> f64 {
        self.value
    }

    fn unary(operation: Unary, a: Self) -> Self {
        let value = operation.apply(a.value);
        if operation.is_stepwise() {
            return Self::exact(value);
        }
        Self::rounded(value, share(a.error, operation.derivatives(a.value, value).0))
    }

    fn binary(operation: Binary, a: Self, b: Self) -> Self {
        let value = operation.apply(a.value, b.value);
        if operation.is_logical() {
            return Self::exact(value);
        }
        let ([by_a, by_b], _) = operation.derivatives(a.value, b.value, value);
        // A power of a negative number exists only because its exponent is exactly whole.
        let by_b = if operation == Binary::Power && a.value <= 0.0 { 0.0 } else { by_b };
        Self::rounded(value, share(a.error, by_a) + share(b.error, by_b))
    }
}
