//! An approach, and how far it has got.

use super::approach::Approach;
use crate::methods::{Begun, Setup};
use crate::optimality::KktCheck;
use crate::options::DIVERGENCE;
use crate::progress::Turn;
use crate::run::Run;
use crate::unbounded::Probe;
use crate::{Counts, Method, Options, Solution, Start, Status};

/// If a method stops with a convex program's duality gap open, it starts again from there with its accuracies
/// multiplied by this, at most `MOST_TIGHTENINGS` times.
const TIGHTENING: f64 = 1e-2;
const MOST_TIGHTENINGS: i32 = 3;
/// No method can work with a larger objective, whose square overflows.
const LARGEST_OBJECTIVE: f64 = 1e150;

pub(super) struct Candidate<'p> {
    pub(super) approach: &'static Approach,
    setup: Setup<'p>,
    /// Made when it is first needed.
    state: Option<Begun<'p>>,
    tightenings: i32,
    /// How far the objective may fall before the method is stopped. It grows when that proves no unboundedness.
    divergence: f64,
    pub(super) turns: u32,
    /// The objective after its last turn, if that ended at a feasible point.
    pub(super) feasible_objective: Option<f64>,
}

impl<'p> Candidate<'p> {
    pub(super) fn new(approach: &'static Approach, setup: Setup<'p>) -> Self {
        Self {
            approach,
            setup,
            state: None,
            tightenings: 0,
            divergence: DIVERGENCE,
            turns: 0,
            feasible_objective: None,
        }
    }

    fn state(&mut self, run: &Run<'_>) -> &mut Begun<'p> {
        self.state.get_or_insert_with(|| (self.approach.begin)(&self.setup, run))
    }

    /// About how many multiplications its factorisations take, if it depends on any and can begin.
    pub(super) fn factorization_cost(&mut self, run: &Run<'_>) -> Option<f64> {
        self.state(run).as_ref().ok()?.factorization_cost()
    }

    /// Runs for up to `iterations`, after `total` of all candidates. The result is checked, and its
    /// counts are those of this turn alone.
    pub(super) fn advance(
        &mut self,
        run: &mut Run<'_>,
        check: &mut KktCheck<'_>,
        total: usize,
        iterations: usize,
    ) -> Solution {
        let mut counts = Counts::default();
        loop {
            let mut solution =
                self.claim(run, total + counts.iterations, iterations.saturating_sub(counts.iterations));
            counts += solution.counts;
            let has_claimed = solution.status == Status::Converged && solution.method != Method::Convex;
            check.review(&mut solution);
            if self.settle_divergence(run, &mut solution) {
                (self.setup.start, self.state) = (Start::from(&solution), None);
                continue;
            }
            if !has_claimed || !check.has_only_open_gap(&solution) || self.tightenings == MOST_TIGHTENINGS {
                return Solution { counts, ..solution };
            }
            run.observer.note("the duality gap is still open; going on with tighter accuracies");
            (self.setup.start, self.state) = (Start::from(&solution), None);
            self.tightenings += 1;
        }
    }

    /// Holds a method's claim of unboundedness against the problem. True if the method is to go on from its point.
    fn settle_divergence(&mut self, run: &Run<'_>, solution: &mut Solution) -> bool {
        let is_claimed = solution.status == Status::Unbounded && solution.certificate.is_none();
        let has_stalled_far_out = solution.status == Status::Stalled && self.divergence > DIVERGENCE;
        if !is_claimed && !has_stalled_far_out {
            return false;
        }
        let mut probe = Probe::new(run);
        (solution.status, solution.message) = match probe.feasible_objective(&solution.x) {
            Some(_) if probe.can_go_on(&solution.x, &self.setup.start.x) => (Status::Unbounded, None),
            _ if has_stalled_far_out => return false,
            Some(objective) if (-objective).max(self.divergence) < LARGEST_OBJECTIVE => {
                self.divergence = (-objective).max(self.divergence) * DIVERGENCE;
                return true;
            }
            Some(_) => (Status::Stalled, Some("the objective is too large to go on; scale it".into())),
            None => (
                Status::Stalled,
                Some("the objective falls without end, but not among feasible points".into()),
            ),
        };
        false
    }

    /// The method's own result.
    fn claim(&mut self, run: &mut Run<'_>, total: usize, iterations: usize) -> Solution {
        let factor = TIGHTENING.powi(self.tightenings);
        let options = &Options {
            constraint_accuracy: factor * run.options.constraint_accuracy,
            gradient_accuracy: factor * run.options.gradient_accuracy,
            divergence: self.divergence,
            ..run.options.clone()
        };
        let observer = &mut Turn::new(run.observer, self.approach.method, total);
        let mut turn = Run { problem: run.problem, options, stop: run.stop, observer };
        match self.state(&turn) {
            Ok(algorithm) => algorithm.advance(&mut turn, iterations),
            Err(failure) => (**failure).clone(),
        }
    }
}
