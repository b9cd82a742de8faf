//! Removes the rows and variables that need no search (Andersen and Andersen, Math. Prog. 71, 1995).
//!
//! No reduction changes an entry of the matrix. A row that cannot be met is left in, for the method to refute.

use super::postsolve::{Postsolve, Reduction};
use super::program::{Bounds, PrimalDual, QuadraticProgram};
use super::settings::SETTINGS;
use crate::linear::vector::clip;

pub(super) struct Presolved {
    pub(super) program: QuadraticProgram,
    pub(super) postsolve: Postsolve,
    /// Whether the bounds of a row's variables rule out its own.
    pub(super) has_conflict: bool,
}

struct Presolve<'a> {
    original: &'a QuadraticProgram,
    cost: Vec<f64>,
    constant: f64,
    variables: Bounds,
    /// Bounds on the whole of each row, fixed variables included.
    rows: Bounds,
    has_column: Vec<bool>,
    has_row: Vec<bool>,
    postsolve: Postsolve,
    removed: usize,
    has_conflict: bool,
}

pub(super) fn presolve(original: &QuadraticProgram) -> Presolved {
    let (width, height) = (original.width(), original.height());
    let known = PrimalDual { x: vec![0.0; width], y: vec![0.0; height] };
    let mut presolve = Presolve {
        original,
        cost: original.cost.clone(),
        constant: original.constant,
        variables: original.variables.clone(),
        rows: original.rows.clone(),
        has_column: vec![true; width],
        has_row: vec![true; height],
        postsolve: Postsolve { known, transpose: original.matrix.transposed(width), ..Postsolve::default() },
        removed: 0,
        has_conflict: false,
    };
    for _ in 0..SETTINGS.most_presolve_passes {
        let before = presolve.removed;
        (0..width).for_each(|column| presolve.reduce_column(column));
        (0..height).for_each(|row| presolve.reduce_row(row));
        if presolve.removed == before {
            break;
        }
    }
    presolve.finish()
}

