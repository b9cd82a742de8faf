//! Proves that conditions on integers cannot hold together, by Fourier-Motzkin elimination.
//!
//! What remains once the indices are eliminated is a condition on the sizes. If it fails at every size
//! on offer, its opposite is assumed, and the model states that.

use super::builder::Builder;
use super::domain::{Domain, Level};
use crate::graph::{Id, Op};
use crate::structure::affine::Affine;

/// A proof is given up after so many branches of disjunctions, or with so many inequalities.
const MOST_BRANCHES: usize = 400;
const MOST_ROWS: usize = 120;

fn divisor(a: f64, b: f64) -> f64 {
    if b == 0.0 { a.abs() } else { divisor(b, a % b) }
}

/// Adds `row >= 0`, tightened to the integers. False if it cannot hold.
fn add_row(rows: &mut Vec<Affine>, mut row: Affine) -> bool {
    if row.terms.is_empty() {
        return row.constant >= 0.0;
    }
    let common = row.terms.iter().fold(0.0, |common, term| divisor(common, term.1));
    row.terms.iter_mut().for_each(|term| term.1 /= common);
    row.terms.sort_by_key(|term| term.0);
    row.constant = (row.constant / common).floor();
    match rows.iter_mut().find(|other| other.terms == row.terms) {
        Some(other) => other.constant = other.constant.min(row.constant),
        None => rows.push(row),
    }
    true
}

fn multiple(row: &Affine, id: Id) -> f64 {
    row.terms.iter().find(|term| term.0 == id).map_or(0.0, |term| term.1)
}

/// `a * x + b * y`
fn combined(a: f64, x: &Affine, b: f64, y: &Affine) -> Affine {
    let mut sum = x.clone().scaled(a).plus(b * y.constant);
    for &(id, own) in &y.terms {
        let total = sum.take(id) + b * own;
        sum.terms.extend((total != 0.0).then_some((id, total)));
    }
    sum
}

/// The rows that remain without the terms that `goes` accepts; `None` if they contradict each other.
fn eliminated(mut rows: Vec<Affine>, goes: impl Fn(Id) -> bool) -> Option<Vec<Affine>> {
    loop {
        // Unit multiples go first, since eliminating them loses nothing over the integers.
        let cost = |&id: &Id| {
            let multiples = rows.iter().map(|row| multiple(row, id));
            let count = |sign: f64| multiples.clone().filter(|it| it * sign > 0.0).count();
            (multiples.clone().any(|it| it.abs() > 1.0), count(1.0) * count(-1.0))
        };
        let mut ids: Vec<_> = rows.iter().flat_map(|row| &row.terms).map(|term| term.0).collect();
        ids.sort_unstable();
        ids.dedup();
        let Some(id) = ids.into_iter().filter(|&id| goes(id)).min_by_key(cost) else { return Some(rows) };
        let with: Vec<_> = rows.extract_if(.., |row| multiple(row, id) != 0.0).collect();
        for lower in with.iter().filter(|row| multiple(row, id) > 0.0) {
            for upper in with.iter().filter(|row| multiple(row, id) < 0.0) {
                let row = combined(-multiple(upper, id), lower, multiple(lower, id), upper);
                if rows.len() < MOST_ROWS && !add_row(&mut rows, row) {
                    return None;
                }
            }
        }
    }
}

/// The state of one proof.
struct Proof {
    branches: usize,
    assumed: Vec<Affine>,
}

impl Builder {
    /// The conditions under which an index is in its range.
    pub(crate) fn range_tests(&mut self, &Level { index, first, last, step }: &Level) -> Vec<Id> {
        let stride = self.constant(step);
        let (least, most) = if stride.is_some_and(|it| it < 0.0) { (last, first) } else { (first, last) };
        let mut tests = vec![self.at_most(least, index), self.at_most(index, most)];
        if stride.is_none_or(|stride| stride.abs() != 1.0) {
            let (offset, step) =
                (self.difference(index, first), stride.map_or(step, |it| self.number(it.abs())));
            tests.push(self.divides(step, offset));
        }
        tests
    }

