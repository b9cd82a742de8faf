//! Cards and formulas, evaluated side by side.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;
use sif_ampl::{Instance, Point, Variable};
use sif_model::{Cancel, Decoded, Derivatives, Evaluator, Order, Origin, Problem};
use sif_syntax::{CardId, Field, Finding, Span, Tree};

use super::rules::MISMATCH;
use crate::summary::formula::number;

pub(super) const POINTS: usize = 4;
/// Relative to the terms of a sum. A number in twelve columns may have no more digits than this.
pub(super) const TOLERANCE: f64 = 1e-8;
/// Routines that take longer than this, about a tenth of a second, are not waited for.
const FORTRAN_STEPS: u64 = 30_000_000;

/// A problem in both forms, with its variables matched.
pub(super) struct Pair<'a> {
    pub(super) tree: &'a Tree,
    pub(super) decoded: &'a Decoded,
    pub(super) instance: &'a Instance,
    /// For each variable of the formulas, its place among those of the cards.
    pub(super) places: Vec<usize>,
    pub(super) cancel: &'a Cancel,
}

/// The values at one point.
pub(super) struct Sample {
    /// In the order of the formulas.
    pub(super) x: Vec<f64>,
    pub(super) formulas: Point,
    pub(super) groups: Vec<f64>,
    /// For each group, how large its value would be if no terms cancelled.
    pub(super) sizes: Vec<f64>,
}

impl Pair<'_> {
    pub(super) fn problem(&self) -> &Problem {
        &self.decoded.problem
    }

    /// The name on a card.
    pub(super) fn blame(&self, card: CardId) -> Span {
        self.tree.card(card).blame(Field::F2)
    }

    /// The finding for a bound or a start value of a variable, as the cards and as the formulas have it.
    pub(super) fn other_value(
        &self,
        at: usize,
        what: &str,
        values: [f64; 2],
        origin: Option<Origin>,
    ) -> Finding {
        let (variable, place) = (&self.instance.variables()[at], self.places[at]);
        let [on_card, in_formula] =
            values.map(|value| if value.is_finite() { number(value) } else { "absent".to_owned() });
        let (name, how) = (
            self.problem().variables().names[place],
            if origin.is_some() { "on the cards" } else { "by default" },
        );
        let span = match origin {
            Some(origin) => self.tree.card(origin.card).content_span(),
            None => self.blame(self.decoded.origins.variables[place].card),
        };
        let message = format!("the {what} of `{name}` is {on_card} {how}, but {in_formula} in the formulas");
        Finding::new(&MISMATCH, span, message).with_related(variable.span, "the formula")
    }

    /// The same points in every run, inside the bounds. Those that cannot be evaluated are left out.
    pub(super) fn samples(&self) -> Vec<Sample> {
        let point = |style| {
            let variables = self.instance.variables().iter().enumerate();
            variables.map(|(at, variable)| draw(variable, style, at)).collect()
        };
        (0..POINTS).filter_map(|style| self.evaluate(point(style))).collect()
    }

    pub(super) fn evaluate(&self, x: Vec<f64>) -> Option<Sample> {
        if self.cancel.is_cancelled() {
            return None;
        }
        let (formulas, groups) = (self.instance.evaluate(&x).ok()?, self.problem().groups());
        let mut on_cards = vec![0.0; x.len()];
        self.places.iter().zip(&x).for_each(|(&place, &value)| on_cards[place] = value);
        let mut evaluator = Evaluator::new(self.problem(), Derivatives::AsWritten);
        evaluator.set_cancel(self.cancel.clone());
        evaluator.set_patience(FORTRAN_STEPS);
        evaluator.evaluate(&on_cards, Order::Value).ok()?;
        let size = |group: usize| {
            let linear = groups.linear[group].iter().map(|term| term.factor * on_cards[term.index as usize]);
            let elements = groups.elements[group].iter();
            let elements = elements.map(|term| term.factor * evaluator.element_value(term.index as usize));
            let terms: f64 = linear.chain(elements).chain([groups.constants[group]]).map(f64::abs).sum();
            let (value, argument) = (evaluator.group_values()[group], evaluator.group_arguments()[group]);
            if argument == 0.0 {
                value.abs() + terms / groups.scales[group].abs()
            } else {
                (value * (terms / argument)).abs()
            }
        };
        let sizes = (0..groups.names.len()).map(size).collect();
        Some(Sample { x, formulas, groups: evaluator.group_values().to_vec(), sizes })
    }
}

/// Near the start, where functions are meant to have values, and near the origin, where no term drowns another.
fn draw(&Variable { lower, upper, start, .. }: &Variable, style: usize, place: usize) -> f64 {
    let unit = (FixedState::with_seed(0).hash_one((style, place)) >> 11) as f64 / (1_u64 << 53) as f64;
    let between = |least: f64, most: f64| least + unit * (most - least);
    let size = start.abs().max(1.0);
    let value = match style {
        0 => start + size * between(-0.1, 0.1),
        1 => between(0.1, 1.0),
        2 => start + size * between(-0.9, 0.9),
        _ => between(-2.0, 2.0),
    };
    let inward = (upper - lower).clamp(0.0, size) * between(0.02, 0.98);
    match value {
        _ if value <= lower => lower + inward,
        _ if value >= upper => upper - inward,
        _ => value,
    }
}

/// Whether two numbers that were given, not computed, are the same.
pub(super) fn is_same(one: f64, other: f64) -> bool {
    one == other || (one - other).abs() <= TOLERANCE * one.abs().min(other.abs())
}
