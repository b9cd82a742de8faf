//! The test behind [`Status::Unbounded`](crate::Status): a feasible point, and a way to go on from it.

use sif_model::{Nlp, Order};

use crate::linear::vector::{clip, max_abs, norm_inf};
use crate::optimality::{Tolerances, violation};
use crate::run::Run;

/// SIF's infinity: a variable of this size has passed every finite bound.
const INFINITE: f64 = 1e20;
/// Far out, a constraint can hold only to this fraction of the size of its own terms.
const RELATIVE_VIOLATION: f64 = 1e-8;
/// A variable that moves by less than this fraction of the fastest one's move stays where it is.
const NEGLIGIBLE_MOVE: f64 = 1e-6;
/// Each step along a ray is ten times as long as the last, and must gain this fraction of what that one did.
/// A logarithm gains the same each time, and a function with a lower bound ever less.
const SUSTAINED_GAIN: f64 = 0.99;
/// At a pole the objective doubles within this relative distance.
const POLE_DISTANCE: f64 = 1e-10;

/// Evaluates points on the way to infinity.
pub(crate) struct Probe<'p> {
    nlp: Nlp<'p>,
    sign: f64,
    tolerance: f64,
}

impl<'p> Probe<'p> {
    pub(crate) fn new(run: &Run<'p>) -> Self {
        let mut nlp = Nlp::new(run.problem);
        nlp.set_cancel(run.stop.cancel.clone());
        Self { nlp, sign: run.options.sign(), tolerance: Tolerances::of(run.options).violation }
    }

    /// What is minimised, if `x` is feasible.
    pub(crate) fn feasible_objective(&mut self, x: &[f64]) -> Option<f64> {
        let bounds = self.nlp.problem().constraints();
        let mut values = vec![0.0; bounds.lower.len()];
        self.nlp.evaluate(x, Order::Gradient).and_then(|()| self.nlp.constraints(x, &mut values)).ok()?;
        let (objective, tolerance) = (self.sign * self.nlp.objective(x).ok()?, self.tolerance);
        let is_met = |(i, row): (usize, sif_model::sprs::CsVecView<'_, f64>)| {
            let terms = max_abs(row.iter().map(|(j, entry)| entry * x[j]));
            let by = violation(values[i], bounds.lower[i], bounds.upper[i]);
            by.is_finite() && by <= tolerance.max(RELATIVE_VIOLATION * terms)
        };
        let is_feasible = self.nlp.jacobian(x).ok()?.outer_iterator().enumerate().all(is_met);
        (is_feasible && !objective.is_nan()).then_some(objective)
    }

    /// Whether a feasible point with a huge objective, which a method reached from `start`, can be improved without end.
    pub(crate) fn can_go_on(&mut self, x: &[f64], start: &[f64]) -> bool {
        let direction: Vec<_> = x.iter().zip(start).map(|(x, start)| x - start).collect();
        norm_inf(x) >= INFINITE || self.is_pole(x) || self.follow_ray(x, &direction).is_some()
    }

    /// Whether the objective is about to become infinite.
    pub(crate) fn is_pole(&mut self, x: &[f64]) -> bool {
        let mut gradient = vec![0.0; x.len()];
        let Ok(objective) = self.nlp.gradient(x, &mut gradient).and_then(|()| self.nlp.objective(x)) else {
            return false;
        };
        let change = max_abs(gradient.iter().zip(x).map(|(slope, x)| slope * x.abs().max(1.0)));
        POLE_DISTANCE * change > objective.abs()
    }

    /// A far point of a feasible ray on which the objective falls without flattening out, all the way to infinity.
    pub(crate) fn follow_ray(&mut self, origin: &[f64], direction: &[f64]) -> Option<Vec<f64>> {
        let (bounds, size) =
            (self.nlp.problem().variables(), Some(norm_inf(direction)).filter(|it| it.is_normal())?);
        let is_moving = |entry: f64| entry.abs() >= NEGLIGIBLE_MOVE * size;
        let at = |length: f64| -> Vec<f64> {
            let entry = |j: usize| {
                origin[j] + if is_moving(direction[j]) { length * direction[j] / size } else { 0.0 }
            };
            (0..origin.len()).map(|j| clip(entry(j), bounds.lower[j], bounds.upper[j])).collect()
        };
        let (mut length, mut x) = (norm_inf(origin).max(1.0), origin.to_vec());
        let (mut objective, mut gain, end) =
            (self.feasible_objective(origin)?, 0.0, INFINITE.max(1e3 * length));
        while length <= 10.0 * end {
            let next = at(length);
            let lower = self.feasible_objective(&next)?;
            if lower == f64::NEG_INFINITY && next != at(2.0 * length) {
                break;
            } else if lower >= objective || objective - lower < SUSTAINED_GAIN * gain {
                return None;
            }
            (gain, objective, x, length) = (objective - lower, lower, next, 10.0 * length);
        }
        Some(x)
    }
}
