//! Simplifies conditions with what a domain implies, and moves them into the bounds of ranges.

use foldhash::HashMap;

use super::builder::Builder;
use super::domain::{Domain, Level};
use crate::graph::{Fold, Id, Op};
use crate::structure::affine::Affine;

/// A range is cut into at most so many parts to be rid of conditions.
const MOST_PARTS: usize = 5;
/// A grid has its inside, four edges and four corners.
const MOST_PARTS_OF_GRID: usize = 9;

/// What a comparison says of an index.
#[derive(Clone, Copy)]
enum Limit {
    AtLeast(Id),
    AtMost(Id),
    Exactly(Id),
}

impl Builder {
    /// The tests that the domain and the other tests do not imply; `None` if they cannot all hold.
    pub(crate) fn needed(&mut self, domain: &Domain, tests: &[Id]) -> Option<Vec<Id>> {
        let (mut pending, mut kept) = (tests.to_vec(), Vec::new());
        while let Some(test) = pending.pop() {
            match self[test].op {
                Op::And => pending.extend(self[test].operands.iter()),
                _ => match self.constant(test) {
                    Some(0.0) => return None,
                    None if !kept.contains(&test) => kept.insert(0, test),
                    _ => {}
                },
            }
        }
        if !kept.is_empty() && self.is_impossible(domain, &kept) {
            return None;
        }
        for at in (0..kept.len()).rev() {
            let test = kept.remove(at);
            let known = domain.guarded(&kept);
            if !self.implies(&known, test) {
                kept.insert(at, self.narrowed(test, &known));
            }
        }
        Some(self.merged(kept))
    }

    /// `a <= b` and `b <= a` become an equation, and with `a != b`, the first becomes strict.
    fn merged(&mut self, mut tests: Vec<Id>) -> Vec<Id> {
        for at in 0..tests.len() {
            let (Op::LessEq, &[a, b]) = (self[tests[at]].op, &*self[tests[at]].operands) else { continue };
            let (reverse, equal) = (self.at_most(b, a), self.equal(a, b));
            for (other, merged) in [(reverse, equal), (self.not(equal), self.not(reverse))] {
                if let Some(place) = tests.iter().position(|&test| test == other) {
                    tests[at] = merged;
                    tests.remove(place);
                    return self.merged(tests);
                }
            }
        }
        tests
    }

    /// A choice with `i = 1` in place of `i <= 1` or `i >= 2`, where the domain leaves nothing else.
    pub(crate) fn base_case_first(&mut self, id: Id, domain: &Domain) -> Id {
        let (Op::If, &[test, then, otherwise]) = (self[id].op, &*self[id].operands) else { return id };
        let opposite = self.not(test);
        let otherwise = self.base_case_first(otherwise, &domain.guarded(&[opposite]));
        if let (Op::LessEq, &[a, b]) = (self[opposite].op, &*self[opposite].operands) {
            let equal = self.equal(a, b);
            if self[otherwise].op != Op::If && self.implies(&domain.guarded(&[opposite]), equal) {
                return self.special_case(equal, otherwise, then);
            }
        }
        if let (Op::LessEq, &[a, b]) = (self[test].op, &*self[test].operands) {
            let equal = self.equal(a, b);
            if self.implies(&domain.guarded(&[test]), equal) {
                return self.special_case(equal, then, otherwise);
            }
        }
        self.choice(test, then, otherwise)
    }

    /// `if equal then special else general`, or `general` alone if it gives the special value too.
    fn special_case(&mut self, equal: Id, special: Id, general: Id) -> Id {
        if let [index, value] = self[equal].operands[..]
            && matches!(self[index].op, Op::Index(_))
            && self.substitute(general, &[(index, value)]) == special
        {
            return general;
        }
        self.choice(equal, special, general)
    }

    /// A disjunction without the sides that cannot hold.
    fn narrowed(&mut self, test: Id, domain: &Domain) -> Id {
        if self[test].op != Op::Or {
            return test;
        }
        if self[test].operands.iter().all(|&side| matches!(self[side].op, Op::LessEq | Op::Equal)) {
            let opposite = self.graph().operands(test).iter().map(|&side| self.not(side)).collect();
            if let [only] = self.merged(opposite)[..] {
                return self.not(only);
            }
        }
        let sides = [0, 1].map(|at| self.decided(self[test].operands[at], domain));
        self.build(Op::Or, &sides)
    }

