//! Data cards become facts. The rules are those of the decoder, whose result the formulas are held against.

use sif_syntax::{
    Card, CardKind, DEFAULT, Field, Form, INTEGER, Role, SCALE, StartTarget, ZERO_ONE, parse_real,
};

use super::machine::Machine;
use crate::graph::{Id, Op};
use crate::recover::facts::{Aspect, BOUND_KINDS, GROUP_KINDS, Place, Space, TRIVIAL, code};
use crate::recover::symbolic::{Fact, Obstacle, Reason};

/// The name of the group that holds the terms of the QUADRATIC section. No card can have it.
const QUADRATIC: &str = "quadratic terms";

impl<'m> Machine<'m> {
    pub(super) fn data_card(&mut self, card: Card<'m>, kind: CardKind) {
        let entries = self.entries(card);
        match kind {
            CardKind::Variable => self.variable_card(card, &entries),
            CardKind::Group(kind) => {
                let (group, kind) =
                    (self.place(Space::Group, card, Field::F2), code(self.builder, &GROUP_KINDS, kind));
                self.state(&group, Aspect::Declaration, kind, card);
                for (field, value) in entries {
                    if card.text(field) == SCALE {
                        self.state(&group, Aspect::Scale, value, card);
                    } else if !self.builder.is(value, 0.0) {
                        let variable = self.variable(card, field);
                        self.term(&group, value, variable, card);
                    }
                }
            }
            CardKind::CombinedGroup(_) => {
                self.builder.obstacles.push(Obstacle::All(card.id(), Reason::Combination))
            }
            CardKind::Constant | CardKind::Range | CardKind::Bound(_) | CardKind::Start(_) => {
                let is_used = self.is_in_use(card, kind);
                entries
                    .into_iter()
                    .filter(|_| is_used)
                    .for_each(|entry| self.vector_entry(card, kind, entry));
            }
            CardKind::Quadratic => entries.into_iter().for_each(|entry| self.quadratic_entry(card, entry)),
            CardKind::ElementTyping | CardKind::ElementBinding | CardKind::ElementSetting => {
                self.element_card(card, kind, &entries);
            }
            CardKind::GroupTyping | CardKind::GroupElements | CardKind::GroupSetting => {
                self.group_card(card, kind, &entries);
            }
            _ => {}
        }
    }

    /// The fields that hold the card's names, each with its value.
    fn entries(&mut self, card: Card) -> Vec<(Field, Id)> {
        let Some(spec) = card.spec() else { return Vec::new() };
        let reads = |field| spec.field(field).role != Role::Unused;
        let name = card.text(Field::F3);
        let is_keyword = name.starts_with('\'') && spec.field(Field::F3).keywords.contains(&name);
        if name.is_empty() || !reads(Field::F3) || spec.field(Field::F3).role == Role::Keyword && !is_keyword
        {
            return Vec::new();
        }
        if spec.form == Form::Parameter && !(is_keyword && spec.kind == CardKind::Variable && name != SCALE) {
            return vec![(Field::F3, self.real(card, Field::F5))];
        }
        let has_second = reads(Field::F5) && !is_keyword && !card.text(Field::F5).is_empty();
        let mut entry = |(name, value): (Field, Field)| {
            let number = match card.text(value) {
                "" => f64::from(spec.kind == CardKind::GroupElements),
                text => parse_real(text).unwrap_or(0.0),
            };
            (name, self.builder.number(number))
        };
        [(Field::F3, Field::F4), (Field::F5, Field::F6)][..1 + usize::from(has_second)]
            .iter()
            .copied()
            .map(&mut entry)
            .collect()
    }

    fn state(&mut self, place: &Place, aspect: Aspect, value: Id, card: Card) {
        if !self.is_trial {
            let fact = Fact { domain: self.domain.clone(), key: place.key.clone(), value, card: card.id() };
            self.facts.add(self.builder, place.family, aspect, fact);
        }
    }

    fn term(&mut self, group: &Place, weight: Id, part: Id, card: Card) {
        let value = self.builder.node(Op::Tuple, &[weight, part]);
        self.state(group, Aspect::Term, value, card);
    }

    fn variable(&mut self, card: Card, field: Field) -> Id {
        let place = self.place(Space::Variable, card, field);
        self.facts.variable(self.builder, &place)
    }

    fn variable_card(&mut self, card: Card, entries: &[(Field, Id)]) {
        let (place, one) = (self.place(Space::Variable, card, Field::F2), self.builder.number(1.0));
        self.state(&place, Aspect::Declaration, one, card);
        for &(field, value) in entries {
            match card.text(field) {
                SCALE => self.state(&place, Aspect::Scale, value, card),
                INTEGER | ZERO_ONE => self.state(&place, Aspect::Integer, one, card),
                _ if self.builder.is(value, 0.0) => {}
                _ => {
                    let group = self.place(Space::Group, card, field);
                    let variable = self.facts.variable(self.builder, &place);
                    self.term(&group, value, variable, card);
                }
            }
        }
    }

    /// Whether a card belongs to the vector that counts in its section.
    fn is_in_use(&mut self, card: Card<'m>, kind: CardKind) -> bool {
        let (section, name) = (card.context().section, card.text(Field::F2));
        let wanted = self.options.vectors.iter().rfind(|choice| choice.0 == section);
        if wanted.is_some_and(|wanted| wanted.1 != name) && !self.vectors.contains_key(&section) {
            return false;
        }
        let (used, is_left) = self.vectors.entry(section).or_insert((name, false));
        *is_left |= *used != name && !self.is_trial;
        *used == name && (!*is_left || matches!(kind, CardKind::Constant | CardKind::Range))
    }

