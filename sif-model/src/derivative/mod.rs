//! The one check of `G` and `H` cards: against the exact derivatives of `F` cards, at sample points.
//!
//! The checker words its verdicts as findings, and the solver acts on them. The points are the same
//! in every run.

mod kink;
pub(crate) mod outcome;
mod points;
mod subject;
mod verdict;

use foldhash::HashSet;
use sif_syntax::CardId;

pub use outcome::{Fault, Kink, Mismatch, TypeVerdict, distinct_number};
use subject::{Subject, Uses};
use verdict::{Sample, Verdict};

use crate::calculus::{Entry, Truncation};
use crate::{Cancel, Name, Problem};

/// Once Fortran routines have taken this many steps, the types that need them are passed over.
const STEPS_FOR_A_FILE: u64 = 100_000_000;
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
    let mut steps = 0;
    let check_type = |mut subject: Subject| {
        let is_affordable = steps < STEPS_FOR_A_FILE || !subject.calculus.is_traced();
        let mut uses = std::mem::take(&mut subject.uses).into_iter().peekable();
        let mut worst: Option<TypeVerdict> = None;
        while uses.peek().is_some() && !cancel.is_cancelled() {
            subject.uses = uses.by_ref().take(USES_AT_ONCE).collect();
            let verdict = judge(&mut subject, is_affordable, cancel);
            let gravity = |verdict: &TypeVerdict| verdict.mismatches.iter().map(|one| one.fault).max();
            worst = Some(worst.filter(|worst| gravity(worst) >= gravity(&verdict)).unwrap_or(verdict));
        }
        steps += subject.calculus.steps();
        worst
    };
    subjects.map_while(check_type).collect()
}

fn judge(subject: &mut Subject, is_affordable: bool, cancel: &Cancel) -> TypeVerdict {
    let points = if is_affordable { points::choose(subject, cancel) } else { Vec::new() };
    let samples = verdict::sample(subject, points, cancel);
    let kink = kink::at_start(subject, cancel);
    let (calculus, dimension) = (&subject.calculus, subject.variables.len());
    let cards: foldhash::HashMap<_, _> = calculus.cards().collect();
    let compared = samples.iter().map(|sample| sample.comparison.entries.len()).max().unwrap_or(0);
    let entries = Entry::all(dimension, calculus.written_order().min(calculus.affordable_order())).skip(1);
    let mismatch = |entry| {
        let Verdict { fault, sample, pair } = verdict::judge(subject, &samples, entry)?;
        let own = &subject.uses[sample.point.owner];
        let variables = subject.variables.iter().zip(&sample.comparison.variables);
        let point = variables.chain(subject.parameters.iter().zip(&own.parameters));
        Some(Mismatch {
            entry,
            card: cards.get(&entry).copied(),
            fault,
            written: pair.written,
            exact: pair.exact,
            user: own.name,
            point: point.map(|(&name, &value)| (name, value)).collect(),
        })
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
        mismatches: entries.filter_map(mismatch).collect(),
        kink,
        truncations: truncations(subject, &samples),
    }
}

fn truncations(subject: &Subject, samples: &[Sample]) -> Vec<(Option<Name>, Truncation)> {
    let (mut seen_uses, mut seen) = (HashSet::default(), HashSet::default());
    let samples = samples.iter().filter(|sample| seen_uses.insert(sample.point.owner));
    let cuts = samples.flat_map(|sample| {
        let user = subject.uses[sample.point.owner].name;
        subject.calculus.truncations(&sample.point.values).into_iter().map(move |cut| (user, cut))
    });
    cuts.filter(|(_, cut)| seen.insert(cut.span)).collect()
}
