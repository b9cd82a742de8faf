//! Numbers that carry exact first and second derivatives through any code.

use std::array::from_fn;
use std::f64::consts::{FRAC_2_SQRT_PI, LN_10};

use super::{Binary, Number, Unary};

/// The variables that one run follows: two blocks of them.
const BLOCK: usize = 3;
const WIDTH: usize = 2 * BLOCK;
const PAIR_COUNT: usize = WIDTH * (WIDTH + 1) / 2;

/// The lower triangle, row by row.
const PAIRS: [(usize, usize); PAIR_COUNT] = {
    let (mut pairs, mut at) = ([(0, 0); PAIR_COUNT], 1);
    while at < PAIR_COUNT {
        let (i, j) = pairs[at - 1];
        pairs[at] = if j < i { (i, j + 1) } else { (i + 1, 0) };
        at += 1;
    }
    pairs
};

/// A value, with its first and second derivatives by the variables of a [`Tile`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Dual {
    value: f64,
    /// Whether any derivative may differ from zero.
    moves: bool,
    gradient: [f64; WIDTH],
    hessian: [f64; PAIR_COUNT],
}

/// Two blocks of variables, by the first of each, the lower block first.
#[derive(Clone, Copy)]
pub(crate) struct Tile(usize, usize);

impl Tile {
    /// Tiles that bring all pairs of variables together, or only hold each once if first derivatives are enough.
    pub(crate) fn cover(dimension: usize, is_whole: bool) -> impl Iterator<Item = Self> {
        let with_lower = move |high| (0..high).step_by(BLOCK).map(move |low| Self(low, high));
        let all = (BLOCK..dimension + BLOCK).step_by(BLOCK).flat_map(with_lower);
        all.filter(move |tile| tile.is_apart() || (is_whole && tile.1 < dimension))
    }

    /// Whether it is one of the tiles that hold each variable once.
    fn is_apart(self) -> bool {
        self.0.is_multiple_of(WIDTH) && self.1 == self.0 + BLOCK
    }

    /// Whether a function of this many variables has a use for it.
    pub(crate) fn serves(self, dimension: usize) -> bool {
        dimension > if self.is_apart() { self.0 } else { self.1 }
    }

    fn variable(self, lane: usize) -> usize {
        if lane < BLOCK { self.0 + lane } else { self.1 + lane - BLOCK }
    }

    /// The variable with this index.
    pub(crate) fn seed(self, index: usize, value: f64) -> Dual {
        let gradient = from_fn(|lane| f64::from(self.variable(lane) == index));
        Dual { value, moves: gradient != [0.0; WIDTH], gradient, ..Dual::default() }
    }

    /// A result's first derivatives by the tile's variables.
    pub(crate) fn gradient(self, result: Dual, dimension: usize) -> impl Iterator<Item = (usize, f64)> {
        let variables = (0..WIDTH).map(move |lane| self.variable(lane));
        variables.zip(result.gradient).filter(move |&(i, _)| i < dimension)
    }

    /// A result's second derivatives in the lower triangle.
    pub(crate) fn hessian(self, result: Dual, dimension: usize) -> impl Iterator<Item = (usize, usize, f64)> {
        let entry = move |((i, j), entry)| (self.variable(i), self.variable(j), entry);
        PAIRS.into_iter().zip(result.hessian).map(entry).filter(move |&(i, ..)| i < dimension)
    }
}

/// A direction that does not move an operand is not spoilt by an infinite slope.
#[inline(always)]
fn times(rate: f64, slope: f64) -> f64 {
    Binary::Weighted.apply(rate, slope)
}

#[inline(always)]
fn add_multiple<const N: usize>(sums: &mut [f64; N], slope: f64, rates: &[f64; N]) {
    sums.iter_mut().zip(rates).for_each(|(sum, &rate)| *sum += times(rate, slope));
}