    fn vector_entry(&mut self, card: Card, kind: CardKind, (field, mut value): (Field, Id)) {
        let is_default = card.text(field) == DEFAULT;
        let (space, aspect) = match kind {
            CardKind::Bound(kind) => {
                let kind = code(self.builder, &BOUND_KINDS, kind);
                value = self.builder.node(Op::Tuple, &[kind, value]);
                (Space::Variable, Aspect::Bound)
            }
            CardKind::Start(StartTarget::Nothing) => return,
            CardKind::Start(target) => {
                let family = self.place(Space::Variable, card, field).family;
                let is_variable = is_default || self.facts.variables.contains_key(&family);
                if target == StartTarget::Multiplier || !is_variable {
                    let is_news = !self.builder.is(value, 0.0);
                    return self.facts.multiplier = self.facts.multiplier.or(is_news.then_some(card.id()));
                }
                (Space::Variable, Aspect::Start)
            }
            CardKind::Range => (Space::Group, Aspect::Range),
            _ => (Space::Group, Aspect::Constant),
        };
        if !is_default {
            let place = self.place(space, card, field);
            self.state(&place, aspect, value, card);
        } else if !self.builder[value].free.is_empty() && !self.is_trial {
            self.builder.blame(&[value], card.id(), Reason::Repeats);
        } else if !self.is_trial {
            self.facts.defaults.push((aspect, value, card.id()));
        }
    }

    fn quadratic_entry(&mut self, card: Card, (field, weight): (Field, Id)) {
        let [x, y] = [Field::F2, field].map(|field| self.variable(card, field));
        let builder = &mut *self.builder;
        let mut tests = vec![builder.node(Op::Truth(builder[x].op == builder[y].op), &[])];
        for (&a, &b) in builder.graph().operands(x).iter().zip(builder.graph().operands(y).iter()) {
            tests.push(builder.equal(a, b));
        }
        let (is_diagonal, two) = (builder.all(&tests), builder.number(2.0));
        let (is_diagonal, half) = (builder.decided(is_diagonal, &self.domain), builder.ratio(weight, two));
        let (weight, product) = (builder.choice(is_diagonal, half, weight), builder.product(x, y));
        let group = Place { family: self.facts.family(Space::Group, QUADRATIC, 0), key: Vec::new() };
        if !self.facts.groups.contains(&group.family) {
            let plain = [(Aspect::Declaration, 0.0), (Aspect::Constant, 0.0), (Aspect::Type, TRIVIAL)];
            for (aspect, value) in plain.into_iter().filter(|_| !self.is_trial) {
                let value = self.builder.number(value);
                let fact = Fact { domain: Default::default(), key: Vec::new(), value, card: card.id() };
                self.facts.add(self.builder, group.family, aspect, fact);
            }
        }
        self.term(&group, weight, product, card);
    }

    fn element_card(&mut self, card: Card, kind: CardKind, entries: &[(Field, Id)]) {
        let types = self.decoded.problem.element_types();
        let named = || types.iter().position(|kind| kind.name == card.text(Field::F3));
        if card.text(Field::F2) == DEFAULT {
            return self.element_type = named();
        }
        let element = self.place(Space::Element, card, Field::F2);
        match kind {
            CardKind::ElementTyping => {
                let kind = self.builder.number(named().unwrap_or(0) as f64);
                self.state(&element, Aspect::Type, kind, card);
            }
            CardKind::ElementBinding => {
                let (place, slot) = (self.place(Space::Variable, card, Field::F5), card.text(Field::F3));
                if self.declaring.contains(&card.id()) {
                    // A start default came too early for this variable.
                    let (zero, one) = (self.builder.number(0.0), self.builder.number(1.0));
                    if !self.facts.variables.contains_key(&place.family) {
                        self.state(&place, Aspect::Start, zero, card);
                    }
                    self.state(&place, Aspect::Declaration, one, card);
                }
                let (variable, aspect) =
                    (self.facts.variable(self.builder, &place), Aspect::Input(self.facts.slot(slot)));
                self.state(&element, aspect, variable, card);
                // Each element of a type has one card for the type's first variable.
                if let Some(kind) =
                    self.element_type.filter(|&it| types[it].variables.first().is_some_and(|it| *it == slot))
                {
                    let kind = self.builder.number(kind as f64);
                    self.state(&element, Aspect::ImpliedType, kind, card);
                }
            }
            _ => self.parameters(&element, card, entries),
        }
    }

    fn parameters(&mut self, place: &Place, card: Card, entries: &[(Field, Id)]) {
        for &(field, value) in entries {
            let aspect = Aspect::Parameter(self.facts.slot(card.text(field)));
            self.state(place, aspect, value, card);
        }
    }

    fn group_card(&mut self, card: Card, kind: CardKind, entries: &[(Field, Id)]) {
        let named =
            self.decoded.problem.group_types().iter().position(|kind| kind.name == card.text(Field::F3));
        let named = self.builder.number(named.map_or(TRIVIAL, |at| at as f64));
        if card.text(Field::F2) == DEFAULT {
            return self.facts.defaults.push((Aspect::Type, named, card.id()));
        }
        let group = self.place(Space::Group, card, Field::F2);
        match kind {
            CardKind::GroupTyping => self.state(&group, Aspect::Type, named, card),
            CardKind::GroupElements => {
                for &(field, weight) in entries {
                    let element = self.place(Space::Element, card, field);
                    let element = self.builder.node(Op::Element(element.family), &element.key);
                    self.term(&group, weight, element, card);
                }
                // A default that comes later does not reach this group.
                if self.facts.default_of(Aspect::Type).is_none() {
                    let trivial = self.builder.number(TRIVIAL);
                    self.state(&group, Aspect::ImpliedType, trivial, card);
                }
            }
            _ => self.parameters(&group, card, entries),
        }
    }
}
