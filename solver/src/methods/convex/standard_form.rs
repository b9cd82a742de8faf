//! The form that the iterations work on: equilibrated, and with a slack variable for each inequality.

use super::program::{Bounds, PrimalDual, QuadraticProgram};
use super::settings::SETTINGS;
use crate::linear::SparseMatrix;
use crate::linear::vector::{clip, norm_inf};

/// The inequality `sign · x[variable] ≥ value`.
#[derive(Clone, Copy)]
pub(super) struct Bound {
    pub(super) variable: usize,
    pub(super) sign: f64,
    pub(super) value: f64,
}

/// Minimises `x'Qx / 2 + c'x + constant` with `Ax = b` and finite `bounds`. The objective is not scaled.
pub(super) struct StandardForm {
    /// Without the rows of the slacks, which come last.
    pub(super) hessian: SparseMatrix,
    pub(super) largest_curvature: f64,
    pub(super) cost: Vec<f64>,
    pub(super) constant: f64,
    pub(super) matrix: SparseMatrix,
    pub(super) transpose: SparseMatrix,
    pub(super) right_side: Vec<f64>,
    pub(super) bounds: Vec<Bound>,
    /// The program's variables and multipliers are these times ours. Powers of two, so that bounds stay exact.
    pub(super) column_scales: Vec<f64>,
    pub(super) row_scales: Vec<f64>,
    /// The program's bounds on its variables.
    limits: Bounds,
}

impl StandardForm {
    pub(super) fn new(program: QuadraticProgram) -> Self {
        let (row_scales, mut column_scales) = equilibrate(&program);
        let QuadraticProgram { mut hessian, mut cost, constant, matrix: unscaled, rows, variables, .. } =
            program;
        hessian.scale(&column_scales, &column_scales);
        cost.iter_mut().zip(&column_scales).for_each(|(cost, scale)| *cost *= scale);
        let (mut matrix, mut right_side, mut bounds) = (SparseMatrix::default(), Vec::new(), Vec::new());
        let mut add_bounds = |variable: usize, (lower, upper): (f64, f64), scale: f64| {
            let both = [(1.0, lower), (-1.0, -upper)].into_iter().filter(|(_, value)| value.is_finite());
            bounds.extend(both.map(|(sign, value)| Bound { variable, sign, value: value / scale }));
        };
        column_scales.iter().enumerate().for_each(|(j, &scale)| add_bounds(j, variables.get(j), scale));
        for (row, &scale) in row_scales.iter().enumerate() {
            let (lower, upper) = rows.get(row);
            let slack = (lower < upper).then(|| {
                add_bounds(cost.len(), (lower, upper), scale.recip());
                column_scales.push(scale.recip());
                cost.push(0.0);
                (cost.len() - 1, -1.0)
            });
            matrix.push(
                unscaled
                    .row(row)
                    .entries()
                    .map(|(j, entry)| (j, scale * entry * column_scales[j]))
                    .chain(slack),
            );
            right_side.push(if lower < upper { 0.0 } else { scale * lower });
        }
        let transpose = matrix.transposed(cost.len());
        Self {
            largest_curvature: norm_inf(&hessian.values),
            hessian,
            cost,
            constant,
            matrix,
            transpose,
            right_side,
            bounds,
            column_scales,
            row_scales,
            limits: variables,
        }
    }

    pub(super) fn width(&self) -> usize {
        self.cost.len()
    }

    pub(super) fn height(&self) -> usize {
        self.right_side.len()
    }

    pub(super) fn is_linear(&self) -> bool {
        self.hessian.values.is_empty()
    }

    /// Sets `product` to `Qx`.
    pub(super) fn multiply_hessian(&self, x: &[f64], product: &mut [f64]) {
        let (curved, rest) = product.split_at_mut(if self.is_linear() { 0 } else { self.hessian.height() });
        self.hessian.multiply(x, curved);
        rest.fill(0.0);
    }

    /// The point in the program's terms, moved into the bounds.
    pub(super) fn unscaled(&self, x: &[f64], y: &[f64]) -> PrimalDual {
        let variable =
            |j: usize| clip(x[j] * self.column_scales[j], self.limits.lower[j], self.limits.upper[j]);
        let y = y.iter().zip(&self.row_scales).map(|(y, scale)| y * scale).collect();
        PrimalDual { x: (0..self.limits.lower.len()).map(variable).collect(), y }
    }
}

/// Scales for the rows and the columns that bring the largest entry in each row of `[Q A'; A 0]` near 1
/// (Ruiz, RAL-TR-2001-034).
fn equilibrate(program: &QuadraticProgram) -> (Vec<f64>, Vec<f64>) {
    let (mut rows, mut columns) = (vec![1.0; program.height()], vec![1.0; program.width()]);
    for _ in 0..SETTINGS.most_equilibration_passes {
        let largest = |matrix: &SparseMatrix, row: usize, columns: &[f64]| {
            matrix
                .row(row)
                .entries()
                .fold(0.0, |largest: f64, (j, entry)| largest.max((entry * columns[j]).abs()))
        };
        let mut of_columns: Vec<f64> =
            (0..columns.len()).map(|j| largest(&program.hessian, j, &columns)).collect();
        for (i, j, entry) in program.matrix.entries() {
            of_columns[j] = of_columns[j].max((entry * rows[i]).abs());
        }
        let of_rows: Vec<f64> = (0..rows.len()).map(|i| largest(&program.matrix, i, &columns)).collect();
        let mut is_balanced = true;
        for (scale, largest) in rows.iter_mut().zip(of_rows).chain(columns.iter_mut().zip(of_columns)) {
            if largest > 0.0 {
                is_balanced &= (0.5..2.0).contains(&(*scale * largest));
                *scale = (*scale / largest).sqrt();
            }
        }
        if is_balanced {
            break;
        }
    }
    rows.iter_mut().chain(&mut columns).for_each(|scale: &mut f64| *scale = scale.log2().round().exp2());
    (rows, columns)
}
