//! A normal form, in which expressions that differ only in how they are written are the same node.
//!
//! Defined variables and sets are inlined. A sum with variables is flat, with like terms merged and its constant
//! last. A product with variables is one constant times powers of the other factors.

use indexmap::IndexMap;

use super::affine::shifted;
use super::domain::{Domain, all_of};
use crate::graph::{Fold, Graph, Id, Op};
use crate::rules::{self, Outcome, fail};
use crate::value::is_integer;
use crate::workspace::{Cause, Workspace};

/// Arithmetic on plain numbers is folded if it nests deeper than this. Shorter forms, such as `1/3`, stay on cards.
const DEEPEST_SHOWN: usize = 3;
/// How deep an expression may be with its definitions put in.
const MOST_DEPTH: usize = 20_000;
/// Membership in a list of up to this many members becomes a chain of comparisons.
pub(crate) const LONGEST_COMPARED: usize = 8;

/// A constant times powers.
#[derive(Clone, Debug)]
pub(super) struct Product {
    pub(super) coefficient: Id,
    pub(super) factors: Vec<(Id, f64)>,
}

impl Product {
    pub(super) fn of(graph: &mut Graph, id: Id) -> Self {
        let mut product = Self { coefficient: graph.number(1.0), factors: Vec::new() };
        product.take(graph, id, 1.0);
        product
    }

    fn take(&mut self, graph: &mut Graph, id: Id, sign: f64) {
        let operands = graph.operands(id);
        let factor = match graph[id].op {
            _ if !graph[id].varies => {
                let factor = if sign < 0.0 { graph.reciprocal(id) } else { id };
                self.coefficient = graph.times(self.coefficient, factor);
                return;
            }
            Op::Neg => {
                self.coefficient = graph.negated(self.coefficient);
                return self.take(graph, operands[0], sign);
            }
            op @ (Op::Mul | Op::Div) => {
                self.take(graph, operands[0], sign);
                return self.take(graph, operands[1], if op == Op::Div { -sign } else { sign });
            }
            Op::Pow => graph.literal(operands[1]).map_or((id, sign), |power| (operands[0], sign * power)),
            _ => (id, sign),
        };
        let factor = match (graph[factor.0].op, &*graph[factor.0].operands) {
            (Op::Pow, &[base, inner]) if is_integer(factor.1) => graph
                .literal(inner)
                .filter(|&inner| is_integer(inner))
                .map_or(factor, |inner| (base, inner * factor.1)),
            _ => factor,
        };
        // Merge only integer powers of one sign: x/x and sqrt(x)*sqrt(x) are not defined wherever 1 and x are.
        let merges = |own: &(Id, f64)| {
            own.0 == factor.0 && own.1 * factor.1 > 0.0 && is_integer(own.1) && is_integer(factor.1)
        };
        match self.factors.iter_mut().find(|own| merges(own)) {
            Some(own) => own.1 += factor.1,
            None => self.factors.push(factor),
        }
    }

    /// The product without its coefficient.
    pub(super) fn body(&self, graph: &mut Graph) -> Id {
        let mut factors = self.factors.clone();
        let is_compound = |id: Id| !matches!(graph[id].op, Op::Var(_) | Op::Input(_));
        factors.sort_by(|a, b| {
            is_compound(a.0).cmp(&is_compound(b.0)).then(a.1.total_cmp(&b.1)).then(a.0.cmp(&b.0))
        });
        let mut sides = [graph.number(1.0); 2];
        for (base, power) in factors {
            let (exponent, side) = (graph.number(power.abs()), usize::from(power < 0.0));
            let factor = graph.make(Op::Pow, &[base, exponent]);
            sides[side] = graph.make(Op::Mul, &[sides[side], factor]);
        }
        graph.make(Op::Div, &sides)
    }
}

impl Graph {
    pub(crate) fn negated(&mut self, id: Id) -> Id {
        match (self[id].op, &*self.operands(id)) {
            (op @ (Op::Mul | Op::Div), &[a, b]) if self.literal(a).is_some() || self[a].op == Op::Neg => {
                let a = self.make(Op::Neg, &[a]);
                self.make(op, &[a, b])
            }
            _ => self.make(Op::Neg, &[id]),
        }
    }

    pub(crate) fn reciprocal(&mut self, id: Id) -> Id {
        let one = self.number(1.0);
        match (self[id].op, &*self.operands(id)) {
            (Op::Div, &[a, b]) => self.make(Op::Div, &[b, a]),
            _ => self.make(Op::Div, &[one, id]),
        }
    }

