//! Decides from the samples whether one entry is right.

use super::outcome::Fault;
use super::points::Point;
use super::subject::Subject;
use crate::Cancel;
use crate::calculus::{Comparison, Entry, Pair};

/// How far a difference must exceed the bound on rounding, which holds only to first order.
const ROUNDING_MARGIN: f64 = 100.0;
/// Relative differences below this are no concern of any solver.
const NEGLIGIBLE: f64 = 1e-7;
/// The rounding in a routine, relative to the size that an entry has near the start.
const ROUTINE_ROUNDING: f64 = 1e-12;
/// A typical relative difference below this is one of digits, not of formulas.
const SLIGHT: f64 = 2e-4;

/// No constant's last digit explains a relative difference above this.
pub(super) const BEYOND_DIGITS: f64 = 0.05;

/// A point at which the function has a value.
pub(super) struct Sample {
    pub(super) point: Point,
    pub(super) comparison: Comparison,
}

pub(super) fn sample(subject: &mut Subject, points: Vec<Point>, cancel: &Cancel) -> Vec<Sample> {
    let compare =
        |point: Point| Some(Sample { comparison: subject.calculus.compare(&point.values, cancel)?, point });
    let samples = points.into_iter().take_while(|_| !cancel.is_cancelled()).filter_map(compare);
    samples.filter(|sample| sample.comparison.entries[0].exact.is_finite()).collect()
}

/// A fault, and the sample that shows it.
pub(super) struct Verdict<'s> {
    pub(super) fault: Fault,
    pub(super) sample: &'s Sample,
}

pub(super) fn relative_difference(pair: &Pair) -> f64 {
    (pair.written - pair.exact).abs() / pair.written.abs().max(pair.exact.abs()).max(f64::MIN_POSITIVE)
}

pub(super) fn differs(pair: &Pair) -> bool {
    (pair.written - pair.exact).abs() > ROUNDING_MARGIN * pair.rounding
        && relative_difference(pair) > NEGLIGIBLE
}

/// `None` if the entry is right, or nothing can be said.
pub(super) fn judge<'s>(subject: &Subject, samples: &'s [Sample], entry: Entry) -> Option<Verdict<'s>> {
    let index = entry.index(subject.variables.len());
    let pairs = samples.iter().filter_map(|sample| Some((sample, *sample.comparison.entries.get(index)?)));
    let (guarded, open): (Vec<_>, Vec<_>) = pairs
        .filter(|(_, pair)| pair.exact.is_finite())
        .partition(|(sample, _)| sample.comparison.is_guarded);
    // A routine's rounding is not tracked. Where an entry levels off, its terms may be as large as near the start.
    let usual =
        open.first().filter(|_| subject.calculus.is_traced()).map_or(0.0, |(_, pair)| pair.exact.abs());
    let is_real = |pair: &Pair| differs(pair) && (pair.written - pair.exact).abs() > ROUTINE_ROUNDING * usual;
    let wrong: Vec<_> = open.iter().copied().filter(|(_, pair)| is_real(pair)).collect();
    let undefined: Vec<_> = open.iter().copied().filter(|(_, pair)| pair.written.is_nan()).collect();
    let (fault, (sample, _)) = if let Some(fault) = grade(subject, &wrong, open.len(), index) {
        let is_plain =
            |(_, pair): &&(&Sample, Pair)| fault != Fault::Wrong || relative_difference(pair) >= SLIGHT;
        (fault, *wrong.iter().find(is_plain)?)
    } else if undefined.len() >= 2 && 4 * undefined.len() >= open.len() {
        (if undefined.len() == open.len() { Fault::Wrong } else { Fault::PartlyUndefined }, undefined[0])
    } else {
        (
            Fault::Guarded,
            guarded.into_iter().find(|(_, pair)| differs(pair) && relative_difference(pair) >= SLIGHT)?,
        )
    };
    Some(Verdict { fault: if fault == Fault::Wrong { subject.unless_fixed(entry) } else { fault }, sample })
}

/// What it means that an entry differs at the samples `wrong`, out of `total`.
fn grade(subject: &Subject, wrong: &[(&Sample, Pair)], total: usize, index: usize) -> Option<Fault> {
    let is_gross = |(sample, pair): &&(&Sample, Pair)| {
        let is_explained =
            |coarse: Comparison| (pair.written - pair.exact).abs() <= coarse.entries[index].rounding;
        match relative_difference(pair) {
            ..SLIGHT => false,
            BEYOND_DIGITS.. => true,
            _ => !subject.calculus.compare_coarsely(&sample.point.values).is_some_and(is_explained),
        }
    };
    let gross = wrong.iter().filter(is_gross).count();
    // Near a zero of the derivative a slight difference looks gross, so most of them must be.
    match (2 * gross > wrong.len(), subject.calculus.is_traced() && 4 * gross < total) {
        (true, false) => Some(Fault::Wrong),
        (true, true) => Some(Fault::Sporadic),
        (false, _) => (gross > 0 || 4 * wrong.len() >= total.max(1)).then_some(Fault::Inexact),
    }
}
