//! When an attempt ends: each test has a name, and [`Iterate::ending`] gives their order.

use super::settings::SETTINGS;
use crate::Status;
use crate::methods::End;
use crate::methods::best_point::BestPoint;
use crate::optimality::{Errors, Tolerances};

/// What the tests know of the current point, in the problem's own terms.
#[derive(Clone, Copy)]
pub(super) struct Iterate {
    pub(super) errors: Errors,
    /// What is minimised.
    pub(super) objective: f64,
    /// Below minus this, the objective is taken to fall without end.
    pub(super) divergence: f64,
    /// The largest magnitude of a variable.
    pub(super) size: f64,
    /// Whether the duality gap is small enough for a solution.
    pub(super) is_gap_closed: bool,
    /// The iterations since the last progress.
    pub(super) idle_iterations: usize,
    /// The steps in a row that changed only the last digits of the objective and the barrier.
    pub(super) flat_steps: usize,
}

impl Iterate {
    /// How the attempt ends here, if it does.
    pub(super) fn ending(self, best: &BestPoint, tolerances: Tolerances) -> Option<End> {
        if self.is_solution(tolerances) {
            Some((Status::Converged, None))
        } else if self.lingers_near(best) {
            Some((Status::Stalled, Some("the errors have stopped falling")))
        } else if self.is_limited_by_rounding(tolerances) {
            Some((Status::Stalled, Some("rounding hides any further progress")))
        } else if self.is_unbounded(tolerances) {
            Some((Status::Unbounded, None))
        } else if self.size > SETTINGS.largest_variable {
            Some((Status::Stalled, Some("the variables grow without end")))
        } else {
            None
        }
    }

    /// Whether the errors meet the tighter `aim`, or meet the tolerances and have stopped falling.
    fn is_solution(self, tolerances: Tolerances) -> bool {
        let excess = tolerances.excess(self.errors);
        let patience =
            if self.is_gap_closed { SETTINGS.patience_within_tolerances } else { SETTINGS.patience_for_gap };
        (excess <= SETTINGS.aim && self.is_gap_closed) || (excess <= 1.0 && self.idle_iterations >= patience)
    }

    /// An acceptable point was found long ago, and the search is not on its way to a much lower one.
    fn lingers_near(self, best: &BestPoint) -> bool {
        let has_left = self.objective < best.objective - SETTINGS.departure * best.objective.abs().max(1.0);
        best.acceptable().is_some() && self.idle_iterations >= SETTINGS.patience_when_acceptable && !has_left
    }

    fn is_limited_by_rounding(self, tolerances: Tolerances) -> bool {
        self.idle_iterations.min(self.flat_steps) >= SETTINGS.most_flat_steps
            && self.is_gap_closed
            && self.errors.violation <= tolerances.violation
    }

    /// At a huge point, rounding allows feasibility only relative to the point's size.
    fn is_unbounded(self, tolerances: Tolerances) -> bool {
        self.objective < -self.divergence
            && self.errors.violation <= tolerances.violation.max(SETTINGS.relative_violation * self.size)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Options, Start};

    const GOING: Iterate = Iterate {
        errors: Errors { violation: 0.0, stationarity: 1.0 },
        objective: 1.0,
        divergence: 1e20,
        size: 1.0,
        is_gap_closed: true,
        idle_iterations: 0,
        flat_steps: 0,
    };

    /// The status at `iterate`, after a best point with this error and the objective 1.
    fn status(iterate: Iterate, best_error: f64) -> Option<Status> {
        let tolerances = Tolerances::of(&Options::default());
        let start = Start { x: Vec::new(), y: Vec::new(), penalty: None };
        let mut best = BestPoint::new(&start, tolerances);
        best.offer(0, &start, Errors { violation: 0.0, stationarity: best_error }, Some(1.0));
        iterate.ending(&best, tolerances).map(|(status, _)| status)
    }

    #[test]
    fn the_tolerances_will_do_only_once_the_errors_stop_falling() {
        let within = Iterate { errors: Errors { violation: 0.0, stationarity: 5e-6 }, ..GOING };
        assert_eq!(status(within, 1.0), None);
        assert_eq!(status(Iterate { idle_iterations: 3, ..within }, 1.0), Some(Status::Converged));
        assert_eq!(status(Iterate { idle_iterations: 3, is_gap_closed: false, ..within }, 1.0), None);
    }

    #[test]
    fn an_acceptable_point_is_settled_for_unless_the_search_is_far_below_it() {
        let idle = Iterate { idle_iterations: 50, ..GOING };
        assert_eq!(status(idle, 5e-5), Some(Status::Stalled));
        assert_eq!(status(idle, 1.0), None);
        assert_eq!(status(Iterate { objective: -5.0, ..idle }, 5e-5), None);
    }

    #[test]
    fn a_falling_objective_is_unbounded_only_among_feasible_points() {
        let far = Iterate { objective: -1e21, size: 1e15, ..GOING };
        assert_eq!(status(far, 1.0), Some(Status::Unbounded));
        assert_eq!(
            status(Iterate { errors: Errors { violation: 1e9, stationarity: 1.0 }, ..far }, 1.0),
            None
        );
    }
}
