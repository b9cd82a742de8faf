//! Computes the values of expressions, member by member.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use sif_model::{Cancel, DecodeOptions};
use sif_syntax::Span;

use super::entities::{Kind, Program};
use crate::graph::{Fold, Graph, Id, Op};
use crate::rules::{self, Outcome, fail};
use crate::value::{Key, Members, bits, string_number};

/// How deep evaluation may go, through definitions that use other definitions.
const MOST_DEPTH: usize = 20_000;
/// The cancel flag is read once in so many steps.
const STEPS_BETWEEN_LOOKS: u64 = 1 << 14;

/// What is known of one entity.
#[derive(Clone, Debug, Default)]
pub(crate) struct Values {
    pub(crate) members: Option<Arc<Members>>,
    /// From data and commands.
    pub(crate) given: HashMap<Key, f64>,
    pub(crate) given_sets: HashMap<Key, Arc<Members>>,
    pub(crate) computed: HashMap<Key, f64>,
    pub(crate) computed_sets: HashMap<Key, Arc<Members>>,
    pub(crate) fixed: HashSet<Key>,
    /// Whether a command has changed it.
    pub(crate) is_assigned: bool,
    /// Whether a command has changed a member that was fixed.
    pub(crate) is_changed_after_fixing: bool,
    /// Whether one of its members is defined by a later one.
    pub(crate) looks_ahead: bool,
    /// The position of the member that is being computed.
    computing: Option<usize>,
}

/// The state of a model after its data and commands.
#[derive(Clone, Debug)]
pub(crate) struct Store {
    pub(crate) values: Vec<Values>,
    /// The value of each index.
    pub(crate) indices: Vec<f64>,
    /// The subscripts of the references that are being evaluated.
    keys: Vec<u64>,
    depth: usize,
    steps: u64,
    most_steps: u64,
    members: usize,
    most_members: usize,
    cancel: Cancel,
}

impl Store {
    pub(crate) fn new(program: &Program, options: &DecodeOptions) -> Self {
        Self {
            values: vec![Values::default(); program.entities.len()],
            indices: vec![0.0; program.index_names.len()],
            keys: Vec::new(),
            depth: 0,
            steps: 0,
            most_steps: options.limits.executed_cards,
            members: 0,
            most_members: options.limits.entities,
            cancel: options.cancel.clone(),
        }
    }

    /// Gives a new piece of work the whole budget.
    pub(crate) fn renew_budget(&mut self) {
        (self.steps, self.members) = (0, 0);
    }

    #[inline]
    pub(crate) fn step(&mut self, span: Span) -> Outcome<()> {
        self.steps += 1;
        if self.steps > self.most_steps
            || self.steps.is_multiple_of(STEPS_BETWEEN_LOOKS) && self.cancel.is_cancelled()
        {
            self.steps = self.most_steps;
            let message =
                format!("the formulas take more than {} steps; `--max-cards` raises that", self.most_steps);
            return fail(&rules::LIMIT, span, message);
        }
        Ok(())
    }

    fn make_room(&self, count: f64, span: Span) -> Outcome<()> {
        if count + self.members as f64 > self.most_members as f64 {
            let most = self.most_members;
            return fail(
                &rules::LIMIT,
                span,
                format!("the sets have more than {most} members; `--max-entities` raises that"),
            );
        }
        Ok(())
    }
}

/// A store with the model that it belongs to. The graph may have grown since the model was read.
pub(crate) struct Evaluator<'e> {
    pub(crate) program: &'e Program,
    pub(crate) graph: &'e Graph,
    pub(crate) store: &'e mut Store,
}

type Receiver<'r, 'e> = &'r mut dyn FnMut(&mut Evaluator<'e>, &'e [Id]) -> Outcome<()>;

impl<'e> Evaluator<'e> {
    /// A number; a condition gives 1 or 0. Only what depends on variables may be NaN.
    pub(crate) fn number(&mut self, id: Id) -> Outcome<f64> {
        let node = &self.graph[id];
        match node.op {
            Op::Number(bits) => return Ok(f64::from_bits(bits)),
            Op::Index(index) => return Ok(self.store.indices[index]),
            _ => self.store.step(node.span)?,
        }
        if self.store.depth >= MOST_DEPTH {
            return fail(&rules::LIMIT, node.span, "this is defined by itself, or through too long a chain");
        }
        self.store.depth += 1;
        let value = self.operation(id);
        self.store.depth -= 1;
        match value? {
            value if value.is_nan() && !node.varies && !matches!(node.op, Op::Param(_) | Op::If) => {
                let is_string = string_number(value.abs()).is_some();
                let message = if is_string { "a string is used as a number" } else { "this has no value" };
                fail(&rules::VALUE, node.span, message)
            }
            value => Ok(value),
        }
    }

