//! Numbers that carry exact first and second derivatives through any code.

use std::array::from_fn;
use std::f64::consts::LN_10;

use super::{Binary, Number, Unary};

/// The rows, and the columns, of the Hessian that one run finds.
const SIDE: usize = 4;

/// A value, its derivatives by the variables of a [`Tile`], and that tile of its Hessian.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Dual {
    value: f64,
    /// Whether any derivative may differ from zero.
    moves: bool,
    by_row: [f64; SIDE],
    by_column: [f64; SIDE],
    by_both: [[f64; SIDE]; SIDE],
}

/// A square piece of a Hessian, by its first row and column.
#[derive(Clone, Copy)]
pub(crate) struct Tile(usize, usize);

impl Tile {
    /// Tiles that cover the lower triangle, or only the diagonal if first derivatives are enough.
    pub(crate) fn cover(dimension: usize, is_whole: bool) -> impl Iterator<Item = Self> {
        let columns = move |row| {
            (if is_whole { 0 } else { row }..=row).step_by(SIDE).map(move |column| Self(row, column))
        };
        (0..dimension).step_by(SIDE).flat_map(columns)
    }

    pub(crate) fn first_row(self) -> usize {
        self.0
    }

    /// The variable with this index.
    pub(crate) fn seed(self, index: usize, value: f64) -> Dual {
        let unit = |first: usize| from_fn(|offset| f64::from(first + offset == index));
        let (by_row, by_column) = (unit(self.0), unit(self.1));
        Dual { value, moves: [by_row, by_column] != [[0.0; SIDE]; 2], by_row, by_column, ..Dual::default() }
    }

    /// A result's first derivatives by the tile's rows.
    pub(crate) fn gradient(self, result: Dual, dimension: usize) -> impl Iterator<Item = (usize, f64)> {
        (self.0..dimension).zip(result.by_row)
    }

    /// A result's second derivatives in the lower triangle.
    pub(crate) fn hessian(self, result: Dual, dimension: usize) -> impl Iterator<Item = (usize, usize, f64)> {
        let row = move |(i, entries): (usize, [f64; SIDE])| {
            (self.1..=i).zip(entries).map(move |(j, entry)| (i, j, entry))
        };
        (self.0..dimension).zip(result.by_both).flat_map(row)
    }
}

/// A direction that does not move an operand is not spoilt by an infinite slope.
#[inline(always)]
fn times(rate: f64, slope: f64) -> f64 {
    Binary::Weighted.apply(rate, slope)
}

/// The chain rule.
impl Dual {
    #[inline(always)]
    fn add_slope(&mut self, slope: f64, operand: &Self) {
        if operand.moves {
            let add = |sum: [f64; SIDE], rates: [f64; SIDE]| from_fn(|k| sum[k] + times(rates[k], slope));
            self.moves = true;
            self.by_row = add(self.by_row, operand.by_row);
            self.by_column = add(self.by_column, operand.by_column);
            self.by_both = from_fn(|i| add(self.by_both[i], operand.by_both[i]));
        }
    }

    #[inline(always)]
    fn add_curvature(&mut self, curvature: f64, first: &Self, second: &Self) {
        if first.moves && second.moves && curvature != 0.0 {
            let entry = |i: usize, j: usize| {
                self.by_both[i][j] + times(first.by_row[i] * second.by_column[j], curvature)
            };
            self.by_both = from_fn(|i| from_fn(|j| entry(i, j)));
        }
    }
}

impl Number for Dual {
    #[inline(always)]
    fn constant(value: f64) -> Self {
        Self { value, ..Self::default() }
    }

    #[inline(always)]
    fn value(self) -> f64 {
        self.value
    }

    #[inline(always)]
    fn unary(operation: Unary, a: Self) -> Self {
        let mut result = Self::constant(operation.apply(a.value));
        if a.moves && !operation.is_stepwise() {
            let (slope, curvature) = operation.derivatives(a.value, result.value);
            result.add_slope(slope, &a);
            result.add_curvature(curvature, &a, &a);
        }
        result
    }

    #[inline(always)]
    fn binary(operation: Binary, a: Self, b: Self) -> Self {
        let mut result = Self::constant(operation.apply(a.value, b.value));
        if (a.moves || b.moves) && !operation.is_logical() {
            let ([by_a, by_b], [by_aa, by_ab, by_bb]) = operation.derivatives(a.value, b.value, result.value);
            result.add_slope(by_a, &a);
            result.add_slope(by_b, &b);
            result.add_curvature(by_aa, &a, &a);
            result.add_curvature(by_ab, &a, &b);
            result.add_curvature(by_ab, &b, &a);
            result.add_curvature(by_bb, &b, &b);
        }
        result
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
