//! A symmetric matrix in a fixed pattern.

use faer::sparse::SymbolicSparseColMatRef;
use sif_model::Rows;

/// The lower triangle by rows. Each row is sorted and ends with its diagonal entry.
#[derive(Clone, Debug)]
pub(crate) struct SymmetricMatrix {
    pub(super) starts: Vec<u32>,
    pub(super) columns: Vec<u32>,
    /// One for each entry of the pattern.
    pub(crate) values: Vec<f64>,
}

impl SymmetricMatrix {
    /// A zero matrix with room for `entries` and the diagonal, and the place of each entry in
    /// `values`. Entries may lie in either triangle and may repeat.
    pub(crate) fn with_entries(size: usize, entries: &[(u32, u32)]) -> (Self, Vec<u32>) {
        let numbered = entries.iter().zip(0u32..).map(|(&(i, j), number)| (i.max(j), (i.min(j), number)));
        let by_row = Rows::from_pairs(size, numbered);
        let mut places = vec![0; entries.len()];
        let mut place_of_column = vec![0; size];
        let mut last_seen_in = vec![u32::MAX; size];
        let (mut starts, mut columns) = (vec![0], Vec::new());
        for (row, entries) in (0u32..).zip(by_row.iter()) {
            let start = columns.len();
            for column in entries.iter().map(|entry| entry.0).chain([row]) {
                if std::mem::replace(&mut last_seen_in[column as usize], row) != row {
                    columns.push(column);
                }
            }
            columns[start..].sort_unstable();
            for place in start..columns.len() {
                place_of_column[columns[place] as usize] = place as u32;
            }
            for &(column, number) in entries {
                places[number as usize] = place_of_column[column as usize];
            }
            starts.push(columns.len() as u32);
        }
        (Self { starts, values: vec![0.0; columns.len()], columns }, places)
    }

    /// A zero matrix with these rows, each sorted and ending with its diagonal entry.
    pub(crate) fn with_pattern(pattern: &Rows<u32>) -> Self {
        let ends = (0..pattern.len()).map(|row| pattern.range(row).end as u32);
        let columns = pattern.entries().to_vec();
        Self { starts: [0].into_iter().chain(ends).collect(), values: vec![0.0; columns.len()], columns }
    }

    /// The number of rows.
    pub(crate) fn size(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(crate) fn diagonal(&self, row: usize) -> f64 {
        self.values[self.starts[row + 1] as usize - 1]
    }

    #[inline]
    pub(crate) fn set_diagonal(&mut self, row: usize, value: f64) {
        self.values[self.starts[row + 1] as usize - 1] = value;
    }

    /// The columns and values of a row, up to and with the diagonal.
    #[inline]
    pub(crate) fn row(&self, row: usize) -> (&[u32], &[f64]) {
        let range = self.starts[row] as usize..self.starts[row + 1] as usize;
        (&self.columns[range.clone()], &self.values[range])
    }

    /// The same, with values that can be set.
    #[inline]
    pub(crate) fn row_mut(&mut self, row: usize) -> (&[u32], &mut [f64]) {
        let range = self.starts[row] as usize..self.starts[row + 1] as usize;
        (&self.columns[range.clone()], &mut self.values[range])
    }

    /// Row and column of each entry, in the order of `values`.
    pub(crate) fn positions(&self) -> impl Iterator<Item = (u32, u32)> + Clone {
        (0..self.size()).flat_map(|row| self.row(row).0.iter().map(move |&column| (row as u32, column)))
    }

    /// Sets `product` to the matrix times `vector`.
    pub(crate) fn multiply(&self, vector: &[f64], product: &mut [f64]) {
        for row in 0..self.size() {
            let (columns, values) = self.row(row);
            let last = columns.len() - 1;
            let own = vector[row];
            let mut sum = values[last] * own;
            for (&column, value) in columns[..last].iter().zip(values) {
                sum += value * vector[column as usize];
                product[column as usize] += value * own;
            }
            product[row] = sum;
        }
    }

    /// The pattern as faer sees it: the upper triangle by columns.
    pub(super) fn upper_pattern(&self) -> SymbolicSparseColMatRef<'_, u32> {
        SymbolicSparseColMatRef::new_checked(self.size(), self.size(), &self.starts, None, &self.columns)
    }
}
