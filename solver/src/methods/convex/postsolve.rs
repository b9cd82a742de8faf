//! From a solution of the presolved program to one of the original, multipliers included.

use super::program::{PrimalDual, QuadraticProgram};
use crate::linear::SparseMatrix;
use crate::linear::vector::clip;

/// A value this near to a bound, relative to the terms that it is a sum of, is on the bound.
const ROUNDING: f64 = 1e-14;

/// A reduction that has to be undone by more than filling in a value.
pub(super) enum Reduction {
    /// A row of one variable became that variable's lower bound, its upper bound, or both.
    SingletonRow { row: usize, column: usize, entry: f64, gives: (bool, bool) },
    /// A row could be met only with these variables on their bounds. `sign` is that of its multiplier.
    ForcingRow { row: usize, sign: f64, entries: Vec<(usize, f64)> },
    /// A variable that was in one equation alone became that row's range.
    SlackColumn { row: usize, column: usize, entry: f64, right_side: f64 },
}

#[derive(Default)]
pub(super) struct Postsolve {
    /// The values of the variables that were fixed, and the multipliers that were moved into the costs.
    pub(super) known: PrimalDual,
    /// The original number of each variable and row that is left.
    pub(super) columns: Vec<usize>,
    pub(super) rows: Vec<usize>,
    pub(super) reductions: Vec<Reduction>,
    /// The original matrix, by columns.
    pub(super) transpose: SparseMatrix,
}

impl Postsolve {
    pub(super) fn restore(&self, original: &QuadraticProgram, reduced: &PrimalDual) -> PrimalDual {
        let PrimalDual { mut x, mut y } = self.known.clone();
        self.columns.iter().zip(&reduced.x).for_each(|(&column, &value)| x[column] = value);
        self.rows.iter().zip(&reduced.y).for_each(|(&row, value)| y[row] += value);
        for reduction in self.reductions.iter().rev() {
            if let &Reduction::SlackColumn { row, column, entry, right_side } = reduction {
                // Slacks that were taken out of this row earlier are still zero, and are part of `right_side`.
                let size = original
                    .matrix
                    .row(row)
                    .entries()
                    .fold(right_side.abs(), |sum, (j, a)| sum + (a * x[j]).abs());
                let value = (right_side - original.matrix.row_product(row, &x)) / entry;
                let (lower, upper) = original.variables.get(column);
                let near = [lower, upper]
                    .into_iter()
                    .find(|bound| ((value - bound) * entry).abs() <= ROUNDING * size);
                x[column] = near.unwrap_or(clip(value, lower, upper));
            }
        }
        let reduced_cost = |column: usize, y: &[f64]| {
            original.cost[column]
                + original.hessian.row_product(column, &x)
                + self.transpose.row_product(column, y)
        };
        for reduction in self.reductions.iter().rev() {
            match *reduction {
                Reduction::SingletonRow { row, column, entry, gives: (lower, upper) } => {
                    let cost = reduced_cost(column, &y);
                    if if cost > 0.0 { lower } else { upper } {
                        y[row] -= cost / entry;
                    }
                }
                Reduction::ForcingRow { row, sign, ref entries } => {
                    let needed =
                        entries.iter().map(|&(column, entry)| -sign * reduced_cost(column, &y) / entry);
                    let most = needed.fold(0.0, f64::max);
                    y[row] += sign * most;
                }
                Reduction::SlackColumn { .. } => {}
            }
        }
        PrimalDual { x, y }
    }
}
