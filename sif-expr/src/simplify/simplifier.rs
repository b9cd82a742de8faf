//! Walks a graph, and builds its simplified form in another.

use std::f64::consts::{FRAC_2_SQRT_PI, PI};

use foldhash::{HashMap, HashSet};

use super::algebra::{Algebra, Shaping};
use super::sum::Sum;
use crate::graph::{Graph, Id, Node};
use crate::operator::special::BERNOULLI;
use crate::operator::{Binary, Unary};
use crate::print::Notation;

/// In Fortran, a longer subexpression gets a temporary, which keeps a statement within 20 cards.
const LONGEST_PART: usize = 180;
/// In other notations there are no temporaries, and a longer one is given up.
const LONGEST_FORMULA: usize = 800;
/// A sum shorter than this is as plain as a name for it.
const SHORTEST_NAMED: usize = 10;
const MOST_NODES: usize = 5_000;

/// Rearranges expressions so that they are short to read. Unlike a [`Graph`]'s folding, it changes the rounding.
///
/// For Fortran, each `Node::Alias` of the result stands for a temporary, and each choice has one.
pub struct Simplifier<'g> {
    source: &'g Graph,
    is_fortran: bool,
    algebra: Algebra,
    /// The nodes of the source that are done.
    sums: HashMap<Id, Sum>,
    /// The inputs and aliases of the result that are logicals.
    logicals: HashSet<Id>,
}

impl<'g> Simplifier<'g> {
    /// The inputs of `source` have no meaning until they are bound.
    pub fn new(source: &'g Graph, notation: Notation, shaping: Shaping) -> Self {
        let algebra = Algebra { shaping, graph: Graph::default(), sizes: Vec::new() };
        let (sums, logicals) = Default::default();
        Self { source, is_fortran: notation == Notation::Fortran, algebra, sums, logicals }
    }

    /// Lets a node of the source be `leaf`, a constant or an input, in the result.
    pub fn bind(&mut self, id: Id, leaf: Node, is_logical: bool) {
        let new = self.algebra.add(leaf);
        self.logicals.extend(is_logical.then_some(new));
        self.sums.insert(id, self.result().value(new).map_or_else(|| Sum::of(new), Sum::constant));
    }

    /// The simplified nodes.
    pub fn result(&self) -> &Graph {
        &self.algebra.graph
    }

    /// Whether a node of the result is true or false.
    pub fn is_logical(&self, id: Id) -> bool {
        match self.result().node(id) {
            Node::Unary(operator, _) => operator.is_logical(),
            Node::Binary(operator, ..) => operator.is_logical(),
            _ => self.logicals.contains(&id),
        }
    }

    /// The result's node for one of the source. `None` if it needs an input that is not bound, has a
    /// number that is not finite, or is too long.
    pub fn simplify(&mut self, root: Id) -> Option<Id> {
        let nodes = self.source.reachable([root], |id| self.sums.contains_key(&id));
        (nodes.len() <= MOST_NODES).then_some(())?;
        let longest = if self.is_fortran { LONGEST_PART } else { LONGEST_FORMULA };
        for id in nodes {
            if !self.sums.contains_key(&id) && self.source.node(id) != Node::Unknown {
                let mut sum = self.sum(id).filter(|sum| sum.0.iter().all(|it| it.coefficient.is_finite()))?;
                if self.algebra.size(&sum) > longest && id != root {
                    sum = self.is_fortran.then(|| self.temporary(&sum))?;
                }
                self.sums.insert(id, sum);
            }
        }
        Some(self.algebra.node(self.sums.get(&root)?))
    }

    /// As [`Simplifier::simplify`], and the node gets a temporary unless it is a constant or a short sum.
    pub fn name(&mut self, id: Id) -> Option<Id> {
        let new = self.simplify(id)?;
        let is_call = match self.result().node(new) {
            Node::Unary(operator, _) => operator.is_function(),
            node => matches!(node, Node::Binary(operator, ..) if operator.is_costly()),
        };
        if self.sums[&id].as_constant().is_none() && (is_call || self.algebra.sizes[new] >= SHORTEST_NAMED) {
            let named = self.temporary(&Sum::of(new));
            self.sums.insert(id, named);
        }
        self.simplify(id)
    }

