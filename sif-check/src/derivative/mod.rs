//! Checks `G` and `H` cards against the exact derivatives of `F` cards.
//!
//! [`check`](crate::check) does this for every type. [`check_types`] also says how thorough the check
//! was, and can be held to one type.

mod findings;
mod kink;
mod points;
pub(crate) mod rules;
mod subject;
mod verdict;

use sif_model::{Cancel, Name, Problem};
use sif_syntax::{CardId, Finding, Tree};

use subject::Subject;

/// Once Fortran routines have taken this many steps, the types that need them are passed over.
const STEPS_FOR_A_FILE: u64 = 100_000_000;

/// The outcome of checking one element type or group type.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TypeCheck {
    /// The type's name.
    pub name: Name,
    /// Its `T` card in INDIVIDUALS.
    pub heading: CardId,
    /// The points at which the function had a value and was compared. With none, nothing is known.
    pub points: usize,
    /// The `G` and `H` cards that were compared at one of them at least.
    pub cards: usize,
    /// What is wrong.
    pub findings: Vec<Finding>,
}

/// Checks every type whose cards have a meaning, or only the one whose `T` card is `only`.
///
/// `problem` must have been decoded from `tree`. The points are the same in every run.
pub fn check_types(tree: &Tree, problem: &Problem, only: Option<CardId>, cancel: &Cancel) -> Vec<TypeCheck> {
    let subjects =
        subject::all(problem).filter(|subject| only.is_none_or(|only| subject.calculus.heading() == only));
    let mut steps = 0;
    subjects
        .take_while(|_| !cancel.is_cancelled())
        .map(|subject| check_type(tree, subject, &mut steps, cancel))
        .collect()
}

fn check_type(tree: &Tree, mut subject: Subject, steps: &mut u64, cancel: &Cancel) -> TypeCheck {
    let is_affordable = *steps < STEPS_FOR_A_FILE || !subject.calculus.is_traced();
    let points = if is_affordable { points::choose(&subject, cancel) } else { Vec::new() };
    let samples = verdict::sample(&mut subject, points, cancel);
    *steps += subject.calculus.steps();
    let kink = kink::at_start(&mut subject, cancel);
    let dimension = subject.variables.len();
    let compared = samples.iter().map(|sample| sample.comparison.entries.len()).max().unwrap_or(0);
    TypeCheck {
        name: subject.name,
        heading: subject.calculus.heading(),
        points: samples.len(),
        cards: subject
            .calculus
            .cards()
            .filter(|(entry, _)| (1..compared).contains(&entry.index(dimension)))
            .count(),
        findings: findings::of(tree, &subject, &samples, kink),
    }
}
