//! Looks for a part of the domain where a derivative is wrong, when no proof and no ordinary point has settled it.

use std::cell::OnceCell;

use foldhash::HashSet;

use super::outcome::{Fault, Mismatch};
use super::subject::{Domain, Subject, Use, fingerprint};
use super::verdict::{BEYOND_DIGITS, differs, relative_difference};
use crate::calculus::{Comparison, Entry};
use crate::{Cancel, Derivatives, Evaluator, Order, Problem};

/// The operations for comparing at the starts of all uses; for finding points; and for comparing at those.
const START_WORK: usize = 400_000;
const SEARCH_WORK: usize = 300_000;
const COMPARISON_WORK: usize = 150_000;
/// The most uses from whose starts the search sets out.
const MOST_SEARCHES: usize = 8;
/// Near a zero of the derivative a small constant can matter, so a single point must show at least this much.
const GROSS: f64 = 5e-4;
/// The relative distance to a second point that must show it too, which a point on a kink would not.
const CONFIRMATION: f64 = 1e-8;
/// The Fortran steps that the groups' arguments at the start may take.
const PATIENCE: u64 = 3_000_000;

/// Each group's argument at the start point, worked out when it is first needed. Empty if that fails.
#[derive(Default)]
pub(super) struct Arguments(OnceCell<Vec<f64>>);

impl Arguments {
    fn of(&self, problem: &Problem, cancel: &Cancel) -> &[f64] {
        self.0.get_or_init(|| {
            let variables = problem.variables();
            let bounds = variables.lower.iter().zip(&variables.upper);
            let x: Vec<_> =
                variables.start.iter().zip(bounds).map(|(x, (&low, &high))| x.min(high).max(low)).collect();
            let mut evaluator = Evaluator::new(problem, Derivatives::AsWritten);
            evaluator.set_cancel(cancel.clone());
            evaluator.set_patience(PATIENCE);
            evaluator
                .evaluate(&x, Order::Value)
                .map(|()| evaluator.group_arguments().to_vec())
                .unwrap_or_default()
        })
    }
}

/// A mismatch for each of the entries `open` that is found to differ.
pub(super) fn mismatches(
    subject: &mut Subject,
    open: Vec<Entry>,
    arguments: &Arguments,
    cancel: &Cancel,
) -> Vec<Mismatch> {
    let size = subject.calculus.size() + 1;
    let Some(explorer) = subject.calculus.explorer().filter(|_| !open.is_empty()) else { return Vec::new() };
    let uses = distinct_uses(subject, START_WORK / size + 1, arguments, cancel);
    let mut search = Search { subject, open, found: Vec::new(), cancel };
    uses.iter().for_each(|one| search.try_point(one, &near_start(one)));
    let count = uses.len().min(MOST_SEARCHES);
    let (mut spare, mut comparisons) = (SEARCH_WORK, COMPARISON_WORK / size + 1);
    for (one, left) in uses.iter().zip((1..=count).rev()) {
        // Each may take half of what is left, since the first ones have the extreme values.
        let mut budget = spare / left.min(2);
        spare -= budget;
        let bounds: Vec<_> = one.domains.iter().map(|domain| [domain.lower, domain.upper]).collect();
        let points = if search.open.is_empty() {
            Vec::new()
        } else {
            explorer.points(&near_start(one), &bounds, &mut budget)
        };
        let taken = points.len().min(comparisons.div_ceil(left.min(2)));
        (0..taken).for_each(|at| search.try_point(one, &points[at * points.len() / taken]));
        (spare, comparisons) = (spare + budget, comparisons - taken);
    }
    search.found
}

