//! Runs generators. A loop visits only the members that its conditions can select, so that a band costs its
//! width and a slice its length.

use std::sync::Arc;

use super::evaluate::Evaluator;
use super::sets::Range;
use super::store::SliceIndex;
use crate::graph::{Id, Op};
use crate::rules::Outcome;
use crate::value::{Key, Members, Value};

/// A loop of at most so many trips is run whole, since that is quicker than choosing among them.
const FEW_TRIPS: usize = 4;
/// A set that grows to this size is counted before more of it is stored.
const LARGE_SET: usize = 1 << 17;

/// A larger set is not listed for the sake of an index.
const LARGEST_LOOKUP: f64 = 2e6;

/// Takes what is yielded, and tells whether to go on.
type Visitor<'v, 'e> = &'v mut dyn FnMut(&mut Evaluator<'e>, &'e [Id]) -> Outcome<bool>;

/// A condition that selects among the trips of a loop by values that are known before it starts.
pub(super) enum Selector {
    /// The index at a place of the tuple equals an expression.
    Equal(usize, Id),
    /// An expression in the loop's indices alone equals another.
    Lookup(Id, Id),
    AtLeast(Id),
    AtMost(Id),
    /// An `In` whose tuple has all the loop's indices, and otherwise such values.
    Member(Id),
}

