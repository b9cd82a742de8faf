//! What is added to the model's diagonal to keep steps short, and how it answers their success.

use super::merit::Merit;
use super::settings::SETTINGS;

/// The damping has passed all measure, or the solve was stopped.
pub(super) struct Stuck;

pub(super) struct Damping {
    /// Each variable's diagonal entry is raised by this times its weight, and by the brake.
    pub(super) factor: f64,
    weights: Vec<f64>,
    brake: f64,
    /// What the factor is multiplied by if the next step fails.
    growth: f64,
}

impl Damping {
    pub(super) fn new(variables: usize) -> Self {
        Self { factor: SETTINGS.first_damping, weights: vec![0.0; variables], brake: 0.0, growth: 2.0 }
    }

    pub(super) fn of(&self, variable: usize) -> f64 {
        self.factor * self.weights[variable] + self.brake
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

    /// Answers a step that was cut to this `length`.
    pub(super) fn shorten(&mut self, length: f64) {
        self.factor /= length * length;
    }

    /// Answers a step that was taken and gained this `ratio` of the prediction, by Nielsen's rule.
    pub(super) fn relax(&mut self, ratio: f64, length: f64) {
        let least_change = if length < 1.0 { 1.0 } else { 1.0 / 3.0 };
        let change = (1.0 - (2.0 * ratio.min(1.0) - 1.0).powi(3)).max(least_change);
        (self.factor, self.growth) = ((change * self.factor).max(SETTINGS.least_damping), 2.0);
    }

    /// Brakes after a step along a floor that is flatter than `tolerance`. Long steps would end on the
    /// valley's steep sides for ever, though the floor is level enough.
    pub(super) fn brake_on_flat_floor(&mut self, gain: f64, step: &[f64], size: f64, tolerance: f64) {
        self.brake *= SETTINGS.brake_release;
        let distance: f64 = step.iter().map(|change| change.abs()).sum();
        if size > 0.0
            && gain < tolerance * distance
            && self.brake * size < 1e-3 * tolerance && crate::on!("BRAKE")
        {
            self.brake = tolerance / (SETTINGS.braked_share * size);
        }
    }
}
