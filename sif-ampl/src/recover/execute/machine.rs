//! The state of the execution, and the reading and writing of parameters.

use std::collections::BTreeMap;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;
use sif_model::{DecodeOptions, Decoded};
use sif_syntax::{Card, CardId, Field, SectionKind, Setting};

use crate::graph::{Id, Op};
use crate::model::Kind;
use crate::recover::facts::{Facts, Place, Space};
use crate::recover::symbolic::{Array, Builder, Domain, Fact, Reason};
use crate::structure::affine::Affine;

/// A parameter that takes over from another refers to it, unless more single members than this have values.
const MOST_REFERRED: usize = 4;

/// What is to be written out, as earlier attempts have found.
#[derive(Debug, Default)]
pub(crate) struct Plan {
    /// By their `DO` cards.
    pub(crate) loops: BTreeMap<CardId, Reason>,
    /// The sizes that become numbers, with their cards.
    pub(crate) sizes: BTreeMap<String, CardId>,
}

/// A member of an array of reals that was written lately, and whose value is at hand.
#[derive(Clone, Copy)]
struct Cell {
    value: Id,
    card: CardId,
    /// The number of loops around the card.
    depth: usize,
    /// Whether the array's table has it.
    is_recorded: bool,
}

/// An array of reals. When cards overwrite members that have been read, a new parameter takes over.
pub(super) struct Stored {
    entity: usize,
    is_read: bool,
    cells: IndexMap<Vec<Id>, Cell, foldhash::fast::RandomState>,
    unrecorded: Vec<Vec<Id>>,
}

pub(super) struct Machine<'m> {
    pub(super) builder: &'m mut Builder,
    pub(super) facts: Facts,
    pub(super) cards: Vec<Card<'m>>,
    pub(super) decoded: &'m Decoded,
    pub(super) options: &'m DecodeOptions,
    pub(super) plan: &'m Plan,
    pub(super) settings: Vec<Setting<'m>>,
    /// The loops around the current card, without those that are written out.
    pub(super) domain: Rc<Domain>,
    /// Scalars, and the members of arrays that a loop updates as if they were scalars.
    pub(super) scalars: HashMap<Place, Id>,
    /// The members of arrays among those.
    pub(super) held: Vec<Place>,
    pub(super) arrays: IndexMap<usize, Stored>,
    /// How many cards set each scalar.
    pub(super) assignments: HashMap<usize, usize>,
    /// Set while a loop's body runs only to find what one trip hands to the next.
    pub(super) is_trial: bool,
    /// The indices and unknowns in the values that have been read during trials.
    pub(super) seen: HashSet<Id>,
    /// The number of loops around the current card that are written out.
    pub(super) written_out: usize,
    /// For each section with vectors: the one in use, and whether another has followed it.
    pub(super) vectors: HashMap<SectionKind, (&'m str, bool)>,
    /// The cards that declare a variable by using it in an element.
    pub(super) declaring: HashSet<CardId>,
    pub(super) element_type: Option<usize>,
}

/// The stem and the names of the indices of `X(I,J)`, where the field expands names.
pub(super) fn array_name<'t>(card: Card<'t>, field: Field) -> Option<(&'t str, Vec<&'t str>)> {
    let (stem, rest) =
        card.text(field).split_once('(').filter(|_| card.spec().is_some_and(|it| it.field(field).expands))?;
    let indices = rest.split_once(')')?.0.split(',').map(str::trim_end).filter(|index| !index.is_empty());
    Some((stem, indices.collect()))
}

impl<'m> Machine<'m> {
    pub(super) fn depth(&self) -> usize {
        self.domain.levels.len()
    }

    pub(super) fn integer_place(&mut self, name: &str) -> Place {
        Place { family: self.facts.family(Space::Integer, name, 0), key: Vec::new() }
    }

    pub(super) fn integer(&mut self, name: &str) -> Id {
        let place = self.integer_place(name);
        self.read(&place)
    }

    pub(super) fn place(&mut self, space: Space, card: Card, field: Field) -> Place {
        let (stem, indices) = array_name(card, field).unwrap_or((card.text(field), Vec::new()));
        if indices.is_empty() {
            return self.facts.plain(self.builder, space, stem);
        }
        let key: Vec<_> = indices.into_iter().map(|index| self.integer(index)).collect();
        Place { family: self.facts.family(space, stem, key.len()), key }
    }

