//! Computes the values of expressions, member by member.

use std::cmp::Ordering;
use std::sync::Arc;

use sif_syntax::Span;

use super::store::Store;
use crate::graph::{Fold, Graph, Id, Op};
use crate::model::entities::{Kind, Program};
use crate::rules::{self, Outcome, fail};
use crate::syntax::token;
use crate::value::{Key, Members, Value};

/// A longer range is tested by arithmetic.
const LONGEST_LISTED_RANGE: f64 = 4096.0;

/// A store with the model that it belongs to. The graph may have grown since the model was read.
pub(crate) struct Evaluator<'e> {
    pub(crate) program: &'e Program,
    pub(crate) graph: &'e Graph,
    pub(crate) store: &'e mut Store,
}

impl<'e> Evaluator<'e> {
    pub(crate) fn new(program: &'e Program, store: &'e mut Store) -> Self {
        Self { program, graph: &program.graph, store }
    }

    /// A number or a string; a condition gives 1 or 0. Only what depends on variables may be NaN.
    #[inline]
    pub(crate) fn value(&mut self, id: Id) -> Outcome<Value> {
        match self.graph[id].op {
            Op::Number(bits) => Ok(Value::Number(f64::from_bits(bits))),
            Op::Text(text) => Ok(Value::Text(text)),
            Op::Index(index) => Ok(self.store.indices[index]),
            _ => self.compound(id),
        }
    }

    fn compound(&mut self, id: Id) -> Outcome<Value> {
        let node = &self.graph[id];
        self.store.enter(node.span)?;
        let value = self.operation(id);
        self.store.leave();
        match value? {
            Value::Number(number) if number.is_nan() && !node.varies => {
                fail(&rules::VALUE, node.span, "this has no value")
            }
            value => Ok(value),
        }
    }

    pub(crate) fn number(&mut self, id: Id) -> Outcome<f64> {
        let value = self.value(id)?;
        value.number().map_or_else(|| self.not_a_number(value, self.graph[id].span), Ok)
    }

    /// An operand of arithmetic. As in MathProg, it may be a string that spells a number.
    #[inline]
    pub(super) fn operand(&mut self, id: Id, span: Span) -> Outcome<f64> {
        let value = self.value(id)?;
        value.number().map_or_else(|| self.converted(value, span), Ok)
    }

    #[cold]
    pub(super) fn converted(&self, value: Value, span: Span) -> Outcome<f64> {
        token::number(&self.program.strings.text(value)).map_or_else(|| self.not_a_number(value, span), Ok)
    }

    /// Only a `symbolic` parameter holds strings.
    pub(super) fn fitted(&self, entity: usize, value: Value, span: Span) -> Outcome<Value> {
        let fits = value.number().is_some() || self.program.entities[entity].is_symbolic;
        if fits { Ok(value) } else { self.converted(value, span).map(Value::Number) }
    }

    fn not_a_number<T>(&self, value: Value, span: Span) -> Outcome<T> {
        let text = self.program.strings.text(value);
        fail(&rules::VALUE, span, format!("the string `{text}` is used as a number"))
    }

    pub(crate) fn holds(&mut self, id: Id) -> Outcome<bool> {
        Ok(self.number(id)? != 0.0)
    }

    fn operation(&mut self, id: Id) -> Outcome<Value> {
        let node = &self.graph[id];
        let (operands, span) = (&*node.operands, node.span);
        Ok(Value::Number(match node.op {
            Op::Truth(holds) => f64::from(holds),
            Op::Param(entity) | Op::Var(entity) => {
                let start = self.push_key(operands)?;
                let value = self.member_at(entity, start, span);
                self.store.keys.truncate(start);
                return value;
            }
            Op::Neg => -self.operand(operands[0], span)?,
            Op::Function(function) => function.apply(self.operand(operands[0], span)?),
            Op::If => {
                let branch = if self.holds(operands[0])? { operands[1] } else { operands[2] };
                return self.value(branch);
            }
            Op::Card => self.size(operands[0])?,
            Op::Not => f64::from(!self.holds(operands[0])?),
            Op::And => f64::from(self.holds(operands[0])? && self.holds(operands[1])?),
            Op::Or => f64::from(self.holds(operands[0])? || self.holds(operands[1])?),
            Op::Equal => f64::from(self.value(operands[0])? == self.value(operands[1])?),
            op @ (Op::Less | Op::LessEq) => {
                let (a, b) = (self.value(operands[0])?, self.value(operands[1])?);
                let holds = if op == Op::Less { Ordering::is_lt } else { Ordering::is_le };
                f64::from(self.program.strings.compare(a, b).is_some_and(holds))
            }
            Op::In => {
                let key = self.key(&operands[1..])?;
                f64::from(self.contains(operands[0], &key)?)
            }
            Op::Fold(fold) => self.cached_fold(id, fold)?,
            Op::Builtin(builtin) => return self.builtin(builtin, operands, span),
            Op::Total(_) => return fail(&rules::VALUE, span, "only the cards know this value"),
            op => {
                let mut value = self.operand(operands[0], span)?;
                for &operand in &operands[1..] {
                    let next = self.operand(operand, span)?;
                    if next == 0.0
                        && matches!(op, Op::Div | Op::Mod | Op::Quotient)
                        && !self.graph[operand].varies
                    {
                        return fail(&rules::VALUE, span, "this divides by zero");
                    }
                    value = op.apply(value, next).unwrap_or(f64::NAN);
                    if op == Op::Mod && value * next < 0.0 {
                        self.store.signed_remainder.get_or_insert(span);
                    }
                }
                value
            }
        }))
    }

