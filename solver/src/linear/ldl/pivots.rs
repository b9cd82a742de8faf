//! What becomes of a pivot that is zero or has the wrong sign, and the count that all cores share.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use crate::Stop;
use crate::linear::Breakdown;

/// A pivot below this is zero.
const NEGLIGIBLE: f64 = 1e-200;
/// A pivot below this fraction of its diagonal entry is rounding error, and becomes `REPLACEMENT` times that entry.
const WIPED_OUT: f64 = 1e-13;
const REPLACEMENT: f64 = 1e6;

/// What the caller expects of the pivots.
#[derive(Clone, Copy)]
pub(in crate::linear) enum PivotRule {
    /// At most this many are negative.
    MostNegatives(usize),
    /// Each has the sign of its diagonal entry, as in a quasi-definite matrix. One that rounding has wiped out
    /// is replaced by a large one, which leaves its unknown at zero (Wright, SIAM J. Optim. 9, 1999).
    KeepSigns,
}

pub(super) struct Pivots<'a> {
    rule: PivotRule,
    /// The matrix's diagonal, by steps.
    diagonal: &'a [f64],
    stop: &'a Stop,
    negatives: AtomicUsize,
    first_zero: AtomicUsize,
    is_stopped: AtomicBool,
}

impl<'a> Pivots<'a> {
    pub(super) fn new(rule: PivotRule, diagonal: &'a [f64], stop: &'a Stop) -> Self {
        Self {
            rule,
            diagonal,
            stop,
            negatives: 0.into(),
            first_zero: usize::MAX.into(),
            is_stopped: false.into(),
        }
    }

    /// The pivot to use. A zero does not end the work, so that the outcome is the same whichever core is first.
    #[inline(always)]
    pub(super) fn settle(&self, step: usize, pivot: f64) -> f64 {
        let diagonal = self.diagonal[step];
        match self.rule {
            PivotRule::KeepSigns if pivot * diagonal.signum() > WIPED_OUT * diagonal.abs() => pivot,
            PivotRule::KeepSigns => (REPLACEMENT * diagonal.abs().max(pivot.abs())).copysign(diagonal),
            PivotRule::MostNegatives(_) if (NEGLIGIBLE..f64::INFINITY).contains(&pivot.abs()) => pivot,
            PivotRule::MostNegatives(_) => {
                self.first_zero.fetch_min(step, Relaxed);
                f64::MAX
            }
        }
    }

    /// Adds to the count of negative pivots, and says whether to go on.
    #[inline(always)]
    pub(super) fn count(&self, negatives: usize) -> bool {
        if negatives > 0 {
            self.negatives.fetch_add(negatives, Relaxed);
        }
        !self.has_too_many_negatives() && !self.is_stopped.load(Relaxed)
    }

    /// Notes whether the solve must end.
    pub(super) fn poll(&self) {
        self.is_stopped.fetch_or(self.stop.check().is_err(), Relaxed);
    }

    #[inline(always)]
    fn has_too_many_negatives(&self) -> bool {
        matches!(self.rule, PivotRule::MostNegatives(most) if self.negatives.load(Relaxed) > most)
    }

    pub(super) fn outcome(self, unknowns: &[u32]) -> Result<usize, Breakdown> {
        if self.is_stopped.load(Relaxed) {
            Err(Breakdown::Stopped)
        } else if self.has_too_many_negatives() {
            Err(Breakdown::TooManyNegatives)
        } else if let Some(&unknown) = unknowns.get(self.first_zero.into_inner()) {
            Err(Breakdown::Singular { unknown: unknown as usize })
        } else {
            Ok(self.negatives.into_inner())
        }
    }
}
