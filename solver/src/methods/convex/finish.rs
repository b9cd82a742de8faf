//! Moves a nearly optimal point onto the bounds that hold it (Mehrotra and Ye, Math. Prog. 62, 1993).

use super::program::PrimalDual;
use super::settings::SETTINGS;
use super::step::Stepper;
use crate::linear::vector::add_multiple;
use crate::{Status, Stop};

impl Stepper {
    /// The point that has the active bounds as equations and ignores the others. The caller must check it.
    pub(super) fn project_on_active_set(&mut self, stop: &Stop) -> Result<PrimalDual, Status> {
        let (weights, allowed) = (self.regularization(), self.allowed_residuals());
        let (form, point, step) = (&self.form, &self.point, &self.direction);
        let (mut x, mut y) = (point.x.clone(), point.y.clone());
        let mut is_active = vec![false; form.width()];
        let sharp = SETTINGS.active_set_contrast;
        self.barrier.fill(0.0);
        for (at, bound) in form.bounds.iter().enumerate() {
            // Tapia's indicator: an active bound's slack shrinks faster than its multiplier, whatever their scales.
            let (s, z) = (point.s[at], point.z[at]);
            let holds = self.lengths.primal * step.s[at] / s < self.lengths.dual * step.z[at] / z;
            if holds && (!is_active[bound.variable] || s < point.s[at - 1]) {
                (x[bound.variable], is_active[bound.variable]) = (bound.sign * bound.value, true);
            }
            self.barrier[bound.variable] += z / s * if holds { sharp } else { sharp.recip() };
        }
        if self.kkt.solves_per_factorization() < SETTINGS.cheap_factorization {
            self.kkt.factorize(form, &self.barrier, weights, stop)?;
        }
        let (mut dx, mut dy) = (vec![0.0; x.len()], vec![0.0; y.len()]);
        for _ in 0..SETTINGS.projection_rounds {
            form.multiply_hessian(&x, &mut dx);
            for (j, entry) in dx.iter_mut().enumerate() {
                *entry = if is_active[j] {
                    0.0
                } else {
                    -(*entry + form.cost[j] + form.transpose.row_product(j, &y))
                };
            }
            (0..dy.len()).for_each(|i| dy[i] = form.right_side[i] - form.matrix.row_product(i, &x));
            self.kkt.solve(form, &mut dx, &mut dy, Some(allowed));
            (0..x.len()).filter(|&j| !is_active[j]).for_each(|j| x[j] += dx[j]);
            add_multiple(&mut y, 1.0, &dy);
        }
        Ok(form.unscaled(&x, &y))
    }
}
