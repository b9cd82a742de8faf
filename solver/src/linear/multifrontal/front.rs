//! A dense front, and the elimination of its pivots with a threshold test.
//!
//! Pivots are taken a panel at a time. Within a panel only the candidates' columns are brought up to
//! date, so that most of the work is one matrix product for each panel.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

use super::update::subtract_from_triangle;
use crate::linear::Breakdown;
use crate::linear::dense::subtract_multiple;

/// The most pivots in a panel, and the most while they have to be searched for one at a time.
const PANEL: usize = 192;
const SEARCHED_PANEL: usize = 48;
/// Blocked update: one matrix product updates this many columns, in a front of at least `LEAST_BLOCKED` rows.
const BLOCK: usize = 16;
const LEAST_BLOCKED: usize = 40;
/// A pivot whose multipliers are no larger than this is taken without a look at the alternatives.
const HARMLESS_GROWTH: f64 = 100.0;
/// A column of the scaled matrix with nothing larger counts as zero.
const NEGLIGIBLE: f64 = 1e-40;
/// Plain loops beat a call to faer on fewer multiplications than this.
const SHORT_PRODUCT: usize = 1000;

/// One row of the inverse of the block diagonal factor.
#[derive(Clone, Copy)]
pub(super) struct InversePivot {
    pub(super) diagonal: f64,
    /// Not zero in the first row of a block of two.
    pub(super) next: f64,
}

/// The lower triangle of a square matrix, by columns.
#[derive(Default)]
pub(super) struct Front {
    /// The step of each row.
    pub(super) steps: Vec<u32>,
    pub(super) values: Vec<f64>,
    /// One for each eliminated row. These rows come first, and their columns hold the factor.
    pub(super) pivots: Vec<InversePivot>,
    /// The negative eigenvalues among the pivots.
    pub(super) negatives: usize,
    /// The panel's columns as they were before the division by their pivots.
    panel: Vec<f64>,
    /// The first pivot whose update the rest of the front has not had.
    panel_start: usize,
}

impl Front {
    #[inline(always)]
    pub(super) fn size(&self) -> usize {
        self.steps.len()
    }

    /// Makes a zero front for the rows in `steps`.
    #[inline(always)]
    pub(super) fn clear(&mut self) {
        let size = self.size();
        if self.values.len() < size * size {
            self.values = vec![0.0; size * size];
            self.panel.resize(size * (PANEL + BLOCK).min(size + 1), 0.0);
        } else if size < 32 {
            self.values[..size * size].fill(0.0);
        } else {
            (0..size).for_each(|column| self.values[column * (size + 1)..(column + 1) * size].fill(0.0));
        }
        self.pivots.clear();
        (self.negatives, self.panel_start) = (0, 0);
    }

    /// A column from its diagonal down.
    #[inline(always)]
    pub(super) fn column(&self, column: usize) -> &[f64] {
        &self.values[column * (self.size() + 1)..(column + 1) * self.size()]
    }

    /// Eliminates as many of the first `candidates` rows as can be with multipliers up to `growth_limit`.
    #[inline(always)]
    pub(super) fn eliminate(
        &mut self,
        candidates: usize,
        growth_limit: f64,
        most_negatives: usize,
        is_stopped: &dyn Fn() -> bool,
    ) -> Result<(), Breakdown> {
        let (mut candidate, mut refusals) = (0, 0);
        // How many pivots are found by searching before the given order is tried again.
        let mut searches = 0;
        while refusals < candidates - self.pivots.len() {
            if candidate >= candidates || candidate < self.pivots.len() {
                candidate = self.pivots.len();
            }
            let is_searching = searches > 0 || candidate != self.pivots.len() || self.size() < LEAST_BLOCKED;
            if is_searching {
                let is_taken = self.try_pivot(candidate, candidates, growth_limit)?;
                refusals = if is_taken { 0 } else { refusals + 1 };
                (candidate, searches) = (candidate + 1, searches - usize::from(searches > 0));
            } else {
                let count = BLOCK.min(candidates - candidate);
                let taken = self.take_in_order(count);
                (refusals, searches) = (if taken > 0 { 0 } else { refusals }, count - taken);
            }
            if self.negatives > most_negatives {
                return Err(Breakdown::TooManyNegatives);
            }
            if self.pivots.len() - self.panel_start >= if is_searching { SEARCHED_PANEL } else { PANEL } {
                self.apply_panel();
                if is_stopped() {
                    return Err(Breakdown::Stopped);
                }
            }
        }
        self.apply_panel();
        Ok(())
    }

