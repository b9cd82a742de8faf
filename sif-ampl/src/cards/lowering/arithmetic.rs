//! Rewrites expressions in the operations that parameter cards have.

use super::state::{Attempt, Definition, Lowering, Stop};
use crate::cards::statement::{Block, Card, Statement};
use crate::graph::{Fold, Id, Op};
use crate::names::Spelling;
use crate::structure::affine::shifted;
use crate::structure::domain::{Domain, Level};
use crate::value::is_integer;
use crate::vocabulary::Function;

/// A higher power is not worth its multiplications.
const HIGHEST_MULTIPLIED: f64 = 64.0;

impl Lowering<'_> {
    /// A loop bound or a subscript.
    pub(super) fn integer(&mut self, id: Id) -> Attempt<Id> {
        let id = self.work.normal(id)?;
        let id = self.computable(id)?;
        Ok(shifted(self.work, id, 0.0))
    }

    /// A variable, group, element or parameter, with subscripts that cards can compute.
    pub(super) fn member(&mut self, id: Id) -> Attempt<Id> {
        let (op, mut subscripts) = (self.work[id].op, self.work[id].operands.to_vec());
        let is_listed = matches!(self.spellings.get(&op), Some(Spelling::Listed(_)));
        for subscript in subscripts.iter_mut().filter(|_| !matches!(op, Op::Total(_))) {
            *subscript = if is_listed { self.constant(*subscript)? } else { self.integer(*subscript)? };
        }
        Ok(self.work.verbatim(op, &subscripts))
    }

    /// A subscript that cards cannot compute, which may be a string.
    fn constant(&mut self, id: Id) -> Attempt<Id> {
        if self.work[id].free.is_empty() { Ok(self.work.evaluated(id)?) } else { Err(Stop::Blocked) }
    }

    fn number(&mut self, id: Id) -> Attempt<Id> {
        self.value(id).map(|value| self.work.number(value))
    }

    /// An equal expression in the operations of parameter cards, or else its present value.
    pub(super) fn computable(&mut self, id: Id) -> Attempt<Id> {
        self.work.spend(self.work[id].span)?;
        match self.work[id].op {
            Op::Number(_) | Op::Index(_) | Op::Total(_) => Ok(id),
            Op::Var(_) => self.member(id),
            _ if self.evaluates => self.number(id),
            _ => match self.operation(id) {
                Err(Stop::Blocked) if !self.work.contains(id, |node| matches!(node.op, Op::Total(_))) => {
                    self.number(id)
                }
                done => done,
            },
        }
    }

    fn operation(&mut self, id: Id) -> Attempt<Id> {
        let (op, operands) = (self.work[id].op, self.work.operands(id));
        let simpler = match op {
            Op::Param(entity) => return self.require(entity).and_then(|()| self.member(id)),
            Op::Fold(fold @ (Fold::Sum | Fold::Product)) => return self.total(id, fold),
            Op::If => operands[if self.decided(operands[0])? { 1 } else { 2 }],
            Op::Pow => self.power(operands[0], operands[1])?,
            Op::Min | Op::Max if self.work.known(id).is_none() => return self.extreme(op, &operands),
            Op::Mod => {
                let quotient = self.work.make(Op::Quotient, &operands);
                let multiple = self.work.make(Op::Mul, &[quotient, operands[1]]);
                self.work.minus(operands[0], multiple)
            }
            Op::Quotient => {
                let ratio = self.work.make(Op::Div, &operands);
                self.apply(Function::Truncate, ratio)
            }
            Op::Function(function) if function.is_stepwise() && self.work.is_integral(operands[0]) => {
                operands[0]
            }
            Op::Function(function @ (Function::Floor | Function::Ceiling | Function::Round)) => {
                self.rounded(function, operands[0])
            }
            Op::Function(function) if function.on_cards().is_none() && function != Function::Truncate => {
                return Err(Stop::Blocked);
            }
            Op::Add | Op::Neg | Op::Mul | Op::Div | Op::Function(_) => {
                let operands: Vec<_> =
                    operands.iter().map(|&operand| self.computable(operand)).collect::<Attempt<_>>()?;
                return Ok(self.work.make(op, &operands));
            }
            _ => return Err(Stop::Blocked),
        };
        self.computable(simpler)
    }

    fn apply(&mut self, function: Function, id: Id) -> Id {
        self.work.make(Op::Function(function), &[id])
    }

    fn is_at_least(&mut self, id: Id, least: f64) -> bool {
        let zero = self.work.number(0.0);
        self.facts.is_below(self.work, zero, least, id)
    }

    /// `min` or `max`. The printer handles two integers; for reals, `max(a, b) = (a + b + |a - b|) / 2`.
    fn extreme(&mut self, op: Op, operands: &[Id]) -> Attempt<Id> {
        let (a, b) = (operands[0], self.work.make(op, &operands[1..]));
        for (low, high) in [(a, b), (b, a)] {
            if self.facts.is_below(self.work, low, 0.0, high) {
                return self.computable(if op == Op::Max { high } else { low });
            }
        }
        let (a, b) = (self.computable(a)?, self.computable(b)?);
        if self.work.is_integral(a) && self.work.is_integral(b) {
            return Ok(self.work.make(op, &[a, b]));
        }
        let difference = self.work.minus(a, b);
        let distance = self.apply(Function::Abs, difference);
        let distance = if op == Op::Max { distance } else { self.work.make(Op::Neg, &[distance]) };
        let parts = [self.work.make(Op::Add, &[a, b, distance]), self.work.number(2.0)];
        Ok(self.work.make(Op::Div, &parts))
    }

    /// `floor`, `ceil` or `round` in terms of `trunc`, which is all that cards have.
    fn rounded(&mut self, function: Function, id: Id) -> Id {
        let is_nonnegative = self.is_at_least(id, 0.0);
        let (id, is_upwards) = match function {
            Function::Round if !is_nonnegative => {
                // round(x) = trunc(2x) - trunc(x).
                let twice = self.work.make(Op::Add, &[id, id]);
                let (twice, once) =
                    (self.apply(Function::Truncate, twice), self.apply(Function::Truncate, id));
                return self.work.minus(twice, once);
            }
            Function::Round => (self.work.plus(id, 0.5), false),
            _ => (id, function == Function::Ceiling),
        };
        let whole = self.apply(Function::Truncate, id);
        if is_nonnegative && !is_upwards {
            return whole;
        }
        // floor(x) = trunc(x) + trunc(x - trunc(x) + 1) - 1, and ceil(x) is its mirror image.
        let lost = if is_upwards { self.work.minus(whole, id) } else { self.work.minus(id, whole) };
        let lifted = self.work.plus(lost, 1.0);
        let is_right = self.apply(Function::Truncate, lifted);
        let correction = self.work.plus(is_right, -1.0);
        if is_upwards {
            self.work.minus(whole, correction)
        } else {
            self.work.make(Op::Add, &[whole, correction])
        }
    }

    /// Cards have no power: use square roots, repeated squaring, `exp(b*log(a))` or a loop.
    fn power(&mut self, base: Id, exponent: Id) -> Attempt<Id> {
        let [one, two] = [1.0, 2.0].map(|number| self.work.number(number));
        let is_whole = self.work.is_integral(exponent);
        Ok(match self.work.known(exponent) {
            Some(0.0) => one,
            Some(0.5) => self.apply(Function::Sqrt, base),
            Some(power) if power < 0.0 => {
                let opposite = self.work.number(-power);
                let inverse = self.work.make(Op::Pow, &[base, opposite]);
                self.work.make(Op::Div, &[one, inverse])
            }
            Some(power) if is_integer(power) && power <= HIGHEST_MULTIPLIED => {
                let half = self.work.number((power / 2.0).floor());
                let root = self.work.make(Op::Pow, &[base, half]);
                let square = self.work.make(Op::Mul, &[root, root]);
                self.work.make(Op::Mul, &[square, if power % 2.0 == 0.0 { one } else { base }])
            }
            _ if is_whole && self.work.known(base) == Some(-1.0) => {
                let odd = self.work.make(Op::Mod, &[exponent, two]);
                let odd =
                    if self.is_at_least(exponent, 0.0) { odd } else { self.work.make(Op::Mul, &[odd, odd]) };
                let twice = self.work.make(Op::Mul, &[two, odd]);
                self.work.minus(one, twice)
            }
            // `exp` and `log` are not exact enough for a power of an integer, which may be a size or a subscript.
            _ if !(is_whole && self.work.is_integral(base)) && self.is_positive(base) => {
                self.exponential(base, exponent)
            }
            _ if is_whole && self.is_at_least(exponent, 0.0) => {
                let (range, index) = (
                    self.work.verbatim(Op::Range, &[one, exponent, one]),
                    self.work.new_index(String::new()),
                );
                let factor = self.work.verbatim(Op::Yield, &[base]);
                let generator = self.work.verbatim(Op::For, &[range, factor, index]);
                self.work.verbatim(Op::Fold(Fold::Product), &[generator])
            }
            _ if self.is_positive(base) => self.exponential(base, exponent),
            _ => return Err(Stop::Blocked),
        })
    }

    fn exponential(&mut self, base: Id, exponent: Id) -> Id {
        let logarithm = self.apply(Function::Log, base);
        let product = self.work.make(Op::Mul, &[exponent, logarithm]);
        self.apply(Function::Exp, product)
    }

    /// Whether it is always positive at the present sizes. If it is not at another size, decoding fails at `LOG`.
    fn is_positive(&mut self, id: Id) -> bool {
        let [zero, one] = [0.0, 1.0].map(|number| self.work.number(number));
        let (test, mut domain) = (self.work.make(Op::LessEq, &[id, zero]), Domain::default());
        for open in &self.facts.open {
            let ends = [self.work.make(Op::Max, &open.lows), self.work.make(Op::Min, &open.highs), one];
            let set = self.work.verbatim(Op::Range, &ends);
            domain.levels.push(Level { set, indices: vec![open.index] });
        }
        let domain = domain.projected(self.work, &self.work[id].free);
        domain.when(test).count(self.work).is_ok_and(|count| count == 0)
    }

    /// Writes the loop that accumulates a sum or a product, and gives the parameter that holds the result.
    fn total(&mut self, id: Id, fold: Fold) -> Attempt<Id> {
        if let Some(&total) = self.totals.get(&id) {
            return Ok(total);
        }
        let (free, span, generator) =
            (self.work[id].free.to_vec(), self.work[id].span, self.work[id].operands[0]);
        let (op, start, name) =
            if fold == Fold::Sum { (Op::Add, 0.0, "SUM") } else { (Op::Mul, 1.0, "PROD") };
        let ((domain, yielded), start) = (Domain::of(self.work, generator), self.work.number(start));
        let Some(&operand) = yielded.first() else { return Ok(start) };
        let target = Op::Total(self.spellings.len());
        let name = if self.registry.take(name, false) {
            name.to_owned()
        } else {
            self.registry.claim_numbered(name)
        };
        self.spellings.insert(target, Spelling::Indexed(name));
        let total = self.work.verbatim(target, &free);
        let next = self.work.verbatim(op, &[total, operand]);
        let step = Statement { domain, card: Card::assignment(total, next, span) };
        let mut blocks = vec![Block::Card(Card::assignment(total, start, span))];
        // Hoist a loop-invariant sum, unless it reads a parameter that is still being defined.
        let used: Vec<_> = self
            .work
            .all(id, |node| node.op.entity().is_some())
            .iter()
            .filter_map(|&it| self.work[it].op.entity())
            .collect();
        if free.is_empty()
            && !self.facts.open.is_empty()
            && used.iter().all(|it| self.required.get(it) != Some(&false))
        {
            blocks.extend(self.outside_loops(|this| this.blocks(step))?);
            self.definitions.push(Definition { target, after: used.into_iter().max().unwrap_or(0), blocks });
            self.totals.insert(id, total);
        } else {
            blocks.extend(self.statement(step)?);
            self.prelude.extend(blocks);
        }
        Ok(total)
    }
}
