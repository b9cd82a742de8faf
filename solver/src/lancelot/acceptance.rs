//! Whether a step is taken, and what becomes of the trust region's radius.

use std::collections::VecDeque;

use super::knob;

/// The ratios of true to predicted decrease that make a step successful, and very successful.
const SUCCESSFUL: f64 = 0.25;
pub(super) const VERY_SUCCESSFUL: f64 = 0.75;
/// The least share of the radius, or of the step, that is left after a failure.
const DEEPEST_CUT: f64 = 0.0625;

/// A step, and how the merit function answered it.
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
    /// The true decrease over the predicted one, which tends to 1 as both sink into the noise.
    pub(super) fn ratio(self) -> f64 {
        let ratio = (self.before - self.after + self.noise) / (self.noise - self.predicted);
        if ratio.is_nan() || !self.after.is_finite() { f64::NEG_INFINITY } else { ratio }
    }

    /// The share of the step that would be very successful, were the function quadratic along it.
    fn safe_share(self) -> f64 {
        let doubt = 1.0 - VERY_SUCCESSFUL;
        let excess = doubt * self.linear + VERY_SUCCESSFUL * self.predicted - (self.after - self.before);
        let share = doubt * self.linear / excess;
        if share > DEEPEST_CUT { share.min(0.5) } else { DEEPEST_CUT }
    }
}

pub(super) struct Acceptance {
    is_refined: bool,
    /// The merit at the last few points, each with the decrease predicted since.
    history: VecDeque<(f64, f64)>,
}

impl Acceptance {
    pub(super) fn new(is_refined: bool) -> Self {
        Self { is_refined, history: VecDeque::new() }
    }

    /// The ratio of the step, or that of the last few steps together if it is better.
    fn lenient_ratio(&self, outcome: Outcome) -> f64 {
        let since = |&(before, predicted): &(f64, f64)| {
            Outcome { before, predicted: predicted + outcome.predicted, ..outcome }.ratio()
        };
        self.history.iter().map(since).fold(outcome.ratio(), f64::max)
    }

    pub(super) fn accepts(&self, outcome: Outcome) -> bool {
        if self.is_refined {
            self.lenient_ratio(outcome) > knob!("ACC", 0.01)
        } else {
            outcome.ratio() > SUCCESSFUL
        }
    }

    pub(super) fn remember(&mut self, outcome: Outcome) {
        self.history.push_front((outcome.before, 0.0));
        self.history.truncate(knob!("MEM", 0.0) as usize);
        self.history.iter_mut().for_each(|(_, predicted)| *predicted += outcome.predicted);
    }

    /// The radius for the next step. `was_held` tells whether this one was kept short by the radius.
    pub(super) fn next_radius(&self, radius: f64, outcome: Outcome, was_held: bool) -> f64 {
        let (ratio, length) = (outcome.ratio(), outcome.length);
        if !self.is_refined {
            return match ratio {
                VERY_SUCCESSFUL.. => radius.max(2.0 * length),
                SUCCESSFUL.. => radius,
                0.0.. => 0.5 * length,
                _ => (outcome.safe_share() * radius).min(0.5 * length),
            };
        }
        let reach = if was_held { length.max(radius.min(knob!("HELD", 100.0) * length)) } else { length };
        match ratio {
            _ if (ratio - 1.0).abs() < 0.05 => radius.max(knob!("GROW2", 4.0) * reach),
            VERY_SUCCESSFUL.. => radius.max(knob!("GROW", 2.0) * reach),
            SUCCESSFUL.. => radius,
            _ if self.accepts(outcome) => knob!("SHRINK", 0.5) * length,
            _ => outcome.safe_share().max(knob!("CUT", 0.25)) * length.min(radius),
        }
    }
}
