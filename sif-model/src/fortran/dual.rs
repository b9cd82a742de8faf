//! Numbers that carry exact derivatives along two directions through any code.

use std::f64::consts::LN_10;

use super::{Binary, Number, Unary};

/// A value, its derivatives along directions `u` and `v`, and its second derivative along both.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Dual {
    pub(crate) value: f64,
    pub(crate) along_u: f64,
    pub(crate) along_v: f64,
    pub(crate) along_both: f64,
}

impl Dual {
    fn is_constant(self) -> bool {
        self.along_u == 0.0 && self.along_v == 0.0 && self.along_both == 0.0
    }
}

/// A direction that does not move an operand is not spoilt by an infinite slope.
fn times(rate: f64, slope: f64) -> f64 {
    Binary::Weighted.apply(rate, slope)
}

impl Number for Dual {
    fn constant(value: f64) -> Self {
        Self { value, ..Self::default() }
    }

    fn value(self) -> f64 {
        self.value
    }

    fn unary(operation: Unary, a: Self) -> Self {
        let value = operation.apply(a.value);
        if a.is_constant() || operation.is_stepwise() {
            return Self::constant(value);
        }
        let (slope, curvature) = operation.derivatives(a.value, value);
        Self {
            value,
            along_u: times(a.along_u, slope),
            along_v: times(a.along_v, slope),
            along_both: times(a.along_both, slope) + times(a.along_u * a.along_v, curvature),
        }
    }

    #[inline]
    fn binary(operation: Binary, a: Self, b: Self) -> Self {
        let value = operation.apply(a.value, b.value);
        if a.is_constant() && b.is_constant() {
            return Self::constant(value);
        }
        let ([by_a, by_b], [by_aa, by_ab, by_bb]) = operation.derivatives(a.value, b.value, value);
        let first = |a: f64, b: f64| times(a, by_a) + times(b, by_b);
        let second = times(a.along_u * a.along_v, by_aa)
            + times(a.along_u * b.along_v + a.along_v * b.along_u, by_ab)
            + times(b.along_u * b.along_v, by_bb);
        Self {
            value,
            along_u: first(a.along_u, b.along_u),
            along_v: first(a.along_v, b.along_v),
            along_both: first(a.along_both, b.along_both) + second,
        }
    }
}

impl Unary {
    /// The first and second derivative at `x`, where the result is `y`.
    pub(crate) fn derivatives(self, x: f64, y: f64) -> (f64, f64) {
        let inverse_root =
            |square: f64, sign: f64| (square.sqrt().recip(), sign * x / (square * square.sqrt()));
        match self {
            Self::Negate => (-1.0, 0.0),
            Self::Abs => (1f64.copysign(x), 0.0),
            Self::Sqrt => (0.5 / y, -0.25 / (x * y)),
            Self::Exp => (y, y),
            Self::Log => (1.0 / x, -1.0 / (x * x)),
            Self::Log10 => (1.0 / (LN_10 * x), -1.0 / (LN_10 * x * x)),
            Self::Sin => (x.cos(), -y),
            Self::Cos => (-x.sin(), -y),
            Self::Tan => (1.0 + y * y, 2.0 * y * (1.0 + y * y)),
            Self::Asin => inverse_root(1.0 - x * x, 1.0),
            Self::Acos => (-(1.0 - x * x).sqrt().recip(), inverse_root(1.0 - x * x, -1.0).1),
            Self::Atan => (1.0 / (1.0 + x * x), -2.0 * x / (1.0 + x * x).powi(2)),
            Self::Sinh => (x.cosh(), y),
            Self::Cosh => (x.sinh(), y),
            Self::Tanh => (x.cosh().powi(-2), -2.0 * y * x.cosh().powi(-2)),
            Self::Asinh => inverse_root(x * x + 1.0, -1.0),
            Self::Acosh => inverse_root(x * x - 1.0, -1.0),
            Self::Atanh => (1.0 / (1.0 - x * x), 2.0 * x / (1.0 - x * x).powi(2)),
            Self::Not | Self::Signum | Self::Truncate | Self::Round | Self::Floor | Self::Ceiling => {
                (0.0, 0.0)
            }
        }
    }
}

impl Binary {
    /// The derivatives by `a` and `b`, and by `aa`, `ab` and `bb`, where the result is `y`.
    #[inline]
    pub(crate) fn derivatives(self, a: f64, b: f64, y: f64) -> ([f64; 2], [f64; 3]) {
        let linear = |by_a, by_b| ([by_a, by_b], [0.0; 3]);
        match self {
            Self::Add => linear(1.0, 1.0),
            Self::Subtract => linear(1.0, -1.0),
            Self::Multiply | Self::Weighted => ([b, a], [0.0, 1.0, 0.0]),
            Self::Divide => ([1.0 / b, -y / b], [0.0, -1.0 / (b * b), 2.0 * y / (b * b)]),
            Self::Power => {
                let (lower, log) = (self.apply(a, b - 1.0), a.ln());
                let by_aa = times(b * (b - 1.0), self.apply(a, b - 2.0));
                ([times(b, lower), times(y, log)], [by_aa, times(lower, 1.0 + b * log), times(y, log * log)])
            }
            Self::Remainder => linear(1.0, -(a / b).trunc()),
            Self::Atan2 => {
                let square = a * a + b * b;
                let second = [-2.0 * a * b, a * a - b * b, 2.0 * a * b].map(|top| top / (square * square));
                ([b / square, -a / square], second)
            }
            Self::Max | Self::Min if y == a => linear(1.0, 0.0),
            Self::Max | Self::Min => linear(0.0, 1.0),
            Self::Less | Self::LessOrEqual | Self::Equal | Self::NotEqual | Self::And | Self::Or => {
                linear(0.0, 0.0)
            }
        }
    }
}
