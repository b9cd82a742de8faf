//! Whether the constraints and bounds agree.
//!
//! Each is taken apart into inequalities `slack(x) >= 0`, and two of those are the same if one is a positive
//! multiple of the other. So a constraint may be scaled, negated, split in two, or written as a bound.

use sif_syntax::Finding;

use super::matching::namesakes;
use super::rules::MISMATCH;
use super::sample::{POINTS, Pair, Sample, TOLERANCE, is_same};
use crate::summary::formula::{bounded, number};

/// What an inequality is a part of. Constraints count in the order of their own form, variables as in the formulas.
#[derive(Clone, Copy)]
enum Owner {
    Constraint(usize),
    Lower(usize),
    Upper(usize),
}

#[derive(Clone, Copy)]
struct Inequality {
    owner: Owner,
    /// At each sample point; not finite where it has no value.
    slacks: [f64; POINTS],
    /// The size of the terms behind each slack.
    sizes: [f64; POINTS],
}

impl Inequality {
    /// `sign` is 1 for a lower bound and -1 for an upper one. `values` come with their sizes.
    fn new(owner: Owner, bound: f64, sign: f64, values: impl Iterator<Item = (f64, f64)>) -> Option<Self> {
        let (mut slacks, mut sizes) = ([f64::NAN; POINTS], [0.0; POINTS]);
        for (point, (value, size)) in values.enumerate() {
            (slacks[point], sizes[point]) = (sign * (value - bound), size.abs() + bound.abs());
        }
        bound.is_finite().then_some(Self { owner, slacks, sizes })
    }

    fn sides(
        owner: Owner,
        [lower, upper]: [f64; 2],
        values: impl Iterator<Item = (f64, f64)> + Clone,
    ) -> Vec<Self> {
        [(lower, 1.0), (upper, -1.0)]
            .into_iter()
            .filter_map(|(bound, sign)| Self::new(owner, bound, sign, values.clone()))
            .collect()
    }

    fn points(&self) -> impl Iterator<Item = usize> + Clone {
        (0..POINTS).filter(|&point| self.slacks[point].is_finite())
    }

    fn spread(&self, points: impl Iterator<Item = usize> + Clone) -> f64 {
        let slacks = points.map(|point| self.slacks[point]);
        slacks.clone().fold(f64::NEG_INFINITY, f64::max) - slacks.fold(f64::INFINITY, f64::min)
    }

    /// A number that no positive factor changes.
    fn key(&self) -> f64 {
        self.points().next().map_or(0.0, |first| self.slacks[first] / self.spread(self.points()))
    }

    fn is(&self, other: &Self) -> bool {
        let shared = || self.points().filter(|&point| other.slacks[point].is_finite());
        let fits = |factor: f64| {
            shared().all(|point| {
                let error = (self.slacks[point] - factor * other.slacks[point]).abs();
                error <= TOLERANCE * (self.sizes[point] + factor * other.sizes[point])
            })
        };
        let factor = self.spread(shared()) / other.spread(shared());
        match shared().count() {
            0 => self.points().count() + other.points().count() == 0,
            _ => fits(1.0) || factor.is_normal() && fits(factor),
        }
    }
}

/// The first of `own` that is not among `others`. Those with the nearest keys are tried first.
fn first_missing(pair: &Pair, own: &[Inequality], others: &[Inequality]) -> Option<Owner> {
    let mut sorted: Vec<_> = others.iter().map(|other| (other.key(), other)).collect();
    sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
    let is_present = |inequality: &Inequality| {
        let key = inequality.key();
        let middle = sorted.partition_point(|(other, _)| other.total_cmp(&key).is_lt());
        let outward = (0..sorted.len()).flat_map(|step| [middle.checked_sub(step + 1), Some(middle + step)]);
        outward.filter_map(|at| sorted.get(at?)).any(|(_, other)| inequality.is(other))
    };
    own.iter()
        .find(|inequality| pair.cancel.is_cancelled() || !is_present(inequality))
        .map(|found| found.owner)
}

pub(super) fn compare(pair: &Pair, samples: &[Sample]) -> Option<Finding> {
    let (problem, formulas) = (pair.problem(), pair.instance.constraints());
    let names: Vec<_> = formulas.iter().map(|it| (it.name.as_str(), it.sif_name.as_str())).collect();
    let on_cards: Vec<_> =
        (0..problem.constraint_count()).map(|at| problem.constraint_name(at).as_str()).collect();
    let comparison = Comparison { pair, samples, namesakes: namesakes(&names, &on_cards) };
    let (of_cards, of_formulas) = comparison.unsettled();
    let [card, formula] =
        [first_missing(pair, &of_cards, &of_formulas), first_missing(pair, &of_formulas, &of_cards)];
    let namesake = |at: usize| comparison.namesakes[at];
    let has_namesake = |card: usize| comparison.namesakes.iter().position(|&place| place == Some(card));
    Some(match (card, formula) {
        (Some(Owner::Constraint(card)), _) => {
            let stray = match formula {
                Some(Owner::Constraint(at)) if namesake(at).is_none() => Some(at),
                _ => None,
            };
            comparison.constraint(card, has_namesake(card).or(stray))
        }
        (_, Some(Owner::Constraint(at))) => match namesake(at) {
            Some(card) => comparison.constraint(card, Some(at)),
            None => Finding::new(
                &MISMATCH,
                formulas[at].span,
                format!("the constraint `{}` has no card", formulas[at].name),
            ),
        },
        (Some(Owner::Lower(at)), _) | (None, Some(Owner::Lower(at))) => comparison.bound(at, true),
        (Some(Owner::Upper(at)), _) | (None, Some(Owner::Upper(at))) => comparison.bound(at, false),
        (None, None) => return None,
    })
}