    pub(super) fn real(&mut self, card: Card, field: Field) -> Id {
        let place = self.place(Space::Real, card, field);
        self.read(&place)
    }

    /// The place with numbers for the subscripts that are constant, so that `A(N)` and `A4` are one.
    pub(super) fn canonical(&mut self, place: &Place) -> Place {
        let subscript = |&id: &Id| self.builder.constant(id).map_or(id, |value| self.builder.number(value));
        Place { family: place.family, key: place.key.iter().map(subscript).collect() }
    }

    /// A parameter without a value is read only in a loop that makes no trip, or the cards would not decode.
    pub(super) fn read(&mut self, place: &Place) -> Id {
        let Some(mut value) = self.peek(place) else { return self.builder.number(0.0) };
        if self.builder[value].op == Op::If {
            // A loop before may have made no trip.
            value = self.builder.restricted(value, &self.domain);
        }
        if self.is_trial {
            self.seen.extend(self.builder[value].free.iter());
        }
        value
    }

    pub(super) fn peek(&mut self, place: &Place) -> Option<Id> {
        let own = self.canonical(place);
        let stored = self.arrays.get(&place.family);
        let at_hand = self.scalars.get(&own).or_else(|| Some(&stored?.cells.get(&own.key)?.value));
        if at_hand.is_some() {
            return at_hand.copied();
        }
        let mut value = self.stored(place);
        for held in self.held.clone().iter().filter(|held| held.family == place.family) {
            let tests: Vec<_> =
                place.key.iter().zip(&held.key).map(|(&a, &b)| self.builder.equal(a, b)).collect();
            let (test, own) = (self.builder.all(&tests), self.scalars[held]);
            let test = self.builder.decided(test, &self.domain);
            if self.builder[test].op != Op::Truth(false) {
                value = Some(value.map_or(own, |other| self.builder.choice(test, own, other)));
            }
        }
        value
    }

    /// A member of an array, by way of the array's table.
    fn stored(&mut self, place: &Place) -> Option<Id> {
        self.arrays.get(&place.family)?;
        self.record(place.family, 0);
        let entity = self.arrays[&place.family].entity;
        let table = self.builder.arrays[&entity].table.clone();
        if let Some(value) =
            table.facts.iter().rev().take(8).find_map(|fact| self.of_this_trip(fact, &place.key))
        {
            return Some(value);
        }
        self.arrays[&place.family].is_read = true;
        Some(self.builder.node(Op::Param(entity), &place.key))
    }

    /// The value that an inner loop has just given a member of an array that each outer trip fills anew.
    fn of_this_trip(&mut self, fact: &Fact, key: &[Id]) -> Option<Id> {
        let shared = fact.domain.levels.iter().zip(&self.domain.levels).take_while(|(a, b)| a == b).count();
        let is_named =
            |index: &Id| fact.key.iter().any(|&subscript| self.builder[subscript].free.contains(index));
        if fact.domain.indices()[..shared].iter().all(is_named) {
            return None;
        }
        let inner = Domain { levels: fact.domain.levels[shared..].to_vec(), guards: Vec::new() };
        let trips =
            self.builder.trips(&Fact { domain: Rc::new(inner), ..fact.clone() }, key, &self.domain)?;
        (trips.domain == Domain::default()).then(|| self.builder.substitute(fact.value, &trips.pairs))
    }

    pub(super) fn write(&mut self, place: &Place, value: Id, card: CardId) {
        let own = self.canonical(place);
        if own.key.is_empty() || self.scalars.contains_key(&own) {
            self.scalars.insert(own, value);
            return;
        }
        let depth = self.depth();
        let stored = self.arrays.entry(own.family).or_insert_with(|| {
            let entity = self.builder.declare(Kind::Param, &self.facts.families[own.family].stem, Vec::new());
            self.builder.arrays.insert(entity, Array::default());
            Stored { entity, is_read: false, cells: IndexMap::default(), unrecorded: Vec::new() }
        });
        let earlier = stored.cells.insert(own.key.clone(), Cell { value, card, depth, is_recorded: false });
        if earlier.is_none_or(|cell| cell.is_recorded) {
            stored.unrecorded.push(own.key);
        }
    }

