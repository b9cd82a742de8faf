//! Schur-complement updates: the factors of one face serve the faces that follow it.
//!
//! A variable that meets its bound, or an inequality that becomes active, borders the factorised
//! matrix `P` with a column `a`. Only the small dense matrix `A'P⁻¹A + 1/weight` is factorised anew.

use super::Factors;
use crate::linear::RowView;
use crate::linear::vector::{add_multiple, dot};
use crate::methods::lancelot::model::{Face, Model};

const MOST_COLUMNS: usize = 100;
/// A pivot that has lost more than this share to cancellation calls for fresh factors.
const LEAST_RELATIVE_PIVOT: f64 = 1e-7;

#[derive(Clone, Copy)]
enum Column {
    FixedVariable(u32),
    ActiveRow(u32),
}

impl Column {
    fn entries<'a>(&'a self, model: &'a Model) -> RowView<'a> {
        match self {
            Self::FixedVariable(variable) => {
                RowView { columns: std::slice::from_ref(variable), values: &[1.0] }
            }
            Self::ActiveRow(row) => model.rows.row(*row as usize),
        }
    }

    fn inverse_weight(self, model: &Model) -> f64 {
        match self {
            Self::FixedVariable(_) => 0.0,
            Self::ActiveRow(row) => model.terms[row as usize].weight.recip(),
        }
    }
}

pub(in crate::methods::lancelot) struct Schur {
    /// The face that was factorised, and the one that the columns turn it into.
    factorized: Face,
    bordered: Face,
    is_valid: bool,
    columns: Vec<Column>,
    /// The Cholesky factor of the complement, row after row.
    triangle: Vec<f64>,
    small: Vec<f64>,
    large: Vec<f64>,
}

impl Schur {
    pub(in crate::methods::lancelot) fn new(model: &Model) -> Self {
        Self {
            factorized: Face::new(model),
            bordered: Face::new(model),
            is_valid: false,
            columns: Vec::new(),
            triangle: Vec::new(),
            small: Vec::new(),
            large: vec![0.0; model.size()],
        }
    }

    /// The model has changed, so the factors serve no face.
    pub(in crate::methods::lancelot) fn forget(&mut self) {
        self.is_valid = false;
        self.columns.clear();
    }

    /// The factors are now those of `face`.
    pub(in crate::methods::lancelot) fn reset(&mut self, face: &Face) {
        self.factorized.copy_from(face);
        self.bordered.copy_from(face);
        self.columns.clear();
        self.triangle.clear();
        self.is_valid = true;
    }

    /// Borders the factors so that they serve `face`. False if fresh ones are needed or cheaper.
    pub(in crate::methods::lancelot) fn update(
        &mut self,
        factors: &mut dyn Factors,
        model: &Model,
        face: &Face,
    ) -> bool {
        let known = self.columns.len();
        // Each column takes a solve, and every later solve takes two.
        let affordable = (factors.cost() / factors.solve_cost() - 2.0).max(0.0) as usize;
        self.is_valid = self.is_valid
            && self.list_changes(face)
            && self.columns.len() <= MOST_COLUMNS.min(known + affordable)
            && (known..self.columns.len()).all(|column| self.extend_triangle(factors, model, column));
        if self.is_valid {
            self.bordered.copy_from(face);
        } else {
            self.forget();
        }
        self.is_valid
    }

    /// False if `face` frees a variable or a slack, which bordering cannot do stably.
    fn list_changes(&mut self, face: &Face) -> bool {
        for (variable, (&before, &now)) in (0..).zip(self.bordered.free.iter().zip(&face.free)) {
            match (before, now) {
                (false, true) => return false,
                (true, false) => self.columns.push(Column::FixedVariable(variable)),
                _ => {}
            }
        }
        for (row, (&before, &now)) in (0..).zip(self.bordered.weights.iter().zip(&face.weights)) {
            if now < before {
                return false;
            }
            self.columns.extend((now > before).then_some(Column::ActiveRow(row)));
        }
        true
    }

    fn extend_triangle(&mut self, factors: &mut dyn Factors, model: &Model, at: usize) -> bool {
        let column = self.columns[at];
        self.large.fill(0.0);
        column.entries(model).add_to(&mut self.large, 1.0);
        self.factorized.restrict(&mut self.large);
        factors.solve(&mut self.large);
        let diagonal = column.entries(model).dot(&self.large) + column.inverse_weight(model);
        self.small.clear();
        self.small.extend(self.columns[..at].iter().map(|other| other.entries(model).dot(&self.large)));
        self.substitute_forwards();
        let pivot = diagonal - dot(&self.small, &self.small);
        self.triangle.extend_from_slice(&self.small);
        self.triangle.push(pivot.sqrt());
        pivot > LEAST_RELATIVE_PIVOT * diagonal
    }

    /// Multiplies by the inverse of the matrix on `face`.
    pub(in crate::methods::lancelot) fn solve(
        &mut self,
        factors: &mut dyn Factors,
        model: &Model,
        face: &Face,
        vector: &mut [f64],
    ) {
        face.restrict(vector);
        self.factorized.restrict(vector);
        if !self.columns.is_empty() {
            self.large.copy_from_slice(vector);
            factors.solve(&mut self.large);
            self.small.clear();
            self.small.extend(self.columns.iter().map(|column| column.entries(model).dot(&self.large)));
            self.substitute_forwards();
            self.substitute_backwards();
            for (column, force) in self.columns.iter().zip(&self.small) {
                column.entries(model).add_to(vector, -force);
            }
            self.factorized.restrict(vector);
        }
        factors.solve(vector);
        face.restrict(vector);
    }

    fn substitute_forwards(&mut self) {
        for at in 0..self.small.len() {
            let row = &self.triangle[at * (at + 1) / 2..][..=at];
            self.small[at] = (self.small[at] - dot(&row[..at], &self.small[..at])) / row[at];
        }
    }

    fn substitute_backwards(&mut self) {
        for at in (0..self.small.len()).rev() {
            let row = &self.triangle[at * (at + 1) / 2..][..=at];
            let value = self.small[at] / row[at];
            self.small[at] = value;
            add_multiple(&mut self.small[..at], -value, row);
        }
    }
}
