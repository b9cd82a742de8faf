//! What each data card states.

use sif_model::{Instance, Name};
use sif_syntax::{
    BoundKind, Card, CardKind, DEFAULT, Field, INTEGER, MpsSection, SCALE, StartTarget, ZERO_ONE,
};

use crate::compare::Fact;

/// Hands `state` each fact of one execution of a SIF card.
pub(super) fn of_instance(card: &Instance, mut state: impl FnMut(Fact)) {
    let subject = card.subject;
    match card.kind {
        CardKind::Variable => state(Fact::Variable(subject)),
        CardKind::Group(_) | CardKind::CombinedGroup(_) => state(Fact::Group(subject)),
        CardKind::ElementTyping => state(Fact::ElementType(subject)),
        CardKind::GroupTyping => state(Fact::GroupType(subject)),
        CardKind::ElementBinding => {
            let [slot, variable] = card.entries() else { return };
            state(Fact::Variable(variable.name));
            state(Fact::ElementVariable(subject, slot.name));
        }
        _ => {}
    }
    for name in card.entries().iter().map(|entry| entry.name) {
        match card.kind {
            CardKind::Variable if name == SCALE => state(Fact::VariableScale(subject)),
            CardKind::Variable if name == INTEGER || name == ZERO_ONE => state(Fact::Integer(subject)),
            CardKind::Variable => state(Fact::Coefficient(name, subject)),
            CardKind::Group(_) if name == SCALE => state(Fact::Scale(subject)),
            CardKind::Group(_) => state(Fact::Coefficient(subject, name)),
            CardKind::Constant => state(Fact::Constant(name)),
            CardKind::Range => state(Fact::Range(name)),
            CardKind::Bound(BoundKind::Lower | BoundKind::NoLower) => state(Fact::Lower(name)),
            CardKind::Bound(BoundKind::Upper | BoundKind::NoUpper) => state(Fact::Upper(name)),
            CardKind::Bound(_) => [Fact::Lower(name), Fact::Upper(name)].into_iter().for_each(&mut state),
            CardKind::Start(StartTarget::Variable) => state(Fact::Start(name)),
            CardKind::Start(StartTarget::Multiplier) => state(Fact::Multiplier(name)),
            CardKind::Start(StartTarget::Either) => {
                [Fact::Start(name), Fact::Multiplier(name)].into_iter().for_each(&mut state)
            }
            CardKind::Quadratic => state(Fact::Product(subject.min(name), subject.max(name))),
            CardKind::ElementSetting => state(Fact::ElementParameter(subject, name)),
            CardKind::GroupElements => state(Fact::Weight(subject, name)),
            CardKind::GroupSetting => state(Fact::GroupParameter(subject, name)),
            _ => {}
        }
    }
}

/// The same for a card of an MPS file, but for the facts whose cards decoding keeps.
pub(super) fn of_mps_card(card: Card, mut state: impl FnMut(Fact)) {
    let Some((section, _)) = card.section().mps() else { return };
    if section == MpsSection::Sense {
        state(Fact::Sense);
    }
    let name = |field| Name::of_any_length(card.text(field));
    for field in [Field::F3, Field::F5].into_iter().filter(|&field| !card.text(field).is_empty()) {
        match section {
            MpsSection::Columns => {
                let mut back = std::iter::successors(Some(card), |card| card.previous());
                let column =
                    back.find(|card| !card.text(Field::F2).is_empty()).unwrap_or(card).text(Field::F2);
                state(Fact::Coefficient(name(field), Name::of_any_length(column)));
            }
            MpsSection::Rhs => state(Fact::Constant(name(field))),
            MpsSection::Ranges => state(Fact::Range(name(field))),
            _ => {}
        }
    }
}

/// Whether each card that states a fact adds to it. Otherwise the last one counts, or for a declaration the first.
pub(super) fn adds_up(fact: Fact) -> bool {
    matches!(fact, Fact::Coefficient(..) | Fact::Weight(..) | Fact::Product(..) | Fact::WholeGroup(_))
}

pub(super) fn is_declaration(fact: Fact) -> bool {
    matches!(fact, Fact::Variable(_) | Fact::Group(_))
}

/// The fact that says all of the group that this one is about.
pub(super) fn whole_group(fact: Fact) -> Option<Fact> {
    use Fact::*;
    match fact {
        Group(group) | Constant(group) | Range(group) | Scale(group) | GroupType(group) => {
            Some(WholeGroup(group))
        }
        Coefficient(group, _) | Weight(group, _) | GroupParameter(group, _) => Some(WholeGroup(group)),
        _ => None,
    }
}

/// The fact that holds where no card states this one: a default, or the `D` card that makes a group.
pub(super) fn fallback(fact: Fact) -> Option<Fact> {
    let default = Name::new(DEFAULT)?;
    Some(match fact {
        Fact::Lower(_) => Fact::Lower(default),
        Fact::Upper(_) => Fact::Upper(default),
        Fact::Start(_) => Fact::Start(default),
        Fact::Constant(_) => Fact::Constant(default),
        Fact::Range(_) => Fact::Range(default),
        Fact::Multiplier(_) => Fact::Multiplier(default),
        Fact::ElementType(_) => Fact::ElementType(default),
        Fact::GroupType(_) => Fact::GroupType(default),
        Fact::Coefficient(group, _) | Fact::WholeGroup(group) => Fact::Group(group),
        _ => return None,
    })
}
