//! Finds out whether a problem's second derivatives can be trusted.

use sif_model::{Derivatives, Evaluator, Order};

use super::restarts::Scatter;
use crate::Start;
use crate::run::Run;

/// The relative step of the finite difference.
const STEP: f64 = 1e-7;

/// A mixture of all groups and a direction, at a point near the start where zeros hide no error.
struct Probe {
    x: Vec<f64>,
    direction: Vec<f64>,
    weights: Vec<f64>,
}

/// The derivatives to solve with. A cheap finite difference raises a doubt, and exact differentiation settles it.
pub(super) fn trusted_derivatives(
    run: &mut Run<'_>,
    as_written: &mut Evaluator<'_>,
    start: &Start,
) -> Derivatives {
    let problem = run.problem;
    if problem.element_count() == 0 && problem.group_types().is_empty() {
        return Derivatives::AsWritten;
    }
    let mut scatter = Scatter::default();
    let x = scatter.around(problem, &start.x, 0.05);
    let direction = x.iter().map(|value| scatter.next() * value.abs().max(0.01)).collect();
    let weights = (0..problem.group_count()).map(|_| 1.0 + 0.5 * scatter.next()).collect();
    let Some(variable) = (Probe { x, direction, weights }).wrong_row(run, as_written) else {
        return Derivatives::AsWritten;
    };
    let name = &problem.variables().names[variable];
    run.observer.note(&format!(
        "the file's Hessian is wrong in the row of {name}: exact second derivatives are used instead"
    ));
    Derivatives::ExactHessians
}

impl Probe {
    fn wrong_row(&self, run: &Run<'_>, as_written: &mut Evaluator<'_>) -> Option<usize> {
        let written = self.product(as_written)?;
        first_difference(&written, &self.difference(as_written)?, 1e-3)?;
        let mut exact = Evaluator::new(run.problem, Derivatives::ExactHessians);
        exact.set_cancel(run.stop.cancel.clone());
        first_difference(&written, &self.product(&mut exact)?, 1e-5)
    }

    fn product(&self, evaluator: &mut Evaluator<'_>) -> Option<Vec<f64>> {
        evaluator.evaluate(&self.x, Order::Hessian).ok()?;
        let mut product = vec![0.0; self.x.len()];
        evaluator.hessian_product(&self.weights, &self.direction, &mut product);
        Some(product)
    }

    /// The change of the gradient along the direction, from an evaluator that is at the probe's point.
    fn difference(&self, evaluator: &mut Evaluator<'_>) -> Option<Vec<f64>> {
        let (mut here, mut there) = (vec![0.0; self.x.len()], vec![0.0; self.x.len()]);
        evaluator.gradient(&self.weights, &mut here);
        let moved: Vec<f64> =
            self.x.iter().zip(&self.direction).map(|(x, direction)| x + STEP * direction).collect();
        evaluator.evaluate(&moved, Order::Gradient).ok()?;
        evaluator.gradient(&self.weights, &mut there);
        Some(there.iter().zip(&here).map(|(there, here)| (there - here) / STEP).collect())
    }
}

/// The first entry that differs by more than `tolerance`, relative to itself and a little to the largest.
fn first_difference(one: &[f64], other: &[f64], tolerance: f64) -> Option<usize> {
    let floor = 1e-3 * other.iter().fold(1e-3, |largest: f64, entry| largest.max(entry.abs()));
    one.iter().zip(other).position(|(one, other)| (one - other).abs() > tolerance * (other.abs() + floor))
}
