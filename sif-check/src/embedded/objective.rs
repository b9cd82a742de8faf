//! Whether the objectives agree, and which card is the likely cause if not.

use std::collections::{BTreeMap, BTreeSet};

use sif_syntax::{CardId, Finding};

use super::rules::MISMATCH;
use super::sample::{Pair, Sample, TOLERANCE};
use crate::summary::formula::{Formulas, number};

/// Each costs an evaluation.
const MOST_SUSPECTS: usize = 8;

/// The objective at one point, in the sense of its formula.
#[derive(Clone, Copy)]
struct Values {
    of_cards: f64,
    of_formula: f64,
    size: f64,
}

impl Values {
    fn at(pair: &Pair, sample: &Sample) -> Self {
        let sum = |values: &[f64]| objective_groups(pair).map(|group| values[group]).sum::<f64>();
        let is_negated = pair.instance.objective().is_some_and(|objective| objective.is_maximized);
        let of_formula = sample.formulas.objective;
        let of_cards = if is_negated { -sum(&sample.groups) } else { sum(&sample.groups) };
        Self { of_cards, of_formula, size: sum(&sample.sizes) + of_formula.abs() }
    }

    fn gap(self) -> f64 {
        self.of_cards - self.of_formula
    }

    fn has_other_gap(self, other: Self) -> bool {
        (self.gap() - other.gap()).abs() > TOLERANCE * (self.size + other.size)
    }
}

fn objective_groups(pair: &Pair) -> impl Iterator<Item = usize> {
    Formulas::new(pair.problem(), 0).objective_groups()
}

/// `seeks_cause` asks for the card at fault and not just the objective's first, which takes more evaluations.
pub(super) fn compare(pair: &Pair, samples: &[Sample], seeks_cause: bool) -> Option<Finding> {
    let all: Vec<_> = samples.iter().map(|sample| (sample, Values::at(pair, sample))).collect();
    // Two ways to write a function may differ in where it has a value.
    let is_comparable = all.iter().any(|(_, values)| values.gap().is_finite());
    let &(sample, values) = all.iter().find(|(_, values)| match is_comparable {
        true => values.gap().abs() > TOLERANCE * values.size,
        false => values.of_cards.is_finite() != values.of_formula.is_finite(),
    })?;
    let first_card = objective_groups(pair).next().map(|group| pair.decoded.origins.groups[group].card);
    let Some(formula) = pair.instance.objective() else {
        let message = "the cards have an objective, but the formulas have none";
        return Some(Finding::new(&MISMATCH, pair.blame(first_card?), message));
    };
    let Some(first_card) = first_card else {
        return Some(Finding::new(
            &MISMATCH,
            formula.span,
            format!("the objective `{}` has no card", formula.name),
        ));
    };
    let other = all.iter().find(|(_, other)| values.has_other_gap(*other));
    let cause =
        other.filter(|_| seeks_cause).map(|(other, _)| Search { pair, sample, values, other }.cause());
    let message = format!(
        "the objective differs from its formula: at a sample point the cards give {}, and `{}` is {}",
        number(values.of_cards),
        formula.name,
        number(values.of_formula)
    );
    let card = cause.and_then(|(_, card)| card).unwrap_or(first_card);
    let mut finding =
        Finding::new(&MISMATCH, pair.blame(card), message).with_related(formula.span, "the formula");
    let is_opposite =
        |(_, values): &(_, Values)| (values.of_cards + values.of_formula).abs() <= TOLERANCE * values.size;
    finding.help = match cause {
        _ if all.iter().all(is_opposite) => {
            Some("the sign is wrong: cards minimise, so they negate a maximum".to_owned())
        }
        Some((variable, _)) => {
            Some(format!("the difference changes with `{}`", pair.instance.variables()[variable].name))
        }
        None => (other.is_none() && is_comparable)
            .then(|| format!("they differ by a constant, {}", number(values.gap()))),
    };
    Some(finding)
}

/// Moves variables from one point to another, to see which of them the difference depends on.
struct Search<'a> {
    pair: &'a Pair<'a>,
    sample: &'a Sample,
    values: Values,
    other: &'a Sample,
}

impl Search<'_> {
    /// One such variable, and of the cards whose groups have it the one that best accounts for the difference.
    fn cause(&self) -> (usize, Option<CardId>) {
        let counts: Vec<_> = (1..self.sample.x.len()).collect();
        let variable = counts.partition_point(|&count| !self.depends_on(|at| at < count));
        let mut suspects: Vec<_> = self.variables_by_card().into_iter().collect();
        suspects.retain(|(_, variables)| variables.contains(&self.pair.places[variable]));
        suspects.sort_by_key(|(_, variables)| variables.len());
        let accounts_for_all = |(_, variables): &&(CardId, BTreeSet<usize>)| {
            !self.depends_on(|at| !variables.contains(&self.pair.places[at]))
        };
        let best = suspects.iter().take(MOST_SUSPECTS).find(accounts_for_all).or(suspects.last());
        (variable, best.map(|(card, _)| *card))
    }

    fn depends_on(&self, is_moved: impl Fn(usize) -> bool) -> bool {
        let x = (0..self.sample.x.len())
            .map(|at| if is_moved(at) { self.other.x[at] } else { self.sample.x[at] });
        let moved = self.pair.evaluate(x.collect());
        moved.is_none_or(|moved| self.values.has_other_gap(Values::at(self.pair, &moved)))
    }

    /// The variables of the objective's groups, by the cards that declare those groups.
    fn variables_by_card(&self) -> BTreeMap<CardId, BTreeSet<usize>> {
        let (groups, elements) = (self.pair.problem().groups(), self.pair.problem().elements());
        let mut cards = BTreeMap::<_, BTreeSet<_>>::new();
        for group in objective_groups(self.pair) {
            let linear = groups.linear[group].iter().map(|term| &term.index);
            let nonlinear =
                groups.elements[group].iter().flat_map(|term| &elements.variables[term.index as usize]);
            let variables = linear.chain(nonlinear).map(|&variable| variable as usize);
            cards.entry(self.pair.decoded.origins.groups[group].card).or_default().extend(variables);
        }
        cards
    }
}
