//! A convex quadratic program as plain data, and how far a point is from solving it.

use crate::linear::SparseMatrix;
use crate::linear::vector::{all_finite, dot, norm_inf};
use crate::optimality::{DualityGap, Errors, stationarity_error, stationarity_unit, violation};

/// The bounds of each of several values. Absent ones are infinite.
#[derive(Clone, Default)]
pub(super) struct Bounds {
    pub(super) lower: Vec<f64>,
    pub(super) upper: Vec<f64>,
}

impl Bounds {
    pub(super) fn push(&mut self, lower: f64, upper: f64) {
        self.lower.push(lower);
        self.upper.push(upper);
    }

    #[inline]
    pub(super) fn get(&self, at: usize) -> (f64, f64) {
        (self.lower[at], self.upper[at])
    }
}

/// Minimises `x'Qx / 2 + c'x + constant` within bounds on `x` and on `Ax`. The Lagrangian is `f + y'Ax`.
#[derive(Clone, Default)]
pub(crate) struct QuadraticProgram {
    /// Both triangles of `Q`, which is positive semidefinite in the variables that are not fixed.
    pub(super) hessian: SparseMatrix,
    pub(super) cost: Vec<f64>,
    pub(super) constant: f64,
    pub(super) matrix: SparseMatrix,
    pub(super) rows: Bounds,
    pub(super) variables: Bounds,
    /// So many of the last variables stand for linear forms that are squared in the objective. Each is
    /// defined by one of the last rows, `a'x − t = 0`, which keeps the dense `a a'` out of `Q`.
    pub(super) squares: usize,
}

/// Variables and the rows' multipliers.
#[derive(Clone, Default)]
pub(super) struct PrimalDual {
    pub(super) x: Vec<f64>,
    pub(super) y: Vec<f64>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Accuracy {
    pub(super) errors: Errors,
    /// The duality gap, relative to the objective.
    pub(super) gap: f64,
}

impl QuadraticProgram {
    pub(super) fn width(&self) -> usize {
        self.cost.len()
    }

    pub(super) fn height(&self) -> usize {
        self.matrix.height()
    }

    pub(super) fn objective(&self, x: &[f64]) -> f64 {
        let curved: f64 = self.hessian.entries().map(|(i, j, entry)| entry * x[i] * x[j]).sum();
        self.constant + dot(&self.cost, x) + 0.5 * curved
    }

    /// The accuracy of `point`, after making it exact in the squares' variables and rows.
    pub(super) fn measure(&self, PrimalDual { x, y }: &mut PrimalDual) -> Accuracy {
        let (width, height) = (self.width() - self.squares, self.height() - self.squares);
        for (variable, row) in (width..).zip(height..self.height()) {
            x[variable] = 0.0;
            x[variable] = self.matrix.row_product(row, x);
            y[row] = 0.0;
        }
        let (mut gradient, mut at_y, mut values) =
            (vec![0.0; x.len()], vec![0.0; x.len()], vec![0.0; height]);
        self.hessian.multiply(x, &mut gradient);
        let objective = 0.5 * dot(x, &gradient) + dot(x, &self.cost) + self.constant;
        gradient.iter_mut().zip(&self.cost).for_each(|(entry, cost)| *entry += cost);
        for (variable, row) in (width..).zip(height..self.height()) {
            let slope = gradient[variable];
            self.matrix.row(row).entries().for_each(|(column, entry)| gradient[column] += slope * entry);
        }
        self.matrix.multiply(x, &mut values);
        self.matrix.add_transposed_product(y, &mut at_y);
        if !objective.is_finite() || !all_finite(y) {
            return Accuracy { errors: Errors::UNDEFINED, gap: f64::INFINITY };
        }
        let (mut errors, mut gap) = (Errors { violation: 0.0, stationarity: 0.0 }, DualityGap::default());
        let of_variables = (0..width).map(|j| (-gradient[j] - at_y[j], x[j], self.variables.get(j)));
        for (descent, value, (lower, upper)) in
            of_variables.chain((0..height).map(|i| (y[i], values[i], self.rows.get(i))))
        {
            errors.violation = errors.violation.max(violation(value, lower, upper));
            errors.stationarity = errors.stationarity.max(stationarity_error(descent, value, lower, upper));
            gap.add(descent, value, lower, upper);
        }
        errors.stationarity /= stationarity_unit(norm_inf(&gradient), norm_inf(&at_y));
        Accuracy { errors, gap: gap.relative_to(objective) }
    }
}
