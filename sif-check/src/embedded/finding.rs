//! A difference between formulas and cards as a finding. The formulas are the old side, and the cards the new.

use sif_ampl::Instance;
use sif_model::Name;
use sif_syntax::{CardKind, Field, Finding, Span, Tree};

use super::rules::MISMATCH;
use super::written::Written;
use crate::compare::{Aspect, Detail, Difference, Fact, LongNames, NEW, OLD, Place, Sampled};
use crate::summary::formula::{bounded, number};

pub(super) struct Wording<'a> {
    pub(super) tree: &'a Tree,
    pub(super) instance: &'a Instance,
    /// The cards that the formulas give.
    pub(super) fresh: &'a Written,
    pub(super) long_names: &'a LongNames,
}

impl Wording<'_> {
    pub(super) fn finding(&self, difference: &Difference) -> Finding {
        let card =
            difference.places[NEW].map(|place| self.tree.card(place.card)).map(|card| match card.kind() {
                Some(CardKind::Bound(_) | CardKind::Start(_)) => card.content_span(),
                _ => card.blame(Field::F2),
            });
        let formula = self.formula(difference);
        let mut finding =
            Finding::new(&MISMATCH, card.or(formula).unwrap_or_default(), self.message(difference));
        finding.related.extend(card.and(formula).map(|span| (span, "the formula".to_owned())));
        let help = match (difference.aspect, &difference.detail) {
            (Aspect::Variable, _) => "`x[2,3]` in a formula is `X2,3` on a card, or `X(I,J)` in a loop",
            (Aspect::Objective, Detail::Factor(_)) => "cards minimise, so they negate a maximum",
            (Aspect::Scale, _) => "the solutions are the same, but its values and its multiplier are not",
            _ => return finding,
        };
        finding.with_help(help)
    }

    /// The declaration of what differs.
    fn formula(&self, difference: &Difference) -> Option<Span> {
        if let Some(objective) = self.instance.objective().filter(|_| difference.aspect == Aspect::Objective)
        {
            return Some(objective.span);
        }
        let Place { card, fact } = difference.places[OLD]?;
        let declaration = match fact {
            Fact::Variable(name)
            | Fact::Integer(name)
            | Fact::Lower(name)
            | Fact::Upper(name)
            | Fact::Start(name) => {
                self.instance.variables().iter().find(|it| name == it.sif_name.as_str()).map(|it| it.span)
            }
            Fact::Group(name) | Fact::WholeGroup(name) => {
                self.instance.constraints().iter().find(|it| name == it.sif_name.as_str()).map(|it| it.span)
            }
            _ => None,
        };
        declaration.or_else(|| Some(self.fresh.source_of(self.fresh.tree.card(card).content_span())))
    }

    fn message(&self, difference: &Difference) -> String {
        let Difference { aspect, name, ref detail, places, .. } = *difference;
        let noun = aspect.as_str();
        let long_names = if aspect == Aspect::Variable {
            &self.long_names.variables
        } else {
            &self.long_names.constraints
        };
        let long_name = |name: Name| long_names.get(&name).cloned().unwrap_or_else(|| name.to_string());
        let objective = self.instance.objective();
        // The cards of a maximum are its negative.
        let sign = if aspect == Aspect::Objective && objective.as_ref().is_some_and(|it| it.is_maximized) {
            -1.0
        } else {
            1.0
        };
        let subject = if aspect == Aspect::Objective {
            "the objective".to_owned()
        } else {
            format!("the constraint `{name}`")
        };
        match (detail, objective) {
            (_, None) if aspect == Aspect::Objective => {
                "the cards have an objective, but the formulas have none".to_owned()
            }
            (_, Some(objective)) if aspect == Aspect::Objective && places[NEW].is_none() => {
                format!("the objective `{}` has no card", objective.name)
            }
            (Detail::Added, _) => format!("the {noun} `{name}` is not in the formulas"),
            (Detail::Removed, _) => format!("the {noun} `{}` has no card", long_name(name)),
            (&Detail::Numbers(values), _) => {
                let [in_formula, on_card] =
                    values.map(|it| if it.is_finite() { number(it) } else { "absent".to_owned() });
                format!("the {noun} of `{name}` is {on_card} on the cards, but {in_formula} in the formulas")
            }
            (Detail::Texts(texts), _) => {
                format!("`{name}` is {} on the cards, but {} in the formulas", texts[NEW], texts[OLD])
            }
            (&Detail::Factor(factor), _) => {
                format!("{subject} on the cards is {} times its formula", number(factor))
            }
            (&Detail::Offset(offset), _) => {
                format!("{subject} differs from its formula by a constant, {}", number(sign * offset))
            }
            (Detail::Sampled(sampled), _) => {
                format!("{subject} differs from its formula: {}", at_sample(sampled, sign))
            }
            (Detail::Remark(_), _) => format!("{subject} is stated otherwise in the formulas"),
        }
    }
}

fn at_sample(&Sampled { variable, values, bounds }: &Sampled, sign: f64) -> String {
    let [in_formula, on_card] = [OLD, NEW].map(|side| {
        let value = if values[side].is_nan() { "no value".to_owned() } else { number(sign * values[side]) };
        bounds.map_or_else(|| value.clone(), |bounds| bounded(&value, bounds[side][0], bounds[side][1]))
    });
    let what = variable.map(|name| format!(" as its derivative by `{name}`")).unwrap_or_default();
    format!("at a sample point the cards give {on_card}{what}, and the formula {in_formula}")
}
