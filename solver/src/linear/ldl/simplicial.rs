//! `L D L'` row by row, for factors that are too sparse for dense blocks.

use sif_model::Rows;

use super::pivots::Pivots;
use crate::linear::SymmetricMatrix;

/// The rows between two looks at the count of negative pivots, and at the clock.
const COUNT_EVERY: usize = 64;
const POLL_EVERY: usize = 1 << 14;

/// Unknowns are numbered by their steps.
pub(super) struct Simplicial {
    /// The matrix's lower triangle by rows: each entry's column, and its place among the matrix's values.
    entries: Rows<(u32, u32)>,
    /// The rows of each column of `L`, below the diagonal.
    columns: Rows<u32>,
    /// The columns of each row of `L`, with the places in `values`.
    rows: Rows<(u32, u32)>,
    values: Vec<f64>,
    inverse_pivots: Vec<f64>,
    /// One row, by column. It is zero between rows.
    row: Vec<f64>,
}

impl Simplicial {
    pub(super) fn new(matrix: &SymmetricMatrix, steps: &[u32]) -> Self {
        let size = matrix.size();
        let permuted = matrix.positions().map(|(i, j)| (steps[i as usize], steps[j as usize]));
        let entries =
            Rows::from_pairs(size, permuted.zip(0..).map(|((i, j), place)| (i.max(j), (i.min(j), place))));
        // A row of the factor is what its entries reach by climbing the elimination tree.
        let (mut parents, mut reached_by, mut fill) = (vec![u32::MAX; size], vec![0; size], Vec::new());
        for (row, entries) in (0u32..).zip(entries.iter()) {
            reached_by[row as usize] = row;
            for &(mut column, _) in entries {
                while std::mem::replace(&mut reached_by[column as usize], row) != row {
                    fill.push((column, row));
                    parents[column as usize] = parents[column as usize].min(row);
                    column = parents[column as usize];
                }
            }
        }
        let columns = Rows::from_pairs(size, fill.iter().copied());
        let places = (0..size)
            .flat_map(|column| columns.range(column).map(move |place| (column as u32, place as u32)));
        let rows = Rows::from_pairs(size, places.map(|entry| (columns.entries()[entry.1 as usize], entry)));
        let (values, row) = (vec![0.0; fill.len()], vec![0.0; size]);
        Self { entries, columns, rows, values, inverse_pivots: row.clone(), row }
    }

    pub(super) fn factorize(&mut self, matrix: &[f64], pivots: &Pivots<'_>) {
        let (row, values, below) = (&mut self.row[..], &mut self.values[..], self.columns.entries());
        let mut negatives = 0;
        for (step, (entries, columns)) in self.entries.iter().zip(self.rows.iter()).enumerate() {
            entries.iter().for_each(|&(column, place)| row[column as usize] = matrix[place as usize]);
            let mut pivot = std::mem::take(&mut row[step]);
            for &(column, place) in columns {
                let (column, place) = (column as usize, place as usize);
                let entry = std::mem::take(&mut row[column]);
                let above = self.columns.range(column).start..place;
                for (&other, multiplier) in below[above.clone()].iter().zip(&values[above]) {
                    row[other as usize] -= multiplier * entry;
                }
                values[place] = entry * self.inverse_pivots[column];
                pivot -= values[place] * entry;
            }
            let pivot = pivots.settle(step, pivot);
            self.inverse_pivots[step] = pivot.recip();
            negatives += usize::from(pivot < 0.0);
            if (step + 1) % POLL_EVERY == 0 {
                pivots.poll();
            }
            if step % COUNT_EVERY == 0 && !pivots.count(std::mem::take(&mut negatives)) {
                return;
            }
        }
        pivots.count(negatives);
    }

    pub(super) fn solve(&self, vector: &mut [f64]) {
        let column = |step: usize| self.columns[step].iter().zip(&self.values[self.columns.range(step)]);
        for step in 0..vector.len() {
            let own = vector[step];
            column(step).for_each(|(&row, multiplier)| vector[row as usize] -= multiplier * own);
        }
        for step in (0..vector.len()).rev() {
            let own = vector[step] * self.inverse_pivots[step];
            vector[step] =
                column(step).fold(own, |sum, (&row, multiplier)| sum - multiplier * vector[row as usize]);
        }
    }
}
