//! Points near a given one.

use sif_model::Problem;

/// Numbers that look random, and are the same in every run.
pub(super) struct Scatter(fastrand::Rng);

impl Scatter {
    pub(super) fn new() -> Self {
        Self(fastrand::Rng::with_seed(0))
    }

    /// A point within the bounds, with each variable up to `spread` times its size from `centre`.
    pub(super) fn around(&mut self, problem: &Problem, centre: &[f64], spread: f64) -> Vec<f64> {
        let bounds = problem.variables().lower.iter().zip(&problem.variables().upper);
        let moved = |((&lower, &upper), &value): ((&f64, &f64), &f64)| {
            let value = value.max(lower).min(upper);
            let change = spread * (2.0 * self.0.f64() - 1.0) * value.abs().max(1.0).min(upper - lower);
            let inwards = if (lower..=upper).contains(&(value + change)) { change } else { -change };
            (value + inwards).max(lower).min(upper)
        };
        bounds.zip(centre).map(moved).collect()
    }
}