    pub(crate) fn decided(&mut self, test: Id, domain: &Domain) -> Id {
        match self.needed(domain, &[test]) {
            Some(tests) => self.all(&tests),
            None => self.node(Op::Truth(false), &[]),
        }
    }

    /// An expression without the branches that the domain rules out.
    pub(crate) fn restricted(&mut self, id: Id, domain: &Domain) -> Id {
        self.restricted_within(id, domain, &mut HashMap::default())
    }

    fn restricted_within(&mut self, id: Id, domain: &Domain, done: &mut HashMap<Id, Id>) -> Id {
        if self[id].operands.is_empty() || self[id].is_numeric {
            return id;
        }
        if let Some(&new) = done.get(&id) {
            return new;
        }
        let operands = self.graph().operands(id);
        let new = match (self[id].op, &*operands) {
            (Op::If, &[test, then, otherwise]) if !self[test].varies => {
                let test = self.decided(test, domain);
                if let Op::Truth(holds) = self[test].op {
                    self.restricted_within(if holds { then } else { otherwise }, domain, done)
                } else {
                    let opposite = self.not(test);
                    let then = self.restricted(then, &domain.guarded(&[test]));
                    let otherwise = self.restricted(otherwise, &domain.guarded(&[opposite]));
                    self.choice(test, then, otherwise)
                }
            }
            (Op::Fold(Fold::Sum), &[generator]) => {
                let (own, body) = (Domain::of(self.graph(), generator), self.graph().yielded(generator)[0]);
                let body = self.restricted(body, &domain.nesting(&own));
                self.sum_over(&own, body, domain)
            }
            (Op::Fold(_), _) => id,
            _ => {
                let operands: Vec<_> =
                    operands.iter().map(|&it| self.restricted_within(it, domain, done)).collect();
                self.rebuilt(id, &operands)
            }
        };
        self.pass_hint(id, new);
        done.insert(id, new);
        new
    }

    /// The innermost level that a comparison is about, if its step is 1 and the comparison can be solved for it.
    fn limit(&mut self, test: Id, domain: &Domain) -> Option<(usize, Limit)> {
        let (op @ (Op::LessEq | Op::Equal), &[a, b]) = (self[test].op, &*self[test].operands) else {
            return None;
        };
        let at = domain.levels.iter().rposition(|level| self[test].free.contains(&level.index))?;
        let Level { index, step, .. } = domain.levels[at];
        let mut rest = Affine::difference(self.graph(), a, b);
        let multiple = rest.take(index);
        let bound = rest.scaled(-multiple).node(&mut self.program.graph);
        let is_solved = multiple.abs() == 1.0 && !self[bound].free.contains(&index) && self.is_integer(bound);
        (is_solved && self.constant(step) == Some(1.0)).then_some(match op {
            Op::Equal => (at, Limit::Exactly(bound)),
            _ if multiple > 0.0 => (at, Limit::AtMost(bound)),
            _ => (at, Limit::AtLeast(bound)),
        })
    }

    /// Whether `a <= b` wherever the level `at` of a domain starts.
    fn is_ordered(&mut self, a: Id, b: Id, (domain, at): (&Domain, usize), outer: &Domain) -> bool {
        let around = outer.nesting(&Domain { levels: domain.levels[..at].to_vec(), guards: Vec::new() });
        let test = self.at_most(a, b);
        self.implies(&around, test)
    }

