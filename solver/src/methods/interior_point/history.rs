//! What a search remembers of its last steps.

use super::filter::Origin;
use super::point::{Point, Step};
use super::settings::SETTINGS;

/// How the last step went.
#[derive(Clone, Copy, Default)]
pub(super) struct LastStep {
    pub(super) length: f64,
    /// The largest change of an unknown.
    pub(super) size: f64,
    pub(super) remark: &'static str,
    /// The steps in a row that were too small to change the point.
    pub(super) negligible_streak: usize,
    /// The consecutive steps whose gain was small beside the barrier parameter times the number of bounds.
    pub(super) idle_streak: usize,
    /// The steps in a row that changed only the last digits of the merit.
    pub(super) flat_streak: usize,
}

/// Lets a few full steps pass unjudged, for when the filter turns down good steps along a curved valley
/// (Chamberlain, Powell, Lemaréchal and Pedersen, 1982).
#[derive(Default)]
pub(super) struct Watchdog {
    pub(super) shortened_streak: usize,
    /// The steps taken on trust so far, and what the last of them must improve on.
    pub(super) watch: Option<(usize, Origin, f64)>,
    /// Where to go on from if none does.
    pub(super) saved: Option<(Point, Step)>,
}

impl Watchdog {
    pub(super) fn call_off(&mut self) {
        (self.shortened_streak, self.watch) = (0, None);
    }

    pub(super) fn is_watching(&self) -> bool {
        self.watch.is_some()
    }
}

/// Levenberg's damping: a shift that keeps the steps short after the line search has had to cut one.
#[derive(Default)]
pub(super) struct LeastShift {
    pub(super) value: f64,
    full_steps: usize,
}

impl LeastShift {
    pub(super) fn raise(&mut self, value: f64) {
        *self = Self { value: if value.is_finite() { value } else { 0.0 }, full_steps: 0 };
    }

    /// Lowers the shift after a full step.
    pub(super) fn decay(&mut self) {
        self.full_steps += 1;
        self.value *= if self.full_steps < SETTINGS.damped_steps { SETTINGS.damping_decay } else { 0.0 };
    }
}
