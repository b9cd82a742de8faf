//! Sums the model's Hessian on a face into a sparse matrix.
//!
//! A long row would fill the matrix. It gets an unknown of its own instead, after the variables,
//! whose elimination would add the row's rank-one term.

use crate::linear::{PatternBuilder, RowView, SymmetricMatrix, TooLarge};
use crate::methods::lancelot::model::{Face, Link, Model};
use crate::{Status, Stop};

/// No row of up to this length gets an unknown, nor any row of a problem this small.
const SHORT_ROW: usize = 16;
const SMALL_PROBLEM: usize = 60;
/// The most multiplications of an assembly.
const MOST_WORK: f64 = 4e9;

/// How the long rows enter the matrix.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum LongRows {
    /// Exactly, each through its unknown.
    Bordered,
    /// By their part of the diagonal only; their unknowns stand apart.
    Diagonal,
}

pub(super) struct Assembly {
    pub matrix: SymmetricMatrix,
    /// The diagonal without any shift, and the sum of the magnitudes that it comes from.
    diagonal: Vec<f64>,
    magnitudes: Vec<f64>,
    long_rows: Vec<u32>,
    shape: Shape,
    sums: Vec<f64>,
    /// About how many multiplications an assembly takes.
    pub cost: f64,
    /// The negative eigenvalues that the matrix has when the Hessian is positive definite.
    pub expected_negatives: usize,
}

/// Which entries are summed.
#[derive(Clone, Copy)]
struct Shape {
    longest_row: usize,
    semi_bandwidth: usize,
}

impl Shape {
    /// The entries of the elements' matrix that lie in one row of the lower triangle.
    fn element_part(self, model: &Model, variable: usize) -> RowView<'_> {
        let places = model.elements.pattern.range(variable);
        let length = model.elements.pattern[variable].partition_point(|&column| column as usize <= variable);
        self.within_band(model.elements.part(places.start..places.start + length), variable)
    }

    /// The entries of a row that are summed with the linked one, unless the row is long.
    #[inline]
    fn row_part(self, model: &Model, link: Link, variable: usize) -> Option<RowView<'_>> {
        let places = model.rows.pattern.range(link.row as usize);
        let part = model.rows.part(places.start..link.place as usize + 1);
        (places.len() <= self.longest_row).then(|| self.within_band(part, variable))
    }

    #[inline]
    fn within_band(self, part: RowView<'_>, variable: usize) -> RowView<'_> {
        if variable <= self.semi_bandwidth {
            return part;
        }
        let first =
            part.columns.partition_point(|&column| (column as usize) < variable - self.semi_bandwidth);
        RowView { columns: &part.columns[first..], values: &part.values[first..] }
    }

    fn cost(self, model: &Model) -> f64 {
        let lengths =
            model.rows.pattern.iter().map(<[u32]>::len).filter(|&length| length <= self.longest_row);
        let pairs = lengths.map(|length| length as f64 * (4 + (length / 2).min(self.semi_bandwidth)) as f64);
        pairs.sum::<f64>() + model.product_cost()
    }
}

impl Assembly {
    /// Room for the whole Hessian.
    pub(super) fn whole(model: &Model, stop: &Stop) -> Result<Self, TooLarge> {
        Self::new(model, Shape { longest_row: longest_summed_row(model), semi_bandwidth: usize::MAX }, stop)
    }

    /// The same, with an unknown for nearly every row.
    pub(super) fn augmented(model: &Model, stop: &Stop) -> Result<Self, TooLarge> {
        Self::new(model, Shape { longest_row: 2, semi_bandwidth: usize::MAX }, stop)
    }

    /// Room for the entries near the diagonal.
    pub(super) fn band(model: &Model, semi_bandwidth: usize, stop: &Stop) -> Result<Self, TooLarge> {
        Self::new(model, Shape { longest_row: usize::MAX, semi_bandwidth }, stop)
    }

    fn new(model: &Model, shape: Shape, stop: &Stop) -> Result<Self, TooLarge> {
        let (size, cost) = (model.size(), shape.cost(model));
        if cost > MOST_WORK {
            return Err(TooLarge);
        }
        let is_long = |&row: &u32| model.rows.pattern[row as usize].len() > shape.longest_row;
        let long_rows: Vec<u32> = (0..model.terms.len() as u32).filter(is_long).collect();
        Ok(Self {
            matrix: zero_matrix(model, shape, &long_rows, stop)?,
            diagonal: vec![0.0; size],
            magnitudes: vec![0.0; size],
            sums: vec![0.0; size],
            expected_negatives: 0,
            long_rows,
            shape,
            cost,
        })
    }

    pub(super) fn has_long_rows(&self) -> bool {
        !self.long_rows.is_empty()
    }

