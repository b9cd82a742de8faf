//! A symmetric matrix in a fixed pattern.

use faer::sparse::SymbolicSparseColMatRef;

/// The lower triangle by rows. Each row is sorted and ends with its diagonal entry.
#[derive(Clone, Debug)]
pub(crate) struct SymmetricMatrix {
    pub(super) starts: Vec<u32>,
    pub(super) columns: Vec<u32>,
    /// One for each entry of the pattern.
    pub(crate) values: Vec<f64>,
}

impl SymmetricMatrix {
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
        self.starts.windows(2).zip(0..).flat_map(|(ends, row)| {
            self.columns[ends[0] as usize..ends[1] as usize].iter().map(move |&column| (row, column))
        })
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
