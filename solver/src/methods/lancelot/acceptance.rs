//! Whether a step is taken, and what becomes of the trust region's radius.

use super::settings::SETTINGS;

/// A step, with the actual and predicted changes of the merit function.
#[derive(Clone, Copy)]
pub(super) struct Outcome {
    pub length: f64,
    /// The merit function before and after; the second may be NaN.
    pub before: f64,
    pub after: f64,
    /// The changes that the gradient and the whole model predicted.
    pub linear: f64,
    pub predicted: f64,
    /// Changes of this size may be rounding errors.
    pub noise: f64,
}

impl Outcome {
    /// The actual decrease over the predicted one. The ratio tends to 1 when both are below the rounding error.
    pub(super) fn ratio(self) -> f64 {
        let ratio = (self.before - self.after + self.noise) / (self.noise - self.predicted);
        if ratio.is_nan() || !self.after.is_finite() { f64::NEG_INFINITY } else { ratio }
    }

    pub(super) fn is_accepted(self, is_refined: bool) -> bool {
        self.ratio() > if is_refined { SETTINGS.tolerable } else { SETTINGS.successful }
    }

    /// The outcome of a share of the step, at whose end the merit function is `after`.
    pub(super) fn shortened(self, share: f64, after: f64) -> Self {
        let linear = share * self.linear;
        let predicted = linear.min(0.0) * (1.0 - share) + share * share * self.predicted;
        Self { length: share * self.length, after, linear, predicted, ..self }
    }

    /// The book's radius for the next step.
    pub(super) fn next_radius(self, radius: f64) -> f64 {
        match self.ratio() {
            ratio if ratio >= SETTINGS.very_successful => radius.max(2.0 * self.length),
            ratio if ratio >= SETTINGS.successful => radius,
            0.0.. => 0.5 * self.length,
            _ => (self.safe_share() * radius).min(0.5 * self.length),
        }
    }

    /// The next radius with refinements, which grows faster than the book's. `was_held` says that the radius limited
    /// this step, even if bounds then made it shorter.
    pub(super) fn next_refined_radius(self, radius: f64, was_held: bool) -> f64 {
        let reach = if was_held { self.length.max(radius.min(100.0 * self.length)) } else { self.length };
        match self.ratio() {
            0.95..1.05 => radius.max(4.0 * reach),
            ratio if ratio >= SETTINGS.very_successful => radius.max(2.0 * reach),
            ratio if ratio >= SETTINGS.successful => radius,
            ratio if ratio >= SETTINGS.tolerable => 0.5 * self.length,
            _ => self.safe_share().max(SETTINGS.deepest_refined_cut) * self.length.min(radius),
        }
    }

    /// The share of the step that would be very successful, were the function quadratic along it.
    fn safe_share(self) -> f64 {
        let shortfall = 1.0 - SETTINGS.very_successful;
        let excess =
            shortfall * self.linear + SETTINGS.very_successful * self.predicted - (self.after - self.before);
        let share = shortfall * self.linear / excess;
        if share > SETTINGS.deepest_cut { share.min(0.5) } else { SETTINGS.deepest_cut }
    }
}