    fn temporary(&mut self, sum: &Sum) -> Sum {
        let value = self.algebra.node(sum);
        if matches!(self.result().node(value), Node::Input(_) | Node::Alias(..)) {
            return Sum::of(value);
        }
        let alias = self.algebra.add(Node::Alias(0, value));
        self.logicals.extend(self.is_logical(value).then_some(alias));
        Sum::of(alias)
    }

    fn sum(&mut self, id: Id) -> Option<Sum> {
        let done = |id: Id| self.sums.get(&id).cloned();
        Some(match self.source.node(id) {
            Node::Constant(bits) => Sum::constant(f64::from_bits(bits)),
            Node::Input(_) | Node::Unknown => return None,
            Node::Alias(_, a) => done(a)?,
            Node::Unary(Unary::ErfcScaled(order @ 1..), a) => {
                let named = self.source.find(Node::Unary(Unary::ErfcScaled(0), a)).and_then(done);
                self.erfc_scaled(order, done(a)?, named)
            }
            Node::Unary(Unary::LogGamma(order @ 1..=2), a) => self.polygamma(order, done(a)?),
            Node::Unary(Unary::LogGamma(3..), _) => return None,
            Node::Unary(operator, a) => self.unary(operator, done(a)?),
            Node::Binary(operator, a, b) => self.binary(operator, done(a)?, done(b)?),
            Node::Select(condition, a, b) => match (done(a), done(b)) {
                (Some(a), Some(b)) => self.choice(done(condition)?, a, b),
                // A branch without a value is one that the author does not expect to be taken.
                (a, b) => a.or(b)?,
            },
        })
    }

    fn unary(&mut self, operator: Unary, a: Sum) -> Sum {
        let operand = match (operator, a.as_constant()) {
            (_, Some(value)) => return Sum::constant(operator.apply(value)),
            (Unary::Negate, _) => return a.negated(),
            (Unary::Sqrt, _) => return self.algebra.power(a, 0.5),
            (Unary::Not, _) => self.truth(&a),
            _ => self.algebra.node(&a),
        };
        Sum::of(self.algebra.add(Node::Unary(operator, operand)))
    }

    fn binary(&mut self, operator: Binary, a: Sum, b: Sum) -> Sum {
        use Binary::*;
        let [a, b] = match (operator, a.as_constant(), b.as_constant()) {
            (_, Some(a), Some(b)) => return Sum::constant(operator.apply(a, b)),
            (Add, ..) => return a.plus(b),
            (Subtract, ..) => return a.plus(b.negated()),
            (Multiply | Weighted, ..) => return self.algebra.product(a, b),
            (Divide, ..) => {
                let inverse = self.algebra.power(b, -1.0);
                return self.algebra.product(a, inverse);
            }
            (Power, _, Some(exponent)) => return self.algebra.power(a, exponent),
            (And | Or, Some(known), _) => return if (known == 0.0) == (operator == And) { a } else { b },
            (And | Or, _, Some(_)) => return self.binary(operator, b, a),
            (And | Or, ..) => [self.truth(&a), self.truth(&b)],
            (Equal | NotEqual, ..) if self.holds_logical(&a) || self.holds_logical(&b) => {
                let opposite = self.unary(Unary::Not, b.clone());
                let (then, otherwise) = if operator == Equal { (b, opposite) } else { (opposite, b) };
                return self.logical_choice(a, then, otherwise);
            }
            _ => [self.algebra.node(&a), self.algebra.node(&b)],
        };
        Sum::of(self.algebra.add(Node::Binary(operator, a, b)))
    }

    fn holds_logical(&self, sum: &Sum) -> bool {
        sum.0.iter().flat_map(|term| &term.factors).any(|factor| self.is_logical(factor.id))
    }

