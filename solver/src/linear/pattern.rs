//! Compresses the columns of a symmetric matrix, row by row, into its pattern.

use sif_model::Rows;

use super::{SymmetricMatrix, TooLarge};

/// The most entries that a matrix may have.
const MOST_ENTRIES: usize = 60_000_000;

pub(crate) struct PatternBuilder {
    starts: Vec<u32>,
    columns: Vec<u32>,
    /// For each column, the last row that has it.
    last_seen_in: Vec<u32>,
}

impl PatternBuilder {
    pub(crate) fn new(size: usize) -> Self {
        Self { starts: vec![0], columns: Vec::new(), last_seen_in: (0..size as u32).collect() }
    }

    fn row(&self) -> u32 {
        self.starts.len() as u32 - 1
    }

    fn row_start(&self) -> usize {
        self.starts[self.starts.len() - 1] as usize
    }

    /// Adds columns to the current row. They may repeat, but may not lie beyond the diagonal.
    #[inline]
    pub(crate) fn add(&mut self, columns: impl IntoIterator<Item = u32>) {
        let row = self.row();
        if self.columns.len() - self.row_start() < row as usize {
            let is_new =
                |&column: &u32| std::mem::replace(&mut self.last_seen_in[column as usize], row) != row;
            self.columns.extend(columns.into_iter().filter(is_new));
        }
    }

    /// Ends the current row with its diagonal entry.
    pub(crate) fn end_row(&mut self) -> Result<(), TooLarge> {
        self.close_row();
        if self.columns.len() > MOST_ENTRIES { Err(TooLarge) } else { Ok(()) }
    }

    fn close_row(&mut self) {
        let (row, start) = (self.row(), self.row_start());
        if 16 * (self.columns.len() - start) > row as usize {
            // A long row is quicker to read off the marks than to sort.
            self.columns.truncate(start);
            self.columns.extend((0..row).filter(|&column| self.last_seen_in[column as usize] == row));
        } else {
            self.columns[start..].sort_unstable();
        }
        self.columns.push(row);
        self.starts.push(self.columns.len() as u32);
    }

    /// The zero matrix of this pattern.
    pub(crate) fn finish(self) -> SymmetricMatrix {
        SymmetricMatrix { starts: self.starts, values: vec![0.0; self.columns.len()], columns: self.columns }
    }
}

impl SymmetricMatrix {
    /// A zero matrix with room for `entries` and the diagonal, and the place of each entry in
    /// `values`. Entries may lie in either triangle and may repeat.
    pub(crate) fn with_entries(size: usize, entries: &[(u32, u32)]) -> (Self, Vec<u32>) {
        let numbered = entries.iter().zip(0u32..).map(|(&(i, j), number)| (i.max(j), (i.min(j), number)));
        let (mut pattern, mut places, mut place_of) =
            (PatternBuilder::new(size), vec![0; entries.len()], vec![0; size]);
        for entries in Rows::from_pairs(size, numbered).iter() {
            let start = pattern.row_start();
            pattern.add(entries.iter().map(|entry| entry.0));
            pattern.close_row();
            pattern.columns[start..]
                .iter()
                .zip(start as u32..)
                .for_each(|(&column, place)| place_of[column as usize] = place);
            entries.iter().for_each(|&(column, number)| places[number as usize] = place_of[column as usize]);
        }
        (pattern.finish(), places)
    }
}