    /// The product of two constants, with numbers gathered in front.
    pub(crate) fn times(&mut self, a: Id, b: Id) -> Id {
        let (a, b) = if self.literal(b).is_some() { (b, a) } else { (a, b) };
        let is_number = self.literal(a).is_some();
        match (self[b].op, &*self.operands(b)) {
            _ if self.is(a, 1.0) => b,
            _ if self.is(a, -1.0) => self.negated(b),
            (Op::Div, &[top, bottom]) if self.is(top, 1.0) => self.make(Op::Div, &[a, bottom]),
            (Op::Neg, &[inner]) if is_number => {
                let a = self.negated(a);
                self.times(a, inner)
            }
            (op @ (Op::Mul | Op::Div), &[first, rest]) if is_number && self.literal(first).is_some() => {
                let number = self.make(Op::Mul, &[a, first]);
                self.make(op, &[number, rest])
            }
            _ => self.make(Op::Mul, &[a, b]),
        }
    }
}

impl Workspace {
    pub(crate) fn normal(&mut self, id: Id) -> Outcome<Id> {
        if let Some(&known) = self.normal_forms.get(&id) {
            return Ok(known);
        }
        let span = self[id].span;
        self.spend(span)?;
        let operands: Vec<_> =
            self.operands(id).iter().map(|&operand| self.normal(operand)).collect::<Outcome<_>>()?;
        let outer = std::mem::replace(&mut self.span, span);
        let normal = self.with_normal_operands(self[id].op, operands);
        self.span = outer;
        let normal = normal?;
        if self[normal].depth > MOST_DEPTH {
            return fail(
                &rules::LIMIT,
                span,
                format!("with its definitions put in, this is more than {MOST_DEPTH} deep"),
            );
        }
        self.normal_forms.extend([(id, normal), (normal, normal)]);
        Ok(normal)
    }

    /// The normal form of an expression with other nodes put in.
    pub(crate) fn substitute(&mut self, id: Id, pairs: &[(Id, Id)]) -> Outcome<Id> {
        let id = self.replace(id, pairs);
        self.normal(id)
    }

    fn with_normal_operands(&mut self, op: Op, mut operands: Vec<Id>) -> Outcome<Id> {
        let varies = operands.iter().any(|&operand| self[operand].varies);
        if let Some(entity) = op.entity() {
            operands.iter_mut().for_each(|subscript| *subscript = shifted(self, *subscript, 0.0));
            return self.reference(op, entity, &operands);
        }
        let id = match op {
            Op::In => return self.membership(operands[0], &operands[1..]),
            Op::Card => self.cardinality(operands[0]),
            Op::Pow if varies => {
                operands[1] = self.known(operands[1]).map_or(operands[1], |power| self.number(power));
                self.make(op, &operands)
            }
            _ => self.make(op, &operands),
        };
        Ok(match self[id].op {
            Op::Add if varies => self.flat_sum(id),
            Op::Neg | Op::Mul | Op::Div if self[id].varies => {
                let product = Product::of(self, id);
                let (coefficient, body) = (self.computed(product.coefficient), product.body(self));
                self.make(Op::Mul, &[coefficient, body])
            }
            _ => self.computed(id),
        })
    }

    /// Folds long arithmetic on plain numbers.
    fn computed(&mut self, id: Id) -> Id {
        let is_arithmetic =
            matches!(self[id].op, Op::Add | Op::Neg | Op::Mul | Op::Div | Op::Pow | Op::Function(_));
        let is_long = is_arithmetic && self[id].depth > DEEPEST_SHOWN && self[id].is_numeric;
        is_long
            .then(|| self.known(id))
            .flatten()
            .filter(|it| it.is_finite())
            .map_or(id, |value| self.number(value))
    }

    /// A declared name with subscripts: its inlined definition, its value if that is settled, or else itself.
    fn reference(&mut self, op: Op, entity: usize, subscripts: &[Id]) -> Outcome<Id> {
        let id = self.verbatim(op, subscripts);
        let (declared, values) = (&self.program.entities[entity], &self.store.values[entity]);
        let formula = match op {
            Op::Var(_) => declared.definition,
            Op::Set(_) if values.given_sets.is_empty() && !declared.value_uses.contains(&entity) => {
                declared.definition.or(declared.default)
            }
            _ => None,
        };
        if let Some(formula) = formula {
            let pairs: Vec<_> = declared.indices.iter().copied().zip(subscripts.iter().copied()).collect();
            return self.substitute(formula, &pairs);
        }
        let is_entry = matches!(op, Op::Param(_)) && !subscripts.is_empty() && self[id].free.is_empty();
        if is_entry && self.is_table(entity) {
            self.freeze_entity(entity, self.program.entities[entity].span, Cause::Table);
            // An entry without a value may stand in a branch that is never taken.
            return Ok(self.evaluated(id).unwrap_or(id));
        }
        Ok(is_entry.then(|| self.known(id)).flatten().map_or(id, |value| self.number(value)))
    }

