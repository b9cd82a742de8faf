//! A symmetric matrix in a fixed pattern.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;
use sif_model::Rows;

use super::{MOST_FACTOR_ENTRIES, TooLarge};

/// The lower triangle by rows. Each row is sorted and ends with its diagonal entry.
#[derive(Clone, Debug)]
pub(crate) struct SymmetricMatrix {
    starts: Vec<u32>,
    columns: Vec<u32>,
    /// One for each entry of the pattern.
    pub(crate) values: Vec<f64>,
}

/// An order of elimination that keeps the factors sparse.
#[derive(Clone)]
pub(crate) struct Ordering {
    /// The unknown that is eliminated at each step.
    pub(crate) unknowns: Vec<u32>,
    /// The step at which each unknown is eliminated.
    pub(super) steps: Vec<u32>,
    /// What a factorisation is expected to take.
    pub(crate) multiplications: f64,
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

    /// The degree above which an unknown is simply ordered last. The ordering takes time in the
    /// square of each degree, so a few hundred long rows would hold it up for seconds.
    fn dense_degree(&self) -> f64 {
        const LONG: u32 = 200;
        const MOST_LAST: usize = 2000;
        let usual = 10.0 * (self.size() as f64).sqrt();
        if self.size() < 20 * MOST_LAST {
            return usual;
        }
        let mut degrees: Vec<u32> = self.starts.windows(2).map(|ends| ends[1] - ends[0]).collect();
        self.columns.iter().for_each(|&column| degrees[column as usize] += 1);
        degrees.retain(|&degree| degree > LONG);
        let delay: f64 = degrees
            .iter()
            .map(|&degree| f64::from(degree))
            .filter(|&degree| degree < usual)
            .map(|degree| degree * degree)
            .sum();
        if degrees.len() <= MOST_LAST && delay > 5e7 { f64::from(LONG) } else { usual }
    }

    /// As [`SymmetricMatrix::ordering`], but a long one is abandoned if the solve must end.
    pub(crate) fn ordering_until(&self, stop: &crate::Stop) -> Result<Ordering, TooLarge> {
        if self.columns.len() < 200_000 {
            return self.ordering();
        }
        let pattern = Self { starts: self.starts.clone(), columns: self.columns.clone(), values: Vec::new() };
        stop.wait_for(move || pattern.ordering()).unwrap_or(Err(TooLarge))
    }

    /// Orders the unknowns by approximate minimum degree.
    pub(crate) fn ordering(&self) -> Result<Ordering, TooLarge> {
        let (mut unknowns, mut steps) = (vec![0; self.size()], vec![0; self.size()]);
        let mut scratch = MemBuffer::try_new(amd::order_scratch::<u32>(self.size(), self.columns.len()))
            .map_err(|_| TooLarge)?;
        let (pattern, stack) = (self.upper_pattern(), MemStack::new(&mut scratch));
        let work = amd::order(
            &mut unknowns,
            &mut steps,
            pattern,
            amd::Control { dense: self.dense_degree() / (self.size() as f64).sqrt(), aggressive: true },
            stack,
        )
        .map_err(|_| TooLarge)?;
        if work.n_div > MOST_FACTOR_ENTRIES {
            return Err(TooLarge);
        }
        Ok(Ordering { unknowns, steps, multiplications: work.n_mult_subs_ldl + work.n_div })
    }
}