/// The chain rule.
impl Dual {
    #[inline(always)]
    fn add_slope(&mut self, slope: f64, operand: &Self) {
        if operand.moves {
            self.moves = true;
            add_multiple(&mut self.gradient, slope, &operand.gradient);
            add_multiple(&mut self.hessian, slope, &operand.hessian);
        }
    }

    /// Adds `curvature (a b' + b a')`, for the gradients `a` and `b` of two operands.
    #[inline(always)]
    fn add_curvature(&mut self, curvature: f64, first: &Self, second: &Self) {
        if first.moves && second.moves && curvature != 0.0 {
            let (a, b) = (&first.gradient, &second.gradient);
            for (entry, &(i, j)) in self.hessian.iter_mut().zip(&PAIRS) {
                *entry += times(a[i] * b[j] + a[j] * b[i], curvature);
            }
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
            result.add_curvature(0.5 * curvature, &a, &a);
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
            result.add_curvature(0.5 * by_aa, &a, &a);
            result.add_curvature(by_ab, &a, &b);
            result.add_curvature(0.5 * by_bb, &b, &b);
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
            Self::Erf | Self::Erfc => {
                let slope = FRAC_2_SQRT_PI * (-x * x).exp() * if self == Self::Erf { 1.0 } else { -1.0 };
                (slope, -2.0 * x * slope)
            }
            Self::Gamma => {
                let (digamma, trigamma) = Self::LogGamma(0).derivatives(x, y);
                (y * digamma, y * (digamma * digamma + trigamma))
            }
            Self::ErfcScaled(n) => (Self::ErfcScaled(n + 1).apply(x), Self::ErfcScaled(n + 2).apply(x)),
            Self::LogGamma(n) => (Self::LogGamma(n + 1).apply(x), Self::LogGamma(n + 2).apply(x)),
            Self::Not
            | Self::Signum
            | Self::Truncate
            | Self::Round
            | Self::Floor
            | Self::Ceiling
            | Self::Exponent => (0.0, 0.0),
        }
    }
}

/// The first and second derivative of a power by its base.
pub(super) fn power_derivatives(base: f64, exponent: f64) -> (f64, f64) {
    let lowered = |by: f64| Binary::Power.apply(base, exponent - by);
    (times(exponent, lowered(1.0)), times(exponent * (exponent - 1.0), lowered(2.0)))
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
                let (by_a, by_aa) = power_derivatives(a, b);
                ([by_a, times(y, log)], [by_aa, times(lower, 1.0 + b * log), times(y, log * log)])
            }
            Self::Remainder => linear(1.0, -(a / b).trunc()),
            Self::Modulo => linear(1.0, -(a / b).floor()),
            Self::Nearest => linear(1.0, 0.0),
            Self::BitAnd | Self::Shift => linear(0.0, 0.0),
            Self::Hypot => {
                let (cos, sin) = (a / y, b / y);
                ([cos, sin], [sin * sin / y, -cos * sin / y, cos * cos / y])
            }
            Self::BesselJ | Self::BesselY => {
                let at = |step: f64| self.apply(a + step, b);
                ([0.0, 0.5 * (at(-1.0) - at(1.0))], [0.0, 0.0, 0.25 * (at(-2.0) - 2.0 * y + at(2.0))])
            }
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

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::{Dual, Tile};

    #[test]
    fn the_tiles_of_a_wide_function_serve_every_narrower_one() {
        for (widest, dimension) in (0..15).flat_map(|widest| (0..=widest).map(move |own| (widest, own))) {
            let tiles = |is_whole| Tile::cover(widest, is_whole).filter(|tile| tile.serves(dimension));
            let pairs = tiles(true).flat_map(|tile| tile.hessian(Dual::default(), dimension));
            let pairs: HashSet<_> = pairs.map(|(i, j, _)| (i, j)).collect();
            assert_eq!(pairs.len(), dimension * (dimension + 1) / 2);
            assert_eq!(
                tiles(false).flat_map(|tile| tile.gradient(Dual::default(), dimension)).count(),
                dimension
            );
        }
    }
}