    /// Sums the Hessian on `face`. A variable that is not free gets a row of the identity.
    pub(super) fn assemble(
        &mut self,
        model: &Model,
        face: &Face,
        long_rows: LongRows,
        stop: &Stop,
    ) -> Result<(), Status> {
        for variable in 0..model.size() {
            if variable % 256 == 0 {
                stop.check()?;
            }
            self.assemble_row(model, face, variable);
        }
        self.expected_negatives = 0;
        for (&row, unknown) in self.long_rows.iter().zip(model.size()..) {
            let (entries, weight) = (model.rows.row(row as usize), face.weights[row as usize]);
            let is_bordered = long_rows == LongRows::Bordered && weight != 0.0;
            let root = weight.abs().sqrt();
            let values = self.matrix.row_mut(unknown).1;
            for (slot, (column, value)) in values.iter_mut().zip(entries.entries()) {
                let value = if face.free[column] { root * value } else { 0.0 };
                self.magnitudes[column] += value * value;
                *slot = if is_bordered { value } else { 0.0 };
                self.diagonal[column] += if is_bordered { 0.0 } else { value * value * weight.signum() };
            }
            values[entries.columns.len()] = if is_bordered { -weight.signum() } else { 1.0 };
            self.expected_negatives += usize::from(is_bordered && weight > 0.0);
        }
        self.shift(0.0);
        Ok(())
    }

    fn assemble_row(&mut self, model: &Model, face: &Face, variable: usize) {
        let (columns, values) = self.matrix.row_mut(variable);
        if !face.free[variable] {
            values.fill(0.0);
            (self.diagonal[variable], self.magnitudes[variable]) = (1.0, 1.0);
            return;
        }
        self.shape.element_part(model, variable).add_to(&mut self.sums, 1.0);
        for &link in &model.columns[variable] {
            let factor = face.weights[link.row as usize] * model.rows.values[link.place as usize];
            if factor != 0.0
                && let Some(part) = self.shape.row_part(model, link, variable)
            {
                part.add_to(&mut self.sums, factor);
            }
        }
        self.diagonal[variable] = self.sums[variable];
        self.magnitudes[variable] = self.sums[variable].abs();
        for (value, &column) in values.iter_mut().zip(columns) {
            let sum = std::mem::take(&mut self.sums[column as usize]);
            *value = if face.free[column as usize] { sum } else { 0.0 };
        }
    }

    /// Adds `shift` to the diagonal as assembled, and a tiny amount more, so that rounding does not make a
    /// semidefinite matrix indefinite.
    pub(super) fn shift(&mut self, shift: f64) {
        let trifle = if self.has_long_rows() { 1e-13 } else { 1e-14 };
        for (variable, (entry, magnitude)) in self.diagonal.iter().zip(&self.magnitudes).enumerate() {
            self.matrix.set_diagonal(variable, entry + shift + (trifle * magnitude).max(1e-30));
        }
    }

    pub(super) fn add_to_diagonal(&mut self, terms: &[f64]) {
        for ((entry, magnitude), term) in self.diagonal.iter_mut().zip(&mut self.magnitudes).zip(terms) {
            *magnitude += (*entry + term).abs() - entry.abs();
            *entry += term;
        }
    }

    /// An upper bound on the smallest eigenvalue, from the diagonal.
    pub(super) fn least_diagonal(&self) -> f64 {
        let with_long_rows = |(entry, magnitude): (&f64, &f64)| entry + (magnitude - entry.abs());
        self.diagonal.iter().zip(&self.magnitudes).map(with_long_rows).fold(f64::INFINITY, f64::min)
    }
}

/// The length above which a row gets an unknown of its own. It doubles until there is at most one such row for two
/// variables.
fn longest_summed_row(model: &Model) -> usize {
    if model.size() <= SMALL_PROBLEM {
        return usize::MAX;
    }
    let count_over = |limit: usize| model.rows.pattern.iter().filter(|row| row.len() > limit).count();
    let mut limit = SHORT_ROW;
    while 2 * count_over(limit) > model.size() {
        limit *= 2;
    }
    limit
}

/// A stop is reported as [`TooLarge`], and is seen again at the next poll.
fn zero_matrix(
    model: &Model,
    shape: Shape,
    long_rows: &[u32],
    stop: &Stop,
) -> Result<SymmetricMatrix, TooLarge> {
    let mut pattern = PatternBuilder::new(model.size() + long_rows.len());
    for variable in 0..model.size() {
        let parts = model.columns[variable].iter().filter_map(|&link| shape.row_part(model, link, variable));
        parts
            .chain([shape.element_part(model, variable)])
            .for_each(|part| pattern.add(part.columns.iter().copied()));
        pattern.end_row()?;
        if variable % 256 == 255 {
            stop.check().map_err(|_| TooLarge)?;
        }
    }
    for &row in long_rows {
        pattern.add(model.rows.pattern[row as usize].iter().copied());
        pattern.end_row()?;
    }
    Ok(pattern.finish())
}
