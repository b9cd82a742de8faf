//! Loops, and closed forms for the parameters that one trip hands to the next.

use std::ops::Range;
use std::rc::Rc;

use sif_model::{DecodeOptions, Decoded};
use sif_syntax::{Card, CardId, CardKind, Field, Loop, Namespace, Operation, Operator, PartKind, Tree};

use super::machine::{Machine, Plan, array_name};
use crate::graph::{Fold, Id, Op};
use crate::model::Kind;
use crate::recover::facts::{Facts, Place, Space};
use crate::recover::symbolic::{Builder, Domain, Level, Obstacle, REQUESTED, Reason};

/// A parameter that a loop sets.
struct Carried {
    place: Place,
    card: CardId,
    before: Option<Id>,
    /// Whether it is a scalar, or a member of an array that a loop around this one treats as one.
    is_scalar: bool,
    /// Stands for its value at the start of a trip.
    unknown: Id,
    /// That value, once it is known as an expression in the loop's index.
    solved: Option<Id>,
}

/// The facts of a file that decodes without errors.
pub(crate) fn execute(
    builder: &mut Builder,
    tree: &Tree,
    decoded: &Decoded,
    options: &DecodeOptions,
    plan: &Plan,
) -> Facts {
    let cards: Vec<_> = tree.cards().take_while(|card| card.context().part == PartKind::Data).collect();
    let declares = |card: &CardId| tree.card(*card).kind() == Some(CardKind::ElementBinding);
    let mut machine = Machine {
        builder,
        facts: arrays_of(&cards),
        cards,
        decoded,
        options,
        plan,
        settings: tree.settings(),
        domain: Rc::default(),
        scalars: Default::default(),
        held: Vec::new(),
        arrays: Default::default(),
        assignments: Default::default(),
        is_trial: false,
        seen: Default::default(),
        written_out: 0,
        vectors: Default::default(),
        declaring: decoded.origins.variables.iter().map(|origin| origin.card).filter(declares).collect(),
        element_type: None,
    };
    for card in machine.cards.clone().into_iter().filter(|&card| sets_parameter(card)) {
        if array_name(card, Field::F2).is_none() {
            let family = machine.target(card).family;
            *machine.assignments.entry(family).or_default() += 1;
        }
    }
    machine.builder.choose_samples();
    machine.run(0..machine.cards.len());
    machine.facts
}

fn sets_parameter(card: Card) -> bool {
    matches!(card.kind(), Some(CardKind::Integer(_) | CardKind::Real(_) | CardKind::Loop))
}

/// No facts yet, but the stems that cards use with subscripts.
fn arrays_of(cards: &[Card]) -> Facts {
    let mut facts = Facts::default();
    for &card in cards {
        for (field, spec) in card.spec().iter().flat_map(|spec| spec.used_fields()) {
            let Some((stem, indices)) = array_name(card, field) else { continue };
            let spaces: &[Space] = match spec.role.namespace() {
                Some(Namespace::Real) => &[Space::Real],
                Some(Namespace::Variable) => &[Space::Variable],
                Some(Namespace::VariableOrGroup) => &[Space::Variable, Space::Group],
                Some(Namespace::Group) => &[Space::Group],
                Some(Namespace::Element) => &[Space::Element],
                _ => &[],
            };
            spaces.iter().for_each(|&space| facts.note_array(space, stem, indices.len()));
        }
    }
    for space in [Space::Variable, Space::Group] {
        let declares = |card: &&Card| match card.kind() {
            Some(CardKind::Group(_)) => space == Space::Group,
            kind => kind == Some(CardKind::Variable) && space == Space::Variable,
        };
        let names = cards.iter().filter(declares).map(|card| card.text(Field::F2));
        facts.note_numbered(space, names.filter(|name| !name.contains('(')));
    }
    facts
}