    /// Takes a member out of its array for the time of a loop, with its value if it has one.
    pub(super) fn take_out(&mut self, place: &Place) -> Option<Id> {
        let stored = self.arrays.get_mut(&place.family);
        match stored.and_then(|stored| stored.cells.swap_remove(&place.key)) {
            Some(cell) => Some(cell.value),
            None => self.peek(place),
        }
    }

    /// Ends a trip: the members that it has written go into the tables of their arrays.
    pub(super) fn end_trip(&mut self) {
        let depth = self.depth();
        for family in self.arrays.keys().copied().collect::<Vec<_>>() {
            let stored = &self.arrays[&family];
            if stored
                .unrecorded
                .iter()
                .any(|key| stored.cells.get(key).is_some_and(|cell| cell.depth == depth))
            {
                if !self.is_trial {
                    self.record(family, 0);
                    self.record(family, depth);
                }
                let stored = &mut self.arrays[&family];
                stored.cells.retain(|_, cell| cell.depth < depth && (self.is_trial || !cell.is_recorded));
                stored.unrecorded.retain(|key| stored.cells.contains_key(key));
            }
        }
    }

    /// Puts into an array's table the members that cards at one depth have written.
    fn record(&mut self, family: usize, depth: usize) {
        let domain = if depth == 0 { Rc::default() } else { self.domain.clone() };
        for key in std::mem::take(&mut self.arrays[&family].unrecorded) {
            let stored = &mut self.arrays[&family];
            match stored.cells.get_mut(&key).filter(|cell| !cell.is_recorded) {
                Some(cell) if cell.depth == depth => {
                    cell.is_recorded = true;
                    let fact = Fact { domain: domain.clone(), key, value: cell.value, card: cell.card };
                    self.record_fact(family, fact);
                }
                Some(_) => stored.unrecorded.push(key),
                None => {}
            }
        }
    }

    fn record_fact(&mut self, family: usize, mut fact: Fact) {
        let Stored { mut entity, is_read, .. } = self.arrays[&family];
        let builder = &mut *self.builder;
        let reads = builder.graph().all(fact.value, |node| node.op == Op::Param(entity));
        if reads.iter().any(|&read| *builder[read].operands == *fact.key) {
            let own = builder.detached(&fact);
            let repeats = builder.trips(&fact, &own.key, &own.domain).map(|trips| trips.domain.indices());
            if let Some(repeats) = repeats.filter(|repeats| !repeats.is_empty()) {
                builder.blame(&repeats, fact.card, Reason::InPlace);
            }
        }
        let earlier = builder.arrays[&entity].table.clone();
        if is_read && builder.meets(&earlier, &fact) {
            let mut table = (*earlier).clone();
            for kept in table.facts.iter_mut().filter(|_| earlier.fixed.len() <= MOST_REFERRED) {
                kept.value = builder.node(Op::Param(entity), &kept.key);
            }
            entity = builder.declare(Kind::Param, &self.facts.families[family].stem, Vec::new());
            builder.arrays.insert(entity, Array { table: Rc::new(table), ..Array::default() });
            // What earlier trips have written is read from the new parameter.
            let mut pairs = Vec::new();
            for read in reads {
                let key = builder.graph().operands(read);
                let offsets =
                    key.iter().zip(&fact.key).map(|(&a, &b)| Affine::difference(builder.graph(), a, b));
                let first = offsets.into_iter().find(|offset| *offset != Affine::default());
                let is_falling = fact
                    .domain
                    .levels
                    .last()
                    .is_some_and(|it| builder.literal(it.step).is_some_and(|it| it < 0.0));
                if first.is_some_and(|it| it.terms.is_empty() && (it.constant < 0.0) != is_falling)
                    && !fact.domain.levels.is_empty()
                {
                    pairs.push((read, builder.node(Op::Param(entity), &key)));
                }
            }
            fact.value = builder.substitute(fact.value, &pairs);
            let stored = &mut self.arrays[&family];
            (stored.entity, stored.is_read) = (entity, !pairs.is_empty());
        }
        drop(earlier);
        let mut array = builder.arrays.remove(&entity).unwrap_or_default();
        builder.record(Rc::make_mut(&mut array.table), fact);
        builder.arrays.insert(entity, array);
    }
}