struct Comparison<'a> {
    pair: &'a Pair<'a>,
    samples: &'a [Sample],
    /// For each constraint of the formulas, the one of its name on the cards.
    namesakes: Vec<Option<usize>>,
}

impl Comparison<'_> {
    fn of_card(&self, at: usize) -> Vec<Inequality> {
        let constraints = self.pair.problem().constraints();
        let group = constraints.groups[at] as usize;
        let values = self.samples.iter().map(|sample| (sample.groups[group], sample.sizes[group]));
        Inequality::sides(Owner::Constraint(at), [constraints.lower[at], constraints.upper[at]], values)
    }

    fn of_formula(&self, at: usize) -> Vec<Inequality> {
        let constraint = &self.pair.instance.constraints()[at];
        let values = self.samples.iter().map(|sample| sample.formulas.constraints[at]);
        Inequality::sides(
            Owner::Constraint(at),
            [constraint.lower, constraint.upper],
            values.map(|value| (value, value)),
        )
    }

    /// The inequalities of the cards, and of the formulas, that their namesakes do not have.
    fn unsettled(&self) -> (Vec<Inequality>, Vec<Inequality>) {
        let mut by_card: Vec<_> =
            (0..self.pair.problem().constraint_count()).map(|at| self.of_card(at)).collect();
        let mut of_formulas = Vec::new();
        for (at, &namesake) in self.namesakes.iter().enumerate() {
            let mut own = self.of_formula(at);
            if let Some(card) = namesake {
                let others = by_card[card].clone();
                by_card[card].retain(|other| !own.iter().any(|inequality| inequality.is(other)));
                own.retain(|inequality| !others.iter().any(|other| inequality.is(other)));
            }
            of_formulas.extend(own);
        }
        let (mut of_cards, variables) = (by_card.concat(), self.pair.problem().variables());
        for (at, (variable, &place)) in
            self.pair.instance.variables().iter().zip(&self.pair.places).enumerate()
        {
            let values = || self.samples.iter().map(|sample| (sample.x[at], sample.x[at]));
            for (owner, sign, on_card, in_formula) in [
                (Owner::Lower(at), 1.0, variables.lower[place], variable.lower),
                (Owner::Upper(at), -1.0, variables.upper[place], variable.upper),
            ] {
                if !is_same(on_card, in_formula) {
                    of_cards.extend(Inequality::new(owner, on_card, sign, values()));
                    of_formulas.extend(Inequality::new(owner, in_formula, sign, values()));
                }
            }
        }
        (of_cards, of_formulas)
    }

    fn constraint(&self, card: usize, formula: Option<usize>) -> Finding {
        let problem = self.pair.problem();
        let (groups, constraints, name) =
            (problem.groups(), problem.constraints(), problem.constraint_name(card));
        let group = constraints.groups[card] as usize;
        let span = self.pair.blame(self.pair.decoded.origins.groups[group].card);
        let Some(at) = formula else {
            return Finding::new(&MISMATCH, span, format!("the constraint `{name}` is not in the formulas"));
        };
        let formula = &self.pair.instance.constraints()[at];
        let is_plain = groups.types[group].is_none() && groups.scales[group] == 1.0;
        let constant = if is_plain { groups.constants[group] } else { 0.0 };
        let relations = self.samples.iter().map(|sample| {
            let (lower, upper) = (constraints.lower[card] + constant, constraints.upper[card] + constant);
            let on_card = bounded(&number(sample.groups[group] + constant), lower, upper);
            (on_card, bounded(&number(sample.formulas.constraints[at]), formula.lower, formula.upper))
        });
        let (on_card, in_formula) = relations.min_by_key(|(one, other)| one == other).unwrap_or_default();
        let message = format!(
            "the constraint `{name}` differs from its formula: at a sample point the cards say {on_card}, and `{}` says {in_formula}",
            formula.name
        );
        Finding::new(&MISMATCH, span, message).with_related(formula.span, "the formula")
    }

    fn bound(&self, at: usize, is_lower: bool) -> Finding {
        let (variable, place) = (&self.pair.instance.variables()[at], self.pair.places[at]);
        let (variables, origins) = (self.pair.problem().variables(), &self.pair.decoded.origins);
        let (what, on_card, in_formula, origin) = match is_lower {
            true => ("lower bound", variables.lower[place], variable.lower, origins.lower[place]),
            false => ("upper bound", variables.upper[place], variable.upper, origins.upper[place]),
        };
        self.pair.other_value(at, what, [on_card, in_formula], origin)
    }
}
