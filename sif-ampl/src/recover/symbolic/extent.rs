//! The members that facts declare: as disjoint parts, and as one index set.

use std::rc::Rc;

use super::builder::{Builder, Reason};
use super::domain::{Domain, Level};
use super::evaluate::REQUESTED;
use super::lookup::MOST_LISTED;
use super::table::{Fact, Table};
use crate::graph::{Fold, Id, Node, Op};
use crate::model::Kind;
use crate::structure::affine::Affine;

/// Names for subscripts that no loop has named.
const LETTERS: [&str; 3] = ["i", "j", "k"];

/// The index set of a declaration.
#[derive(Clone, Debug)]
pub(crate) struct Extent {
    pub(crate) generator: Id,
    pub(crate) indices: Vec<Id>,
    /// What is known of the indices.
    pub(crate) domain: Domain,
}

impl Builder {
    /// A fact over new indices, so that it can be the context of a lookup.
    pub(crate) fn detached(&mut self, fact: &Fact) -> Fact {
        if fact.domain.levels.is_empty() {
            return fact.clone();
        }
        let (domain, pairs) = self.renamed(&fact.domain);
        let (key, value) = (self.substitute_all(&fact.key, &pairs), self.substitute(fact.value, &pairs));
        Fact { domain: Rc::new(domain), key, value, card: fact.card }
    }

    /// A fact without the loops that its key does not depend on; `None` if it has no trip.
    fn image(&mut self, fact: &Fact) -> Option<Fact> {
        let fact = self.detached(fact);
        let mut domain = (*fact.domain).clone();
        for at in (0..domain.levels.len()).rev() {
            let level = domain.levels[at];
            if fact.key.iter().any(|&subscript| self[subscript].free.contains(&level.index)) {
                continue;
            }
            domain.levels.remove(at);
            let bounds = domain.levels.iter().flat_map(|inner| [inner.first, inner.last, inner.step]);
            if bounds.chain(domain.guards.iter().copied()).any(|id| self[id].free.contains(&level.index)) {
                self.blame(&[level.index], fact.card, Reason::Repeats);
                return None;
            }
            domain.guards.push(self.has_trips(&level));
            let inner = domain.levels.split_off(at);
            domain = self.tightened(&domain, &Domain::default())?;
            domain.levels.extend(inner);
        }
        Some(Fact { domain: Rc::new(domain), ..fact })
    }

    /// The condition that `fact` is about a member of `part`.
    fn overlap(&mut self, fact: &Fact, part: &Fact) -> Id {
        match self.trips(fact, &part.key, &part.domain) {
            Some(trips) => self.exists(&trips.domain, &part.domain),
            None => self.node(Op::Truth(false), &[]),
        }
    }

    /// Whether a fact of the table may be about a member that `fact` is about.
    pub(crate) fn meets(&mut self, table: &Table, fact: &Fact) -> bool {
        let (fact, others) = (self.detached(fact), self.candidates(table, &fact.key));
        others.into_iter().any(|other| self.trips(other, &fact.key, &fact.domain).is_some())
    }

