//! The first point of an attempt.

use super::model::{Functions, Model};
use super::point::Point;
use super::settings::SETTINGS;
use super::strategy::Strategy;
use super::subproblem::Subproblem;
use crate::Start;
use crate::optimality::Tolerances;

/// A way to get from the given point to one inside the bounds.
#[derive(Clone, Copy)]
struct Placement {
    /// What the variables are multiplied by, and about what is then added to them.
    shrink: f64,
    nudge: f64,
    /// The least distance from a bound, relative to its size.
    push: f64,
}

/// Tried in order until all functions are finite: the later ones push less far from the bounds, step off a
/// singularity, or move towards the origin.
const PLACEMENTS: [Placement; 6] = [
    Placement { shrink: 1.0, nudge: 0.0, push: 1e-2 },
    Placement { shrink: 1.0, nudge: 0.0, push: 1e-6 },
    Placement { shrink: 1.0, nudge: 1e-3, push: 1e-2 },
    Placement { shrink: 1.0, nudge: 0.3, push: 0.3 },
    Placement { shrink: 0.1, nudge: 0.0, push: 1e-2 },
    Placement { shrink: 0.0, nudge: 1e-3, push: 1e-2 },
];

/// Finds a point inside the bounds and near `start` where all is finite, and scales the model there.
pub(super) fn first_point(
    model: &mut Model<'_>,
    start: &Start,
    strategy: Strategy,
    tolerances: Tolerances,
) -> Option<(Subproblem, Point)> {
    let margin = SETTINGS.bound_relaxation * tolerances.violation;
    let unscaled = Subproblem::new(model, margin);
    let mut functions = model.blank_functions();
    let (placement, x) = PLACEMENTS.into_iter().find_map(|placement| {
        let x = placement.apply(model, &unscaled, &start.x);
        is_finite(model, &x, &mut functions).then_some((placement, x))
    })?;
    // `FeasibilityFirst` minimises the unscaled violation, so its rows are not scaled.
    model.choose_scales(&functions, strategy != Strategy::FeasibilityFirst);
    is_finite(model, &x, &mut functions).then_some(())?;
    let mut subproblem = Subproblem::new(model, margin);
    if strategy == Strategy::Relaxed {
        subproblem = subproblem.relaxed(1.0, SETTINGS.first_penalty);
    }
    let point = Point::new(&subproblem, &x, functions, placement.push);
    Some((subproblem, point))
}

fn is_finite(model: &mut Model<'_>, x: &[f64], functions: &mut Functions) -> bool {
    model.differentiate(x, functions) && model.evaluate(x, functions)
}

impl Placement {
    /// The free variables.
    fn apply(self, model: &Model<'_>, subproblem: &Subproblem, start: &[f64]) -> Vec<f64> {
        // Unequal nudges break symmetries.
        let moved = |(&variable, turn): (&usize, u32)| {
            self.shrink * start[variable] + self.nudge * (1.5 + 0.1 * f64::from(turn % 7))
        };
        let mut unknowns: Vec<f64> = model.variables.iter().zip(0..).map(moved).collect();
        unknowns.resize(subproblem.unknown_count(), 0.0);
        subproblem.push_inside(&mut unknowns, self.push);
        unknowns.truncate(model.width());
        unknowns
    }
}