impl Machine<'_> {
    fn run(&mut self, range: Range<usize>) {
        let mut at = range.start;
        while at < range.end && !self.options.cancel.is_cancelled() {
            let card = self.cards[at];
            at += 1;
            match card.kind() {
                Some(CardKind::Loop) => {
                    let loops = card.tree().loops();
                    let shape = loops[loops.partition_point(|other| other.open < card.id())];
                    let body = at..(shape.last.index() + 1).min(range.end);
                    at = body.end;
                    self.run_loop(card, shape, body);
                }
                Some(CardKind::Integer(operation)) => self.parameter_card(card, operation, true),
                Some(CardKind::Real(operation)) => self.parameter_card(card, operation, false),
                Some(kind) if !kind.is_control() => self.data_card(card, kind),
                _ => {}
            }
        }
    }

    fn run_loop(&mut self, card: Card, shape: Loop, body: Range<usize>) {
        let [first, last] = [Field::F3, Field::F5].map(|field| self.integer(card.text(field)));
        let step = match shape.step {
            Some(step) => self.integer(card.tree().card(step).text(Field::F3)),
            None => self.builder.number(1.0),
        };
        let counter = self.integer_place(card.text(Field::F2));
        if self.plan.loops.contains_key(&card.id()) {
            return self.write_out(card, [first, last, step], &counter, body);
        }
        let mut level =
            Level { index: self.builder.new_index(card.text(Field::F2), Some(card.id())), first, last, step };
        let one = self.builder.number(1.0);
        let rises = self.builder.at_most(one, step);
        match self.builder.constant(step) {
            Some(0.0) => return,
            None if !self.is_trial && !self.builder.implies(&self.domain, rises) => {
                return self.builder.obstacles.push(Obstacle::Loop(card.id(), Reason::Step));
            }
            _ => {}
        }
        let has_trips = self.builder.has_trips(&level);
        if self.builder.constant(has_trips) == Some(0.0) {
            return;
        }
        if [first, last, step].iter().all(|&bound| self.builder.constant(bound).is_some()) {
            self.builder.fixed_loops.insert(card.id());
        }
        let mut counter = (counter, level.index);
        if self.divides_index(card, step, body.clone())
            && let Some(stride) = self.builder.literal(step).filter(|&stride| stride > 1.0)
            && let Some(first) =
                self.builder.literal(first).filter(|first| first % stride == 0.0 && *first > 0.0)
        {
            // `i in 3..N by 3` with `i div 3` as a subscript is `i in 1..N div 3` with `3*i`.
            let (first, last) =
                (self.builder.number(first / stride), self.builder.build(Op::Quotient, &[last, step]));
            (level, counter.1) =
                (Level { first, last, step: one, ..level }, self.builder.product(step, level.index));
        }
        let mut carried = self.carried(card, body.clone());
        let was_trial = std::mem::replace(&mut self.is_trial, true);
        let starts: Vec<_> = carried.iter().map(|it| Some(it.unknown)).collect();
        let ends = self.trip(level, &counter, body.clone(), &carried, &starts);
        self.is_trial = was_trial;
        self.solve(level, &mut carried, &ends);
        let starts: Vec<_> = carried.iter().map(|it| it.solved.or(it.before)).collect();
        let ends = self.trip(level, &counter, body, &carried, &starts);
        self.leave(level, &carried, &ends);
    }

    /// Whether a card of the body divides the loop's index by its step.
    fn divides_index(&mut self, open: Card, step: Id, body: Range<usize>) -> bool {
        let divides = |card: &Card| {
            card.kind() == Some(CardKind::Integer(Operation::WithParameter(Operator::Divide)))
                && card.text(Field::F3) == open.text(Field::F2)
        };
        let cards: Vec<_> = self.cards[body].iter().copied().filter(divides).collect();
        cards.into_iter().any(|card| self.integer(card.text(Field::F5)) == step)
    }

    fn write_out(&mut self, card: Card, bounds: [Id; 3], counter: &Place, body: Range<usize>) {
        if bounds.iter().any(|&bound| !self.builder[bound].free.is_empty()) {
            return self.builder.blame(&bounds, card.id(), Reason::InnerLoop);
        }
        bounds.iter().for_each(|&bound| self.builder.freeze(bound));
        let [Some(first), Some(last), Some(step)] = bounds.map(|bound| self.builder.value(bound, REQUESTED))
        else {
            return self.builder.obstacles.push(Obstacle::All(card.id(), self.plan.loops[&card.id()]));
        };
        let trips = if step == 0.0 { 0.0 } else { ((last - first) / step).floor() + 1.0 };
        self.written_out += 1;
        for trip in 0..(trips as u64).min(self.options.limits.executed_cards) {
            let index = self.builder.number(first + trip as f64 * step);
            self.write(counter, index, card.id());
            self.run(body.clone());
        }
        self.written_out -= 1;
    }

    /// The scalars that a loop sets, and the members of arrays whose subscripts it does not change.
    fn carried(&mut self, open: Card, body: Range<usize>) -> Vec<Carried> {
        let cards: Vec<_> =
            self.cards[body].iter().copied().chain([open]).filter(|&it| sets_parameter(it)).collect();
        let integers = cards.iter().filter(|card| !matches!(card.kind(), Some(CardKind::Real(_))));
        let changing: Vec<_> = integers.map(|card| card.text(Field::F2)).collect();
        let mut carried = indexmap::IndexMap::new();
        for card in cards {
            if array_name(card, Field::F2)
                .is_some_and(|name| name.1.iter().any(|index| changing.contains(index)))
            {
                continue;
            }
            let place = self.target(card);
            carried.insert(self.canonical(&place), card.id());
        }
        let start = |(place, card): (Place, CardId)| Carried {
            is_scalar: place.key.is_empty() || self.scalars.contains_key(&place),
            before: self.take_out(&place),
            unknown: self.builder.new_index("", Some(open.id())),
            solved: None,
            place,
            card,
        };
        carried.into_iter().map(start).collect()
    }

    /// Runs a loop's body once with its counter at a value, and gives the values that it leaves.
    fn trip(
        &mut self,
        level: Level,
        counter: &(Place, Id),
        body: Range<usize>,
        carried: &[Carried],
        starts: &[Option<Id>],
    ) -> Vec<Id> {
        for (carried, start) in carried.iter().zip(starts) {
            self.scalars.insert(carried.place.clone(), start.unwrap_or(self.builder.number(0.0)));
            if !carried.is_scalar && !self.held.contains(&carried.place) {
                self.held.push(carried.place.clone());
            }
        }
        self.scalars.insert(counter.0.clone(), counter.1);
        let inner = Rc::new(self.domain.nesting(&Domain { levels: vec![level], guards: Vec::new() }));
        let outer = std::mem::replace(&mut self.domain, inner);
        self.run(body);
        let mut end = |carried: &Carried| match self.is_trial && self.seen.contains(&carried.unknown) {
            true => self.read(&carried.place),
            false => self.scalars[&carried.place],
        };
        // Reading one value may show that another is needed.
        let mut ends = Vec::new();
        for _ in 0..2 {
            ends = carried.iter().map(&mut end).collect();
        }
        self.end_trip();
        self.domain = outer;
        ends
    }

    /// Finds the value at the start of a trip for each parameter that is read before it is set.
    fn solve(&mut self, level: Level, carried: &mut [Carried], ends: &[Id]) {
        let unknowns: Vec<_> = carried.iter().map(|it| it.unknown).collect();
        let mut pending: Vec<_> =
            (0..carried.len()).filter(|&at| self.seen.contains(&unknowns[at])).collect();
        let mut pairs = Vec::new();
        while !pending.is_empty() {
            let ready = pending.iter().enumerate().find_map(|(place, &at)| {
                let end = self.builder.substitute(ends[at], &pairs);
                let is_other = |index: &Id| *index != unknowns[at] && unknowns.contains(index);
                (!self.builder[end].free.iter().any(is_other)).then_some((place, end))
            });
            let Some((place, end)) = ready else {
                return self.builder.blame(&[level.index], carried[pending[0]].card, Reason::Recurrence);
            };
            let at = pending.remove(place);
            let solved = self.closed_form(level, &carried[at], end);
            carried[at].solved = Some(solved);
            pairs.push((unknowns[at], solved));
        }
    }

    /// The value at the start of a trip, given that `end` is the one at its end.
    fn closed_form(&mut self, level: Level, carried: &Carried, end: Id) -> Id {
        let zero = self.builder.number(0.0);
        let before = self.builder.restricted(carried.before.unwrap_or(zero), &self.domain);
        self.seen.extend(self.builder[before].free.iter());
        let (builder, own) = (&mut *self.builder, carried.unknown);
        let previous = builder.difference(level.index, level.step);
        let is_first = builder.equal(level.index, level.first);
        if !builder[end].free.contains(&own) {
            let earlier = builder.substitute(end, &[(level.index, previous)]);
            let is_continued = builder.substitute(earlier, &[(level.index, level.first)]) == before;
            return if is_continued { earlier } else { builder.choice(is_first, before, earlier) };
        }
        let span = builder.difference(level.index, level.first);
        let done = match builder.constant(level.step) {
            Some(-1.0) => builder.difference(level.first, level.index),
            _ => builder.build(Op::Quotient, &[span, level.step]),
        };
        for (fold, change) in
            [(Fold::Sum, builder.difference(end, own)), (Fold::Product, builder.ratio(end, own))]
        {
            if builder[change].free.contains(&own) {
                continue;
            }
            let total = if builder[change].free.contains(&level.index) {
                let (earlier, pairs) = builder.renamed(&Domain { levels: vec![level], guards: Vec::new() });
                let earlier =
                    Domain { levels: vec![Level { last: previous, ..earlier.levels[0] }], ..earlier };
                let change = builder.substitute(change, &pairs);
                let generator = earlier.generator(&mut builder.program.graph, &[change]);
                builder.node(Op::Fold(fold), &[generator])
            } else if fold == Fold::Sum {
                builder.product(change, done)
            } else {
                builder.power(change, done)
            };
            return builder.build(if fold == Fold::Sum { Op::Add } else { Op::Mul }, &[before, total]);
        }
        self.recurrence(level, carried, [before, end])
    }

    /// A parameter with a member for each trip and one more, each defined by the one before.
    fn recurrence(&mut self, level: Level, carried: &Carried, [before, end]: [Id; 2]) -> Id {
        let (builder, family) = (&mut *self.builder, &self.facts.families[carried.place.family]);
        let entity = builder.declare(Kind::Param, &family.stem, vec![carried.card]);
        builder.integers.extend((family.space == Space::Integer).then_some(entity));
        let last = builder.sum(&[level.last, level.step]);
        let domain =
            self.domain.nesting(&Domain { levels: vec![Level { last, ..level }], guards: Vec::new() });
        let (indices, previous) = (domain.indices(), builder.difference(level.index, level.step));
        let member = builder.node(Op::Param(entity), &indices);
        let next = builder.substitute(end, &[(carried.unknown, member)]);
        let next = builder.substitute(next, &[(level.index, previous)]);
        let is_first = builder.equal(level.index, level.first);
        let definition = builder.choice(is_first, before, next);
        let outside: Vec<_> =
            builder[definition].free.iter().copied().filter(|&it| !domain.binds(it)).collect();
        if !outside.is_empty() {
            builder.blame(&outside, carried.card, Reason::Recurrence);
        }
        let generator = domain.generator(&mut builder.program.graph, &indices);
        let declared = builder.entity(entity);
        (declared.generator, declared.indices, declared.definition) = (generator, indices, Some(definition));
        member
    }

    /// Gives the parameters that a loop sets the values which they have after it.
    fn leave(&mut self, level: Level, carried: &[Carried], ends: &[Id]) {
        let last = self.builder.last_trip(&level);
        let (beyond, has_trips) = (self.builder.sum(&[last, level.step]), self.builder.has_trips(&level));
        // A closed form holds for a loop that stops just before its first trip, too.
        let is_reached = match self.builder.constant(level.step) {
            Some(1.0) => self.builder.at_most(level.first, beyond),
            _ => has_trips,
        };
        for (carried, &end) in carried.iter().zip(ends) {
            let (test, value) = match carried.solved.filter(|&solved| self.builder[solved].op != Op::If) {
                Some(solved) => (is_reached, self.builder.substitute(solved, &[(level.index, beyond)])),
                None => (has_trips, self.builder.substitute(end, &[(level.index, last)])),
            };
            let mut value = carried.before.map_or(value, |before| self.builder.choice(test, value, before));
            if !carried.is_scalar {
                self.scalars.remove(&carried.place);
                self.held.retain(|place| *place != carried.place);
            }
            if carried.solved.is_some() {
                value = self.builder.restricted(value, &self.domain);
                self.assign(&carried.place, value, carried.card);
            } else {
                self.write(&carried.place, value, carried.card);
            }
        }
    }
}