    /// Facts that are about each member once. A member has the value of the first fact about it.
    pub(crate) fn partition(&mut self, table: &Table) -> Vec<Fact> {
        let (mut parts, mut is_dropped) = (Table::default(), Vec::<bool>::new());
        let mut previous: Option<&Fact> = None;
        'facts: for fact in &table.facts {
            if previous
                .replace(fact)
                .is_some_and(|it| Rc::ptr_eq(&it.domain, &fact.domain) && it.key == fact.key)
            {
                continue;
            }
            let Some(mut new) = self.image(fact) else { continue };
            let key = self.fixed_key(&new.key);
            let earlier: Vec<_> = match &key {
                Some(key) => parts.fixed.get(key).into_iter().flatten().chain(&parts.open).copied().collect(),
                None => (0..parts.facts.len()).collect(),
            };
            let (mut guards, mut inside) = (Vec::new(), Vec::new());
            for at in earlier.into_iter().filter(|&at: &usize| !is_dropped[at]) {
                let test = self.overlap(&parts.facts[at], &new);
                match self[test].op {
                    Op::Truth(true) => continue 'facts,
                    Op::Truth(false) => continue,
                    _ => {}
                }
                let reverse = self.overlap(&new, &parts.facts[at]);
                let is_inside = self[reverse].op == Op::Truth(true) && parts.facts[at].value == new.value;
                if is_inside { inside.push(at) } else { guards.push(self.not(test)) }
            }
            if guards.len() > 4 * MOST_LISTED {
                self.blame(&new.key, new.card, Reason::MemberByMember);
                continue;
            }
            if !guards.is_empty() {
                let Some(rest) = self.tightened(&new.domain.guarded(&guards), &Domain::default()) else {
                    continue;
                };
                new.domain = Rc::new(rest);
            }
            inside.into_iter().for_each(|at| is_dropped[at] = true);
            parts.push(new, key);
            is_dropped.push(false);
        }
        parts.facts.into_iter().zip(is_dropped).filter(|it| !it.1).map(|it| it.0).collect()
    }

    /// All members that the facts are about. A set that has to be listed is declared, and named after `name`.
    pub(crate) fn extent(&mut self, table: &Table, name: &str) -> Extent {
        let arity = table.facts.first().map_or(0, |fact| fact.key.len());
        let index = |place: usize| {
            let mut named = table.open.iter().map(|&at| self.index_name(table.facts[at].key[place]));
            let name =
                named.find(|name| !name.is_empty()).unwrap_or(LETTERS[place % LETTERS.len()]).to_owned();
            self.new_index(&name, None)
        };
        let indices: Vec<_> = (0..arity).map(index).collect();
        let region = if arity == 0 { Some(Domain::default()) } else { self.region(table, &indices) };
        // Several alternatives are clearer as a union, and cost no search through the whole hull.
        let is_choice = |node: &Node| matches!(node.op, Op::Or | Op::Fold(Fold::Exists));
        let is_plain =
            |domain: &Domain| domain.guards.iter().all(|&guard| !self.graph().contains(guard, is_choice));
        if let Some(domain) = region.clone().filter(is_plain) {
            return Extent {
                generator: domain.generator(&mut self.program.graph, &indices),
                indices,
                domain,
            };
        }
        let set = self.union(table);
        let entity = self.sets.get(&set).copied().unwrap_or_else(|| {
            self.declare(
                Kind::Set(arity),
                &format!("{name}_set"),
                table.facts.iter().map(|it| it.card).collect(),
            )
        });
        self.sets.insert(set, entity);
        self.entity(entity).definition = Some(set);
        let head = [self.node(Op::Set(entity), &[]), self.node(Op::Yield, &indices)];
        Extent {
            generator: self.node(Op::For, &[&head[..], &indices].concat()),
            indices,
            domain: region.unwrap_or_default(),
        }
    }

    /// The single members as a list, joined with a set for each loop.
    fn union(&mut self, table: &Table) -> Id {
        let (mut tuples, mut sets) = (indexmap::IndexSet::new(), indexmap::IndexSet::new());
        let mut loops: Vec<Fact> = Vec::new();
        for fact in table.facts.chunk_by(|a, b| a.domain == b.domain && a.key == b.key) {
            let Some(part) = self.image(&fact[0]) else { continue };
            let covers = |earlier: &Fact| {
                let test = self.overlap(earlier, &part);
                self[test].op == Op::Truth(true)
            };
            if loops.iter().any(covers) {
                continue;
            }
            loops.extend((!part.domain.levels.is_empty()).then(|| part.clone()));
            match part.domain.levels[..] {
                [] => drop(tuples.insert(self.node(Op::Tuple, &part.key))),
                [level] if part.domain.guards.is_empty() && part.key == [level.index] => {
                    sets.insert(self.node(Op::Range, &[level.first, level.last, level.step]));
                }
                _ => {
                    let generator = part.domain.generator(&mut self.program.graph, &part.key);
                    sets.insert(self.node(Op::Collect, &[generator]));
                }
            }
        }
        let list = self.node(Op::List, &Vec::from_iter(tuples));
        let sets = Some(list).filter(|&list| !self[list].operands.is_empty()).into_iter().chain(sets);
        sets.reduce(|all, next| self.node(Op::Union, &[all, next])).unwrap_or(list)
    }

    /// The members as ranges with conditions; `None` if a list says it better.
    fn region(&mut self, table: &Table, indices: &[Id]) -> Option<Domain> {
        let open: Vec<_> = table.open.iter().map(|&at| &table.facts[at]).collect();
        if let [first, ..] = open[..]
            && table.facts.iter().all(|fact| fact.domain == first.domain && fact.key == first.key)
            && first.key == first.domain.indices()
        {
            let pairs: Vec<_> = first.key.iter().copied().zip(indices.iter().copied()).collect();
            return Some(self.substitute_domain(&first.domain, &pairs));
        }
        let (mut hull, step, mut volume) = (Domain::default(), self.number(1.0), 1.0);
        for (place, &index) in indices.iter().enumerate() {
            let fixed = table.fixed.keys().map(|key| key[place]);
            let fixed = [fixed.clone().min(), fixed.max()];
            volume *= (fixed[1].unwrap_or(0) as f64) - (fixed[0].unwrap_or(0) as f64) + 1.0;
            let [first, last] = [false, true].map(|is_upper| {
                let mut ends: Vec<_> = open.iter().map(|fact| self.end(fact, place, is_upper)).collect();
                ends.extend(fixed[usize::from(is_upper)].map(|value| self.number(value as f64)));
                self.outermost(ends, is_upper)
            });
            hull.levels.push(Level { index, first, last, step });
        }
        if open.is_empty() && volume == table.fixed.len() as f64 {
            return Some(hull);
        }
        let facts: Vec<_> = match table.fixed.len() {
            count if count <= MOST_LISTED || count <= 4 * MOST_LISTED && !open.is_empty() => {
                table.facts.iter().collect()
            }
            _ => return self.is_filled(table, &hull).then_some(hull),
        };
        let (yes, no) = (self.node(Op::Truth(true), &[]), self.node(Op::Truth(false), &[]));
        let consulted = self.consulted.len();
        let test = self.cases_with(&facts, indices, &hull, Some(no), &mut |_, _, _, _| yes)?;
        self.consulted.truncate(consulted);
        let test = if self[test].op == Op::If { self[test].operands[0] } else { test };
        if test == yes
            || self.graph().contains(test, |node| node.op == Op::Fold(Fold::Exists))
                && self.is_filled(table, &hull)
        {
            return Some(hull);
        }
        if open.is_empty() {
            return None;
        }
        // A set that is empty at the sizes on offer has no conditions that could be simplified.
        Some(self.tightened(&hull.guarded(&[test]), &Domain::default()).unwrap_or(hull))
    }

    /// Whether the facts are about all members of the hull, at each sample that is small enough to list them.
    fn is_filled(&mut self, table: &Table, hull: &Domain) -> bool {
        let one = self.number(1.0);
        let counted = hull.generator(&mut self.program.graph, &[one]);
        let volume = self.node(Op::Fold(Fold::Sum), &[counted]);
        let samples = if self.settings_in(volume).is_empty() { 0..1 } else { 1..self.trusted };
        let mut volumes: Vec<_> =
            samples.filter_map(|at| Some((self.value(volume, at)? as usize, at))).collect();
        volumes.sort_unstable();
        volumes.dedup_by_key(|it| it.0);
        !volumes.is_empty()
            && volumes.into_iter().take(3).all(|(volume, sample)| {
                let mut members: foldhash::HashSet<Vec<i64>> = table.fixed.keys().cloned().collect();
                for fact in table.open.iter().map(|&at| &table.facts[at]) {
                    let generator = fact.domain.generator(&mut self.program.graph, &fact.key);
                    let keys = self.members(generator, &fact.key, sample).unwrap_or_default();
                    members.extend(
                        keys.into_iter().map(|key| key.into_iter().map(|it| it as i64).collect::<Vec<_>>()),
                    );
                }
                members.len() == volume
            })
    }

    /// The least or the greatest value of one subscript. One that is not linear is taken to grow with its indices.
    fn end(&mut self, fact: &Fact, place: usize, is_upper: bool) -> Id {
        let generator = fact.domain.generator(&mut self.program.graph, &fact.key);
        if self.graph().contains(generator, |node| matches!(node.op, Op::Param(_)) && !node.free.is_empty())
            && self.settings_in(generator).is_empty()
        {
            // Subscripts from a table come in no order.
            let keys = self.members(generator, &fact.key[place..=place], REQUESTED).unwrap_or_default();
            let end = keys.into_iter().map(|key| key[0]).reduce(if is_upper { f64::max } else { f64::min });
            return self.number(end.unwrap_or(f64::from(!is_upper)));
        }
        let mut end = fact.key[place];
        for level in fact.domain.levels.iter().rev() {
            let is_falling = Affine::of(self.graph(), end).take(level.index) < 0.0;
            let is_reversed = self.constant(level.step).is_some_and(|step| step < 0.0);
            let value = if is_upper ^ is_falling ^ is_reversed { self.last_trip(level) } else { level.first };
            end = self.substitute(end, &[(level.index, value)]);
        }
        self.normal(end)
    }

    /// The least or the greatest of some values.
    fn outermost(&mut self, ends: Vec<Id>, is_upper: bool) -> Id {
        let mut kept: Vec<Id> = Vec::new();
        for end in ends {
            let mut covers = |a: Id, b: Id| {
                let test = if is_upper { self.at_most(b, a) } else { self.at_most(a, b) };
                self.implies(&Domain::default(), test)
            };
            if !kept.iter().any(|&other| covers(other, end)) {
                kept.retain(|&other| !covers(end, other));
                kept.push(end);
            }
        }
        self.build(if is_upper { Op::Max } else { Op::Min }, &kept)
    }
}