    /// Takes the next `count` rows as pivots, up to the first whose multipliers are too large. Says how many.
    #[inline(always)]
    fn take_in_order(&mut self, count: usize) -> usize {
        let (size, first) = (self.size(), self.pivots.len());
        let width = first - self.panel_start;
        let (earlier, block) = self.panel[..(width + count) * size].split_at_mut(width * size);
        for (column, row) in block.chunks_exact_mut(size).zip(first..) {
            column[first..row].fill(0.0);
            column[row..].copy_from_slice(&self.values[row * (size + 1)..(row + 1) * size]);
        }
        if width > 0 {
            let factor = MatRef::from_column_major_slice(
                &self.values[self.panel_start * size..first * size],
                size,
                width,
            );
            let weights = MatRef::from_column_major_slice(earlier, size, width).subrows(first, count);
            let block = MatMut::from_column_major_slice_mut(block, size, count).get_mut(first.., ..);
            matmul(block, Accum::Add, factor.get(first.., ..), weights.transpose(), -1.0, Par::Seq);
        }
        for (taken, row) in (first..first + count).enumerate() {
            let (block, rest) = self.panel[width * size..].split_at_mut(taken * size);
            let column = &mut rest[row..size];
            for pivot in 0..taken {
                subtract_multiple(
                    column,
                    block[pivot * size + row],
                    &self.values[(first + pivot) * size + row..],
                );
            }
            let is_stable =
                column[0].abs() >= NEGLIGIBLE && largest(column) / column[0].abs() <= HARMLESS_GROWTH;
            if !is_stable {
                return taken;
            }
            self.take_single(width + taken);
        }
        count
    }

    /// Takes `candidate` as a pivot, alone or with a partner, or the partner alone, if one is stable.
    #[inline(always)]
    fn try_pivot(
        &mut self,
        candidate: usize,
        candidates: usize,
        growth_limit: f64,
    ) -> Result<bool, Breakdown> {
        let (size, done) = (self.size(), self.pivots.len());
        let slot = done - self.panel_start;
        self.load(candidate, slot);
        let column = &self.panel[slot * size..][..size];
        let diagonal = column[candidate];
        let rest = largest(&column[done..candidate]).max(largest(&column[candidate + 1..]));
        if !(diagonal.abs() + rest).is_finite() || diagonal.abs().max(rest) < NEGLIGIBLE {
            return Err(Breakdown::Singular { unknown: self.steps[candidate] as usize });
        }
        let growth_alone = rest / diagonal.abs();
        if growth_alone > HARMLESS_GROWTH
            && let Some(partner) = strongest_link(&column[..candidates], done, candidate)
        {
            self.load(partner, slot + 1);
            let (growth_of_pair, growth_of_partner) = self.growths(candidate, partner, slot);
            if growth_of_pair <= growth_alone.min(growth_limit).min(growth_of_partner.max(HARMLESS_GROWTH)) {
                self.swap(done, candidate, slot + 2);
                self.swap(done + 1, if partner == done { candidate } else { partner }, slot + 2);
                self.take_pair(slot);
                return Ok(true);
            }
            if growth_of_partner < growth_alone.min(growth_limit) {
                self.panel.copy_within((slot + 1) * size..(slot + 2) * size, slot * size);
                self.swap(done, partner, slot + 1);
                self.take_single(slot);
                return Ok(true);
            }
        }
        if growth_alone <= growth_limit {
            self.swap(done, candidate, slot + 1);
            self.take_single(slot);
        }
        Ok(growth_alone <= growth_limit)
    }

    /// Bounds on the multipliers if two loaded columns are a pivot together, and if the second is alone.
    #[inline(always)]
    fn growths(&self, first: usize, second: usize, slot: usize) -> (f64, f64) {
        let (size, done) = (self.size(), self.pivots.len());
        let (one, other) = self.panel[slot * size..][..2 * size].split_at(size);
        let (low, high) = (first.min(second), first.max(second));
        let (rest_one, rest_other) =
            (largest_besides(one, done, low, high), largest_besides(other, done, low, high));
        let (a, b, c) = (one[first].abs(), one[second].abs(), other[second].abs());
        let determinant = (one[first] * other[second] - b * b).abs();
        let alone = rest_other.max(b) / c;
        // A determinant that is mostly cancellation is not to be trusted.
        if determinant <= 0.1 * b * b {
            return (f64::INFINITY, alone);
        }
        ((c * rest_one + b * rest_other).max(b * rest_one + a * rest_other) / determinant, alone)
    }

    /// Puts the column of `row`, with the panel's updates, in a slot of the panel.
    #[inline(always)]
    fn load(&mut self, row: usize, slot: usize) {
        let (size, done) = (self.size(), self.pivots.len());
        let (earlier, column) = self.panel.split_at_mut(slot * size);
        let column = &mut column[done..size];
        for other in done..row {
            column[other - done] = self.values[other * size + row];
        }
        column[row - done..].copy_from_slice(&self.values[row * (size + 1)..(row + 1) * size]);
        let width = done - self.panel_start;
        let factor = &self.values[self.panel_start * size..done * size];
        if width * column.len() < 4 * SHORT_PRODUCT {
            for pivot in 0..width {
                subtract_multiple(column, earlier[pivot * size + row], &factor[pivot * size + done..]);
            }
        } else {
            let factor = MatRef::from_column_major_slice(factor, size, width).get(done.., ..);
            let weights = MatRef::from_column_major_slice(earlier, size, slot).get(row..row + 1, ..width);
            let column = MatMut::from_column_major_slice_mut(column, size - done, 1);
            matmul(column, Accum::Add, factor, weights.transpose(), -1.0, Par::Seq);
        }
    }