    fn flat_sum(&mut self, sum: Id) -> Id {
        let (mut multiples, mut constants) = (IndexMap::<Id, Vec<Id>>::new(), Vec::new());
        let mut pending = vec![(self.number(1.0), sum)];
        while let Some((outer, term)) = pending.pop() {
            let product = Product::of(self, term);
            let (coefficient, body) = (self.times(outer, product.coefficient), product.body(self));
            if !self[body].varies {
                constants.push(coefficient);
            } else if self[body].op == Op::Add && self[coefficient].is_numeric {
                pending.extend(self.operands(body).iter().rev().map(|&inner| (coefficient, inner)));
            } else {
                multiples.entry(body).or_default().push(coefficient);
            }
        }
        let mut terms = Vec::new();
        for (body, coefficients) in multiples {
            let coefficient = self.make(Op::Add, &coefficients);
            let coefficient = self.computed(coefficient);
            terms.push(self.make(Op::Mul, &[coefficient, body]));
        }
        let constant = self.make(Op::Add, &constants);
        terms.push(self.computed(constant));
        self.make(Op::Add, &terms)
    }

    fn cardinality(&mut self, set: Id) -> Id {
        let operands = self.operands(set);
        if self[set].op != Op::Range
            || !self.is(operands[2], 1.0)
            || !operands.iter().all(|&it| self.is_integral(it))
        {
            return self.make(Op::Card, &[set]);
        }
        let (length, zero) = (self.minus(operands[1], operands[0]), self.number(0.0));
        let count = shifted(self, length, 1.0);
        self.make(Op::Max, &[count, zero])
    }

    /// The test that a tuple is in a set, as comparisons where possible.
    pub(crate) fn membership(&mut self, set: Id, tuple: &[Id]) -> Outcome<Id> {
        let operands = self.operands(set);
        let op = self[set].op;
        let tests = match op {
            Op::Range
                if self.is(operands[2], 1.0)
                    && self.is_integral(operands[0])
                    && self.is_integral(tuple[0]) =>
            {
                vec![
                    self.make(Op::LessEq, &[operands[0], tuple[0]]),
                    self.make(Op::LessEq, &[tuple[0], operands[1]]),
                ]
            }
            Op::List if operands.len() <= LONGEST_COMPARED => {
                let mut any = self.leaf(Op::Truth(false));
                for &member in operands.iter() {
                    let parts = self.operands(member);
                    let equal: Vec<_> =
                        tuple.iter().zip(&*parts).map(|(&a, &b)| self.make(Op::Equal, &[a, b])).collect();
                    let equal = all_of(self, &equal);
                    any = self.make(Op::Or, &[any, equal]);
                }
                vec![any]
            }
            Op::Union | Op::Inter | Op::Diff => {
                let (first, second) =
                    (self.membership(operands[0], tuple)?, self.membership(operands[1], tuple)?);
                let second = if op == Op::Diff { self.make(Op::Not, &[second]) } else { second };
                vec![self.make(if op == Op::Union { Op::Or } else { Op::And }, &[first, second])]
            }
            Op::Collect => match Domain::of(self, operands[0]) {
                (Domain { levels, tests }, yielded) if levels.len() == 1 && levels[0].indices == yielded => {
                    let pairs: Vec<_> = yielded.into_iter().zip(tuple.iter().copied()).collect();
                    let first = self.membership(levels[0].set, tuple);
                    std::iter::once(first)
                        .chain(tests.iter().map(|&it| self.substitute(it, &pairs)))
                        .collect::<Outcome<_>>()?
                }
                _ => vec![self.verbatim(Op::In, &[&[set], tuple].concat())],
            },
            _ => vec![self.verbatim(Op::In, &[&[set], tuple].concat())],
        };
        Ok(all_of(self, &tests))
    }

    /// The sum of a constant over a domain.
    pub(super) fn total(&mut self, domain: &Domain, value: Id) -> Id {
        if domain.levels.is_empty() {
            let (test, zero) = (all_of(self, &domain.tests), self.number(0.0));
            return self.make(Op::If, &[test, value, zero]);
        }
        let generator = domain.generator(self, &[value]);
        self.make(Op::Fold(Fold::Sum), &[generator])
    }
}
