//! What changes when the merit is nearly minimised: the ridge falls, and the multipliers and the penalty are updated.

use super::merit::Merit;
use super::settings::SETTINGS;
use crate::linear::vector::{max_abs, norm_inf};
use crate::methods::augmented_lagrangian::PenaltyUpdate;
use crate::optimality::Tolerances;

pub(super) struct Stages {
    /// Without an objective, the penalty stays fixed and only the violations are minimised.
    pub(super) has_objective: bool,
    update: PenaltyUpdate,
}

/// The violation is at a local minimum.
pub(super) struct Infeasible;

impl Stages {
    /// Sets the initial ridge weight.
    pub(super) fn begin(merit: &mut Merit<'_>) -> Self {
        let has_objective = merit.problem.group_count() > merit.problem.constraint_count();
        if !has_objective {
            merit.estimates.fill(0.0);
        }
        let size = norm_inf(&merit.point.x).max(1.0);
        merit.ridge = (SETTINGS.first_ridge * merit.projected_gradient() / size).min(SETTINGS.highest_ridge);
        merit.refresh();
        Self { has_objective, update: PenaltyUpdate::new(SETTINGS.violation_reduction) }
    }

    /// Whether a search that has stalled is at a minimum of the violation, to within rounding.
    pub(super) fn is_violation_least(&self, merit: &Merit<'_>, tolerances: Tolerances) -> bool {
        let is_dominant = !self.has_objective || merit.penalty >= SETTINGS.dominant_penalty;
        let multiplier = norm_inf(&merit.point.multipliers);
        let is_level = merit.projected_gradient() <= SETTINGS.stalled_violation_error * multiplier
            || (!self.has_objective && merit.largest_cosine() <= SETTINGS.stalled_violation_error);
        is_dominant && is_level && merit.errors().violation > tolerances.violation
    }

    /// Revises the merit at a point that has just been reached.
    pub(super) fn revise(&mut self, merit: &mut Merit<'_>, tolerances: Tolerances) -> Result<(), Infeasible> {
        let (projected_gradient, violation) = (merit.projected_gradient(), merit.errors().violation);
        let is_ridge_low =
            merit.ridge_slope() <= SETTINGS.low_ridge * tolerances.stationarity * violation.clamp(1e-3, 1.0);
        if projected_gradient <= SETTINGS.gradient_per_ridge * merit.ridge_slope() && !is_ridge_low {
            merit.ridge *= SETTINGS.ridge_decay;
            merit.refresh();
        }
        let changes = merit.point.multipliers.iter().zip(&merit.estimates).map(|(new, old)| new - old);
        let change = max_abs(changes);
        if !self.has_objective {
            return if is_ridge_low
                && projected_gradient <= SETTINGS.least_violation_error * violation.clamp(0.1, 1.0) * change
            {
                Err(Infeasible)
            } else {
                Ok(())
            };
        }
        if projected_gradient <= SETTINGS.gradient_per_change * change {
            merit.estimates.copy_from_slice(&merit.point.multipliers);
            merit.penalty *= self.update.growth_after(violation, SETTINGS.aim * tolerances.violation);
            merit.refresh();
        }
        if merit.penalty > SETTINGS.largest_penalty { Err(Infeasible) } else { Ok(()) }
    }
}
