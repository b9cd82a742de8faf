//! Dense work on panels. A panel is stored by columns, with `D` on its diagonal and `L` below.
//!
//! All is inlined, so that it takes the caller's vector instructions.

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, MatMut, MatRef, Par};

use super::pivots::Pivots;
use crate::linear::dense::{scatter_add, subtract_combination};

/// Plain loops beat a call to faer on fewer multiplications than this, or with fewer columns than this.
const SHORT_PRODUCT: usize = 1500;
const NARROW: usize = 4;
/// The square at the top of a product is worth a triangular product from this size on.
const LEAST_TRIANGLE: usize = 48;
/// The rows of a product that are computed before they are scattered, so that they stay in the cache.
const SCATTERED_ROWS: usize = 384;
/// The columns of a panel that are eliminated by plain loops.
const BLOCK: usize = 8;

/// Columns of a factorised panel, from row `first` down.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub(super) values: &'a [f64],
    pub(super) height: usize,
    pub(super) width: usize,
    /// The row of the first column's pivot.
    pub(super) diagonal: usize,
    pub(super) first: usize,
    /// How many of the rows are also columns of the target.
    pub(super) count: usize,
}

#[derive(Default)]
pub(super) struct Scratch {
    weights: Vec<f64>,
    product: Vec<f64>,
}

impl Source<'_> {
    #[inline(always)]
    fn rows(&self) -> usize {
        self.height - self.first
    }

    #[inline(always)]
    fn is_short(&self) -> bool {
        self.width < NARROW || self.count < 2 || self.width * self.count * self.rows() < SHORT_PRODUCT
    }

    /// Sets `weights` to `D L'` for the target's columns: by columns for a short product, and else by rows.
    #[inline(always)]
    fn weigh(&self, weights: &mut Vec<f64>) {
        if weights.len() < self.width * self.count {
            weights.resize(self.width * self.count, 0.0);
        }
        let (weights, is_short) = (&mut weights[..self.width * self.count], self.is_short());
        for (at, column) in self.values.chunks_exact(self.height).take(self.width).enumerate() {
            let (pivot, entries) = (column[self.diagonal + at], &column[self.first..][..self.count]);
            if is_short {
                let row = weights[at..].iter_mut().step_by(self.width);
                row.zip(entries).for_each(|(weight, entry)| *weight = pivot * entry);
            } else {
                let row = &mut weights[at * self.count..][..self.count];
                row.iter_mut().zip(entries).for_each(|(weight, entry)| *weight = pivot * entry);
            }
        }
    }

    #[inline(always)]
    fn matrices<'w>(&self, weights: &'w [f64]) -> (MatRef<'_, f64>, MatRef<'w, f64>) {
        let all = MatRef::from_column_major_slice(
            &self.values[..self.height * self.width],
            self.height,
            self.width,
        );
        let weights =
            MatRef::from_row_major_slice(&weights[..self.width * self.count], self.width, self.count);
        (all.get(self.first.., ..), weights)
    }

    /// Subtracts `L D L'` from consecutive rows and columns of `target`, from this column and row on.
    #[inline(always)]
    pub(super) fn subtract_in_place(
        &self,
        target: &mut [f64],
        height: usize,
        (column, row): (usize, usize),
        scratch: &mut Scratch,
    ) {
        self.weigh(&mut scratch.weights);
        let target = &mut target[column * height..][..self.count * height];
        if self.is_short() {
            let columns = target.chunks_exact_mut(height).zip(scratch.weights.chunks_exact(self.width));
            for (at, (column, weights)) in columns.enumerate() {
                let column = &mut column[row + at..row + self.rows()];
                subtract_combination(column, &self.values[self.first + at..], self.height, weights);
            }
            return;
        }
        let (left, right) = self.matrices(&scratch.weights);
        let target =
            MatMut::from_column_major_slice_mut(target, height, self.count).subrows_mut(row, self.rows());
        let top = if self.count >= LEAST_TRIANGLE { self.count } else { 0 };
        let ((triangle, below), (left_top, left_below)) =
            (target.split_at_row_mut(top), left.split_at_row(top));
        if top > 0 {
            let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
            triangular::matmul(triangle, lower, Accum::Add, left_top, full, right, full, -1.0, Par::Seq);
        }
        matmul(below, Accum::Add, left_below, right, -1.0, Par::Seq);
    }

    /// Subtracts `L D L'` from the rows and columns of `target` that `positions` names.
    #[inline(always)]
    pub(super) fn subtract_scattered(
        &self,
        target: &mut [f64],
        height: usize,
        positions: &[u32],
        scratch: &mut Scratch,
    ) {
        if self.width == 1 {
            let (pivot, entries) = (self.values[self.diagonal], &self.values[self.first..self.height]);
            for at in 0..self.count {
                let (column, weight) =
                    (&mut target[positions[at] as usize * height..][..height], pivot * entries[at]);
                for (&row, entry) in positions[at..].iter().zip(&entries[at..]) {
                    column[row as usize] -= weight * entry;
                }
            }
            return;
        }
        let Scratch { weights, product } = scratch;
        self.weigh(weights);
        let room = self.rows().max(self.rows().min(SCATTERED_ROWS) * self.count);
        if product.len() < room {
            product.resize(room, 0.0);
        }
        if self.is_short() {
            for (at, weights) in weights.chunks_exact(self.width).take(self.count).enumerate() {
                let product = &mut product[at..self.rows()];
                product.fill(0.0);
                subtract_combination(product, &self.values[self.first + at..], self.height, weights);
                scatter_add(
                    &mut target[positions[at] as usize * height..][..height],
                    &positions[at..],
                    product,
                );
            }
            return;
        }
        let (left, right) = self.matrices(weights);
        for (rows, start) in positions.chunks(SCATTERED_ROWS).zip((0..).step_by(SCATTERED_ROWS)) {
            let product = &mut product[..rows.len() * self.count];
            let block = MatMut::from_column_major_slice_mut(product, rows.len(), self.count);
            matmul(block, Accum::Replace, left.subrows(start, rows.len()), right, -1.0, Par::Seq);
            for (at, (product, &column)) in product.chunks_exact(rows.len()).zip(positions).enumerate() {
                let above = at.saturating_sub(start);
                scatter_add(
                    &mut target[column as usize * height..][..height],
                    &rows[above..],
                    &product[above..],
                );
            }
        }
    }
}

