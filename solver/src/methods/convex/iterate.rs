//! A primal-dual point of the standard form, and its residuals.

use super::standard_form::StandardForm;
use crate::linear::vector::{add_multiple, dot, max_abs, norm_inf};

/// A point, or a direction from one. Each bound has a slack `s` of its own, so `x` may lie outside.
#[derive(Clone)]
pub(super) struct Iterate {
    pub(super) x: Vec<f64>,
    pub(super) y: Vec<f64>,
    /// For each bound, its slack and its multiplier. Both are positive in a point.
    pub(super) s: Vec<f64>,
    pub(super) z: Vec<f64>,
}

/// The lengths of a step in `x` and `s`, and in `y` and `z`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Lengths {
    pub(super) primal: f64,
    pub(super) dual: f64,
}

impl Iterate {
    pub(super) fn zero(form: &StandardForm) -> Self {
        let s = vec![0.0; form.bounds.len()];
        Self { x: vec![0.0; form.width()], y: vec![0.0; form.height()], z: s.clone(), s }
    }

    pub(super) fn advance(&mut self, direction: &Self, Lengths { primal, dual }: Lengths) {
        add_multiple(&mut self.x, primal, &direction.x);
        add_multiple(&mut self.s, primal, &direction.s);
        add_multiple(&mut self.y, dual, &direction.y);
        add_multiple(&mut self.z, dual, &direction.z);
    }

    /// The product of each slack and its multiplier after a step.
    pub(super) fn products_after(&self, direction: &Self, lengths: Lengths) -> impl Iterator<Item = f64> {
        let slacks = self.s.iter().zip(&direction.s).map(move |(s, ds)| s + lengths.primal * ds);
        slacks.zip(self.z.iter().zip(&direction.z)).map(move |(s, (z, dz))| s * (z + lengths.dual * dz))
    }
}

#[derive(Default)]
pub(super) struct Residuals {
    /// `Qx + c + A'y`, less the bounds' multipliers.
    pub(super) dual: Vec<f64>,
    /// `Ax − b`.
    pub(super) primal: Vec<f64>,
    /// How far each bound is from `x`, less its slack.
    pub(super) bounds: Vec<f64>,
    /// The largest of the dual residuals, and of all the others.
    pub(super) dual_norm: f64,
    pub(super) primal_norm: f64,
    /// The largest entries of the objective's gradient, of `x`, and of `y`.
    pub(super) gradient_norm: f64,
    pub(super) x_norm: f64,
    pub(super) y_norm: f64,
    pub(super) objective: f64,
    /// `s'z`, and its mean.
    pub(super) complementarity: f64,
    pub(super) mu: f64,
    /// These fall toward zero as the multipliers near a proof of infeasibility, and as `x` nears a ray of descent.
    pub(super) farkas_error: f64,
    pub(super) ray_error: f64,
}

impl Residuals {
    pub(super) fn update(&mut self, form: &StandardForm, Iterate { x, y, s, z }: &Iterate) {
        self.dual.resize(form.width(), 0.0);
        self.primal.resize(form.height(), 0.0);
        form.multiply_hessian(x, &mut self.dual);
        let (linear, curved) = (dot(&form.cost, x), dot(&self.dual, x));
        self.objective = form.constant + linear + 0.5 * curved;
        add_multiple(&mut self.dual, 1.0, &form.cost);
        self.gradient_norm = norm_inf(&self.dual);
        self.dual.iter_mut().enumerate().for_each(|(j, entry)| *entry += form.transpose.row_product(j, y));
        form.matrix.multiply(x, &mut self.primal);
        add_multiple(&mut self.primal, -1.0, &form.right_side);
        let mut support = -dot(&form.right_side, y);
        self.bounds.clear();
        self.bounds.extend(form.bounds.iter().zip(s).zip(z).map(|((bound, s), z)| {
            self.dual[bound.variable] -= bound.sign * z;
            support += bound.value * z;
            bound.sign * x[bound.variable] - bound.value - s
        }));
        // Discount the rounding error of a huge slack.
        let of_bounds = self.bounds.iter().zip(s).map(|(residual, s)| (residual.abs() - 1e-12 * s).max(0.0));
        self.primal_norm = norm_inf(&self.primal).max(max_abs(of_bounds));
        (self.dual_norm, self.x_norm, self.y_norm) = (norm_inf(&self.dual), norm_inf(x), norm_inf(y));
        self.complementarity = dot(s, z);
        self.mu = self.complementarity / s.len().max(1) as f64;
        let error = |miss: f64, gain: f64| if gain > 0.0 { miss / gain } else { f64::INFINITY };
        self.farkas_error = error((self.gradient_norm + self.dual_norm) * (1.0 + self.x_norm), support);
        self.ray_error = error(
            curved + (1.0 + norm_inf(&form.right_side) + self.primal_norm) * (1.0 + self.y_norm),
            -linear,
        );
    }
}