    pub(crate) fn holds(&mut self, id: Id) -> Outcome<bool> {
        Ok(self.number(id)? != 0.0)
    }

    fn operation(&mut self, id: Id) -> Outcome<f64> {
        let node = &self.graph[id];
        let operands = &*node.operands;
        Ok(match node.op {
            Op::Truth(holds) => f64::from(holds),
            Op::Param(entity) | Op::Var(entity) => {
                let start = self.push_key(operands)?;
                let value = self.member_at(entity, start, node.span);
                self.store.keys.truncate(start);
                value?
            }
            Op::Neg => -self.number(operands[0])?,
            Op::Function(function) => (function.row().apply)(self.number(operands[0])?),
            Op::If => {
                let branch = if self.holds(operands[0])? { operands[1] } else { operands[2] };
                self.number(branch)?
            }
            Op::Card => self.set(operands[0])?.len() as f64,
            Op::Not => f64::from(!self.holds(operands[0])?),
            Op::And => f64::from(self.holds(operands[0])? && self.holds(operands[1])?),
            Op::Or => f64::from(self.holds(operands[0])? || self.holds(operands[1])?),
            Op::In => {
                let key = self.key(&operands[1..])?;
                f64::from(self.contains(operands[0], &key)?)
            }
            Op::Fold(fold) => self.fold(fold, operands[0])?,
            Op::Total(_) => return fail(&rules::VALUE, node.span, "only the cards know this value"),
            op => {
                let mut value = self.number(operands[0])?;
                for &operand in &operands[1..] {
                    let next = self.number(operand)?;
                    if next == 0.0
                        && matches!(op, Op::Div | Op::Mod | Op::Quotient)
                        && !self.graph[operand].varies
                    {
                        return fail(&rules::VALUE, node.span, "this divides by zero");
                    }
                    value = op.apply(value, next).unwrap_or(f64::NAN);
                }
                value
            }
        })
    }

    fn fold(&mut self, fold: Fold, generator: Id) -> Outcome<f64> {
        let (op, mut total) = match fold {
            Fold::Sum => (Op::Add, 0.0),
            Fold::Product => (Op::Mul, 1.0),
            Fold::Min => (Op::Min, f64::INFINITY),
            Fold::Max => (Op::Max, f64::NEG_INFINITY),
            Fold::Exists => (Op::Max, 0.0),
        };
        self.each(generator, &mut |this, yielded| {
            total = op.apply(total, this.number(yielded[0])?).unwrap_or(f64::NAN);
            Ok(())
        })?;
        Ok(total)
    }

    pub(crate) fn key(&mut self, subscripts: &[Id]) -> Outcome<Key> {
        subscripts.iter().map(|&subscript| self.number(subscript).map(bits)).collect()
    }

    /// Puts subscripts on the stack of keys, which saves an allocation for each reference.
    fn push_key(&mut self, subscripts: &[Id]) -> Outcome<usize> {
        let start = self.store.keys.len();
        for &subscript in subscripts {
            let value = self.number(subscript).inspect_err(|_| self.store.keys.truncate(start))?;
            self.store.keys.push(bits(value));
        }
        Ok(start)
    }

    fn member_at(&mut self, entity: usize, start: usize, span: Span) -> Outcome<f64> {
        let (values, key) = (&self.store.values[entity], &self.store.keys[start..]);
        match values.given.get(key).or_else(|| values.computed.get(key)) {
            Some(&value) => Ok(value),
            None => self.member(entity, &Key::from(key), span),
        }
    }

    /// The value of one member of a parameter or a variable.
    pub(crate) fn member(&mut self, entity: usize, key: &[u64], span: Span) -> Outcome<f64> {
        let values = &self.store.values[entity];
        if let Some(&value) = values.given.get(key).or_else(|| values.computed.get(key)) {
            return Ok(value);
        }
        let (position, declared) = (self.position(entity, key, span)?, &self.program.entities[entity]);
        let Some(formula) = declared.definition.or(declared.default) else {
            if declared.kind == Kind::Var {
                return Ok(0.0);
            }
            return fail(
                &rules::VALUE,
                span,
                format!("`{}` has no value", self.program.member_name(entity, key)),
            );
        };
        let outer = self.store.values[entity].computing;
        self.store.values[entity].looks_ahead |= outer.is_some_and(|outer| position >= outer);
        if outer.is_none() && declared.definition.is_some() && declared.value_uses.contains(&entity) {
            // In order, so that a long recurrence does not recurse.
            let members = self.members(entity)?;
            for (earlier, key) in
                members.iter().enumerate().take(position).skip(self.store.values[entity].computed.len())
            {
                self.compute(entity, key, earlier, formula)?;
            }
        }
        self.compute(entity, key, position, formula)
    }

