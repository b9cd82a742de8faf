//! Products with one row of a sparse matrix.

use std::ops::Range;

use sif_model::ArgumentJacobian;

use super::vector::dot;

/// A shorter row gains nothing from the loops that vectorise.
const LEAST_VECTORIZED: usize = 8;

/// Ascending columns, and their values.
#[derive(Clone, Copy)]
pub(crate) struct RowView<'a> {
    pub(crate) columns: &'a [u32],
    pub(crate) values: &'a [f64],
}

impl<'a> RowView<'a> {
    /// The gradient of a group's argument.
    #[inline]
    pub(crate) fn of_argument(jacobian: &'a ArgumentJacobian, group: usize) -> Self {
        let pattern = jacobian.pattern();
        Self { columns: &pattern[group], values: &jacobian.values()[pattern.range(group)] }
    }

    #[inline]
    pub(crate) fn entries(self) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + use<'a> {
        self.columns.iter().zip(self.values).map(|(&column, &value)| (column as usize, value))
    }

    #[inline]
    pub(crate) fn dot(self, vector: &[f64]) -> f64 {
        match self.consecutive_columns() {
            Some(columns) => dot(self.values, &vector[columns]),
            None if self.columns.len() >= LEAST_VECTORIZED => self.scattered_dot(vector),
            None => self.entries().fold(0.0, |sum, (column, value)| sum + value * vector[column]),
        }
    }

    /// Four sums side by side, so that no addition waits for the one before.
    fn scattered_dot(self, vector: &[f64]) -> f64 {
        let ((fours, columns), (of_fours, values)) =
            (self.columns.as_chunks::<4>(), self.values.as_chunks::<4>());
        let mut sums = [0.0; 4];
        for (columns, values) in fours.iter().zip(of_fours) {
            (0..4).for_each(|lane| sums[lane] += values[lane] * vector[columns[lane] as usize]);
        }
        let sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        Self { columns, values }.entries().fold(sum, |sum, (column, value)| sum + value * vector[column])
    }

    #[inline]
    pub(crate) fn add_to(self, target: &mut [f64], factor: f64) {
        self.add_terms_to(target, |value| factor * value);
    }

    /// Adds a `term` of each value to its column of `target`.
    #[inline]
    pub(crate) fn add_terms_to(self, target: &mut [f64], term: impl Fn(f64) -> f64) {
        match self.consecutive_columns() {
            Some(columns) => {
                target[columns].iter_mut().zip(self.values).for_each(|(sum, &value)| *sum += term(value))
            }
            None => self.entries().for_each(|(column, value)| target[column] += term(value)),
        }
    }

    #[inline]
    fn consecutive_columns(self) -> Option<Range<usize>> {
        let length = self.columns.len();
        let columns = (length >= LEAST_VECTORIZED)
            .then(|| self.columns[0] as usize..self.columns[length - 1] as usize + 1)?;
        (columns.len() == length).then_some(columns)
    }
}
