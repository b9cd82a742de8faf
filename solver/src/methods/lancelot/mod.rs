//! A trust-region method for bounds, inside an augmented Lagrangian.
//!
//! This is an independent implementation of the method of Conn, Gould and Toint's book *LANCELOT*.

// From the outside in: `outer` changes the `merit` function by a `schedule`; `inner` minimises it by
// `trust_region` steps; each solves a `subproblem` on the `model`, with the factors of `linear`.

mod acceptance;
mod functions;
mod inner;
mod linear;
mod merit;
mod model;
mod modelling;
mod options;
mod outer;
mod scaling;
mod schedule;
mod secant;
mod state;
mod subproblem;
mod trial;
mod trust_region;
mod weighing;

pub use options::{CauchyPoint, Hessians, LinearSolver, Options, Preconditioner, TrustRegion};
pub(crate) use scaling::ScaleFactors;
use sif_model::Derivatives;

use self::state::State;
use self::trust_region::TrustRegionMethod;
use crate::optimality::Referee;
use crate::run::Run;
use crate::{Counts, Method, Solution, Start, Status};

pub(crate) fn solve(run: &mut Run<'_>, start: &Start) -> Solution {
    solve_with(run, start, Derivatives::AsWritten)
}

pub(crate) fn solve_with(run: &mut Run<'_>, start: &Start, derivatives: Derivatives) -> Solution {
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
    let mut solution = Solution {
        status,
        message: halt.message,
        method: Method::Lancelot,
        objective: state.point.objective,
        infeasibility: state.merit.violation(&state.point),
        optimality: state.optimality(),
        penalty: (run.problem.constraint_count() > 0).then_some(state.merit.penalty),
        counts: Counts { derivative_evaluations: state.functions.derivative_evaluations, ..counts },
        x: state.point.x,
        y: state.estimated.multipliers,
        constraints: state.point.constraints,
    };
    if matches!(status, Status::Converged | Status::Stalled | Status::Infeasible) {
        drop(state.functions);
        Referee::new(run).review(&mut solution);
    }
    solution
}
