//! A rectangular sparse matrix.

use std::ops::Range;

use sif_model::Rows;

use super::RowView;

/// A matrix by rows, each sorted by column.
#[derive(Clone, Debug, Default)]
pub(crate) struct SparseMatrix {
    pub(crate) pattern: Rows<u32>,
    /// One for each entry of the pattern.
    pub(crate) values: Vec<f64>,
}

impl SparseMatrix {
    /// A matrix of `height` empty rows.
    pub(crate) fn zero(height: usize) -> Self {
        Self { pattern: Rows::from_pairs(height, std::iter::empty()), values: Vec::new() }
    }

    pub(crate) fn with_pattern(pattern: Rows<u32>) -> Self {
        Self { values: vec![0.0; pattern.entries().len()], pattern }
    }

    /// Sorts `(row, column, value)` entries into `height` rows. Those of one row keep their order.
    pub(crate) fn from_entries(
        height: usize,
        entries: impl Iterator<Item = (usize, usize, f64)> + Clone,
    ) -> Self {
        let pattern =
            Rows::from_pairs(height, entries.clone().map(|(row, column, _)| (row as u32, column as u32)));
        let mut next: Vec<usize> = (0..height).map(|row| pattern.range(row).start).collect();
        let mut values = vec![0.0; pattern.entries().len()];
        entries.for_each(|(row, _, value)| {
            values[next[row]] = value;
            next[row] += 1;
        });
        Self { pattern, values }
    }

    /// Appends a row of columns with their values, without the zeros.
    pub(crate) fn push(&mut self, row: impl IntoIterator<Item = (usize, f64)>) {
        self.pattern.push(row.into_iter().filter(|entry| entry.1 != 0.0).map(|(column, value)| {
            self.values.push(value);
            column as u32
        }));
    }

    pub(crate) fn height(&self) -> usize {
        self.pattern.len()
    }

    #[inline]
    pub(crate) fn row(&self, row: usize) -> RowView<'_> {
        self.part(self.pattern.range(row))
    }

    /// Some consecutive entries of one row.
    #[inline]
    pub(crate) fn part(&self, places: Range<usize>) -> RowView<'_> {
        RowView { columns: &self.pattern.entries()[places.clone()], values: &self.values[places] }
    }

    /// The row, column and value of each entry.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone {
        (0..self.height())
            .flat_map(|row| self.row(row).entries().map(move |(column, value)| (row, column, value)))
    }

    /// The transpose of a matrix of `width` columns. Its rows are sorted.
    pub(crate) fn transposed(&self, width: usize) -> Self {
        Self::from_entries(width, self.entries().map(|(row, column, value)| (column, row, value)))
    }

    #[inline]
    pub(crate) fn row_product(&self, row: usize, vector: &[f64]) -> f64 {
        self.row(row).dot(vector)
    }

    /// Sets `product` to the matrix times `vector`.
    pub(crate) fn multiply(&self, vector: &[f64], product: &mut [f64]) {
        product.iter_mut().enumerate().for_each(|(row, entry)| *entry = self.row_product(row, vector));
    }

    /// Adds the transpose times `vector` to `sum`.
    pub(crate) fn add_transposed_product(&self, vector: &[f64], sum: &mut [f64]) {
        for (row, &factor) in vector.iter().enumerate() {
            self.row(row).add_to(sum, factor);
        }
    }

    /// Multiplies each entry by the factors of its row and its column.
    pub(crate) fn scale(&mut self, of_rows: &[f64], of_columns: &[f64]) {
        for (row, factor) in of_rows.iter().enumerate() {
            for (value, &column) in self.values[self.pattern.range(row)].iter_mut().zip(&self.pattern[row]) {
                *value *= factor * of_columns[column as usize];
            }
        }
    }
}
