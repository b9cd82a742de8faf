//! Points near a given one.

use sif_model::Problem;

use crate::random::Random;

/// Numbers that look random, and are the same in every run.
#[derive(Default)]
pub(super) struct Scatter(Random);

impl Scatter {
    /// A point within the bounds, with each variable up to `spread` times its size from `centre`.
    pub(super) fn around(&mut self, problem: &Problem, centre: &[f64], spread: f64) -> Vec<f64> {
        let bounds = problem.variables().lower.iter().zip(&problem.variables().upper);
        let moved = |((&lower, &upper), &value): ((&f64, &f64), &f64)| {
            let value = value.max(lower).min(upper);
            let change = spread * self.0.signed() * value.abs().max(1.0).min(upper - lower);
            let inwards = if (lower..=upper).contains(&(value + change)) { change } else { -change };
            (value + inwards).max(lower).min(upper)
        };
        bounds.zip(centre).map(moved).collect()
    }
}