    fn compute(&mut self, entity: usize, key: &[u64], position: usize, formula: Id) -> Outcome<f64> {
        let outer = self.store.values[entity].computing.replace(position);
        let value = self.at(entity, key, |this| this.number(formula));
        self.store.values[entity].computing = outer;
        value.inspect(|&value| {
            self.store.values[entity].computed.insert(key.into(), value);
        })
    }

    /// Works with the indices of a declaration set to `key`.
    pub(crate) fn at<T>(&mut self, entity: usize, key: &[u64], work: impl FnOnce(&mut Self) -> T) -> T {
        let indices = &self.program.entities[entity].indices;
        self.with(indices, key, work)
    }

    pub(crate) fn with<T>(&mut self, indices: &[Id], key: &[u64], work: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.store.keys.len();
        for (&index, &value) in indices.iter().zip(key) {
            let outer = std::mem::replace(self.index(index), f64::from_bits(value));
            self.store.keys.push(outer.to_bits());
        }
        let result = work(self);
        for (&index, at) in indices.iter().zip(start..self.store.keys.len()) {
            *self.index(index) = f64::from_bits(self.store.keys[at]);
        }
        self.store.keys.truncate(start);
        result
    }

    fn index(&mut self, index: Id) -> &mut f64 {
        let number = if let Op::Index(number) = self.graph[index].op { number } else { 0 };
        &mut self.store.indices[number]
    }

    pub(crate) fn position(&mut self, entity: usize, key: &[u64], span: Span) -> Outcome<usize> {
        let members = self.members(entity)?;
        members.get_index_of(key).map_or_else(
            || {
                let name = |key: &[u64]| self.program.member_name(entity, key);
                let extent = match (members.first(), members.last()) {
                    (Some(first), Some(last)) => {
                        format!("its members go from `{}` to `{}`", name(first), name(last))
                    }
                    _ => "its set is empty".to_owned(),
                };
                fail(&rules::VALUE, span, format!("there is no `{}`: {extent}", name(key)))
            },
            Ok,
        )
    }

    /// The subscripts that an entity has.
    pub(crate) fn members(&mut self, entity: usize) -> Outcome<Arc<Members>> {
        if let Some(members) = &self.store.values[entity].members {
            return Ok(members.clone());
        }
        let members = Arc::new(self.collect(self.program.entities[entity].generator)?);
        self.store.members += members.len();
        self.store.values[entity].members = Some(members.clone());
        Ok(members)
    }

    pub(crate) fn collect(&mut self, generator: Id) -> Outcome<Members> {
        let (mut members, span) = (Members::default(), self.graph[generator].span);
        if self.graph[generator].op == Op::For {
            let [set, inner] = [0, 1].map(|at| self.graph[generator].operands[at]);
            if self.graph[set].op == Op::Range && self.graph[inner].op == Op::Yield {
                let count = self.range(set)?.2;
                self.store.make_room(count, span)?;
            }
        }
        self.each(generator, &mut |this, yielded| {
            members.insert(this.key(yielded)?);
            this.store.make_room(members.len() as f64, span)
        })?;
        Ok(members)
    }

    /// Hands on what a generator yields, with its indices set.
    pub(crate) fn each(&mut self, generator: Id, receive: Receiver<'_, 'e>) -> Outcome<()> {
        let graph = self.graph;
        let (node, operands) = (&graph[generator], &*graph[generator].operands);
        self.store.step(node.span)?;
        match node.op {
            Op::For if graph[operands[0]].op == Op::Range => {
                let (first, step, count) = self.range(operands[0])?;
                let (least, greatest) = self.limits(operands[2], operands[1]);
                let (skipped, count) = if step > 0.0 {
                    (
                        ((least - first) / step).floor().max(0.0),
                        count.min(((greatest - first) / step).floor() + 2.0),
                    )
                } else {
                    (0.0, count)
                };
                (skipped as u64..count as u64).try_for_each(|trip| {
                    let key = [bits(first + trip as f64 * step)];
                    self.with(&operands[2..], &key, |this| this.each(operands[1], receive))
                })
            }
            Op::For => {
                let members = self.set(operands[0])?;
                members.iter().try_for_each(|key| {
                    self.with(&operands[2..], key, |this| this.each(operands[1], receive))
                })
            }
            Op::When if self.holds(operands[0])? => self.each(operands[1], receive),
            Op::Yield => receive(self, operands),
            _ => Ok(()),
        }
    }

