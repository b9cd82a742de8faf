//! What changes between minimisations: the multipliers, the penalty parameter, or both.

use super::Options;
use super::inner::{Goal, Minimization};
use super::settings::SETTINGS;
use super::state::State;
use crate::methods::augmented_lagrangian::{PENALTY_GROWTH, PenaltyUpdate};

/// What the penalty parameter is multiplied by when it falls.
const PENALTY_FACTOR: f64 = 1.0 / PENALTY_GROWTH;

pub(super) struct Schedule<'a> {
    options: &'a Options,
    /// With no objective, the best multipliers are zero.
    keeps_multipliers: bool,
    first_penalty: f64,
    pub penalty: f64,
    pub goal: Goal,
    update: PenaltyUpdate,
}

impl<'a> Schedule<'a> {
    pub(super) fn new(options: &'a Options, state: &State<'_>) -> Self {
        let keeps_multipliers = options.refinements && state.is_system();
        let most_iterations = match (options.refinements, keeps_multipliers) {
            (true, true) => usize::MAX,
            (true, false) => SETTINGS.first_patience,
            (false, _) => SETTINGS.book_patience,
        };
        let mut update = PenaltyUpdate::new(SETTINGS.residual_reduction);
        update.target = options.first_constraint_accuracy;
        Self {
            options,
            keeps_multipliers,
            first_penalty: state.merit.penalty,
            penalty: state.merit.penalty,
            goal: Goal { gradient_tolerance: options.first_gradient_accuracy, most_iterations },
            update,
        }
    }

    /// Takes in the largest residual after a minimisation. Says whether to update the multipliers.
    pub(super) fn advance(&mut self, ending: Minimization, residual: f64, accuracy: f64) -> bool {
        // Products of tenths miss a limit such as 0.001 by a rounding error.
        let is_small_enough = self.penalty <= (1.0 + 1e-12) * self.options.penalty_for_multipliers;
        let is_usable = is_small_enough && ending != Minimization::Diverged;
        let is_on_target = is_usable && self.update.is_on_target(residual, accuracy);
        if ending == Minimization::Unfinished {
            self.goal.most_iterations = self.goal.most_iterations.saturating_mul(2);
        }
        if !self.options.refinements {
            self.advance_by_the_book(is_on_target);
            return is_on_target;
        }
        if ending == Minimization::Unfinished && residual < SETTINGS.creeping_residual {
            self.penalty *= SETTINGS.penalty_relaxation;
            self.update.target = f64::INFINITY;
            return false;
        }
        if ending == Minimization::Diverged {
            self.penalty *= PENALTY_FACTOR;
            return false;
        }
        let growth = self.update.growth_after(residual, accuracy);
        self.penalty *= if is_small_enough { growth.recip() } else { PENALTY_FACTOR };
        self.goal.gradient_tolerance =
            residual.min(SETTINGS.gradient_reduction * self.goal.gradient_tolerance);
        is_usable && !self.keeps_multipliers && residual <= self.options.first_constraint_accuracy
    }

    /// Tightens both tolerances, or weighs the constraints more and starts the tolerances afresh.
    fn advance_by_the_book(&mut self, is_on_target: bool) {
        if is_on_target {
            let factor = self.penalty.min(PENALTY_FACTOR);
            self.goal.gradient_tolerance *= factor;
            self.update.target *= factor.powf(0.9);
        } else {
            self.penalty *= PENALTY_FACTOR;
            let fall = self.penalty / self.first_penalty;
            self.goal.gradient_tolerance = self.options.first_gradient_accuracy * fall;
            self.update.target = self.options.first_constraint_accuracy * fall.powf(0.1);
        }
    }
}