impl<'e> Evaluator<'e> {
    /// Hands on what a generator yields, with its indices set.
    pub(crate) fn each(
        &mut self,
        generator: Id,
        receive: &mut dyn FnMut(&mut Self, &'e [Id]) -> Outcome<()>,
    ) -> Outcome<()> {
        self.walk(generator, &mut |this, yielded| receive(this, yielded).map(|()| true)).map(drop)
    }

    pub(crate) fn collect(&mut self, generator: Id) -> Outcome<Members> {
        let (mut members, span) = (Members::default(), self.graph[generator].span);
        self.each(generator, &mut |this, yielded| {
            let is_new = members.insert(this.key(yielded)?);
            if is_new && members.len() == LARGE_SET && this.graph.yields_its_indices(generator) {
                let mut count = 0.0;
                this.each(generator, &mut |this, _| {
                    count += 1.0;
                    this.store.require_room(count, span)
                })?;
                members.reserve(count as usize - LARGE_SET);
            }
            this.store.require_room(members.len() as f64, span)
        })?;
        Ok(members)
    }

    /// As [`Self::each`], but the visitor can stop it; false if it did.
    pub(super) fn walk(&mut self, generator: Id, visit: Visitor<'_, 'e>) -> Outcome<bool> {
        let node = &self.graph[generator];
        let operands = &*node.operands;
        self.store.step(node.span)?;
        match node.op {
            Op::For if let Some(range) = self.as_range(operands[0]) => {
                self.walk_range(generator, range, visit)
            }
            Op::For => self.walk_set(generator, visit),
            Op::When if self.holds(operands[0])? => self.walk(operands[1], visit),
            Op::Yield => visit(self, operands),
            _ => Ok(true),
        }
    }

    fn trip(&mut self, generator: Id, key: &[Value], visit: Visitor<'_, 'e>) -> Outcome<bool> {
        let operands = &self.graph[generator].operands;
        self.with(&operands[2..], key, |this| this.walk(operands[1], visit))
    }

    fn walk_range(&mut self, generator: Id, range: Id, visit: Visitor<'_, 'e>) -> Outcome<bool> {
        let node = &self.graph[generator];
        let range = self.range(range)?;
        let selectors = if range.count > FEW_TRIPS as f64 { self.selectors(generator) } else { Vec::new() };
        let (start, end) = self.band(range, &selectors);
        let chosen = (end - start > FEW_TRIPS as f64)
            .then(|| {
                self.joined(generator, &selectors, |key| range.position(key[0]))
                    .or_else(|| self.looked_up(generator, &selectors))
            })
            .flatten();
        if chosen.is_none() {
            self.store.require_steps(end - start, node.span)?;
        }
        for position in either(chosen, start as usize..end as usize) {
            if !self.trip(generator, &[range.member(position)], visit)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn walk_set(&mut self, generator: Id, visit: Visitor<'_, 'e>) -> Outcome<bool> {
        let set = self.graph[generator].operands[0];
        let members = self.set(set)?;
        let selectors = if members.len() > FEW_TRIPS { self.selectors(generator) } else { Vec::new() };
        let equal = selectors.iter().filter_map(|selector| match *selector {
            Selector::Equal(place, value) => Some((place, value)),
            _ => None,
        });
        let chosen = self
            .slice(set, &members, equal.collect())
            .or_else(|| self.joined(generator, &selectors, |key| members.get_index_of(key)))
            .or_else(|| self.looked_up(generator, &selectors));
        for position in either(chosen, 0..members.len()) {
            if !self.trip(generator, &members[position], visit)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The selectors of a `For`. They only spare trips: each condition is still tested in its place.
    pub(super) fn selectors(&self, generator: Id) -> Vec<Selector> {
        let (graph, node) = (self.graph, &self.graph[generator]);
        let indices = &node.operands[2..];
        let place = |id: Id| indices.iter().position(|&index| index == id);
        let is_known = |id: Id| graph[id].free.iter().all(|index| node.free.contains(index));
        let is_own = |id: Id| {
            let free = &graph[id].free;
            !graph[id].varies && !free.is_empty() && free.iter().all(|index| indices.contains(index))
        };
        let selector = |test: Id| match (graph[test].op, &*graph[test].operands) {
            (Op::Equal, &[a, b] | &[b, a]) if place(a).is_some() && is_known(b) => {
                Some(Selector::Equal(place(a)?, b))
            }
            (Op::Less | Op::LessEq, &[a, b]) if place(a).is_some() && is_known(b) => {
                Some(Selector::AtMost(b))
            }
            (Op::Less | Op::LessEq, &[a, b]) if place(b).is_some() && is_known(a) => {
                Some(Selector::AtLeast(a))
            }
            (Op::Equal, &[a, b] | &[b, a]) if is_own(a) && is_known(b) => Some(Selector::Lookup(a, b)),
            (Op::In, [set, tuple @ ..])
                if is_known(*set)
                    && indices.iter().all(|index| tuple.contains(index))
                    && tuple.iter().all(|&part| place(part).is_some() || is_known(part)) =>
            {
                Some(Selector::Member(test))
            }
            _ => None,
        };
        graph.conditions(generator).into_iter().filter_map(selector).collect()
    }

    /// The first position in a range that the selectors may allow, and one past the last.
    pub(super) fn band(&mut self, range: Range, selectors: &[Selector]) -> (f64, f64) {
        let (mut least, mut greatest) = (f64::NEG_INFINITY, f64::INFINITY);
        for selector in selectors.iter().filter(|_| range.step > 0.0) {
            // A limit without a value may be guarded by another part of the condition.
            let mut limit = |id: Id| self.number(id).unwrap_or(f64::NAN);
            if let Selector::Equal(_, id) | Selector::AtLeast(id) = *selector {
                least = least.max(limit(id));
            }
            if let Selector::Equal(_, id) | Selector::AtMost(id) = *selector {
                greatest = greatest.min(limit(id));
            }
        }
        let position = |value: f64| ((value - range.first) / range.step.abs()).floor();
        (position(least).max(0.0), range.count.min(position(greatest) + 2.0))
    }

    /// The positions of the members that have the given values in some places, if an index can tell.
    fn slice(&mut self, set: Id, members: &Arc<Members>, mut given: Vec<(usize, Id)>) -> Option<Vec<usize>> {
        given.sort_unstable();
        given.dedup_by_key(|part| part.0);
        given.last().filter(|last| last.0 < u64::BITS as usize)?;
        let key: Key = given.iter().map(|part| self.value(part.1).ok()).collect::<Option<_>>()?;
        if key.len() == members.first()?.len() {
            return Some(Vec::from_iter(members.get_index_of(&key)));
        }
        // A set that is made anew for each use is not worth an index.
        let node = &self.graph[set];
        if !matches!(node.op, Op::Set(_)) && (node.varies || !node.free.is_empty()) {
            return None;
        }
        let places = given.iter().fold(0, |places, part| places | 1 << part.0);
        let (_, index) =
            self.store.slices.entry((Arc::as_ptr(members).addr(), places)).or_insert_with(|| {
                let mut index = SliceIndex::default();
                for (position, member) in members.iter().enumerate() {
                    index
                        .entry(given.iter().map(|part| member[part.0]).collect())
                        .or_default()
                        .push(position as u32);
                }
                (members.clone(), Arc::new(index))
            });
        Some(index.get(&key).into_iter().flatten().map(|&position| position as usize).collect())
    }

    /// For `{a in ARCS: tail[a] = k}`: the positions in `ARCS`, from an index by `tail[a]`.
    fn looked_up(&mut self, generator: Id, selectors: &[Selector]) -> Option<Vec<usize>> {
        let (set, indices) = (self.graph[generator].operands[0], &self.graph[generator].operands[2..]);
        let (own, known) = selectors.iter().find_map(|selector| match *selector {
            Selector::Lookup(own, known) => Some((own, known)),
            _ => None,
        })?;
        if !self.graph[set].free.is_empty() || self.graph[set].varies {
            return None;
        }
        let index = match self.store.lookups.get(&(set, own)) {
            Some(index) => index.clone(),
            None => {
                let mut index = SliceIndex::default();
                let is_small = self.size(set).is_ok_and(|size| size <= LARGEST_LOOKUP);
                let is_whole = is_small.then(|| self.set(set).ok()).flatten().is_some_and(|members| {
                    members.iter().zip(0..).all(|(member, position)| {
                        let value = self.with(indices, member, |this| this.value(own));
                        value.map(|value| index.entry(Key::from([value])).or_default().push(position)).is_ok()
                    })
                });
                self.store.lookups.entry((set, own)).or_insert(is_whole.then(|| Arc::new(index))).clone()
            }
        }?;
        let key = [self.value(known).ok()?];
        Some(index.get(&key[..]).into_iter().flatten().map(|&position| position as usize).collect())
    }

    /// For `{j in N: (k,j) in A}`: the positions in `N`, found through the slice of `A`.
    fn joined(
        &mut self,
        generator: Id,
        selectors: &[Selector],
        position: impl Fn(&[Value]) -> Option<usize>,
    ) -> Option<Vec<usize>> {
        let (graph, indices) = (self.graph, &self.graph[generator].operands[2..]);
        let (&set, tuple) = selectors.iter().find_map(|selector| match *selector {
            Selector::Member(test) => graph[test].operands.split_first(),
            _ => None,
        })?;
        // These are tested without being listed, and may be too large for it.
        let is_product =
            |generator: Id| graph.yields_its_indices(generator) && graph.conditions(generator).is_empty();
        let is_listed = match graph[set].op {
            Op::Set(_) | Op::List => true,
            Op::Collect => graph[set].free.is_empty() && !is_product(graph[set].operands[0]),
            _ => false,
        };
        let given: Vec<_> = tuple.iter().copied().enumerate().filter(|it| !indices.contains(&it.1)).collect();
        let members = (is_listed && !given.is_empty()).then(|| self.set(set).ok()).flatten()?;
        let places: Vec<_> =
            indices.iter().filter_map(|index| tuple.iter().position(|it| it == index)).collect();
        let own = |at: usize| position(&places.iter().map(|&place| members[at][place]).collect::<Vec<_>>());
        let mut positions: Vec<_> = self.slice(set, &members, given)?.into_iter().filter_map(own).collect();
        positions.sort_unstable();
        positions.dedup();
        Some(positions)
    }
}

/// The chosen positions, or else all.
fn either(chosen: Option<Vec<usize>>, all: std::ops::Range<usize>) -> impl Iterator<Item = usize> {
    let rest = if chosen.is_some() { 0..0 } else { all };
    chosen.unwrap_or_default().into_iter().chain(rest)
}