    /// The condition that `a` is a multiple of `divisor`.
    pub(super) fn divides(&mut self, divisor: Id, a: Id) -> Id {
        let mut form = Affine::of(self.graph(), a);
        if let Some(divisor) = self.literal(divisor) {
            form.terms.retain(|term| term.1 % divisor != 0.0);
            form.constant %= divisor;
        }
        let (a, zero) = (form.node(&mut self.program.graph), self.number(0.0));
        let remainder = self.build(Op::Mod, &[a, divisor]);
        self.equal(remainder, zero)
    }

    pub(crate) fn implies(&mut self, domain: &Domain, test: Id) -> bool {
        let opposite = self.not(test);
        domain.guards.contains(&test) || self.is_impossible(domain, &[opposite])
    }

    /// Whether it is proved that no member of the domain meets all the tests.
    pub(crate) fn is_impossible(&mut self, domain: &Domain, tests: &[Id]) -> bool {
        let mut pending: Vec<_> = domain.guards.iter().chain(tests).copied().collect();
        if pending.iter().any(|&test| self[test].op == Op::Truth(false)) {
            return true;
        }
        for level in &domain.levels {
            pending.extend(self.range_tests(level));
        }
        let mut proof = Proof { branches: 0, assumed: Vec::new() };
        let is_proved = self.refutes(Vec::new(), pending, &mut proof);
        for row in proof.assumed.into_iter().filter(|_| is_proved) {
            add_row(&mut self.assumptions, row);
        }
        is_proved
    }

    fn refutes(&mut self, mut rows: Vec<Affine>, mut pending: Vec<Id>, proof: &mut Proof) -> bool {
        let mut choices = Vec::new();
        while let Some(test) = pending.pop() {
            match self[test].op {
                Op::Truth(false) => return true,
                Op::And => pending.extend(self[test].operands.iter()),
                _ => {
                    if self.alternatives(test).is_some() {
                        choices.push(test);
                    } else if !self.rows(test).into_iter().all(|row| add_row(&mut rows, row)) {
                        return true;
                    }
                }
            }
        }
        proof.branches += 1;
        let Some(of_sizes) = eliminated(rows.clone(), |id| !self[id].free.is_empty()) else { return true };
        if eliminated(of_sizes.clone(), |_| true).is_none() {
            return true;
        }
        if let Some(row) = self.failing_everywhere(of_sizes) {
            proof.assumed.push(row.scaled(-1.0).plus(-1.0));
            return true;
        }
        let Some(branches) = choices.pop().and_then(|test| self.alternatives(test)) else { return false };
        branches.into_iter().all(|branch| {
            proof.branches < MOST_BRANCHES
                && self.refutes(rows.clone(), [&choices[..], &[branch]].concat(), proof)
        })
    }

    /// Of the rows that are negative at all samples, the one that is furthest from holding.
    fn failing_everywhere(&mut self, rows: Vec<Affine>) -> Option<Affine> {
        let mut failing = Vec::new();
        for row in rows {
            let mut values = (0..self.trusted).filter_map(|sample| self.row_value(&row, sample));
            let most = values.try_fold(f64::NEG_INFINITY, |most, it| (it < 0.0).then_some(most.max(it)));
            failing.extend(most.filter(|most| most.is_finite()).map(|most| (most, row)));
        }
        failing.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
    }

    pub(super) fn row_value(&mut self, row: &Affine, sample: usize) -> Option<f64> {
        row.terms.iter().try_fold(row.constant, |sum, term| Some(sum + term.1 * self.value(term.0, sample)?))
    }