    /// The domain with its guards as bounds where they can be; `None` if it is empty.
    pub(crate) fn tightened(&mut self, domain: &Domain, outer: &Domain) -> Option<Domain> {
        let mut tight = Domain { levels: domain.levels.clone(), guards: Vec::new() };
        for guard in self.needed(&outer.nesting(&tight), &domain.guards)? {
            let is_negated = self[guard].op == Op::Not;
            let limit = self.limit(if is_negated { self[guard].operands[0] } else { guard }, &tight);
            let Some((at, limit)) = limit else {
                tight.guards.push(guard);
                continue;
            };
            let Level { first, last, .. } = tight.levels[at];
            let mut is_ordered = |a, b| self.is_ordered(a, b, (&tight, at), outer);
            let (first, last) = match limit {
                Limit::Exactly(bound) if is_negated && bound == first => (self.shifted(first, 1.0), last),
                Limit::Exactly(bound) if is_negated && bound == last => (first, self.shifted(last, -1.0)),
                Limit::AtLeast(bound) if !is_negated && is_ordered(first, bound) => (bound, last),
                Limit::AtMost(bound) if !is_negated && is_ordered(bound, last) => (first, bound),
                _ => {
                    tight.guards.push(guard);
                    continue;
                }
            };
            (tight.levels[at].first, tight.levels[at].last) = (first, last);
        }
        Some(tight)
    }

    /// Cuts a domain into parts in which the conditions of `body` are decided, if a few parts do that.
    pub(crate) fn split(&mut self, domain: &Domain, body: Id, outer: &Domain) -> Vec<(Domain, Id)> {
        let (mut parts, mut pending) = (Vec::new(), vec![(domain.clone(), body)]);
        while let Some((part, own)) = pending.pop() {
            let Some(cuts) = self.cuts(&part, own, outer) else {
                parts.push((part, own));
                continue;
            };
            for (cut, pairs) in cuts.into_iter().rev() {
                let Some(cut) = self.tightened(&cut, outer) else { continue };
                let (whole, own) = (outer.nesting(&cut), self.substitute(own, &pairs));
                if !self.is_impossible(&whole, &[]) {
                    pending.push((cut, self.restricted(own, &whole)));
                }
            }
            if parts.len() + pending.len()
                > if domain.levels.len() > 1 { MOST_PARTS_OF_GRID } else { MOST_PARTS }
            {
                return vec![(domain.clone(), body)];
            }
        }
        parts
    }

    /// The parts of a domain on each side of the first comparison that cuts it, each with its fixed indices.
    #[expect(clippy::type_complexity, reason = "used once")]
    fn cuts(&mut self, domain: &Domain, body: Id, outer: &Domain) -> Option<Vec<(Domain, Vec<(Id, Id)>)>> {
        if domain.levels.is_empty() {
            return None;
        }
        let is_comparison =
            |node: &crate::graph::Node| matches!(node.op, Op::LessEq | Op::Equal) && !node.varies;
        let choices = self.graph().all(body, |node| node.op == Op::If);
        let tests: Vec<_> =
            choices.iter().flat_map(|&it| self.graph().all(self[it].operands[0], is_comparison)).collect();
        tests.into_iter().find_map(|test| {
            let is_own = self[test].free.iter().all(|&index| domain.binds(index) || outer.binds(index));
            let (at, limit) = self.limit(test, domain).filter(|_| is_own)?;
            let Level { index, first, last, .. } = domain.levels[at];
            let (before, after) = match limit {
                Limit::AtLeast(bound) => (self.shifted(bound, -1.0), bound),
                Limit::AtMost(bound) => (bound, self.shifted(bound, 1.0)),
                Limit::Exactly(bound) => (self.shifted(bound, -1.0), self.shifted(bound, 1.0)),
            };
            let (start, end) = (self.shifted(before, 1.0), self.shifted(after, -1.0));
            let is_inside = self.is_ordered(first, start, (domain, at), outer)
                && self.is_ordered(end, last, (domain, at), outer);
            if !is_inside || before == last || after == first {
                return None;
            }
            let mut ranges = vec![(first, before), (after, last)];
            ranges.splice(1..1, matches!(limit, Limit::Exactly(_)).then_some((start, start)));
            let part = |(first, last): (Id, Id)| {
                let mut part = domain.clone();
                if first != last {
                    (part.levels[at].first, part.levels[at].last) = (first, last);
                    return (part, Vec::new());
                }
                part.levels.remove(at);
                (self.substitute_domain(&part, &[(index, first)]), vec![(index, first)])
            };
            Some(ranges.into_iter().map(part).collect())
        })
    }
}
