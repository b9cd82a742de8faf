//! BOUNDS, with the two rules that come from MPS.

use sif_syntax::{BoundKind, CardKind, DEFAULT, Field, Form, Namespace};

use super::draft::Draft;
use super::registry::entry;
use super::vectors::{Choice, bound_value};
use crate::cards::reporter::Reporter;
use crate::unroll::Instance;
use crate::{Name, Origin, Origins, rules};

pub(super) struct Bounds {
    pub(super) choice: Choice,
    default: Interval,
    own: Vec<Option<Interval>>,
}

#[derive(Clone, Copy)]
struct Interval {
    lower: f64,
    upper: f64,
    lower_origin: Option<Origin>,
    upper_origin: Option<Origin>,
    /// Whether one card set both ends by an MPS rule, and no card has confirmed that since.
    is_by_mps_rule: bool,
}

impl Interval {
    const NON_NEGATIVE: Self = Self {
        lower: 0.0,
        upper: f64::INFINITY,
        lower_origin: None,
        upper_origin: None,
        is_by_mps_rule: false,
    };

    fn apply(&mut self, kind: BoundKind, card: &Instance) {
        let value = bound_value(card.first().value);
        let is_non_negative = self.lower == 0.0 && self.upper == f64::INFINITY;
        let (lower, upper) = match kind {
            BoundKind::Upper if is_non_negative && value == 0.0 => (Some(f64::NEG_INFINITY), Some(0.0)),
            BoundKind::NoLower if is_non_negative || card.first().name == DEFAULT => {
                (Some(f64::NEG_INFINITY), Some(0.0))
            }
            BoundKind::Lower => (Some(value), None),
            BoundKind::Upper => (None, Some(value)),
            BoundKind::Fixed => (Some(value), Some(value)),
            BoundKind::Free => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            BoundKind::NoLower => (Some(f64::NEG_INFINITY), None),
            BoundKind::NoUpper => (None, Some(f64::INFINITY)),
        };
        self.is_by_mps_rule =
            matches!(kind, BoundKind::Upper | BoundKind::NoLower) && lower.and(upper).is_some();
        if let Some(lower) = lower {
            (self.lower, self.lower_origin) = (lower, Some(card.origin));
        }
        if let Some(upper) = upper {
            (self.upper, self.upper_origin) = (upper, Some(card.origin));
        }
    }
}

impl Bounds {
    pub(super) fn new(choice: Choice) -> Self {
        Self { choice, default: Interval::NON_NEGATIVE, own: Vec::new() }
    }

    pub(super) fn bound(
        &mut self,
        draft: &mut Draft,
        card: &Instance,
        kind: BoundKind,
        reporter: &mut Reporter,
    ) {
        let name = &card.first().name;
        let is_used = self.choice.admits(card, reporter);
        if *name != DEFAULT {
            let variable =
                draft.variables.require(Namespace::Variable, name, (card.origin, Field::F3), reporter);
            if let Some(variable) = variable.filter(|_| is_used) {
                entry(&mut self.own, variable).get_or_insert(self.default).apply(kind, card);
            }
        } else if is_used {
            if kind == BoundKind::NoUpper && card.form == Form::Plain && self.default.upper.is_finite() {
                reporter.report(&rules::DECODER_DEFECT, card.origin, Field::F1, |site| {
                    site.finding("SIFDecode ignores `PL` with 'DEFAULT', and keeps the upper bound")
                        .with_help("`XP` works in both")
                });
            }
            self.default.apply(kind, card);
        }
    }

    pub(super) fn finish(&mut self, draft: &mut Draft, origins: &mut Origins, reporter: &mut Reporter) {
        let own = std::mem::take(&mut self.own);
        let intervals = (0..draft.variables.len())
            .map(|variable| own.get(variable).and_then(Option::as_ref).unwrap_or(&self.default));
        let variables = &mut draft.problem.variables;
        (variables.lower, variables.upper) =
            intervals.clone().map(|bounds| (bounds.lower, bounds.upper)).unzip();
        (origins.lower, origins.upper) =
            intervals.clone().map(|bounds| (bounds.lower_origin, bounds.upper_origin)).unzip();
        for (bounds, name) in intervals.zip(draft.variables.names()) {
            let Some(last) = [bounds.lower_origin, bounds.upper_origin]
                .into_iter()
                .flatten()
                .max_by_key(|origin| origin.card)
            else {
                continue;
            };
            if bounds.lower > bounds.upper {
                report_crossed(
                    name,
                    [bounds.lower, bounds.upper],
                    last,
                    bounds.lower_origin.is_some(),
                    reporter,
                );
            } else if bounds.is_by_mps_rule {
                let help = match reporter.tree.card(last.card).kind() {
                    Some(CardKind::Bound(BoundKind::NoLower)) => "`FR` frees a variable of both bounds",
                    _ => "`FX` fixes a variable at 0",
                };
                reporter.report(&rules::MPS_BOUND, last, Field::F3, |site| {
                    site.finding(format!("by a rule of MPS, this card gives `{name}` the bounds (−∞, 0]"))
                        .with_help(help)
                });
            }
        }
    }
}

/// `last` is the later of the cards that set the bounds.
pub(super) fn report_crossed(
    name: &Name,
    [lower, upper]: [f64; 2],
    last: Origin,
    is_lower_set: bool,
    reporter: &mut Reporter,
) {
    reporter.report(&rules::CROSSED_BOUNDS, last, Field::F3, |site| {
        let finding =
            site.finding(format!("the bounds of `{name}` cross: the lower is {lower}, the upper {upper}"));
        if is_lower_set { finding } else { finding.with_help("the lower bound is 0 unless it is set") }
    });
}
