//! What changes between minimisations: the multipliers, the penalty parameter, or both.

use super::{Options, knob};

/// What the penalty parameter is multiplied by when it falls.
const PENALTY_FACTOR: f64 = 0.1;

pub(super) struct Schedule<'a> {
    options: &'a Options,
    first_penalty: f64,
    pub penalty: f64,
    /// The optimality that ends the next minimisation.
    pub gradient_tolerance: f64,
    /// The residual that the next minimisation should reach.
    residual_target: f64,
}

impl<'a> Schedule<'a> {
    pub(super) fn new(options: &'a Options, penalty: f64) -> Self {
        Self {
            options,
            first_penalty: penalty,
            penalty,
            gradient_tolerance: options.first_gradient_accuracy,
            residual_target: options.first_constraint_accuracy,
        }
    }

    /// Takes in the largest residual after a minimisation. Says whether to update the multipliers.
    pub(super) fn advance(&mut self, residual: f64, accuracy: f64) -> bool {
        // Products of tenths miss a limit such as 0.001 by a rounding error.
        let is_small_enough = self.penalty <= (1.0 + 1e-12) * self.options.penalty_for_multipliers;
        let is_on_target = residual <= self.residual_target.max(accuracy);
        if self.options.refinements {
            let is_trusted = is_small_enough && residual <= self.options.first_constraint_accuracy;
            if !(is_on_target && is_trusted) {
                self.penalty *= knob!("PF", PENALTY_FACTOR);
            }
            self.residual_target = knob!("TARGET", 0.1) * residual;
            self.gradient_tolerance =
                (knob!("OMEGA", 0.3) * self.gradient_tolerance).min(knob!("OMR", 1.0) * residual);
            return is_trusted && (is_on_target || knob!("ALWAYS", 1.0) > 0.0);
        }
        let is_trusted = is_small_enough && is_on_target;
        if is_trusted {
            let pace = self.penalty.min(PENALTY_FACTOR);
            self.gradient_tolerance *= pace;
            self.residual_target *= pace.powf(0.9);
        } else {
            self.lower_penalty();
        }
        is_trusted
    }

    /// Weighs the constraints more, and starts the tolerances afresh.
    pub(super) fn lower_penalty(&mut self) {
        self.penalty *= PENALTY_FACTOR;
        if !self.options.refinements {
            let fall = self.penalty / self.first_penalty;
            self.gradient_tolerance = self.options.first_gradient_accuracy * fall;
            self.residual_target = self.options.first_constraint_accuracy * fall.powf(0.1);
        }
    }
}
