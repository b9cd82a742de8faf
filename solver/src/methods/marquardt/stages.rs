//! What changes when the merit is nearly minimised: the ridge sinks, and the violations get new prices.

use super::merit::Merit;
use crate::linear::vector::{max_abs, norm_inf};
use crate::optimality::Tolerances;

/// The first ridge's slope at the start point, as a share of the merit's.
const FIRST_RIDGE: f64 = 1e-6;
const HIGHEST_RIDGE: f64 = 10.0;
const RIDGE_DECAY: f64 = 0.1;
/// Beside this penalty, the objective is taken not to count.
const DEAR_PENALTY: f64 = 1e7;
const LARGEST_PENALTY: f64 = 1e14;

pub(super) struct Stages {
    /// Without one, the violations are lowered at a fixed price.
    pub(super) has_objective: bool,
    last_violation: f64,
}

/// The violation is at a local minimum.
pub(super) struct Infeasible;

impl Stages {
    /// Raises the first ridge, times `factor`.
    pub(super) fn begin(merit: &mut Merit<'_>, factor: f64) -> Self {
        let has_objective = merit.problem.group_count() > merit.problem.constraint_count();
        if !has_objective {
            merit.estimates.fill(0.0);
        }
        let size = norm_inf(&merit.point.x).max(1.0);
        merit.ridge = factor * (FIRST_RIDGE * merit.steepness() / size).min(HIGHEST_RIDGE);
        merit.refresh();
        Self { has_objective, last_violation: f64::INFINITY }
    }

    /// Whether a search that has stalled is at a minimum of the violation, to within rounding.
    pub(super) fn is_violation_least(&self, merit: &Merit<'_>, tolerances: Tolerances) -> bool {
        let is_dear = !self.has_objective || merit.penalty >= DEAR_PENALTY;
        let multiplier = norm_inf(&merit.point.multipliers);
        is_dear && merit.errors().violation > tolerances.violation && merit.steepness() <= 1e-3 * multiplier
    }

    /// Revises the merit at a point that has just been reached.
    pub(super) fn revise(&mut self, merit: &mut Merit<'_>, tolerances: Tolerances) -> Result<(), Infeasible> {
        let (steepness, violation) = (merit.steepness(), merit.errors().violation);
        let is_ridge_low = merit.ridge_slope() <= 1e-3 * tolerances.stationarity * violation.clamp(1e-3, 1.0);
        if steepness <= 3.0 * merit.ridge_slope() && !is_ridge_low {
            merit.ridge *= RIDGE_DECAY;
            merit.refresh();
        }
        let changes = merit.point.multipliers.iter().zip(&merit.estimates).map(|(new, old)| new - old);
        let change = max_abs(changes);
        if !self.has_objective {
            return if is_ridge_low && steepness <= 1e-7 * change { Err(Infeasible) } else { Ok(()) };
        }
        if steepness <= 0.1 * change {
            merit.estimates.copy_from_slice(&merit.point.multipliers);
            if violation > (0.25 * self.last_violation).max(0.1 * tolerances.violation) {
                merit.penalty *= 10.0;
            }
            self.last_violation = violation;
            merit.refresh();
        }
        if merit.penalty > LARGEST_PENALTY { Err(Infeasible) } else { Ok(()) }
    }
}