    fn cached_fold(&mut self, id: Id, fold: Fold) -> Outcome<f64> {
        let node = &self.graph[id];
        if node.varies || !node.free.is_empty() {
            return self.fold(fold, node.operands[0], node.span);
        }
        if let Some(&total) = self.store.closed_folds.get(&id) {
            return Ok(total);
        }
        if fold != Fold::Exists {
            self.require_budget(node.operands[0], &[], node.span)?;
        }
        let total = self.fold(fold, node.operands[0], node.span)?;
        self.store.closed_folds.insert(id, total);
        Ok(total)
    }

    fn fold(&mut self, fold: Fold, generator: Id, span: Span) -> Outcome<f64> {
        let (op, mut total) = match fold {
            Fold::Sum => (Op::Add, 0.0),
            Fold::Product => (Op::Mul, 1.0),
            Fold::Min => (Op::Min, f64::INFINITY),
            Fold::Max => (Op::Max, f64::NEG_INFINITY),
            Fold::Exists => {
                let has_none = self.walk(generator, &mut |this, yielded| Ok(!this.holds(yielded[0])?))?;
                return Ok(f64::from(!has_none));
            }
        };
        self.walk(generator, &mut |this, yielded| {
            total = op.apply(total, this.operand(yielded[0], span)?).unwrap_or(f64::NAN);
            Ok(true)
        })?;
        Ok(total)
    }

    pub(crate) fn key(&mut self, subscripts: &[Id]) -> Outcome<Key> {
        let mut key = Vec::with_capacity(subscripts.len());
        for &subscript in subscripts {
            key.push(self.value(subscript)?);
        }
        Ok(key.into())
    }

    /// Puts subscripts on the stack of keys, and gives their start.
    fn push_key(&mut self, subscripts: &[Id]) -> Outcome<usize> {
        let start = self.store.keys.len();
        for &subscript in subscripts {
            let value = self.value(subscript).inspect_err(|_| self.store.keys.truncate(start))?;
            self.store.keys.push(value);
        }
        Ok(start)
    }

    fn member_at(&mut self, entity: usize, start: usize, span: Span) -> Outcome<Value> {
        let (values, key) = (&self.store.values[entity], &self.store.keys[start..]);
        if let Some(&value) = values.given.get(key).or_else(|| values.computed.get(key)) {
            return Ok(value);
        }
        // Most references of a large model are to zeros of sparse tables, and to variables that start at 0.
        let declared = &self.program.entities[entity];
        let usual = match declared.definition.or(declared.default) {
            Some(formula) => self.graph.literal(formula),
            None => (declared.kind == Kind::Var).then_some(0.0),
        };
        match usual.filter(|_| !key.is_empty() && values.is_known_member(key)) {
            Some(number) => Ok(Value::Number(number)),
            None => self.new_member(entity, &Key::from(key), span),
        }
    }

    /// The number that one member of a parameter or a variable is.
    pub(crate) fn member(&mut self, entity: usize, key: &[Value], span: Span) -> Outcome<f64> {
        let value = self.member_value(entity, key, span)?;
        value.number().map_or_else(|| self.not_a_number(value, span), Ok)
    }

    pub(crate) fn member_value(&mut self, entity: usize, key: &[Value], span: Span) -> Outcome<Value> {
        let values = &self.store.values[entity];
        match values.given.get(key).or_else(|| values.computed.get(key)) {
            Some(&value) => Ok(value),
            None => self.new_member(entity, key, span),
        }
    }

