//! Parameter cards: their values as expressions, and which of them keep a name.

use sif_syntax::{Card, CardId, CardKind, Field, Operation, Operator, parse_integer, parse_real};

use super::machine::Machine;
use crate::graph::{Id, Op};
use crate::model::Kind;
use crate::recover::facts::{Place, Space};
use crate::recover::symbolic::{Reason, Size};
use crate::vocabulary::Function;

/// A value up to this length is put in place of its name, as `1/N` is, unless it joins two real parameters.
const LONGEST_IN_PLACE: usize = 3;
/// A value beyond this length gets a name, whatever its card calls it.
const LONGEST_UNNAMED: usize = 40;
/// The same for what a counter has come to after a loop, if later cards count on from there.
const LONGEST_TOTAL: usize = 8;
/// In a loop values have no names, and each card can double their length.
const LONGEST_IN_LOOP: usize = 20_000;
/// Names that cards give numbers, because a card cannot hold a number in every field.
const NUMERALS: [&str; 14] = [
    "ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE", "TEN", "HALF", "MONE",
    "TWELVE",
];

impl Machine<'_> {
    /// The place that a parameter card sets.
    pub(super) fn target(&mut self, card: Card) -> Place {
        match card.kind() {
            Some(CardKind::Real(_)) => self.place(Space::Real, card, Field::F2),
            _ => self.integer_place(card.text(Field::F2)),
        }
    }

    pub(super) fn parameter_card(&mut self, card: Card, operation: Operation, is_integer: bool) {
        let operand = |this: &mut Self, field: Field| match is_integer {
            true => this.integer(card.text(field)),
            false => this.real(card, field),
        };
        let text = card.text(Field::F4);
        let number = if is_integer { parse_integer(text).map(|it| it as f64) } else { parse_real(text) };
        let number = number.unwrap_or(0.0);
        let value = match operation {
            Operation::Number => match self.setting(card, number, is_integer) {
                Some(setting) => {
                    let place = self.target(card);
                    return self.write(&place, setting, card.id());
                }
                None => self.builder.number(number),
            },
            Operation::Copy => operand(self, Field::F3),
            Operation::Convert if is_integer => {
                let real = self.real(card, Field::F3);
                self.builder.call(Function::Truncate, real)
            }
            Operation::Convert => self.integer(card.text(Field::F3)),
            Operation::WithNumber(operator) => {
                let (a, b) = (self.builder.number(number), operand(self, Field::F3));
                let (a, b) = if operator == Operator::Add { (b, a) } else { (a, b) };
                self.arithmetic(operator, [a, b], is_integer)
            }
            Operation::WithParameter(operator) => {
                let operands = [operand(self, Field::F3), operand(self, Field::F5)];
                self.arithmetic(operator, operands, is_integer)
            }
            Operation::FunctionOfNumber | Operation::FunctionOfParameter => {
                let argument = match operation {
                    Operation::FunctionOfNumber => self.builder.number(number),
                    _ => operand(self, Field::F5),
                };
                let function = Function::find(|it| it.on_cards() == Some(card.text(Field::F3)));
                function.map_or(argument, |function| self.builder.call(function, argument))
            }
        };
        let place = self.target(card);
        self.assign(&place, value, card.id());
    }

    fn arithmetic(&mut self, operator: Operator, [a, b]: [Id; 2], is_integer: bool) -> Id {
        let builder = &mut *self.builder;
        let value = match operator {
            Operator::Add => builder.sum(&[a, b]),
            Operator::Subtract => builder.difference(a, b),
            Operator::Multiply => builder.product(a, b),
            Operator::Divide if is_integer => builder.build(Op::Quotient, &[a, b]),
            Operator::Divide => builder.ratio(a, b),
        };
        if is_integer { builder.normal(value) } else { value }
    }

    /// The parameter of a `$-PARAMETER` card, or its number if it is a size that is written out.
    fn setting(&mut self, card: Card, written: f64, is_integer: bool) -> Option<Id> {
        let name = card.text(Field::F2);
        let offers: Vec<_> =
            self.settings.iter().filter(|it| it.name == name && it.is_integer == is_integer).collect();
        let is_marked = offers.iter().any(|it| it.card == Some(card.id()));
        if offers.is_empty() || !is_marked && offers.iter().any(|it| it.card.is_some()) {
            return None;
        }
        let value = self.decoded.activity(card.id()).map_or(written, |activity| activity.least);
        let number = self.builder.number(value);
        if self.depth() + self.written_out > 0 || is_integer && self.plan.sizes.contains_key(name) {
            return Some(number);
        }
        // Of several live cards, the last counts.
        if offers.iter().any(|it| it.card > Some(card.id())) {
            return Some(number);
        }
        let entity = self.builder.declare(Kind::Param, name, vec![card.id()]);
        self.builder.entity(entity).definition = Some(number);
        self.builder.settings.insert(entity);
        if is_integer {
            let offered =
                offers.iter().filter_map(|it| parse_integer(it.value)).map(|it| it as f64).collect();
            self.builder.integers.insert(entity);
            self.builder.add_size(Size { entity, value, written, offered });
        }
        Some(self.builder.node(Op::Param(entity), &[]))
    }

    /// Sets a parameter. Outside loops, its value may stay behind its name.
    pub(super) fn assign(&mut self, place: &Place, mut value: Id, card: CardId) {
        let family = &self.facts.families[place.family];
        let (builder, is_integer) = (&mut *self.builder, family.space == Space::Integer);
        if self.domain.levels.is_empty() && builder[value].free.is_empty() {
            let (length, name) = (builder.length(value), family.stem.as_str());
            let is_word = name.starts_with(|first: char| first.is_ascii_alphabetic())
                && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
                && !NUMERALS.iter().any(|numeral| numeral.eq_ignore_ascii_case(name));
            let is_own = place.key.is_empty()
                && self.written_out == 0
                && self.assignments.get(&place.family) == Some(&1);
            // `N = 3*M` is a size in its own right, and `NM1 = N - 1` is not.
            let is_telling = builder.literal(value).is_some()
                || !is_integer
                    && length == LONGEST_IN_PLACE
                    && builder[value].operands.iter().all(|&it| !builder[it].is_numeric)
                || length > LONGEST_IN_PLACE && builder.logarithm(value).is_none()
                || is_integer && !matches!(builder[value].op, Op::Add | Op::Param(_) | Op::Neg);
            let is_total = is_integer
                && self.written_out == 0
                && self.cards[0].tree().loops_around(card).next().is_some();
            let sets_again = |later: &Card| {
                matches!(later.kind(), Some(CardKind::Integer(_))) && later.text(Field::F2) == name
            };
            let goes_on = is_total && self.cards[card.index() + 1..].iter().any(sets_again);
            let is_long = length
                > match (is_total, goes_on) {
                    (true, true) => LONGEST_TOTAL,
                    (true, false) => LONGEST_IN_PLACE,
                    _ => LONGEST_UNNAMED,
                };
            if let Some(number) =
                (self.written_out > 0 || is_long && !is_own).then(|| builder.constant(value)).flatten()
            {
                value = builder.number(number);
            } else if is_word && is_own && is_telling || is_long {
                let name = if goes_on { format!("{name}0") } else { name.to_owned() };
                let entity = builder.declare(Kind::Param, &name, vec![card]);
                builder.entity(entity).definition = Some(value);
                builder.integers.extend(is_integer.then_some(entity));
                value = builder.node(Op::Param(entity), &[]);
            }
        } else if builder.length(value) > LONGEST_IN_LOOP {
            builder.blame(&[value], card, Reason::Length);
            value = builder.number(0.0);
        } else if builder.length(value) > LONGEST_IN_PLACE {
            builder.hints.entry(value).or_insert_with(|| family.stem.as_str().into());
        }
        self.write(place, value, card);
    }
}