    /// The two sides of a disjunction. `a != b` is one.
    fn alternatives(&mut self, test: Id) -> Option<[Id; 2]> {
        match (self[test].op, &*self[test].operands) {
            (Op::Or, &[a, b]) => Some([a, b]),
            (Op::Not, &[equal]) if self[equal].op == Op::Equal && self.remainder(equal).is_none() => {
                let [a, b] = [0, 1].map(|at| self[equal].operands[at]);
                let sides = [self.at_most(a, b), self.at_most(b, a)];
                (self.is_integer(a) && self.is_integer(b)).then(|| sides.map(|side| self.not(side)))
            }
            _ => None,
        }
    }

    /// For `a mod n = 0`, with an index in `a` and a number `n`: the node of the remainder, and `n`.
    fn remainder(&self, equal: Id) -> Option<(Id, f64)> {
        let (Op::Equal, &[remainder, zero]) = (self[equal].op, &*self[equal].operands) else { return None };
        let is_wanted =
            self[remainder].op == Op::Mod && self.is(zero, 0.0) && !self[remainder].free.is_empty();
        is_wanted.then(|| self.literal(self[remainder].operands[1])).flatten().map(|it| (remainder, it.abs()))
    }

    /// Forms that are at least zero if the test holds. A test that is not understood gives none.
    fn rows(&mut self, test: Id) -> Vec<Affine> {
        let (mut rows, mut form) = (Vec::new(), Affine::default());
        let is_negated = self[test].op == Op::Not;
        let inner = if is_negated { self[test].operands[0] } else { test };
        if let Some((remainder, divisor)) = self.remainder(inner) {
            self.linear(&mut form, 1.0, self[remainder].operands[0], &mut rows);
            // The tuple is a name for the quotient.
            form.terms.push((self.node(Op::Tuple, &[remainder]), -divisor));
            let (least, most) = if is_negated { (1.0, divisor - 1.0) } else { (0.0, 0.0) };
            rows.extend([form.clone().plus(-least), form.scaled(-1.0).plus(most)]);
        } else if let (op @ (Op::LessEq | Op::Equal), &[a, b]) = (self[test].op, &*self[test].operands)
            && self.is_integer(a)
            && self.is_integer(b)
        {
            self.linear(&mut form, 1.0, b, &mut rows);
            self.linear(&mut form, -1.0, a, &mut rows);
            rows.extend((op == Op::Equal).then(|| form.clone().scaled(-1.0)));
            rows.push(form);
        }
        rows
    }

    /// Adds a multiple of an expression, with definitions put in. What is known of a quotient goes to `rows`.
    fn linear(&mut self, form: &mut Affine, multiple: f64, id: Id, rows: &mut Vec<Affine>) {
        if let Some(value) = self.constant(id) {
            return form.constant += multiple * value;
        }
        let operands = self.graph().operands(id);
        match (self[id].op, &*operands) {
            (Op::Add, terms) => {
                return terms.iter().for_each(|&term| self.linear(form, multiple, term, rows));
            }
            (Op::Neg, &[a]) => return self.linear(form, -multiple, a, rows),
            (Op::Mul, &[a, b]) => {
                for (factor, other) in [(a, b), (b, a)] {
                    if let Some(factor) = self.constant(factor) {
                        return self.linear(form, multiple * factor, other, rows);
                    }
                }
            }
            (Op::Param(entity), []) if !self.settings.contains(&entity) => {
                if let Some(definition) = self.program.entities[entity].definition {
                    return self.linear(form, multiple, definition, rows);
                }
            }
            (Op::Quotient, &[a, b]) if !self[id].free.is_empty() => {
                if let Some(divisor) = self.constant(b) {
                    let mut remainder = Affine { terms: vec![(id, -divisor)], constant: 0.0 };
                    self.linear(&mut remainder, 1.0, a, rows);
                    rows.extend(
                        [1.0, -1.0].map(|sign| remainder.clone().scaled(sign).plus(divisor.abs() - 1.0)),
                    );
                }
            }
            _ => {}
        }
        let total = form.take(id) + multiple;
        form.terms.extend((total != 0.0).then_some((id, total)));
    }
}