/// Factorises a panel that has had all its updates, and counts its negative pivots.
///
/// After each block, the last `2^k` blocks update the next `2^k`: recursive halving, without the recursion.
#[inline(always)]
pub(super) fn eliminate(
    panel: &mut [f64],
    height: usize,
    first_step: usize,
    pivots: &Pivots<'_>,
    scratch: &mut Scratch,
) -> usize {
    let (width, mut negatives) = (panel.len() / height, 0);
    for start in (0..width).step_by(BLOCK) {
        let end = width.min(start + BLOCK);
        for at in start..end {
            let (earlier, column) = panel[start * height..].split_at_mut((at - start) * height);
            let (column, mut weights) = (&mut column[at..height], [0.0; BLOCK]);
            if at > start {
                for (weight, (other, entries)) in
                    weights.iter_mut().zip((start..).zip(earlier.chunks_exact(height)))
                {
                    *weight = entries[other] * entries[at];
                }
                subtract_combination(column, &earlier[at..], height, &weights[..at - start]);
            }
            column[0] = pivots.settle(first_step + at, column[0]);
            let inverse = column[0].recip();
            column[1..].iter_mut().for_each(|entry| *entry *= inverse);
            negatives += usize::from(column[0] < 0.0);
        }
        if end < width {
            let span = BLOCK << (end / BLOCK).trailing_zeros();
            let (done, rest) = panel.split_at_mut(end * height);
            let (values, count) = (&done[(end - span) * height..], span.min(width - end));
            let source = Source { values, height, width: span, diagonal: end - span, first: end, count };
            source.subtract_in_place(rest, height, (0, end), scratch);
        }
    }
    negatives
}