impl Presolve<'_> {
    fn live_entries(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        self.original.matrix.row(row).entries().filter(|&(column, _)| self.has_column[column])
    }

    /// What the fixed variables add to a row.
    fn offset(&self, row: usize) -> f64 {
        self.original.matrix.row_product(row, &self.postsolve.known.x)
    }

    fn fix(&mut self, column: usize, value: f64) {
        (self.has_column[column], self.postsolve.known.x[column]) = (false, value);
        self.constant += self.cost[column] * value;
        for (other, entry) in self.original.hessian.row(column).entries() {
            if other == column {
                self.constant += 0.5 * entry * value * value;
            } else {
                self.cost[other] += entry * value;
            }
        }
        self.removed += 1;
    }

    fn remove_row(&mut self, row: usize) {
        self.has_row[row] = false;
        self.removed += 1;
    }

    fn reduce_column(&mut self, column: usize) {
        let (lower, upper) = self.variables.get(column);
        if !self.has_column[column] {
            return;
        } else if lower == upper {
            return self.fix(column, lower);
        } else if self.original.hessian.row(column).entries().any(|(other, _)| self.has_column[other]) {
            return;
        }
        // Whether a row could stop the variable from falling, and from rising.
        let (mut locks, mut count, mut last) = ((false, false), 0, (0, 0.0));
        for (row, entry) in
            self.postsolve.transpose.row(column).entries().filter(|&(row, _)| self.has_row[row])
        {
            let (below, above) = (self.rows.lower[row].is_finite(), self.rows.upper[row].is_finite());
            let (down, up) = if entry > 0.0 { (below, above) } else { (above, below) };
            (locks, count, last) = ((locks.0 || down, locks.1 || up), count + 1, (row, entry));
        }
        let cost = self.cost[column];
        if count == 0 && cost == 0.0 {
            self.fix(column, clip(0.0, lower, upper));
        } else if cost >= 0.0 && !locks.0 && lower.is_finite() {
            self.fix(column, lower);
        } else if cost <= 0.0 && !locks.1 && upper.is_finite() {
            self.fix(column, upper);
        } else if count == 1 && self.rows.lower[last.0] == self.rows.upper[last.0] {
            self.absorb_slack(column, last.0, last.1);
        }
    }

    /// Substitutes the equation for its slack variable in the objective. The slack's bounds become the row's.
    fn absorb_slack(&mut self, column: usize, row: usize, entry: f64) {
        let largest = self.live_entries(row).fold(0.0, |largest: f64, (_, other)| largest.max(other.abs()));
        // A bound that a removed row gave is not the variable's own, and postsolve would miss its multiplier.
        let (lower, upper) = self.variables.get(column);
        if entry.abs() < SETTINGS.least_substitution_pivot * largest
            || (lower, upper) != self.original.variables.get(column)
        {
            return;
        }
        let (right_side, multiplier) = (self.rows.lower[row], -self.cost[column] / entry);
        self.original
            .matrix
            .row(row)
            .entries()
            .for_each(|(other, value)| self.cost[other] += multiplier * value);
        self.constant -= multiplier * (right_side - self.offset(row));
        self.postsolve.known.y[row] += multiplier;
        let (one, other) = (right_side - entry * lower, right_side - entry * upper);
        (self.rows.lower[row], self.rows.upper[row]) = (one.min(other), one.max(other));
        self.postsolve.reductions.push(Reduction::SlackColumn { row, column, entry, right_side });
        self.has_column[column] = false;
        self.removed += 1;
    }

    fn reduce_row(&mut self, row: usize) {
        if !self.has_row[row] {
            return;
        }
        let offset = self.offset(row);
        let (lower, upper) = (self.rows.lower[row] - offset, self.rows.upper[row] - offset);
        // The least and the greatest value that the variables' bounds allow.
        let (mut least, mut most, mut count, mut last) = (0.0, 0.0, 0, (0, 0.0));
        for (column, entry) in self.live_entries(row) {
            let (one, other) = (entry * self.variables.lower[column], entry * self.variables.upper[column]);
            (least, most, count, last) =
                (least + one.min(other), most + one.max(other), count + 1, (column, entry));
        }
        let slack = |bound: f64| SETTINGS.presolve_tolerance * (1.0 + offset.abs() + bound.abs().min(1e4));
        if least > upper + slack(upper) || most < lower - slack(lower) {
            self.has_conflict = true;
        } else if count == 0 || (least >= lower && most <= upper) {
            self.remove_row(row);
        } else if least >= upper - slack(upper) {
            self.force(row, 1.0);
        } else if most <= lower + slack(lower) {
            self.force(row, -1.0);
        } else if count == 1 {
            self.turn_into_bounds(row, last, (lower, upper));
        } else if lower < upper {
            if least >= lower {
                self.rows.lower[row] = f64::NEG_INFINITY;
            } else if most <= upper {
                self.rows.upper[row] = f64::INFINITY;
            }
        }
    }

    /// Fixes each variable of a row where `sign` times the row is least.
    fn force(&mut self, row: usize, sign: f64) {
        let entries: Vec<(usize, f64)> = self.live_entries(row).collect();
        for &(column, entry) in &entries {
            let (lower, upper) = self.variables.get(column);
            self.fix(column, if sign * entry > 0.0 { lower } else { upper });
        }
        self.postsolve.reductions.push(Reduction::ForcingRow { row, sign, entries });
        self.remove_row(row);
    }

    fn turn_into_bounds(&mut self, row: usize, (column, entry): (usize, f64), (lower, upper): (f64, f64)) {
        let (one, other) = (lower / entry, upper / entry);
        let (old_lower, old_upper) = self.variables.get(column);
        let (lower, upper) = (one.min(other).max(old_lower), one.max(other).min(old_upper));
        (self.variables.lower[column], self.variables.upper[column]) = (lower, upper);
        let gives = (lower > old_lower, upper < old_upper);
        self.postsolve.reductions.push(Reduction::SingletonRow { row, column, entry, gives });
        self.remove_row(row);
        if lower >= upper {
            self.fix(column, clip(lower, old_lower, old_upper));
        }
    }

    fn finish(mut self) -> Presolved {
        let kept = |flags: &[bool]| (0..flags.len()).filter(|&at| flags[at]).collect::<Vec<_>>();
        let (columns, rows) = (kept(&self.has_column), kept(&self.has_row));
        let mut numbers = vec![None; self.has_column.len()];
        columns.iter().enumerate().for_each(|(number, &column)| numbers[column] = Some(number));
        let renumbered = |(column, entry): (usize, f64)| Some((numbers[column]?, entry));
        let mut program = QuadraticProgram { constant: self.constant, ..QuadraticProgram::default() };
        for &column in &columns {
            program.hessian.push(self.original.hessian.row(column).entries().filter_map(renumbered));
            program.cost.push(self.cost[column]);
            program.variables.push(self.variables.lower[column], self.variables.upper[column]);
        }
        for &row in &rows {
            program.matrix.push(self.original.matrix.row(row).entries().filter_map(renumbered));
            let offset = self.offset(row);
            program.rows.push(self.rows.lower[row] - offset, self.rows.upper[row] - offset);
        }
        (self.postsolve.columns, self.postsolve.rows) = (columns, rows);
        Presolved { program, postsolve: self.postsolve, has_conflict: self.has_conflict }
    }
}