/// Up to about `most` uses that differ in a start, a bound or a parameter, those with the extreme values first.
fn distinct_uses(subject: &Subject, most: usize, arguments: &Arguments, cancel: &Cancel) -> Vec<Use> {
    if subject.members.is_empty() {
        return subject.uses.clone();
    }
    let arguments = if subject.is_group { arguments.of(subject.problem, cancel) } else { &[] };
    let use_of = |&member: &u32| {
        let mut one = subject.use_of(member);
        if let Some(&start) = arguments.get(member as usize).filter(|start| start.is_finite()) {
            one.domains[0].start = start;
        }
        one
    };
    let mut extremes: Vec<[(f64, u32); 2]> = Vec::new();
    for member in &subject.members {
        let one = use_of(member);
        extremes.resize(numbers(&one).count(), [(f64::INFINITY, *member), (f64::NEG_INFINITY, *member)]);
        for ([least, greatest], value) in extremes.iter_mut().zip(numbers(&one)) {
            *least = if value < least.0 { (value, *member) } else { *least };
            *greatest = if value > greatest.0 { (value, *member) } else { *greatest };
        }
    }
    let mut seen = HashSet::default();
    let members = extremes.iter().flatten().map(|(_, member)| member).chain(&subject.members);
    let is_new = |one: &Use| seen.insert(fingerprint(numbers(one)));
    members.map(use_of).filter(is_new).take(most).collect()
}

fn numbers(one: &Use) -> impl Iterator<Item = f64> {
    let bounds = one.domains.iter().flat_map(|domain| [domain.lower, domain.upper]);
    bounds.chain(one.parameters.iter().copied()).chain(one.domains.iter().map(|domain| domain.start))
}

/// A little off the start, where kinks often lie, and inside the bounds.
fn near_start(one: &Use) -> Vec<f64> {
    let shifted = |(&Domain { lower, upper, start }, number): (&Domain, u32)| {
        let start = if start.is_finite() { start } else { 0.0 }.min(upper).max(lower);
        let share = 1e-4 * f64::from(number % 64 + 2).sqrt();
        let size = if start == 0.0 { 10.0 } else { start.abs() };
        match upper - lower {
            room if room <= 0.0 => start + 100.0 * share * start.abs().max(1.0),
            room if start + share * size.min(room) < upper => start + share * size.min(room),
            room => start - share * size.min(room),
        }
    };
    one.domains.iter().zip(0..).map(shifted).chain(one.parameters.iter().copied()).collect()
}

struct Search<'s, 'p> {
    subject: &'s mut Subject<'p>,
    /// The entries that have not been found wrong.
    open: Vec<Entry>,
    found: Vec<Mismatch>,
    cancel: &'s Cancel,
}

impl Search<'_, '_> {
    fn try_point(&mut self, one: &Use, point: &[f64]) {
        if self.open.is_empty() || self.cancel.is_cancelled() {
            return;
        }
        let Some(comparison) = self.subject.calculus.compare(point, self.cancel) else { return };
        let dimension = self.subject.variables.len();
        let shows = |comparison: &Comparison, entry: Entry| {
            let pair = &comparison.entries[entry.index(dimension)];
            comparison.entries[0].exact.is_finite() && differs(pair) && relative_difference(pair) >= GROSS
        };
        let is_news =
            |entry: Entry| !comparison.is_guarded || self.found.iter().all(|known| known.entry != entry);
        let suspects: Vec<_> =
            self.open.iter().copied().filter(|&it| shows(&comparison, it) && is_news(it)).collect();
        if suspects.is_empty() {
            return;
        }
        let mut beside = point.to_vec();
        beside[..one.domains.len()]
            .iter_mut()
            .zip(1..)
            .for_each(|(x, at)| *x *= 1.0 + CONFIRMATION * f64::from(at));
        let calculus = &mut self.subject.calculus;
        let Some((beside, coarse)) =
            calculus.compare(&beside, self.cancel).zip(calculus.compare_coarsely(point))
        else {
            return;
        };
        for entry in suspects.into_iter().filter(|&entry| shows(&beside, entry)) {
            let (pair, digits) =
                (comparison.entries[entry.index(dimension)], coarse.entries[entry.index(dimension)].rounding);
            if (pair.written - pair.exact).abs() > digits || relative_difference(&pair) >= BEYOND_DIGITS {
                let fault =
                    if comparison.is_guarded { Fault::Guarded } else { self.subject.unless_fixed(entry) };
                self.found.retain(|known| known.entry != entry);
                self.found.push(self.subject.mismatch(entry, fault, one, &comparison));
                self.open.retain(|&open| open != entry || comparison.is_guarded);
            }
        }
    }
}
