//! The one check of `G` and `H` cards, against the exact derivatives of `F` cards.
//!
//! Most cards are proved right. The others are compared at ordinary points, and then wherever their branches
//! and peaks lead. The checker words the verdicts as findings, and the solver acts on them. They are the
//! same in every run.

mod kink;
pub(crate) mod outcome;
mod points;
mod proof;
mod search;
mod subject;
mod verdict;

use std::cmp::Reverse;

use foldhash::HashSet;
use sif_syntax::CardId;

pub use outcome::{Fault, Kink, Mismatch, TypeVerdict, distinct_number};
use search::Arguments;
use subject::{Subject, Uses};
use verdict::Verdict;

use crate::calculus::{Entry, Truncation};
use crate::{Cancel, Name, Order, Problem};

/// Once Fortran routines have taken this many steps, the types that need them are passed over.
const STEPS_FOR_A_FILE: u64 = 100_000_000;
/// The least number of ordinary points. Cards that are proved get a few, to show that they have values in doubles.
const POINTS: usize = 32;
const POINTS_IF_PROVED: usize = 3;
/// The uses whose samples are held at one time.
const USES_AT_ONCE: usize = 256;

/// The verdict on every type whose cards have a meaning. It is worked out once for a problem.
///
/// The list is empty if `cancel` cut the work short.
pub fn verdicts<'p>(problem: &'p Problem, cancel: &Cancel) -> &'p [TypeVerdict] {
    let cache = &problem.derivative_verdicts;
    if cache.get().is_none() {
        let verdicts = check(subject::all(problem, Uses::Representative), cancel);
        if !cancel.is_cancelled() {
            cache.get_or_init(|| verdicts);
        }
    }
    cache.get().map_or(&[], Vec::as_slice)
}

/// The verdict on the type whose `T` card is `heading`, however costly the others are.
pub fn verdict_on(problem: &Problem, heading: CardId, cancel: &Cancel) -> Option<TypeVerdict> {
    let subjects = subject::all(problem, Uses::Representative);
    check(subjects.filter(|subject| subject.calculus.heading() == heading), cancel).pop()
}

/// As [`verdicts`], but with the parameters of every element and group, not of a few that stand for the rest.
pub fn verdicts_on_every_use(problem: &Problem, cancel: &Cancel) -> Vec<TypeVerdict> {
    check(subject::all(problem, Uses::All), cancel)
}

fn check<'p>(subjects: impl Iterator<Item = Subject<'p>>, cancel: &Cancel) -> Vec<TypeVerdict> {
    let (mut steps, arguments) = (0, Arguments::default());
    let check_type = |mut subject: Subject| {
        let proved = (!cancel.is_cancelled()).then(|| proof::entries(&subject))?;
        let is_proved = !proved.is_empty() && !proved.contains(&false);
        let is_clean = |verdict: &TypeVerdict| verdict.points > 0 && verdict.mismatches.is_empty();
        let quick = is_proved.then(|| judge(&mut subject, POINTS_IF_PROVED, cancel)).filter(is_clean);
        let is_affordable = steps < STEPS_FOR_A_FILE || !subject.calculus.is_traced();
        let mut verdict = quick.or_else(|| sampled(&mut subject, is_affordable, cancel))?;
        verdict.is_proved = is_proved && verdict.cards > 0 && is_clean(&verdict);
        add_searched(&mut verdict, &mut subject, &proved, &arguments, cancel);
        steps += subject.calculus.steps();
        Some(verdict)
    };
    subjects.map_while(check_type).collect()
}

/// The gravest verdict on any batch of uses, at ordinary points.
fn sampled(subject: &mut Subject, is_affordable: bool, cancel: &Cancel) -> Option<TypeVerdict> {
    let mut uses = std::mem::take(&mut subject.uses).into_iter().peekable();
    let mut worst: Option<TypeVerdict> = None;
    while uses.peek().is_some() && !cancel.is_cancelled() {
        subject.uses = uses.by_ref().take(USES_AT_ONCE).collect();
        let count = if is_affordable { POINTS.max(2 * subject.uses.len()) } else { 0 };
        let verdict = judge(subject, count, cancel);
        let gravity = |verdict: &TypeVerdict| verdict.mismatches.iter().map(|one| one.fault).max();
        worst = Some(worst.filter(|worst| gravity(worst) >= gravity(&verdict)).unwrap_or(verdict));
    }
    worst
}

/// Searches for a fault of each entry that is neither proved nor known to differ at ordinary points.
fn add_searched(
    verdict: &mut TypeVerdict,
    subject: &mut Subject,
    proved: &[bool],
    arguments: &Arguments,
    cancel: &Cancel,
) {
    let mismatches = &mut verdict.mismatches;
    let is_settled =
        |entry: Entry| mismatches.iter().any(|it| it.entry == entry && it.fault > Fault::PartlyUndefined);
    let entries = Entry::all(subject.variables.len(), Order::Hessian).zip(proved);
    let open: Vec<_> =
        entries.filter(|&(entry, &is_proved)| !is_proved && !is_settled(entry)).map(|it| it.0).collect();
    if open.is_empty() {
        return;
    }
    mismatches.extend(search::mismatches(subject, open, arguments, cancel));
    mismatches.sort_by_key(|mismatch| (mismatch.entry, Reverse(mismatch.fault)));
    mismatches.dedup_by_key(|mismatch| mismatch.entry);
}

fn judge(subject: &mut Subject, points: usize, cancel: &Cancel) -> TypeVerdict {
    let points = points::choose(subject, points);
    let samples = verdict::sample(subject, points, cancel);
    let kink = kink::at_start(subject, cancel);
    let (calculus, dimension) = (&subject.calculus, subject.variables.len());
    let cards: foldhash::HashMap<_, _> = calculus.cards().collect();
    let compared = samples.iter().map(|sample| sample.comparison.entries.len()).max().unwrap_or(0);
    let entries = Entry::all(dimension, calculus.written_order().min(calculus.affordable_order())).skip(1);
    let mismatch = |entry| {
        let Verdict { fault, sample } = verdict::judge(subject, &samples, entry)?;
        Some(subject.mismatch(entry, fault, &subject.uses[sample.point.owner], &sample.comparison))
    };
    TypeVerdict {
        name: subject.name,
        is_group: subject.is_group,
        index: subject.index,
        heading: calculus.heading(),
        value_card: cards.get(&Entry::Value).copied(),
        variables: subject.variables.to_vec(),
        written_order: calculus.written_order(),
        points: samples.len(),
        cards: cards.keys().filter(|entry| (1..compared).contains(&entry.index(dimension))).count(),
        is_proved: false,
        mismatches: entries.filter_map(mismatch).collect(),
        kink,
        truncations: truncations(subject),
    }
}

/// The values that are cut do not depend on the variables, so one point for each use will do.
fn truncations(subject: &Subject) -> Vec<(Option<Name>, Truncation)> {
    let mut seen = HashSet::default();
    let cuts = subject.uses.iter().flat_map(|one| {
        let point: Vec<_> =
            one.domains.iter().map(|it| it.start).chain(one.parameters.iter().copied()).collect();
        subject.calculus.truncations(&point).into_iter().map(|cut| (one.name, cut))
    });
    cuts.filter(|(_, cut)| seen.insert(cut.span)).collect()
}
