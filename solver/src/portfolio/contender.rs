//! An approach, and how far it has got.

use sif_model::{Derivatives, Problem};

use super::plan::Approach;
use crate::methods::{interior_point, lancelot, marquardt};
use crate::optimality::Referee;
use crate::run::Run;
use crate::{Options, Solution, Start};

pub(super) struct Contender<'p> {
    pub(super) approach: Approach,
    problem: &'p Problem,
    derivatives: Derivatives,
    start: Start,
    /// Made when it is first needed.
    state: Option<State<'p>>,
    pub(super) turns: u32,
    /// The objective after its last turn, if that ended at a feasible point.
    pub(super) feasible_objective: Option<f64>,
    /// Whether it takes up a point at which another contender stalled.
    pub(super) is_sequel: bool,
}

/// What a method keeps between turns.
enum State<'p> {
    InteriorPoint(Box<interior_point::Attempt<'p>>),
    Marquardt(Box<marquardt::Attempt<'p>>),
    /// It goes on from its last point alone.
    Lancelot,
    Failed(Box<Solution>),
}

impl<'p> Contender<'p> {
    pub(super) fn new(
        approach: Approach,
        problem: &'p Problem,
        derivatives: Derivatives,
        start: Start,
    ) -> Self {
        Self {
            approach,
            problem,
            derivatives,
            start,
            state: None,
            turns: 0,
            feasible_objective: None,
            is_sequel: false,
        }
    }

    fn state(&mut self, run: &Run<'_>) -> &mut State<'p> {
        let (problem, start, derivatives) = (self.problem, &self.start, self.derivatives);
        self.state.get_or_insert_with(|| {
            let begun = match self.approach {
                Approach::InteriorPoint(strategy) => {
                    interior_point::Attempt::new(problem, run, start, strategy, derivatives)
                        .map(|attempt| State::InteriorPoint(Box::new(attempt)))
                }
                Approach::Marquardt => marquardt::Attempt::new(problem, run, start, derivatives)
                    .map(|attempt| State::Marquardt(Box::new(attempt))),
                Approach::Lancelot => Ok(State::Lancelot),
            };
            begun.unwrap_or_else(State::Failed)
        })
    }

    /// About how many multiplications its factorisations take, if it depends on any and can begin.
    pub(super) fn multiplications(&mut self, run: &Run<'_>) -> Option<f64> {
        match self.state(run) {
            State::InteriorPoint(attempt) => Some(attempt.multiplications()),
            State::Marquardt(attempt) => Some(attempt.multiplications()),
            State::Lancelot | State::Failed(_) => None,
        }
    }

    /// Whether the point that it has converged to looks like a saddle point.
    pub(super) fn is_at_saddle(&self) -> bool {
        matches!(&self.state, Some(State::InteriorPoint(attempt)) if attempt.has_negative_curvature())
    }

    /// Runs for up to `iterations`. The counts of the result are those of this run alone.
    pub(super) fn advance(
        &mut self,
        run: &mut Run<'_>,
        referee: &mut Referee<'_>,
        iterations: usize,
    ) -> Solution {
        let mut solution = match self.state(run) {
            State::InteriorPoint(attempt) => attempt.advance(run, iterations),
            State::Marquardt(attempt) => attempt.advance(run, iterations),
            State::Failed(failure) => (**failure).clone(),
            State::Lancelot => {
                let options = Options { max_iterations: iterations, ..run.options.clone() };
                let mut turn =
                    Run { problem: run.problem, options: &options, stop: run.stop, observer: run.observer };
                let solution = lancelot::solve_with(&mut turn, &self.start, self.derivatives);
                self.start = Start::from(&solution);
                return solution;
            }
        };
        referee.review(&mut solution);
        solution
    }
}
