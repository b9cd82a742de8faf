//! A sparse `L D L'` that adds to the diagonal what keeps it positive definite, and may drop fill.
//!
//! Pivots are left alone for as long as the rest of the diagonal stays positive. From then on each
//! is raised to the sum of its column, after Schnabel and Eskow, which bounds the factor. faer has
//! no such rule. Columns are built from the left, so that their patterns need not be known.

use sif_model::Rows;

use super::Factors;
use crate::linear::SymmetricMatrix;
use crate::{Status, Stop};

/// The least pivot, as a share of the matrix's diagonal entry.
const LEAST_PIVOT: f64 = 1e-13;
/// The least raised pivot, about the cube root of the machine's precision.
pub(super) const LEAST_RAISED_PIVOT: f64 = 6e-6;
const NONE: u32 = u32::MAX;

/// What is left out of the factorisation.
#[derive(Clone, Copy)]
pub(super) struct Dropping {
    /// Entries of the matrix further than this from the diagonal.
    pub semi_bandwidth: usize,
    /// Entries of the factor that are smaller than this share of their diagonal entries.
    pub tolerance: f64,
}

impl Dropping {
    pub(super) const NOTHING: Self = Self { semi_bandwidth: usize::MAX, tolerance: 0.0 };
}

pub(super) struct ModifiedCholesky {
    /// The unknown that each step eliminates.
    unknowns: Vec<u32>,
    /// For each step, the later steps in its column of the matrix, with the places of their values.
    below: Rows<(u32, u32)>,
    /// The columns of `L`, each sorted.
    starts: Vec<usize>,
    entries: Vec<(u32, f64)>,
    /// The diagonal of what is left, which becomes `D`; and its size in the matrix.
    pivots: Vec<f64>,
    sizes: Vec<f64>,
    /// For each finished column, its next entry, and the next column waiting for the same row.
    cursors: Vec<usize>,
    next_waiting: Vec<u32>,
    first_waiting: Vec<u32>,
    /// The column in the making, spread out, and the rows that it has.
    column: Vec<f64>,
    rows: Vec<u32>,
    is_listed: Vec<bool>,
    multiplications: usize,
}

impl ModifiedCholesky {
    /// Prepares to eliminate the unknowns of `matrix` in the given order.
    pub(super) fn new(matrix: &SymmetricMatrix, unknowns: Vec<u32>) -> Self {
        let size = unknowns.len();
        let mut steps = vec![0; size];
        unknowns.iter().zip(0u32..).for_each(|(&unknown, step)| steps[unknown as usize] = step);
        let off_diagonal = matrix.positions().zip(0u32..).filter(|((row, column), _)| row != column);
        let by_step = off_diagonal.map(|((row, column), place)| {
            let (one, other) = (steps[row as usize], steps[column as usize]);
            (one.min(other), (one.max(other), place))
        });
        Self {
            below: Rows::from_pairs(size, by_step),
            unknowns,
            starts: Vec::new(),
            entries: Vec::new(),
            pivots: vec![0.0; size],
            sizes: vec![0.0; size],
            cursors: vec![0; size],
            next_waiting: vec![NONE; size],
            first_waiting: vec![NONE; size],
            column: vec![0.0; size],
            rows: Vec::new(),
            is_listed: vec![false; size],
            multiplications: 0,
        }
    }

    pub(super) fn factorize(
        &mut self,
        matrix: &SymmetricMatrix,
        dropping: Dropping,
        stop: &Stop,
    ) -> Result<(), Status> {
        for (step, &unknown) in self.unknowns.iter().enumerate() {
            self.pivots[step] = matrix.diagonal(unknown as usize);
            self.sizes[step] = self.pivots[step].abs();
        }
        self.column.fill(0.0);
        self.first_waiting.fill(NONE);
        self.entries.clear();
        self.starts.clear();
        self.starts.push(0);
        self.multiplications = 0;
        let mut is_modifying = false;
        for step in 0..self.unknowns.len() {
            if step % 32 == 0 {
                stop.check()?;
            }
            self.gather_column(matrix, step, dropping.semi_bandwidth);
            self.drop_small_entries(step, dropping.tolerance);
            is_modifying |= !self.is_safe_pivot(step) && !self.rows.is_empty();
            if is_modifying || !self.is_safe_pivot(step) {
                let sum: f64 = self.rows.iter().map(|&row| self.column[row as usize].abs()).sum();
                let least = LEAST_RAISED_PIVOT * self.sizes[step].max(LEAST_RAISED_PIVOT);
                self.pivots[step] = self.pivots[step].abs().max(sum).max(least);
            }
            self.store_column(step);
        }
        Ok(())
    }

