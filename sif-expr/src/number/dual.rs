//! Numbers that carry exact first and second derivatives through any code.

use std::array::from_fn;

use super::Number;
use crate::operator::{Binary, Unary};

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
pub struct Dual {
    value: f64,
    /// Whether any derivative may differ from zero.
    moves: bool,
    gradient: [f64; WIDTH],
    hessian: [f64; PAIR_COUNT],
}

/// Two blocks of variables, by the first of each, the lower block first.
#[derive(Clone, Copy)]
pub struct Tile(usize, usize);

impl Tile {
    /// Tiles that bring all pairs of variables together, or only hold each once if first derivatives are enough.
    pub fn cover(dimension: usize, is_whole: bool) -> impl Iterator<Item = Self> {
        let with_lower = move |high| (0..high).step_by(BLOCK).map(move |low| Self(low, high));
        let all = (BLOCK..dimension + BLOCK).step_by(BLOCK).flat_map(with_lower);
        all.filter(move |tile| tile.is_apart() || (is_whole && tile.1 < dimension))
    }

    /// Whether it is one of the tiles that hold each variable once.
    fn is_apart(self) -> bool {
        self.0.is_multiple_of(WIDTH) && self.1 == self.0 + BLOCK
    }

    /// Whether a function of this many variables has a use for it.
    pub fn serves(self, dimension: usize) -> bool {
        dimension > if self.is_apart() { self.0 } else { self.1 }
    }

    fn variable(self, lane: usize) -> usize {
        if lane < BLOCK { self.0 + lane } else { self.1 + lane - BLOCK }
    }

    /// The variable with this index.
    pub fn seed(self, index: usize, value: f64) -> Dual {
        let gradient = from_fn(|lane| f64::from(self.variable(lane) == index));
        Dual { value, moves: gradient != [0.0; WIDTH], gradient, ..Dual::default() }
    }

    /// A result's first derivatives by the tile's variables.
    pub fn gradient(self, result: Dual, dimension: usize) -> impl Iterator<Item = (usize, f64)> {
        let variables = (0..WIDTH).map(move |lane| self.variable(lane));
        variables.zip(result.gradient).filter(move |&(i, _)| i < dimension)
    }

    /// A result's second derivatives in the lower triangle.
    pub fn hessian(self, result: Dual, dimension: usize) -> impl Iterator<Item = (usize, usize, f64)> {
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
