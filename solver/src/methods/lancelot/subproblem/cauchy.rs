//! The generalised Cauchy point, which guarantees convergence and guesses the active bounds.

use super::context::{Context, Workspace};
use crate::Status;
use crate::linear::vector::{dot, max_abs, norm_inf};
use crate::methods::lancelot::CauchyPoint;
use crate::methods::lancelot::model::Step;
use crate::methods::lancelot::settings::SETTINGS;

/// Moves the step along the projected gradient of the model.
pub(super) fn advance(context: &Context<'_>, work: &mut Workspace) -> Result<(), Status> {
    work.search.steepest_descent(&work.step);
    match context.options.cauchy_point {
        CauchyPoint::Exact => {
            work.search.run(context.model, context.region, 0.0, &mut work.step, context.stop)
        }
        CauchyPoint::Inexact => backtrack(context, work),
    }
}

/// Gradient projection: repeats the Cauchy search while it changes the active set and gains enough. That costs far
/// less than minimising on a face.
pub(super) fn repeat(context: &Context<'_>, work: &mut Workspace) -> Result<(), Status> {
    let (model, region) = (context.model, context.region);
    let held =
        |step: &Step| (0..model.size()).filter(|&j| !region.is_inside(model, j, step.change[j])).count();
    let mut were_held = (0..model.size()).filter(|&j| !region.is_inside(model, j, 0.0)).count();
    let (mut before, mut best_gain) = (0.0, 0.0);
    for _ in 0..SETTINGS.most_cauchy_repeats {
        let gain = std::mem::replace(&mut before, work.step.value) - work.step.value;
        best_gain = gain.max(best_gain);
        let are_held = held(&work.step);
        let is_same_face = std::mem::replace(&mut were_held, are_held) == are_held;
        if is_same_face || gain < 0.1 * best_gain || region.is_reached_by(&work.step.change) {
            break;
        }
        advance(context, work)?;
    }
    Ok(())
}

/// Halves a long step until it is within the region and lowers the model enough.
fn backtrack(context: &Context<'_>, work: &mut Workspace) -> Result<(), Status> {
    let (model, region) = (context.model, context.region);
    let mut time = first_guess(context, work);
    let Workspace { step, trial, search, .. } = work;
    for _ in 0..SETTINGS.most_halvings {
        context.stop.check()?;
        for (variable, change) in trial.change.iter_mut().enumerate() {
            *change =
                region.project(model, variable, step.change[variable] + time * search.direction[variable]);
        }
        if region.norm(&trial.change) <= region.radius {
            trial.evaluate(model);
            let linear = dot(&step.gradient, &trial.change) - dot(&step.gradient, &step.change);
            if trial.value <= step.value + SETTINGS.cauchy_decrease * linear {
                std::mem::swap(step, trial);
                break;
            }
        }
        time *= 0.5;
    }
    Ok(())
}

/// The minimum on the line, were there no bounds, or else the last breakpoint.
fn first_guess(context: &Context<'_>, work: &mut Workspace) -> f64 {
    let (model, region) = (context.model, context.region);
    let Workspace { step, trial, search, face } = work;
    face.update(model, step, |j| region.has_room(model, j, step.change[j], -step.gradient[j]));
    let direction = &mut search.direction;
    face.restrict(direction);
    model.multiply(face, direction, &mut trial.gradient);
    let curvature = dot(direction, &trial.gradient);
    let last_breakpoint = max_abs(direction.iter().enumerate().map(|(variable, &rate)| {
        let (lower, upper) = region.limits(model, variable);
        let room = (if rate > 0.0 { upper } else { lower } - step.change[variable]).abs();
        if rate == 0.0 { 0.0 } else { room.min(region.radius) / rate }
    }));
    let last_breakpoint = last_breakpoint.min(1e20 * region.radius / norm_inf(direction));
    if curvature > 0.0 { last_breakpoint.min(dot(direction, direction) / curvature) } else { last_breakpoint }
}