    #[inline]
    fn add(&mut self, row: u32, value: f64) {
        self.column[row as usize] += value;
        if !std::mem::replace(&mut self.is_listed[row as usize], true) {
            self.rows.push(row);
        }
    }

    /// The matrix's column, less what the earlier steps take from it.
    fn gather_column(&mut self, matrix: &SymmetricMatrix, step: usize, semi_bandwidth: usize) {
        for at in self.below.range(step) {
            let (row, place) = self.below.entries()[at];
            let distance = self.unknowns[row as usize].abs_diff(self.unknowns[step]) as usize;
            if distance <= semi_bandwidth && matrix.values[place as usize] != 0.0 {
                self.add(row, matrix.values[place as usize]);
            }
        }
        let mut waiting = self.first_waiting[step];
        while waiting != NONE {
            let earlier = waiting as usize;
            waiting = self.next_waiting[earlier];
            let rest = self.cursors[earlier] + 1..self.starts[earlier + 1];
            let factor = self.entries[self.cursors[earlier]].1 * self.pivots[earlier];
            self.multiplications += rest.len() + 4;
            self.wait_at(earlier, rest.start);
            for at in rest {
                let (row, value) = self.entries[at];
                self.add(row, -factor * value);
            }
        }
        self.rows.iter().for_each(|&row| self.is_listed[row as usize] = false);
    }

    fn wait_at(&mut self, column: usize, cursor: usize) {
        self.cursors[column] = cursor;
        if cursor < self.starts[column + 1] {
            let first = &mut self.first_waiting[self.entries[cursor].0 as usize];
            self.next_waiting[column] = std::mem::replace(first, column as u32);
        }
    }

    /// What is dropped goes to the two diagonal entries, which keeps a definite matrix definite.
    fn drop_small_entries(&mut self, step: usize, tolerance: f64) {
        let Self { rows, column, sizes, pivots, .. } = self;
        rows.retain(|&row| {
            let row = row as usize;
            let is_kept = column[row].powi(2) >= tolerance * tolerance * sizes[row] * sizes[step];
            if !is_kept {
                let (dropped, balance) =
                    (std::mem::take(&mut column[row]).abs(), (sizes[row] / sizes[step]).sqrt());
                pivots[row] += dropped * balance;
                pivots[step] += dropped / balance;
            }
            is_kept
        });
    }

    /// Whether the pivot is positive, and leaves no diagonal entry clearly negative.
    fn is_safe_pivot(&self, step: usize) -> bool {
        let pivot = self.pivots[step];
        let stays_positive =
            |row: usize| self.pivots[row] - self.column[row].powi(2) / pivot > -1e-8 * self.sizes[row];
        pivot > (LEAST_PIVOT * self.sizes[step]).max(1e-25)
            && self.rows.iter().all(|&row| stays_positive(row as usize))
    }

    fn store_column(&mut self, step: usize) {
        self.rows.sort_unstable();
        let pivot = self.pivots[step];
        for row in self.rows.drain(..) {
            let value = std::mem::take(&mut self.column[row as usize]);
            self.pivots[row as usize] -= value * value / pivot;
            self.entries.push((row, value / pivot));
        }
        self.starts.push(self.entries.len());
        self.wait_at(step, self.starts[step]);
    }
}

impl Factors for ModifiedCholesky {
    /// Unknowns beyond the end of `vector` are taken as zero.
    fn solve(&mut self, vector: &mut [f64]) {
        let permuted = &mut self.column;
        for (entry, &unknown) in permuted.iter_mut().zip(&self.unknowns) {
            *entry = vector.get(unknown as usize).copied().unwrap_or(0.0);
        }
        let columns = self.starts.windows(2).map(|ends| &self.entries[ends[0]..ends[1]]).enumerate();
        for (step, column) in columns.clone() {
            let own = permuted[step];
            column.iter().for_each(|&(row, value)| permuted[row as usize] -= value * own);
        }
        for (step, column) in columns.rev() {
            let later: f64 = column.iter().map(|&(row, value)| value * permuted[row as usize]).sum();
            permuted[step] = permuted[step] / self.pivots[step] - later;
            if let Some(entry) = vector.get_mut(self.unknowns[step] as usize) {
                *entry = permuted[step];
            }
        }
    }

    fn cost(&self) -> f64 {
        2.0 * self.multiplications as f64 + 4.0 * self.solve_cost()
    }

    fn solve_cost(&self) -> f64 {
        (2 * self.entries.len() + 10 * self.unknowns.len()) as f64
    }
}
