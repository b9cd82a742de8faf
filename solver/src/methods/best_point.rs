//! The best of a method's iterates, which it falls back on when it can get no further.

use crate::Start;
use crate::optimality::{Errors, Tolerances};

/// Errors must fall to this share of the least so far to count as progress.
const ERROR_PROGRESS: f64 = 0.9;
/// The objective must fall by this share to count as progress.
const OBJECTIVE_PROGRESS: f64 = 1e-4;

/// The point with the smallest errors, and when there was last any progress.
pub(crate) struct BestPoint {
    point: Start,
    errors: Errors,
    /// What is minimised there, if it was given.
    pub(crate) objective: f64,
    pub(crate) last_progress: usize,
    /// The lowest feasible point and its objective.
    feasible: Option<(Start, f64)>,
    tolerances: Tolerances,
}

impl BestPoint {
    pub(crate) fn new(start: &Start, tolerances: Tolerances) -> Self {
        let (point, errors) = (start.clone(), Errors::UNDEFINED);
        Self { point, errors, objective: f64::INFINITY, last_progress: 0, feasible: None, tolerances }
    }

    /// Keeps `point` if its errors are the smallest. Given the `objective`, it also keeps one that is as feasible and
    /// clearly lower, since the earlier point may have had small errors only because it lay on a plateau.
    pub(crate) fn offer(&mut self, iteration: usize, point: &Start, errors: Errors, objective: Option<f64>) {
        let (excess, least) = (self.tolerances.excess(errors), self.tolerances.excess(self.errors));
        let clearly_lower = self.objective - OBJECTIVE_PROGRESS * self.objective.abs().max(1.0);
        let is_lower = errors.violation <= self.errors.violation.max(self.tolerances.violation)
            && objective.is_some_and(|objective| objective < clearly_lower);
        if excess < ERROR_PROGRESS * least || is_lower {
            self.last_progress = iteration;
        }
        if excess <= least.max(1.0) || is_lower {
            self.point.x.copy_from_slice(&point.x);
            self.point.y.copy_from_slice(&point.y);
            (self.errors, self.objective) = (errors, objective.unwrap_or(f64::INFINITY));
        }
        if let Some(objective) = objective.filter(|_| errors.violation <= self.tolerances.violation) {
            let (kept, lowest) = self.feasible.get_or_insert_with(|| (point.clone(), objective));
            if objective < *lowest {
                kept.x.copy_from_slice(&point.x);
                kept.y.copy_from_slice(&point.y);
                *lowest = objective;
            }
        }
    }

    /// The lowest feasible point among those offered with an objective.
    pub(crate) fn feasible(&self) -> Option<&Start> {
        self.feasible.as_ref().map(|(point, _)| point)
    }

    /// The point, if it would pass for a solution once nothing better can be found.
    pub(crate) fn acceptable(&self) -> Option<&Start> {
        self.tolerances.are_nearly_met(self.errors).then_some(&self.point)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;

    #[test]
    fn an_acceptable_point_gives_way_only_to_smaller_errors_or_a_clearly_lower_objective() {
        let at = |x: f64| Start { x: vec![x], y: Vec::new(), penalty: None };
        let errors = |stationarity| Errors { violation: 0.0, stationarity };
        let mut best = BestPoint::new(&at(0.0), Tolerances::of(&Options::default()));
        best.offer(1, &at(1.0), errors(5e-5), Some(10.0));
        best.offer(2, &at(2.0), errors(1.0), Some(9.9999));
        best.offer(3, &at(3.0), errors(1.0), None);
        assert_eq!((best.acceptable(), best.last_progress), (Some(&at(1.0)), 1));
        best.offer(4, &at(4.0), errors(1.0), Some(5.0));
        assert_eq!((best.acceptable(), best.last_progress), (None, 4));
    }

    #[test]
    fn the_lowest_feasible_point_outlasts_infeasible_ones_with_smaller_errors() {
        let at = |x: f64| Start { x: vec![x], y: Vec::new(), penalty: None };
        let mut best = BestPoint::new(&at(0.0), Tolerances::of(&Options::default()));
        let mut offer = |x: f64, violation, stationarity| {
            best.offer(0, &at(x), Errors { violation, stationarity }, Some(x));
            best.feasible().map(|point| point.x[0])
        };
        assert_eq!(offer(1.0, 1.0, 1.0), None);
        assert_eq!(offer(5.0, 0.0, 50.0), Some(5.0));
        assert_eq!(offer(4.0, 0.0, 90.0), Some(4.0));
        assert_eq!(offer(0.0, 0.1, 0.0), Some(4.0));
    }
}
