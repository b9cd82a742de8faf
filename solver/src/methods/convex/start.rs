//! The start point of Mehrotra (SIAM J. Optim. 2, 1992, section 7), for bounds on both sides.

use super::iterate::Iterate;
use super::kkt::Kkt;
use super::settings::{ByBlock, Regularization, SETTINGS};
use super::standard_form::StandardForm;
use crate::linear::vector::{add_multiple, norm_inf};
use crate::{Status, Stop};

/// `size` multiplies the smallest slacks and multipliers allowed. On a restart, `final_gradient` replaces the
/// gradient's norm in sizing the multipliers.
pub(super) fn start_point(
    form: &StandardForm,
    kkt: &mut Kkt,
    size: f64,
    final_gradient: Option<f64>,
    stop: &Stop,
) -> Result<Iterate, Status> {
    let mut point = Iterate::zero(form);
    if form.bounds.is_empty() {
        return Ok(point);
    }
    let Iterate { x, y, s, z } = &mut point;
    let mut counts = vec![0.0; form.width()];
    for bound in &form.bounds {
        x[bound.variable] = bound.sign * (bound.sign * x[bound.variable]).max(bound.value);
        counts[bound.variable] += 1.0;
    }
    let weight = ByBlock { variables: 0.0, rows: SETTINGS.start_regularization };
    kkt.factorize(form, &vec![1.0; form.width()], Regularization { normal: weight, kept: weight }, stop)?;

    // The least change of `x` that meets the equations.
    let mut change = vec![0.0; form.width()];
    (0..form.height()).for_each(|row| y[row] = form.right_side[row] - form.matrix.row_product(row, x));
    kkt.solve(form, &mut change, y, None);
    add_multiple(x, 1.0, &change);

    // Least-squares estimates of the rows' multipliers.
    let mut gradient = vec![0.0; form.width()];
    form.multiply_hessian(x, &mut gradient);
    add_multiple(&mut gradient, 1.0, &form.cost);
    change.iter_mut().zip(&gradient).for_each(|(entry, slope)| *entry = -slope);
    y.fill(0.0);
    kkt.solve(form, &mut change, y, None);
    let gradient_norm = final_gradient.unwrap_or_else(|| norm_inf(&gradient));
    form.matrix.add_transposed_product(y, &mut gradient);
    for ((bound, s), z) in form.bounds.iter().zip(s.iter_mut()).zip(z.iter_mut()) {
        *s = bound.sign * x[bound.variable] - bound.value;
        *z = bound.sign * gradient[bound.variable];
        if counts[bound.variable] > 1.0 {
            *z = z.max(0.0);
        }
    }
    let (linear, curved) = SETTINGS.least_start_multipliers;
    let share = size * if form.is_linear() { linear } else { curved };
    let x_size = norm_inf(x).max(1.0);
    let primal_shift = shift(s, size * SETTINGS.least_start_slack * x_size);
    shift(z, share * if gradient_norm > 0.0 { gradient_norm } else { 1.0 });
    center(s, z, (SETTINGS.far_bound * (primal_shift + x_size)).max(SETTINGS.least_far_bound));
    Ok(point)
}

/// Raises all `values` until they are positive, and by `least` in any case. Returns the amount.
fn shift(values: &mut [f64], least: f64) -> f64 {
    let amount = (-1.5 * values.iter().copied().fold(0.0, f64::min)).max(least);
    values.iter_mut().for_each(|value| *value += amount);
    amount
}

/// Balances the complementarity products. Slacks count as at most `far`, so that a bound such as 1e10 does not set
/// the scale.
fn center(s: &mut [f64], z: &mut [f64], far: f64) {
    let product: f64 = s.iter().zip(&*z).map(|(s, z)| s.min(far) * z).sum();
    let (primal, dual) =
        (0.5 * product / z.iter().sum::<f64>(), 0.5 * product / s.iter().map(|s| s.min(far)).sum::<f64>());
    for (s, z) in s.iter_mut().zip(z) {
        *z = (*z + dual) * (far / *s).min(1.0);
        *s += primal;
    }
}
