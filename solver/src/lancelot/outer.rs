//! The outer iteration: minimise the augmented Lagrangian, change it, and repeat.

use super::scaling::ScaleFactors;
use super::schedule::Schedule;
use super::state::{Halt, State};
use super::trust_region::{Minimization, TrustRegionMethod};
use super::vector::{clip, largest};
use super::{Options, knob};
use crate::Status;
use crate::run::Run;

const LEAST_PENALTY: f64 = 1e-40;
/// So many minimisations in a row without progress end the solve.
const MOST_FRUITLESS: usize = 4;
/// The penalty term outweighs the objective by this much before a problem is called infeasible.
const OVERWHELMING: f64 = 1e7;

/// Weighs the constraints and sets the first penalty parameter. Returns the variables' scales.
pub(super) fn prepare(state: &mut State<'_>, options: &Options, penalty: Option<f64>) -> Vec<f64> {
    let usable = |scale: &f64| if scale.is_normal() && knob!("HINT", 1.0) > 0.0 { scale.abs() } else { 1.0 };
    let mut scales: Vec<f64> = state.problem.variables().scales.iter().map(usable).collect();
    if options.refinements {
        weigh_by_gradients(state, &scales);
    }
    if options.scale_variables || options.scale_constraints {
        let factors = ScaleFactors::new(&state.functions.evaluator, &state.functions.jacobian);
        if options.scale_variables {
            scales = factors.variables;
        }
        if options.scale_constraints {
            state.merit.weights = factors.constraints.iter().map(|factor| factor * factor).collect();
        }
    }
    state.merit.penalty = penalty.or(options.initial_penalty).unwrap_or_else(|| balanced_penalty(state));
    if options.refinements && state.is_system() {
        state.merit.multipliers.fill(0.0);
        state.predicted.multipliers.fill(0.0);
    }
    state.estimate();
    scales
}

/// Keeps a steep constraint from drowning the others.
fn weigh_by_gradients(state: &mut State<'_>, scales: &[f64]) {
    let slopes = state.functions.evaluator.group_slopes();
    for (weight, &group) in state.merit.weights.iter_mut().zip(&state.problem.constraints().groups) {
        let gradient =
            state.functions.argument_gradient(group as usize).entries().map(|(j, slope)| slope * scales[j]);
        let steepness = largest(gradient.filter(|slope| slope.is_finite())) * slopes[group as usize].abs();
        let steepness = if steepness > 1e-8 { steepness } else { 1.0 };
        *weight = clip(steepness / knob!("STEEP", 1.0), knob!("FLAT", 1.0), knob!("STEEPEST", 1e6)).powi(-2);
    }
}

/// A penalty parameter under which the violation at the start point outweighs the objective.
fn balanced_penalty(state: &State<'_>) -> f64 {
    let slope = largest(state.objective_gradient.iter().copied().filter(|slope| slope.is_finite())).max(1.0);
    let violation = (0.5 * state.merit.squared_violation(&state.point)).max(1.0);
    let balance = clip(violation / (state.point.objective.abs() / slope).max(1.0), 1e-4, knob!("BAL", 10.0));
    knob!("MU", 0.01) * balance / slope.min(1e8)
}

/// Iterates until the solve is over, which is always an `Err`.
pub(super) fn iterate<'p>(
    run: &mut Run<'_>,
    state: &mut State<'p>,
    method: &mut TrustRegionMethod<'p>,
) -> Result<std::convert::Infallible, Halt> {
    if state.problem.constraint_count() == 0 {
        method.minimize(run, state, None)?;
        return Err(Halt::because(Status::Stalled, "the steps have become too short to make progress"));
    }
    let options = &run.options.lancelot;
    let keeps_zero_multipliers = options.refinements && state.is_system() && knob!("SYS", 1.0) > 0.0;
    let mut schedule = Schedule::new(options, state.merit.penalty);
    let mut progress = Progress::default();
    loop {
        let start = state.point.clone();
        let ending = method.minimize(run, state, Some(schedule.gradient_tolerance))?;
        if ending == Minimization::Diverged {
            state.point = start;
            state.differentiate()?;
            state.predicted.multipliers.clone_from(&state.merit.multipliers);
            schedule.lower_penalty();
        } else {
            if ending != Minimization::Unfinished {
                progress.review(state, ending)?;
            }
            let residual = state.merit.residual(&state.point);
            if schedule.advance(residual, state.tolerances.violation) && !keeps_zero_multipliers {
                state.merit.multipliers.clone_from(&state.estimated.multipliers);
            }
        }
        if schedule.penalty < LEAST_PENALTY {
            return Err(Halt::because(Status::Stalled, "the penalty parameter has become too small"));
        }
        run.stop.check()?;
        state.merit.penalty = schedule.penalty;
        state.estimate();
        method.widen(state, ending);
    }
}

/// Watches for minimisations that bring neither feasibility nor optimality closer.
#[derive(Default)]
struct Progress {
    least_violation: Option<f64>,
    least_error: Option<f64>,
    fruitless: usize,
}

impl Progress {
    fn review(&mut self, state: &State<'_>, ending: Minimization) -> Result<(), Halt> {
        let squared_violation = state.merit.squared_violation(&state.point);
        let is_feasible = state.is_feasible();
        let (least, measure) = if is_feasible {
            (&mut self.least_error, state.optimality().max(state.estimated.complementarity))
        } else {
            (&mut self.least_violation, squared_violation)
        };
        self.fruitless =
            if least.is_none_or(|least| measure < 0.95 * least) { 0 } else { self.fruitless + 1 };
        *least = Some(least.map_or(measure, |least| if is_feasible { least.min(measure) } else { measure }));
        let is_overwhelming =
            squared_violation / state.merit.penalty > OVERWHELMING * (1.0 + state.point.objective.abs());
        match self.fruitless {
            MOST_FRUITLESS.. if !is_feasible && is_overwhelming => Err(Status::Infeasible.into()),
            MOST_FRUITLESS.. if ending == Minimization::Stalled && is_feasible => {
                Err(Halt::because(Status::Stalled, "the steps have become too short to make progress"))
            }
            50.. => Err(Halt::because(Status::Stalled, "the multipliers do not settle")),
            _ => Ok(()),
        }
    }
}
