//! One run of the method, which can be paused and taken up again.

use super::state::State;
use super::trust_region::TrustRegionMethod;
use super::{outer, weighing};
use crate::methods::Algorithm;
use crate::optimality::PROMISED_TOLERANCE;
use crate::run::Run;
use crate::{Counts, Method, Solution, Start, Status};
use sif_model::Derivatives;

/// The method between turns. It goes on from its last point, multipliers and penalty alone.
pub(crate) struct Attempt {
    start: Start,
    derivatives: Derivatives,
}

impl Attempt {
    pub(crate) fn new(start: &Start, derivatives: Derivatives) -> Self {
        Self { start: start.clone(), derivatives }
    }
}

impl Algorithm for Attempt {
    fn advance(&mut self, run: &mut Run<'_>, iterations: usize) -> Solution {
        let options = crate::Options { max_iterations: iterations, ..run.options.clone() };
        let mut turn =
            Run { problem: run.problem, options: &options, stop: run.stop, observer: run.observer };
        let solution = solve(&mut turn, &self.start, self.derivatives);
        self.start = Start::from(&solution);
        solution
    }
}

fn solve(run: &mut Run<'_>, start: &Start, derivatives: Derivatives) -> Solution {
    let mut state = State::new(run, start, derivatives);
    let mut counts = Counts::default();
    let Err(halt) = state.evaluate_start().and_then(|()| {
        let scales = weighing::prepare(&mut state, &run.options.lancelot, start.penalty);
        let mut method = TrustRegionMethod::new(run, &state, scales);
        let ending = outer::iterate(run, &mut state, &mut method);
        counts = method.counts();
        ending
    });
    // A watchdog raises the cancel flag to interrupt an evaluation that outlasts the deadline.
    let status = if halt.status == Status::Cancelled {
        run.stop.check().err().unwrap_or(halt.status)
    } else {
        halt.status
    };
    // Without an objective, any feasible point is optimal with zero multipliers.
    if state.is_system() && state.merit.violation(&state.point) < PROMISED_TOLERANCE {
        state.estimated.multipliers.fill(0.0);
    }
    Solution {
        message: halt.message,
        objective: state.point.objective,
        infeasibility: state.merit.violation(&state.point),
        optimality: state.optimality(),
        penalty: (run.problem.constraint_count() > 0).then_some(state.merit.penalty),
        counts: Counts { derivative_evaluations: state.functions.derivative_evaluations, ..counts },
        x: state.point.x,
        y: state.estimated.multipliers,
        constraints: state.point.constraints,
        ..Solution::at_start(Method::Lancelot, status, start)
    }
}