    /// The limits that a generator's condition puts on an index, so that a band costs only its width.
    fn limits(&mut self, index: Id, generator: Id) -> (f64, f64) {
        let (graph, mut least, mut greatest) = (self.graph, f64::NEG_INFINITY, f64::INFINITY);
        let mut pending =
            if graph[generator].op == Op::When { vec![graph[generator].operands[0]] } else { Vec::new() };
        while let Some(test) = pending.pop() {
            match (graph[test].op, &*graph[test].operands) {
                (Op::And, both) => pending.extend(both),
                (op @ (Op::Less | Op::LessEq | Op::Equal), &[a, b]) => {
                    let other = if a == index { b } else { a };
                    if (a == index || b == index) && !graph[other].free.contains(&index) {
                        // A limit without a value may be guarded by another part of the condition.
                        let limit = self.number(other).unwrap_or(f64::NAN);
                        least = if b == index || op == Op::Equal { least.max(limit) } else { least };
                        greatest = if a == index || op == Op::Equal { greatest.min(limit) } else { greatest };
                    }
                }
                _ => {}
            }
        }
        (least, greatest)
    }

    /// The first member, the step and the number of members.
    pub(crate) fn range(&mut self, range: Id) -> Outcome<(f64, f64, f64)> {
        let node = &self.graph[range];
        let (first, last, step) =
            (self.number(node.operands[0])?, self.number(node.operands[1])?, self.number(node.operands[2])?);
        let count = ((last - first) / step).floor() + 1.0;
        if !count.is_finite() || !step.is_finite() {
            return fail(&rules::VALUE, node.span, "a range needs finite ends and a step other than 0");
        }
        Ok((first, step, count.max(0.0)))
    }

    fn contains(&mut self, set: Id, key: &[u64]) -> Outcome<bool> {
        if self.graph[set].op != Op::Range {
            return Ok(self.set(set)?.contains(key));
        }
        let (first, step, count) = self.range(set)?;
        let trip = ((f64::from_bits(key[0]) - first) / step).round();
        Ok((0.0..count).contains(&trip) && bits(first + trip * step) == key[0])
    }

    pub(crate) fn set(&mut self, id: Id) -> Outcome<Arc<Members>> {
        let graph = self.graph;
        let (operands, span) = (&*graph[id].operands, graph[id].span);
        let members: Members = match graph[id].op {
            Op::Set(entity) => return self.key(operands).and_then(|key| self.named_set(entity, key, span)),
            Op::If => {
                return self
                    .holds(operands[0])
                    .and_then(|holds| self.set(operands[if holds { 1 } else { 2 }]));
            }
            Op::Range => {
                let (first, step, count) = self.range(id)?;
                self.store.make_room(count, span)?;
                (0..count as u64).map(|trip| Key::from([bits(first + trip as f64 * step)])).collect()
            }
            Op::List => {
                operands.iter().map(|&tuple| self.key(&graph[tuple].operands)).collect::<Outcome<_>>()?
            }
            Op::Collect => self.collect(operands[0])?,
            op => {
                let (a, b) = (self.set(operands[0])?, self.set(operands[1])?);
                match op {
                    Op::Union => a.union(&*b).cloned().collect(),
                    Op::Diff => a.difference(&*b).cloned().collect(),
                    Op::Inter => a.intersection(&*b).cloned().collect(),
                    _ => {
                        self.store.make_room(a.len() as f64 * b.len() as f64, span)?;
                        a.iter().flat_map(|a| b.iter().map(|b| [&a[..], &b[..]].concat().into())).collect()
                    }
                }
            }
        };
        self.store.steps += members.len() as u64;
        self.store.step(span)?;
        Ok(Arc::new(members))
    }

    fn named_set(&mut self, entity: usize, key: Key, span: Span) -> Outcome<Arc<Members>> {
        let (values, declared) = (&self.store.values[entity], &self.program.entities[entity]);
        if let Some(members) = values.given_sets.get(&key).or_else(|| values.computed_sets.get(&key)) {
            return Ok(members.clone());
        }
        self.position(entity, &key, span)?;
        let Some(formula) = declared.definition.or(declared.default) else {
            return fail(
                &rules::VALUE,
                span,
                format!("the set `{}` has no data", self.program.member_name(entity, &key)),
            );
        };
        if self.store.depth >= MOST_DEPTH {
            return fail(&rules::LIMIT, span, "this is defined through too long a chain of sets");
        }
        self.store.depth += self.graph[formula].depth;
        let members = self.at(entity, &key, |this| this.set(formula));
        self.store.depth -= self.graph[formula].depth;
        let members = members?;
        self.store.members += members.len();
        self.store.values[entity].computed_sets.insert(key, members.clone());
        Ok(members)
    }
}
