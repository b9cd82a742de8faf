//! What changes between minimisations: the multipliers, the penalty parameter, or both.

use super::Options;
use super::inner::{Goal, Minimization};
use super::state::State;

/// What the penalty parameter is multiplied by when it falls.
const PENALTY_FACTOR: f64 = 0.1;
/// With refinements, the factors by which each minimisation should cut the residual and the gradient.
const RESIDUAL_FACTOR: f64 = 0.1;
const GRADIENT_FACTOR: f64 = 0.3;
/// With refinements, the iterations after which the first slow minimisation is cut short.
const FIRST_PATIENCE: usize = 30;
/// A slow minimisation with a residual below this is creeping along a valley that is too narrow.
const CREEPING_RESIDUAL: f64 = 1e-2;
/// What the penalty parameter is then multiplied by.
const RELAXATION: f64 = 100.0;

pub(super) struct Schedule<'a> {
    options: &'a Options,
    /// With no objective, the best multipliers are zero.
    keeps_multipliers: bool,
    first_penalty: f64,
    pub penalty: f64,
    pub goal: Goal,
    /// The residual that the next minimisation should reach.
    residual_target: f64,
}

impl<'a> Schedule<'a> {
    pub(super) fn new(options: &'a Options, state: &State<'_>) -> Self {
        let keeps_multipliers = options.refinements && state.is_system();
        let most_iterations =
            if options.refinements && !keeps_multipliers { FIRST_PATIENCE } else { usize::MAX };
        Self {
            options,
            keeps_multipliers,
            first_penalty: state.merit.penalty,
            penalty: state.merit.penalty,
            goal: Goal { gradient_tolerance: options.first_gradient_accuracy, most_iterations },
            residual_target: options.first_constraint_accuracy,
        }
    }

    /// Takes in the largest residual after a minimisation. Says whether to update the multipliers.
    pub(super) fn advance(&mut self, ending: Minimization, residual: f64, accuracy: f64) -> bool {
        // Products of tenths miss a limit such as 0.001 by a rounding error.
        let is_small_enough = self.penalty <= (1.0 + 1e-12) * self.options.penalty_for_multipliers;
        let is_usable = is_small_enough && ending != Minimization::Diverged;
        let is_on_target = is_usable && residual <= self.residual_target.max(accuracy);
        if !self.options.refinements {
            self.advance_by_the_book(is_on_target);
            return is_on_target;
        }
        if ending == Minimization::Unfinished {
            self.goal.most_iterations = self.goal.most_iterations.saturating_mul(2);
            if residual < CREEPING_RESIDUAL {
                self.penalty *= RELAXATION;
                self.residual_target = f64::INFINITY;
                return false;
            }
        }
        if !is_on_target {
            self.penalty *= PENALTY_FACTOR;
        }
        if ending != Minimization::Diverged {
            self.residual_target = RESIDUAL_FACTOR * residual;
            self.goal.gradient_tolerance = residual.min(GRADIENT_FACTOR * self.goal.gradient_tolerance);
        }
        is_usable && !self.keeps_multipliers && residual <= self.options.first_constraint_accuracy
    }

    /// Tightens both tolerances, or weighs the constraints more and starts the tolerances afresh.
    fn advance_by_the_book(&mut self, is_on_target: bool) {
        if is_on_target {
            let pace = self.penalty.min(PENALTY_FACTOR);
            self.goal.gradient_tolerance *= pace;
            self.residual_target *= pace.powf(0.9);
        } else {
            self.penalty *= PENALTY_FACTOR;
            let fall = self.penalty / self.first_penalty;
            self.goal.gradient_tolerance = self.options.first_gradient_accuracy * fall;
            self.residual_target = self.options.first_constraint_accuracy * fall.powf(0.1);
        }
    }
}
