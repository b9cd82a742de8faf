//! An approach, and how far it has got.

use super::approach::Approach;
use crate::Solution;
use crate::methods::{Begun, Setup};
use crate::optimality::KktCheck;
use crate::progress::Turn;
use crate::run::Run;

pub(super) struct Candidate<'p> {
    pub(super) approach: &'static Approach,
    setup: Setup<'p>,
    /// Made when it is first needed.
    state: Option<Begun<'p>>,
    pub(super) turns: u32,
    /// The objective after its last turn, if that ended at a feasible point.
    pub(super) feasible_objective: Option<f64>,
    /// Whether it takes up a point at which another candidate stalled.
    pub(super) is_warm_start: bool,
}

impl<'p> Candidate<'p> {
    pub(super) fn new(approach: &'static Approach, setup: Setup<'p>) -> Self {
        Self { approach, setup, state: None, turns: 0, feasible_objective: None, is_warm_start: false }
    }

    fn state(&mut self, run: &Run<'_>) -> &mut Begun<'p> {
        self.state.get_or_insert_with(|| (self.approach.begin)(&self.setup, run))
    }

    /// About how many multiplications its factorisations take, if it depends on any and can begin.
    pub(super) fn factorization_cost(&mut self, run: &Run<'_>) -> Option<f64> {
        self.state(run).as_ref().ok()?.factorization_cost()
    }

    /// Whether the point that it has converged to looks like a saddle point.
    pub(super) fn is_at_saddle(&self) -> bool {
        matches!(&self.state, Some(Ok(algorithm)) if algorithm.has_negative_curvature())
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
        let method = self.approach.method;
        let mut solution = match self.state(run) {
            Ok(algorithm) => {
                let observer = &mut Turn::new(run.observer, method, total);
                let mut turn = Run { problem: run.problem, options: run.options, stop: run.stop, observer };
                algorithm.advance(&mut turn, iterations)
            }
            Err(failure) => (**failure).clone(),
        };
        check.review(&mut solution);
        solution
    }
}
