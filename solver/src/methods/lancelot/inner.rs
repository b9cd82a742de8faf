//! The inner iteration: trust-region steps on one merit function, and the ways in which they end.

use super::acceptance::Outcome;
use super::settings::SETTINGS;
use super::state::{Halt, State};
use super::trust_region::TrustRegionMethod;
use crate::Status;
use crate::linear::vector::norm_inf;
use crate::run::Run;

/// When to hand back to the outer iteration.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub gradient_tolerance: f64,
    pub most_iterations: usize,
}

/// How a minimisation ended, if the solve goes on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Minimization {
    Finished,
    /// Steps have become too short to matter.
    Stalled,
    /// The merit function falls while the violation grows: the penalty is too weak.
    Diverged,
    /// It reached the goal's iteration limit, so the multipliers or the penalty should change first.
    Unfinished,
}

/// Iterates until the goal is met, if there is one. An `Err` ends the solve, perhaps as converged.
pub(super) fn minimize<'p>(
    run: &mut Run<'_>,
    state: &mut State<'p>,
    method: &mut TrustRegionMethod<'p>,
    goal: Option<Goal>,
) -> Result<Minimization, Halt> {
    let is_refined = run.options.lancelot.refinements;
    let unit_violation = norm_inf(&state.merit.weights);
    let most_violation =
        SETTINGS.violation_growth * state.merit.squared_violation(&state.point).max(unit_violation);
    let mut idleness = Idleness::default();
    let (mut steps, mut is_hindered) = (0, is_refined && state.optimality() > 0.0);
    method.forget_model();
    loop {
        if state.optimality() < SETTINGS.forward_difference_limit {
            use_central_differences(state, method)?;
        }
        if state.has_converged() {
            return Err(Status::Converged.into());
        }
        if is_diverging(state)?
            || (is_refined && state.merit.squared_violation(&state.point) > most_violation)
        {
            return Ok(Minimization::Diverged);
        }
        match goal {
            Some(goal) if !is_hindered && state.is_minimized(goal.gradient_tolerance) => {
                return Ok(Minimization::Finished);
            }
            _ if idleness.is_stalled() && use_central_differences(state, method)? => {
                idleness = Idleness::default();
                reset_radius(state, method, Minimization::Stalled);
            }
            _ if idleness.is_stalled() => return Ok(Minimization::Stalled),
            Some(goal) if steps >= goal.most_iterations => return Ok(Minimization::Unfinished),
            _ if method.iterations >= run.options.max_iterations => return Err(Status::IterationLimit.into()),
            _ => run.stop.check()?,
        }
        let radius = method.region.radius;
        let outcome = method.iterate(run, state)?;
        steps += 1;
        is_hindered = is_refined
            && steps < SETTINGS.most_hindered_steps
            && (outcome.ratio() <= 0.0 || outcome.length >= 0.7 * radius);
        idleness.observe(outcome, state.optimality());
    }
}

/// Sets the radius for the next minimisation, since the last may have left it far too small.
pub(super) fn reset_radius(state: &State<'_>, method: &mut TrustRegionMethod<'_>, ending: Minimization) {
    let size = method.size_of_point(state);
    method.region.radius = match ending {
        Minimization::Finished | Minimization::Unfinished => method.region.radius.max(1e-6 * size),
        Minimization::Stalled | Minimization::Diverged => 1e-2 * size,
    };
}

fn use_central_differences(state: &mut State<'_>, method: &mut TrustRegionMethod<'_>) -> Result<bool, Halt> {
    let has_changed = state.functions.sharpen_differences();
    if has_changed {
        state.differentiate()?;
        method.forget_model();
    }
    Ok(has_changed)
}

/// Whether the objective is falling without end. Among feasible points, that ends the solve.
fn is_diverging(state: &State<'_>) -> Result<bool, Status> {
    let size = norm_inf(&state.point.x);
    let fall = -state.merit.sign * state.point.objective / state.first_objective;
    let is_diverging = fall > 1e20 || (fall > 1e9 && size > 1e12 * state.first_size);
    if is_diverging && state.merit.violation(&state.point) <= state.tolerances.violation.max(1e-14 * size) {
        return Err(Status::Unbounded);
    }
    Ok(is_diverging)
}

/// Counts the steps that achieve nothing that can be measured.
#[derive(Default)]
struct Idleness {
    steps: usize,
    best_optimality: Option<f64>,
}

impl Idleness {
    fn observe(&mut self, outcome: Outcome, optimality: f64) {
        let is_record = self.best_optimality.is_none_or(|best| optimality < SETTINGS.inner_progress * best);
        if is_record {
            self.best_optimality = Some(optimality);
        }
        self.steps = match outcome.length {
            length if !length.is_normal() => SETTINGS.most_idle_steps,
            _ if is_record || -outcome.predicted > outcome.noise => 0,
            _ => self.steps + 1,
        };
    }

    fn is_stalled(&self) -> bool {
        self.steps >= SETTINGS.most_idle_steps
    }
}
