//! Damped Gauss-Newton steps, for sums of convex functions of nonlinear arguments, such as least squares.
//!
//! Where the Hessian is indefinite, leaving out the arguments' curvature keeps more of what
//! matters than shifting the whole diagonal does.

use super::history::LastStep;
use super::settings::SETTINGS;

pub(super) struct GaussNewton {
    /// The share by which the diagonal is raised.
    pub(super) damping: f64,
    /// The steps until the whole Hessian is tried again, and how many there were last time.
    countdown: usize,
    wait: usize,
    /// Whether the last step was a Gauss-Newton step.
    is_in_use: bool,
}

impl GaussNewton {
    pub(super) fn new() -> Self {
        Self { damping: SETTINGS.first_damping, countdown: 0, wait: 0, is_in_use: false }
    }

    /// Learns from the last step, and says whether the whole Hessian is due for a try.
    pub(super) fn is_hessian_due(&mut self, last: &LastStep) -> bool {
        let was_shortened = last.halvings > 0;
        if self.is_in_use {
            let factor = if was_shortened { 2f64.powi(1 + last.halvings.min(5) as i32) } else { 0.25 };
            self.damping = (factor * self.damping).clamp(1e-14, 1e6);
            self.countdown -= 1;
        } else if last.halvings > 1 {
            self.take_over();
        } else {
            self.wait = 0;
        }
        self.is_in_use = self.countdown > 0;
        !self.is_in_use
    }

    /// The whole Hessian is of no use here.
    pub(super) fn take_over(&mut self) {
        self.wait = (2 * self.wait).clamp(1, SETTINGS.longest_wait);
        (self.countdown, self.is_in_use) = (self.wait, true);
    }
}
