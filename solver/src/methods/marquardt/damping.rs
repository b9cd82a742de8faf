//! Levenberg-Marquardt damping: what is added to the model's diagonal, and its update after each step.

use super::merit::Merit;
use super::settings::SETTINGS;

/// The damping has exceeded its limit, or the solve was stopped.
pub(super) struct Stuck;

pub(super) struct Damping {
    /// Each variable's diagonal entry is raised by this times its weight.
    pub(super) factor: f64,
    weights: Vec<f64>,
    /// What the factor is multiplied by if the next step fails.
    growth: f64,
}

impl Damping {
    pub(super) fn new(variables: usize) -> Self {
        Self { factor: SETTINGS.first_damping, weights: vec![0.0; variables], growth: 2.0 }
    }

    pub(super) fn of(&self, variable: usize) -> f64 {
        self.factor * self.weights[variable]
    }

    /// The weights follow the diagonal of `A'|W|A`, so that a variable's scale does not matter.
    pub(super) fn reweigh(&mut self, merit: &Merit<'_>, sizes: &mut [f64]) {
        sizes.fill(0.0);
        merit.add_column_squares(sizes);
        for (weight, &size) in self.weights.iter_mut().zip(&*sizes) {
            *weight =
                (SETTINGS.weight_memory * *weight).max(if size > 0.0 { size + merit.ridge } else { 1.0 });
        }
    }

    pub(super) fn raise(&mut self) -> Result<(), Stuck> {
        self.factor *= self.growth;
        self.growth *= 2.0;
        if self.factor > SETTINGS.most_damping { Err(Stuck) } else { Ok(()) }
    }

    /// Raises the damping after a step that was cut to this `length`.
    pub(super) fn shorten(&mut self, length: f64) {
        self.factor /= length * length;
    }

    /// Nielsen's update, after an accepted step that achieved this `ratio` of the predicted decrease.
    pub(super) fn relax(&mut self, ratio: f64, length: f64) {
        let least_change = if length < 1.0 { 1.0 } else { 1.0 / 3.0 };
        let change = (1.0 - (2.0 * ratio.min(1.0) - 1.0).powi(3)).max(least_change);
        (self.factor, self.growth) = ((change * self.factor).max(SETTINGS.least_damping), 2.0);
    }
}
