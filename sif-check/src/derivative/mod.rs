//! Checks `G` and `H` cards against the exact derivatives of `F` cards, by proof or at sample points.
//!
//! [`check`](crate::check) does this for every type. [`check_types`] also says how thorough the check
//! was, and can be held to one type. The verdicts are those of [`sif_model::derivative`].

mod findings;
pub(crate) mod rules;

use sif_model::derivative::{TypeVerdict, verdict_on, verdicts};
use sif_model::{Cancel, Name, Problem};
use sif_syntax::{CardId, Finding, Tree};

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
    /// Whether those cards are proved right, and not only right at the points.
    pub is_proved: bool,
    /// What is wrong.
    pub findings: Vec<Finding>,
}

/// Checks every type whose cards have a meaning, or only the one whose `T` card is `only`.
///
/// `problem` must have been decoded from `tree`. The points are the same in every run.
pub fn check_types(tree: &Tree, problem: &Problem, only: Option<CardId>, cancel: &Cancel) -> Vec<TypeCheck> {
    let word = |verdict: &TypeVerdict| TypeCheck {
        name: verdict.name,
        heading: verdict.heading,
        points: verdict.points,
        cards: verdict.cards,
        is_proved: verdict.is_proved,
        findings: findings::of(tree, problem, verdict),
    };
    match only {
        Some(heading) => verdict_on(problem, heading, cancel).iter().map(word).collect(),
        None => verdicts(problem, cancel).iter().take_while(|_| !cancel.is_cancelled()).map(word).collect(),
    }
}