    /// A sum as a logical. A choice between true and false is held as a number, which is compared with 0.
    fn truth(&mut self, sum: &Sum) -> Id {
        let id = self.algebra.node(sum);
        let zero = self.algebra.number(0.0);
        if self.is_logical(id) { id } else { self.algebra.add(Node::Binary(Binary::NotEqual, id, zero)) }
    }

    fn logical_choice(&mut self, condition: Sum, then: Sum, otherwise: Sum) -> Sum {
        let opposite = self.unary(Unary::Not, condition.clone());
        let [a, b] = [(condition, then), (opposite, otherwise)].map(|(a, b)| self.binary(Binary::And, a, b));
        self.binary(Binary::Or, a, b)
    }

    fn choice(&mut self, condition: Sum, then: Sum, otherwise: Sum) -> Sum {
        let (a, b) = (self.algebra.node(&then), self.algebra.node(&otherwise));
        if let Some(value) = condition.as_constant().or((a == b).then_some(1.0)) {
            return if value != 0.0 { then } else { otherwise };
        }
        if self.is_logical(a) || self.is_logical(b) {
            return self.logical_choice(condition, then, otherwise);
        }
        let test = self.truth(&condition);
        if !self.is_fortran {
            return Sum::of(self.algebra.add(Node::Select(test, a, b)));
        }
        let test = self.temporary(&Sum::of(test));
        let test = self.algebra.node(&test);
        let choice = self.algebra.add(Node::Select(test, a, b));
        self.temporary(&Sum::of(choice))
    }

    /// A derivative of `ERFC_SCALED`, from the function itself by their recurrence.
    fn erfc_scaled(&mut self, order: u8, x: Sum, named: Option<Sum>) -> Sum {
        let twice = self.algebra.product(Sum::constant(2.0), x.clone());
        let mut current = named.unwrap_or_else(|| self.unary(Unary::ErfcScaled(0), x));
        let mut addend = Sum::constant(-FRAC_2_SQRT_PI);
        for n in 1..=order {
            let next = self.algebra.product(twice.clone(), current.clone()).plus(addend);
            (current, addend) = (next, self.algebra.product(Sum::constant(2.0 * f64::from(n)), current));
        }
        current
    }

    /// The digamma or trigamma function, which Fortran lacks, to 14 digits: by reflection into `x ≥ 1/2`,
    /// ten steps of the recurrence, and the asymptotic series (DLMF 5.15).
    fn polygamma(&mut self, order: u8, x: Sum) -> Sum {
        let (x, n, sign) = (self.temporary(&x), f64::from(order), if order == 1 { -1.0 } else { 1.0 });
        let y = self.binary(Binary::Max, x.clone(), Sum::constant(1.0).plus(x.clone().negated()));
        let y = self.temporary(&y);
        let shifted = |steps: i32| y.clone().plus(Sum::constant(steps.into()));
        let z = self.temporary(&shifted(10));
        let mut sum =
            if order == 1 { self.unary(Unary::Log, z.clone()) } else { self.algebra.power(z.clone(), -1.0) };
        let series = BERNOULLI.iter().zip(1..).map(|(bernoulli, k)| {
            (
                bernoulli / if order == 1 { f64::from(2 * k) } else { 1.0 },
                z.clone(),
                f64::from(2 * k) + n - 1.0,
            )
        });
        for (factor, base, power) in
            series.chain([(0.5, z.clone(), n)]).chain((0..10).map(|k| (1.0, shifted(k), n)))
        {
            let term = self.algebra.power(base, -power);
            sum = sum.plus(self.algebra.product(Sum::constant(sign * factor), term));
        }
        let (value, angle) = (self.temporary(&sum), self.algebra.product(Sum::constant(PI), x.clone()));
        let wave = self.unary(if order == 1 { Unary::Tan } else { Unary::Sin }, angle);
        let pole = self.algebra.power(wave, -n);
        let pole = self.algebra.product(Sum::constant(sign * PI.powf(n)), pole);
        let reflected = pole.plus(self.algebra.product(Sum::constant(-sign), value.clone()));
        let is_direct = self.binary(Binary::LessOrEqual, Sum::constant(0.5), x);
        self.choice(is_direct, value, reflected)
    }
}