    /// The value of a member that is neither given nor computed yet.
    fn new_member(&mut self, entity: usize, key: &[Value], span: Span) -> Outcome<Value> {
        self.require_member(entity, key, span)?;
        let declared = &self.program.entities[entity];
        let Some(formula) = declared.definition.or(declared.default) else {
            if declared.kind == Kind::Var {
                return Ok(Value::Number(0.0));
            }
            let name = self.program.member_name(entity, key);
            return fail(&rules::VALUE, span, format!("`{name}` has no value"));
        };
        // The default of a large sparse table is not worth storing.
        if let Some(constant) = self.graph.as_constant(formula).filter(|_| !key.is_empty()) {
            return self.fitted(entity, constant, span);
        }
        if !declared.value_uses.contains(&entity) {
            return self.compute(entity, key, 0, formula);
        }
        let (members, outer) = (self.members(entity)?, self.store.values[entity].computing);
        let position = members.get_index_of(key).unwrap_or(0);
        self.store.values[entity].looks_ahead |= outer.is_some_and(|outer| position >= outer);
        if outer.is_none() && declared.definition.is_some() {
            // In order, so that a long recurrence does not recurse.
            for earlier in self.store.values[entity].computed.len()..position {
                self.compute(entity, &members[earlier], earlier, formula)?;
            }
        }
        self.compute(entity, key, position, formula)
    }

    fn compute(&mut self, entity: usize, key: &[Value], position: usize, formula: Id) -> Outcome<Value> {
        let outer = self.store.values[entity].computing.replace(position);
        let value = self.at(entity, key, |this| this.value(formula));
        self.store.values[entity].computing = outer;
        let value = self.fitted(entity, value?, self.program.entities[entity].name_span)?;
        self.store.values[entity].computed.insert(key.into(), value);
        Ok(value)
    }

    /// Works with the indices of a declaration set to `key`.
    pub(crate) fn at<T>(&mut self, entity: usize, key: &[Value], work: impl FnOnce(&mut Self) -> T) -> T {
        let indices = &self.program.entities[entity].indices;
        self.with(indices, key, work)
    }

    pub(crate) fn with<T>(&mut self, indices: &[Id], key: &[Value], work: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.store.keys.len();
        for (&index, &value) in indices.iter().zip(key) {
            let outer = std::mem::replace(self.index(index), value);
            self.store.keys.push(outer);
        }
        let result = work(self);
        for (&index, at) in indices.iter().zip(start..self.store.keys.len()) {
            *self.index(index) = self.store.keys[at];
        }
        self.store.keys.truncate(start);
        result
    }

    fn index(&mut self, index: Id) -> &mut Value {
        let number = if let Op::Index(number) = self.graph[index].op { number } else { 0 };
        &mut self.store.indices[number]
    }

    /// Whether an entity has these subscripts. Its members are listed only if its sets cannot tell.
    pub(super) fn has_member(&mut self, entity: usize, key: &[Value]) -> Outcome<bool> {
        let generator = self.program.entities[entity].generator;
        if self.store.values[entity].is_known_member(key) {
            return Ok(true);
        }
        if self.store.values[entity].factors.is_none() && !self.program.entities[entity].kind.is_row() {
            self.store.values[entity].factors = self.factors(generator);
        }
        if self.store.values[entity].members.is_none() && self.graph.yields_its_indices(generator) {
            return self.at(entity, key, |this| this.admits(generator));
        }
        Ok(self.members(entity)?.contains(key))
    }

    /// The sets of a generator that runs over their whole product, if they are worth listing.
    fn factors(&mut self, mut generator: Id) -> Option<Vec<(Arc<Members>, usize)>> {
        let mut factors = Vec::new();
        while let (Op::For, &[set, inner, ref indices @ ..]) =
            (self.graph[generator].op, &*self.graph[generator].operands)
        {
            let is_plain =
                matches!(self.graph[set].op, Op::Set(_) | Op::Range) && self.graph[set].free.is_empty();
            if !is_plain || self.as_range(set).is_some() && self.size(set).ok()? > LONGEST_LISTED_RANGE {
                return None;
            }
            factors.push((self.set(set).ok()?, indices.len()));
            generator = inner;
        }
        (self.graph[generator].op == Op::Yield).then_some(factors)
    }

    pub(super) fn require_member(&mut self, entity: usize, key: &[Value], span: Span) -> Outcome<()> {
        if self.has_member(entity, key)? {
            return Ok(());
        }
        let members = self.members(entity)?;
        let name = |key: &[Value]| self.program.member_name(entity, key);
        let extent = match (members.first(), members.last()) {
            (Some(first), Some(last)) => format!("its members go from `{}` to `{}`", name(first), name(last)),
            _ => "its set is empty".to_owned(),
        };
        fail(&rules::VALUE, span, format!("there is no `{}`: {extent}", name(key)))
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
}
