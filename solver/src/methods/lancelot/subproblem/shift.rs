//! The search for a shift that makes the Hessian positive definite and the step as long as the radius.

use crate::methods::lancelot::settings::SETTINGS;

/// What the trials so far have shown.
pub(super) struct ShiftSearch {
    /// The size of shift at which a step down the gradient is as long as the radius.
    natural: f64,
    too_small: Option<f64>,
    too_large: f64,
    short_steps_allowed: usize,
}

impl ShiftSearch {
    /// Unless the shift `may_fall`, a step that is shorter than the radius is accepted.
    pub(super) fn new(natural: f64, may_fall: bool) -> Self {
        let short_steps_allowed = if may_fall { SETTINGS.short_steps_allowed } else { 0 };
        Self { natural, too_small: None, too_large: f64::INFINITY, short_steps_allowed }
    }

    /// The next shift, after one under which the matrix is not positive definite.
    pub(super) fn after_failure(&mut self, shift: f64, least_diagonal: f64) -> f64 {
        self.too_small = Some(shift.max(-least_diagonal));
        if self.too_large.is_finite() {
            self.short_steps_allowed = self.short_steps_allowed.saturating_sub(1);
            if self.is_spent() {
                return self.too_large;
            }
            return self.within_bracket(f64::NAN);
        }
        let guess = if shift > 0.0 { 4.0 * shift } else { 0.1 * self.natural };
        guess.max(-2.0 * least_diagonal)
    }

    /// Newton's method on the secular equation: the next shift, or none if this one will do. `reach` is the step's
    /// length over the radius, and `slope` gives the shift's derivative with respect to `1 / reach`.
    pub(super) fn after_step(&mut self, shift: f64, reach: f64, slope: impl FnOnce() -> f64) -> Option<f64> {
        if reach > SETTINGS.length_tolerance || reach.is_nan() {
            self.too_small = Some(shift);
        } else {
            self.too_large = shift;
            if shift == 0.0 || SETTINGS.length_tolerance * reach >= 1.0 || self.is_spent() {
                return None;
            }
            self.short_steps_allowed -= 1;
        }
        let guess = shift + slope() * (reach - 1.0);
        Some(self.within_bracket(if guess.is_finite() { guess } else { shift + self.natural }))
    }

    fn is_spent(&self) -> bool {
        self.short_steps_allowed == 0
            || self.too_small.is_some_and(|low| self.too_large <= SETTINGS.narrow_bracket * low)
    }

    /// The `guess` if it is inside, or else a point in the middle.
    fn within_bracket(&self, guess: f64) -> f64 {
        let high = self.too_large;
        match self.too_small {
            None => guess.max(0.0),
            Some(low) if low < guess && guess < high => guess,
            Some(low) if high.is_finite() => (low * high).sqrt().max(low + 0.01 * (high - low)),
            Some(low) => (4.0 * low).max(1e-8 * self.natural),
        }
    }
}
