//! The first merit function: the weights of the constraints, the penalty, and the variables' scales.

use super::Options;
use super::scaling::ScaleFactors;
use super::settings::SETTINGS;
use super::state::State;
use crate::linear::vector::{clip, max_abs};

/// Sets up the merit function at the start point. Returns the variables' scales.
pub(super) fn prepare(state: &mut State<'_>, options: &Options, penalty: Option<f64>) -> Vec<f64> {
    let usable = |scale: &f64| if scale.is_normal() { scale.abs() } else { 1.0 };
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

/// Gradient-based scaling: weights each constraint so that no entry of its gradient is much over 1.
fn weigh_by_gradients(state: &mut State<'_>, scales: &[f64]) {
    let slopes = state.functions.evaluator.group_slopes();
    for (weight, &group) in state.merit.weights.iter_mut().zip(&state.problem.constraints().groups) {
        let gradient =
            state.functions.argument_gradient(group as usize).entries().map(|(j, slope)| slope * scales[j]);
        let steepness = max_abs(gradient.filter(|slope| slope.is_finite())) * slopes[group as usize].abs();
        *weight = if steepness > 1.0 { steepness.min(SETTINGS.steepest_constraint).powi(-2) } else { 1.0 };
    }
}

/// A penalty parameter under which the violation at the start point outweighs the objective.
fn balanced_penalty(state: &State<'_>) -> f64 {
    let slope = max_abs(state.objective_gradient.iter().copied().filter(|slope| slope.is_finite())).max(1.0);
    let violation = (0.5 * state.merit.squared_violation(&state.point)).max(1.0);
    let balance = clip(violation / (state.point.objective.abs() / slope).max(1.0), 0.1, 10.0);
    // A strong penalty is harmless on linear constraints, but on nonlinear ones it forces short steps along a curved
    // valley.
    let groups = state.problem.groups();
    let is_curved =
        |&group: &u32| groups.types[group as usize].is_some() || !groups.elements[group as usize].is_empty();
    let strength =
        if state.problem.constraints().groups.iter().any(is_curved) { slope.sqrt() } else { slope };
    SETTINGS.neutral_penalty * balance / strength.min(1e8)
}