    /// Exchanges two rows and their columns, also in the first `slots` columns of the panel.
    #[inline(always)]
    fn swap(&mut self, low: usize, high: usize, slots: usize) {
        if low == high {
            return;
        }
        let size = self.size();
        self.steps.swap(low, high);
        (0..slots).for_each(|slot| self.panel.swap(slot * size + low, slot * size + high));
        (0..low).for_each(|column| self.values.swap(column * size + low, column * size + high));
        self.values.swap(low * (size + 1), high * (size + 1));
        (low + 1..high).for_each(|between| self.values.swap(low * size + between, between * size + high));
        let (left, right) = self.values.split_at_mut(high * size);
        left[low * size..][high + 1..size].swap_with_slice(&mut right[high + 1..size]);
    }

    #[inline(always)]
    fn take_single(&mut self, slot: usize) {
        let (size, at) = (self.size(), self.pivots.len());
        let column = &self.panel[slot * size..][at..size];
        let inverse = column[0].recip();
        for (multiplier, entry) in self.values[at * (size + 1)..].iter_mut().zip(column) {
            *multiplier = entry * inverse;
        }
        self.negatives += usize::from(inverse < 0.0);
        self.pivots.push(InversePivot { diagonal: inverse, next: 0.0 });
    }

    #[inline(always)]
    fn take_pair(&mut self, slot: usize) {
        let (size, at) = (self.size(), self.pivots.len());
        let (one, other) = self.panel[slot * size..][..2 * size].split_at(size);
        let determinant = one[at] * other[at + 1] - one[at + 1] * one[at + 1];
        let [a, b, c] = [other[at + 1], -one[at + 1], one[at]].map(|entry| entry / determinant);
        let (left, right) = self.values[at * size..][..2 * size].split_at_mut(size);
        left[at + 1] = 0.0;
        for row in at + 2..size {
            left[row] = a * one[row] + b * other[row];
            right[row] = b * one[row] + c * other[row];
        }
        self.negatives += if determinant < 0.0 { 1 } else { 2 * usize::from(a < 0.0) };
        self.pivots.extend([InversePivot { diagonal: a, next: b }, InversePivot { diagonal: c, next: 0.0 }]);
    }

    /// Updates the rows that are left with the panel's pivots, and starts a new panel.
    #[inline(always)]
    fn apply_panel(&mut self) {
        let (size, done) = (self.size(), self.pivots.len());
        let (width, left) = (done - self.panel_start, size - done);
        let (factor, rest) = self.values[self.panel_start * size..size * size].split_at_mut(width * size);
        self.panel_start = done;
        let multiplications = width * left * left / 2;
        if multiplications < SHORT_PRODUCT {
            for row in done..size {
                let column = &mut rest[(row - done) * size..][row..size];
                for pivot in 0..width {
                    subtract_multiple(column, self.panel[pivot * size + row], &factor[pivot * size + row..]);
                }
            }
            return;
        }
        subtract_from_triangle(
            MatMut::from_column_major_slice_mut(rest, size, left).get_mut(done.., ..),
            MatRef::from_column_major_slice(factor, size, width).get(done.., ..),
            MatRef::from_column_major_slice(&self.panel[..width * size], size, width).get(done.., ..),
        );
    }
}

/// The row from `first` on, other than `own`, with the largest entry, unless that is zero.
#[inline(always)]
fn strongest_link(column: &[f64], first: usize, own: usize) -> Option<usize> {
    let mut strongest = (None, 0.0);
    for (row, entry) in column.iter().enumerate().skip(first) {
        if row != own && entry.abs() > strongest.1 {
            strongest = (Some(row), entry.abs());
        }
    }
    strongest.0
}

/// The largest magnitude from `first` on, apart from those at `low` and `high`.
#[inline(always)]
fn largest_besides(column: &[f64], first: usize, low: usize, high: usize) -> f64 {
    largest(&column[first..low]).max(largest(&column[low + 1..high])).max(largest(&column[high + 1..]))
}

/// The largest magnitude. Magnitudes are ordered as their bits are, and a maximum of integers vectorises.
#[inline(always)]
fn largest(values: &[f64]) -> f64 {
    f64::from_bits(values.iter().fold(0, |largest, value| largest.max(value.abs().to_bits())))
}
