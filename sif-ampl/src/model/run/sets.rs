//! Evaluates sets: their members, their sizes, and whether they hold a tuple.

use std::cmp::Ordering;
use std::sync::Arc;

use sif_syntax::Span;

use super::evaluate::Evaluator;
use crate::graph::{Id, Op};
use crate::rules::{self, Outcome, fail};
use crate::value::{Key, Members, Value};
use crate::vocabulary::Builtin;

/// An arithmetic progression.
#[derive(Clone, Copy)]
pub(super) struct Range {
    pub(super) first: f64,
    pub(super) step: f64,
    pub(super) count: f64,
}

impl Range {
    pub(super) fn member(self, position: usize) -> Value {
        Value::Number(self.first + position as f64 * self.step)
    }

    pub(super) fn position(self, value: Value) -> Option<usize> {
        let position = ((value.number()? - self.first) / self.step).round();
        Some(position as usize)
            .filter(|&it| (0.0..self.count).contains(&position) && self.member(it) == value)
    }
}

impl Evaluator<'_> {
    /// The range that a set is, or is the name of.
    pub(super) fn as_range(&self, set: Id) -> Option<Id> {
        let set = match (self.graph[set].op, &*self.graph[set].operands) {
            (Op::Set(entity), []) => self.program.entities[entity].definition?,
            _ => set,
        };
        (self.graph[set].op == Op::Range).then_some(set)
    }

    pub(super) fn range(&mut self, range: Id) -> Outcome<Range> {
        let node = &self.graph[range];
        let mut part = |at: usize| self.operand(node.operands[at], node.span);
        let (first, last, step) = (part(0)?, part(1)?, part(2)?);
        let count = ((last - first) / step).floor() + 1.0;
        if !count.is_finite() || !step.is_finite() {
            return fail(&rules::VALUE, node.span, "a range needs finite ends and a step other than 0");
        }
        Ok(Range { first, step, count: count.max(0.0) })
    }

    pub(super) fn size(&mut self, set: Id) -> Outcome<f64> {
        Ok(if let Some(range) = self.as_range(set) {
            self.range(range)?.count
        } else {
            self.set(set)?.len() as f64
        })
    }

    /// Whether a set holds a tuple. A product is not listed for that, nor a set that changes with an index.
    pub(super) fn contains(&mut self, set: Id, key: &[Value]) -> Outcome<bool> {
        let node = &self.graph[set];
        self.store.step(node.span)?;
        Ok(match (node.op, &*node.operands) {
            _ if let Some(range) = self.as_range(set) => self.range(range)?.position(key[0]).is_some(),
            (Op::Builtin(Builtin::Interval { .. } | Builtin::Everything), _) => {
                self.is_in_infinite_set(set, key[0])?
            }
            (Op::Set(entity), []) if let Some(infinite) = self.infinite_definition(entity) => {
                self.contains(infinite, key)?
            }
            (Op::Union, &[a, b]) => self.contains(a, key)? || self.contains(b, key)?,
            (Op::Inter, &[a, b]) => self.contains(a, key)? && self.contains(b, key)?,
            (Op::Diff, &[a, b]) => self.contains(a, key)? && !self.contains(b, key)?,
            (Op::If, &[test, then, otherwise]) => {
                let branch = if self.holds(test)? { then } else { otherwise };
                self.contains(branch, key)?
            }
            (Op::Cross, &[a, b]) => {
                let (first, second) = key.split_at(self.program.dimension(a).unwrap_or(1).min(key.len()));
                self.contains(a, first)? && self.contains(b, second)?
            }
            (Op::Collect, &[generator])
                if self.graph.yields_its_indices(generator)
                    && (!node.free.is_empty() || self.graph.conditions(generator).is_empty()) =>
            {
                self.with(&self.graph.yielded(generator), key, |this| this.admits(generator))?
            }
            _ => self.set(set)?.contains(key),
        })
    }

    fn infinite_definition(&self, entity: usize) -> Option<Id> {
        let is_interval = |set: &Id| matches!(self.graph[*set].op, Op::Builtin(Builtin::Interval { .. }));
        self.program.entities[entity].definition.filter(is_interval)
    }

    /// Some members in the order that another set has them in.
    fn sorted(&mut self, members: &Members, order: Id, is_reversed: bool, span: Span) -> Outcome<Members> {
        for member in members {
            if !self.contains(order, member)? {
                let member = self.program.tuple_text(member);
                return fail(
                    &rules::VALUE,
                    span,
                    format!("`{member}` is not in the set that gives the order"),
                );
            }
        }
        let mut sorted = members.clone();
        if matches!(self.graph[order].op, Op::Builtin(Builtin::Interval { .. } | Builtin::Everything)) {
            sorted.sort_by(|a, b| self.program.strings.compare(a[0], b[0]).unwrap_or(Ordering::Equal));
        } else {
            let order = self.set(order)?;
            sorted.sort_by_cached_key(|member| order.get_index_of(member));
        }
        if is_reversed {
            sorted.reverse();
        }
        Ok(sorted)
    }

    /// Whether a generator would reach its `Yield` with the present values of its indices.
    pub(super) fn admits(&mut self, generator: Id) -> Outcome<bool> {
        let node = &self.graph[generator];
        let passes = match (node.op, &*node.operands) {
            (Op::For, &[set, _, index]) => {
                let key = [self.value(index)?];
                self.contains(set, &key)?
            }
            (Op::For, operands) => {
                let key = self.key(&operands[2..])?;
                self.contains(operands[0], &key)?
            }
            (Op::When, operands) => self.holds(operands[0])?,
            (op, _) => return Ok(op == Op::Yield),
        };
        Ok(passes && self.admits(node.operands[1])?)
    }

    pub(crate) fn set(&mut self, id: Id) -> Outcome<Arc<Members>> {
        let node = &self.graph[id];
        let is_closed = node.free.is_empty() && !node.varies;
        if is_closed && let Some(members) = self.store.closed_sets.get(&id) {
            return Ok(members.clone());
        }
        self.store.enter(node.span)?;
        let members = self.new_set(id);
        self.store.leave();
        let members = members?;
        if is_closed {
            self.store.cache_set(id, members.clone());
        }
        Ok(members)
    }

    fn new_set(&mut self, id: Id) -> Outcome<Arc<Members>> {
        let graph = self.graph;
        let (operands, span) = (&*graph[id].operands, graph[id].span);
        let members: Members = match graph[id].op {
            Op::Set(entity) => return self.key(operands).and_then(|key| self.named_set(entity, key, span)),
            Op::If => {
                let branch = if self.holds(operands[0])? { operands[1] } else { operands[2] };
                return self.set(branch);
            }
            Op::Range => {
                let range = self.range(id)?;
                self.store.require_room(range.count, span)?;
                (0..range.count as usize).map(|position| Key::from([range.member(position)])).collect()
            }
            Op::List => {
                operands.iter().map(|&tuple| self.key(&graph[tuple].operands)).collect::<Outcome<_>>()?
            }
            Op::Collect => self.collect(operands[0])?,
            Op::Builtin(Builtin::Sorted { is_reversed }) => {
                let members = self.set(operands[0])?;
                self.sorted(&members, operands[1], is_reversed, span)?
            }
            Op::Builtin(_) => {
                return fail(&rules::VALUE, span, "this set is infinite, so it can only be tested with `in`");
            }
            op @ (Op::Diff | Op::Inter) => {
                let mut kept = Members::default();
                for key in self.set(operands[0])?.iter() {
                    if self.contains(operands[1], key)? == (op == Op::Inter) {
                        kept.insert(key.clone());
                    }
                }
                kept
            }
            Op::Union => self.set(operands[0])?.union(&*self.set(operands[1])?).cloned().collect(),
            _ => {
                let count = self.size(operands[0])? * self.size(operands[1])?;
                self.store.require_room(count, span)?;
                let (a, b) = (self.set(operands[0])?, self.set(operands[1])?);
                a.iter().flat_map(|a| b.iter().map(|b| [&a[..], &b[..]].concat().into())).collect()
            }
        };
        self.store.spend(members.len(), span)?;
        Ok(Arc::new(members))
    }

    pub(super) fn named_set(&mut self, entity: usize, key: Key, span: Span) -> Outcome<Arc<Members>> {
        let (values, declared) = (&self.store.values[entity], &self.program.entities[entity]);
        let members = match (values.given_sets.get(&key).cloned(), declared.order) {
            (Some(members), None) => return Ok(members),
            _ if let Some(members) = values.computed_sets.get(&key) => return Ok(members.clone()),
            (Some(members), Some((order, is_reversed))) => Arc::new(
                self.at(entity, &key, |this| this.sorted(&members, order, is_reversed, declared.name_span))?,
            ),
            (None, _) => {
                self.require_member(entity, &key, span)?;
                let Some(formula) = declared.definition.or(declared.default) else {
                    let name = self.program.member_name(entity, &key);
                    return fail(&rules::VALUE, span, format!("the set `{name}` has no data"));
                };
                self.at(entity, &key, |this| this.set(formula))?
            }
        };
        self.store.members += members.len();
        self.store.values[entity].computed_sets.insert(key, members.clone());
        Ok(members)
    }
}
