//! The outer iteration: minimise the augmented Lagrangian, change it, and repeat.

use std::convert::Infallible;

use super::inner::{Minimization, minimize, reset_radius};
use super::schedule::Schedule;
use super::settings::SETTINGS;
use super::state::{Halt, State};
use super::trust_region::TrustRegionMethod;
use crate::Status;
use crate::run::Run;

const TOO_SHORT: &str = "the steps have become too short to make progress";

/// Iterates until the solve is over, which is always an `Err`.
pub(super) fn iterate<'p>(
    run: &mut Run<'_>,
    state: &mut State<'p>,
    method: &mut TrustRegionMethod<'p>,
) -> Result<Infallible, Halt> {
    if state.problem.constraint_count() == 0 {
        minimize(run, state, method, None)?;
        return Err(Halt::because(Status::Stalled, TOO_SHORT));
    }
    let mut schedule = Schedule::new(&run.options.lancelot, state);
    let mut progress = Progress::default();
    loop {
        let start = state.point.clone();
        let ending = minimize(run, state, method, Some(schedule.goal))?;
        match ending {
            Minimization::Diverged => {
                state.point = start;
                state.differentiate()?;
                state.predicted.multipliers.clone_from(&state.merit.multipliers);
            }
            Minimization::Finished | Minimization::Stalled => progress.review(state, ending)?,
            Minimization::Unfinished => {}
        }
        if schedule.advance(ending, state.merit.residual(&state.point), state.tolerances.violation) {
            state.merit.multipliers.clone_from(&state.estimated.multipliers);
        }
        if schedule.penalty < SETTINGS.least_penalty {
            return Err(Halt::because(Status::Stalled, "the penalty parameter has become too small"));
        }
        run.stop.check()?;
        state.merit.penalty = schedule.penalty;
        state.estimate();
        reset_radius(state, method, ending);
    }
}

/// Watches for minimisations that bring neither feasibility nor optimality closer.
#[derive(Default)]
struct Progress {
    last_violation: Option<f64>,
    least_error: Option<f64>,
    fruitless: usize,
}

impl Progress {
    fn review(&mut self, state: &State<'_>, ending: Minimization) -> Result<(), Halt> {
        let (violation, is_feasible) = (state.merit.squared_violation(&state.point), state.is_feasible());
        let error = state.optimality().max(state.estimated.complementarity);
        let is_fruitful = if is_feasible {
            self.least_error.is_none_or(|least| error < SETTINGS.outer_progress * least)
        } else {
            self.last_violation
                .replace(violation)
                .is_none_or(|last| violation < SETTINGS.outer_progress * last)
        };
        if is_feasible && is_fruitful {
            self.least_error = Some(error);
        }
        self.fruitless = if is_fruitful { 0 } else { self.fruitless + 1 };
        let is_overwhelming =
            violation / state.merit.penalty > SETTINGS.dominant_penalty * (1.0 + state.point.objective.abs());
        let is_stuck = self.fruitless >= SETTINGS.most_fruitless;
        if is_stuck && !is_feasible && is_overwhelming {
            Err(Status::Infeasible.into())
        } else if is_stuck && is_feasible && ending == Minimization::Stalled {
            Err(Halt::because(Status::Stalled, TOO_SHORT))
        } else if self.fruitless >= SETTINGS.most_unexplained {
            Err(Halt::because(Status::Stalled, "the multipliers do not settle"))
        } else {
            Ok(())
        }
    }
}
