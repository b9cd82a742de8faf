//! Constructors that keep sums and products in the form in which a person writes them.

use foldhash::HashMap;

use super::builder::Builder;
use crate::graph::{Id, Op};
use crate::structure::affine::Affine;
use crate::vocabulary::Function;

/// A product, taken apart: `number / divisor` times powers of other expressions.
#[derive(Clone, Debug)]
pub(super) struct Factors {
    pub(super) number: f64,
    pub(super) divisor: f64,
    pub(super) powers: Vec<(Id, i32)>,
}

impl Factors {
    pub(super) const ONE: Self = Self { number: 1.0, divisor: 1.0, powers: Vec::new() };
}

/// The short decimal that `value` is but for the rounding of operands as large as `size`: `0.1 * 3` is 0.3.
fn tidy(value: f64, size: f64) -> f64 {
    if value.fract() == 0.0 || !value.is_finite() {
        return value;
    }
    let short = format!("{value:.11e}").parse().unwrap_or(value);
    if (short - value).abs() <= 2.0 * f64::EPSILON * size.abs() { short } else { value }
}

fn times(a: f64, b: f64) -> f64 {
    if a.abs() == 1.0 || b.abs() == 1.0 { a * b } else { tidy(a * b, a * b) }
}

fn has_few_digits(value: f64) -> bool {
    format!("{value:.7e}").parse() == Ok(value)
}

impl Builder {
    pub(super) fn factors(&self, id: Id) -> Factors {
        let mut factors = Factors::ONE;
        self.gather(&mut factors, id, 1);
        factors
    }

    /// Multiplies by an expression if `sign` is 1, and divides by it if `sign` is -1.
    fn gather(&self, factors: &mut Factors, id: Id, sign: i32) {
        let whole = |id: Id| self.literal(id).filter(|it| it.fract() == 0.0 && (2.0..=64.0).contains(it));
        let (base, power) = match (self[id].op, &*self[id].operands) {
            (Op::Number(bits), _) => {
                let side = if sign > 0 { &mut factors.number } else { &mut factors.divisor };
                return *side = times(*side, f64::from_bits(bits));
            }
            (Op::Neg, &[a]) => {
                factors.number = -factors.number;
                return self.gather(factors, a, sign);
            }
            (op @ (Op::Mul | Op::Div), &[a, b]) => {
                self.gather(factors, a, sign);
                return self.gather(factors, b, if op == Op::Mul { sign } else { -sign });
            }
            (Op::Pow, &[a, b]) if whole(b).is_some() => (a, sign * whole(b).unwrap_or(1.0) as i32),
            _ => (id, sign),
        };
        // Cancelling a variable would hide a pole.
        let merges =
            |&&mut (other, own): &&mut (Id, i32)| other == base && (own * sign > 0 || !self[base].varies);
        match factors.powers.iter_mut().find(merges) {
            Some(found) => found.1 += power,
            None => factors.powers.push((base, power)),
        }
    }

    /// Takes one more factor into a power: `0.052 * 1.04^(i - 1)` is `0.05 * 1.04^i`.
    fn absorb(&mut self, number: &mut f64, power: &mut (Id, i32)) {
        let (Op::Pow, &[base, exponent], 1) = (self[power.0].op, &*self[power.0].operands, power.1) else {
            return;
        };
        let Some(ratio) = self.literal(base).map(|base| tidy(*number / base, *number / base)) else { return };
        let is_short_by_one =
            self.is_integer(exponent) && Affine::of(self.graph(), exponent).constant == -1.0;
        if is_short_by_one && ratio.to_string().len() < number.to_string().len() + usize::from(ratio == 1.0) {
            let exponent = self.shifted(exponent, 1.0);
            (*number, power.0) = (ratio, self.node(Op::Pow, &[base, exponent]));
        }
    }

    pub(super) fn assembled(&mut self, Factors { mut number, divisor, mut powers }: Factors) -> Id {
        powers.iter_mut().for_each(|power| self.absorb(&mut number, power));
        powers.retain(|power| power.1 != 0);
        let is_negative = (number < 0.0) != (divisor < 0.0);
        let (mut number, mut divisor) = (number.abs(), divisor.abs());
        if divisor != 1.0 {
            let ratio = tidy(number / divisor, number / divisor);
            let is_plain_divisor = number == 1.0 && divisor.fract() == 0.0 && !powers.is_empty();
            if !ratio.is_finite() || has_few_digits(ratio) && !is_plain_divisor {
                (number, divisor) = (ratio, 1.0);
            }
        }
        if number == 0.0 || powers.is_empty() && divisor == 1.0 {
            return self.number(if is_negative { -number } else { number });
        }
        if [0.5, 0.25].contains(&number) && powers.iter().any(|power| power.1 < 0) {
            (number, divisor) = (1.0, divisor / number);
        }
        powers.sort_by_key(|&(base, _)| (self[base].varies, !self[base].varies && self[base].op == Op::Pow));
        let [above, below] = [(number, 1), (divisor, -1)].map(|(number, sign)| {
            let mut product = (number != 1.0).then(|| self.number(number));
            for &(base, power) in powers.iter().filter(|power| power.1 * sign > 0) {
                let exponent = self.number(f64::from(power * sign));
                let factor = if power == sign { base } else { self.node(Op::Pow, &[base, exponent]) };
                product = Some(product.map_or(factor, |product| self.node(Op::Mul, &[product, factor])));
            }
            product
        });
        let above = above.unwrap_or_else(|| self.number(1.0));
        let size = below.map_or(above, |below| self.node(Op::Div, &[above, below]));
        if is_negative { self.node(Op::Neg, &[size]) } else { size }
    }

    pub(crate) fn product(&mut self, a: Id, b: Id) -> Id {
        let mut factors = self.factors(a);
        self.gather(&mut factors, b, 1);
        self.assembled(factors)
    }

    pub(crate) fn ratio(&mut self, a: Id, b: Id) -> Id {
        if self.is(b, 1.0) {
            return a;
        }
        let mut factors = self.factors(a);
        self.gather(&mut factors, b, -1);
        self.assembled(factors)
    }

    pub(crate) fn negative(&mut self, a: Id) -> Id {
        match self[a].op {
            Op::Number(bits) => self.number(-f64::from_bits(bits)),
            Op::Neg => self[a].operands[0],
            _ => self.node(Op::Neg, &[a]),
        }
    }

    pub(crate) fn is_negative(&self, id: Id) -> bool {
        self[id].op == Op::Neg || self.literal(id).is_some_and(|value| value < 0.0)
    }

    /// The terms of a sum, with the sums in it opened.
    pub(crate) fn terms(&mut self, id: Id, is_negated: bool, terms: &mut Vec<Id>) {
        let operands = self.graph().operands(id);
        match self[id].op {
            Op::Add => operands.iter().for_each(|&term| self.terms(term, is_negated, terms)),
            Op::Neg if self[operands[0]].op == Op::Add => self.terms(operands[0], !is_negated, terms),
            _ if self.is(id, 0.0) => {}
            _ => terms.push(if is_negated { self.negative(id) } else { id }),
        }
    }

    /// A sum with like terms merged.
    pub(crate) fn sum(&mut self, parts: &[Id]) -> Id {
        let mut terms = Vec::with_capacity(parts.len());
        parts.iter().for_each(|&part| self.terms(part, false, &mut terms));
        if terms.len() > 1 && terms.iter().all(|&term| self.is_integer(term)) {
            let whole = self.node(Op::Add, &terms);
            return self.normal(whole);
        }
        let (mut merged, mut places) = (Vec::<Id>::with_capacity(terms.len()), HashMap::default());
        for term in terms {
            let Factors { number, divisor, powers } = self.factors(term);
            let at = *places.entry((powers, divisor.to_bits())).or_insert(merged.len());
            if at == merged.len() {
                merged.push(term);
                continue;
            }
            let earlier = self.factors(merged[at]).number;
            let number = tidy(earlier + number, earlier.abs().max(number.abs()));
            merged[at] = self.assembled(Factors { number, ..self.factors(term) });
        }
        merged.retain(|&term| !self.is(term, 0.0));
        // `1 - x - y` reads better than `-x - y + 1`.
        if let Some(at) =
            merged.iter().position(|&term| !self.is_negative(term)).filter(|&at| !self[merged[at]].varies)
        {
            merged[..=at].rotate_right(1);
        }
        match merged[..] {
            [] => self.number(0.0),
            [only] => only,
            [a, b] if self.is_negative(a) && !self.is_negative(b) => self.node(Op::Add, &[b, a]),
            _ => self.node(Op::Add, &merged),
        }
    }

    pub(crate) fn difference(&mut self, a: Id, b: Id) -> Id {
        if let (Op::Mul, &[x, y]) = (self[b].op, &*self[b].operands) {
            // Cards have no remainder, and write `a - a/n*n` for it.
            let divides = |q: Id, n: Id| self[q].op == Op::Quotient && *self[q].operands == [a, n];
            if let Some(divisor) = [(x, y), (y, x)].into_iter().find(|&(q, n)| divides(q, n)).map(|it| it.1) {
                return self.node(Op::Mod, &[a, divisor]);
            }
        }
        let negative = self.negative(b);
        self.sum(&[a, negative])
    }

    pub(crate) fn shifted(&mut self, a: Id, offset: f64) -> Id {
        Affine::of(self.graph(), a).plus(offset).node(&mut self.program.graph)
    }

    /// The one form of an integer expression, so that equal subscripts are equal nodes.
    pub(crate) fn normal(&mut self, id: Id) -> Id {
        if self[id].operands.is_empty() { id } else { self.shifted(id, 0.0) }
    }

    pub(crate) fn power(&mut self, base: Id, exponent: Id) -> Id {
        match (self.literal(base), self.literal(exponent)) {
            (_, Some(0.0)) | (Some(1.0), _) => self.number(1.0),
            (_, Some(1.0)) => base,
            (Some(a), Some(b)) if has_few_digits(tidy(a.powf(b), a.powf(b))) && a.powf(b).is_finite() => {
                self.number(tidy(a.powf(b), a.powf(b)))
            }
            (_, Some(b)) if b % 2.0 == 0.0 && self[base].op == Op::Neg => {
                self.power(self[base].operands[0], exponent)
            }
            _ => self.node(Op::Pow, &[base, exponent]),
        }
    }

    /// `a` and `b` of a constant `b * log(a)`. Cards have no power, and take the exponential of that.
    pub(crate) fn logarithm(&mut self, id: Id) -> Option<(Id, Id)> {
        let mut factors = self.factors(id);
        let is_logarithm =
            |&(id, power): &(Id, i32)| power == 1 && self[id].op == Op::Function(Function::Log);
        let at = factors.powers.iter().position(is_logarithm).filter(|_| !self[id].varies)?;
        Some((self[factors.powers.remove(at).0].operands[0], self.assembled(factors)))
    }

    pub(crate) fn call(&mut self, function: Function, argument: Id) -> Id {
        if let Op::Param(entity) = self[argument].op
            && let Some(array) = self.arrays.get(&entity).filter(|_| function.is_stepwise())
            && array
                .table
                .facts
                .iter()
                .all(|fact| self.literal(fact.value).is_some_and(|it| it.fract() == 0.0))
        {
            // Cards have no arrays of integers.
            self.integers.insert(entity);
        }
        if function.is_stepwise() && self.is_integer(argument) {
            return argument;
        }
        if function == Function::Exp
            && let Some((base, exponent)) = self.logarithm(argument)
        {
            return self.power(base, exponent);
        }
        self.program.graph.make(Op::Function(function), &[argument])
    }

    /// An integer with the computed parameters in it replaced by their formulas: `N - 3` is `3*M - 3`.
    fn with_definitions(&self, id: Id) -> Affine {
        let own = Affine::of(self.graph(), id);
        let mut form = Affine { terms: Vec::new(), constant: own.constant };
        for (term, multiple) in own.terms {
            let entity = self[term].op.entity().filter(|_| self[term].operands.is_empty());
            let definition = entity.and_then(|entity| self.program.entities[entity].definition);
            form.add(self.graph(), multiple, definition.filter(|&it| !self[it].is_numeric).unwrap_or(term));
        }
        form
    }

    /// `form / divisor`, if each of its multiples can be divided.
    pub(super) fn divided(&mut self, form: &Affine, divisor: f64) -> Option<Id> {
        let is_exact =
            form.terms.iter().map(|term| term.1).chain([form.constant]).all(|it| it % divisor == 0.0);
        let terms = form.terms.iter().map(|term| (term.0, term.1 / divisor)).collect();
        is_exact.then(|| Affine { terms, constant: form.constant / divisor }.node(&mut self.program.graph))
    }

    /// Any node, in its simplest form.
    pub(crate) fn build(&mut self, op: Op, operands: &[Id]) -> Id {
        match (op, operands) {
            (Op::Add, _) => self.sum(operands),
            (Op::Neg, &[a]) => self.negative(a),
            (Op::Mul, &[a, b]) => self.product(a, b),
            (Op::Div, &[a, b]) => self.ratio(a, b),
            (Op::Pow, &[a, b]) => self.power(a, b),
            (Op::Function(function), &[a]) => self.call(function, a),
            (Op::Quotient, &[a, b]) => {
                let exact = self.literal(b).and_then(|divisor| {
                    let forms = [Affine::of(self.graph(), a), self.with_definitions(a)];
                    forms.iter().find_map(|form| self.divided(form, divisor))
                });
                exact.unwrap_or_else(|| self.program.graph.make(op, operands))
            }
            (Op::LessEq, &[a, b]) => self.at_most(a, b),
            (Op::Equal, &[a, b]) => self.equal(a, b),
            (Op::Not, &[a]) => self.not(a),
            (Op::Param(_) | Op::Var(_) | Op::Element(_) | Op::Range, _) => {
                let operands: Vec<_> = operands.iter().map(|&operand| self.normal(operand)).collect();
                self.node(op, &operands)
            }
            (Op::When | Op::For | Op::Yield | Op::Tuple | Op::Fold(_), _) => self.node(op, operands),
            _ => self.program.graph.make(op, operands),
        }
    }

    pub(crate) fn at_most(&mut self, a: Id, b: Id) -> Id {
        self.compared(Op::LessEq, a, b)
    }

    pub(crate) fn equal(&mut self, a: Id, b: Id) -> Id {
        self.compared(Op::Equal, a, b)
    }

    /// A comparison of integers has its innermost index alone on one side.
    fn compared(&mut self, op: Op, a: Id, b: Id) -> Id {
        if !self.is_integer(a) || !self.is_integer(b) {
            return self.program.graph.make(op, &[a, b]);
        }
        let mut rest = Affine::difference(self.graph(), a, b);
        let lead = rest.terms.iter().map(|term| term.0).max_by_key(|&id| (self[id].free.last().copied(), id));
        let Some(lead) = lead else {
            return self
                .node(Op::Truth(rest.constant == 0.0 || op == Op::LessEq && rest.constant < 0.0), &[]);
        };
        let multiple = rest.take(lead);
        if let (Op::LessEq, Op::Quotient, &[above, below]) = (op, self[lead].op, &*self[lead].operands)
            && let Some(divisor) = self.literal(below).filter(|&divisor| divisor > 0.0)
            && rest.terms.is_empty()
            && multiple.abs() == 1.0
        {
            // Truncation takes `divisor - 1` more values to each quotient, on the side away from zero.
            let limit = -multiple * rest.constant;
            let limit = self.number(
                limit * divisor + if multiple * limit >= 0.0 { multiple * (divisor - 1.0) } else { 0.0 },
            );
            return if multiple > 0.0 { self.at_most(above, limit) } else { self.at_most(limit, above) };
        }
        let graph = &mut self.program.graph;
        let own = Affine { terms: vec![(lead, multiple.abs())], constant: 0.0 }.node(graph);
        let other = rest.scaled(-multiple.signum()).node(graph);
        self.node(op, &if multiple > 0.0 || op == Op::Equal { [own, other] } else { [other, own] })
    }

    pub(crate) fn not(&mut self, test: Id) -> Id {
        match (self[test].op, &*self.graph().operands(test)) {
            (Op::LessEq, &[a, b]) if self.is_integer(a) && self.is_integer(b) => {
                let above = self.shifted(b, 1.0);
                self.at_most(above, a)
            }
            (op @ (Op::And | Op::Or), &[a, b]) => {
                let operands = [self.not(a), self.not(b)];
                self.build(if op == Op::And { Op::Or } else { Op::And }, &operands)
            }
            _ => self.program.graph.make(Op::Not, &[test]),
        }
    }

    pub(crate) fn all(&mut self, tests: &[Id]) -> Id {
        let always = self.node(Op::Truth(true), &[]);
        tests.iter().fold(always, |all, &test| self.build(Op::And, &[all, test]))
    }

    pub(crate) fn choice(&mut self, test: Id, then: Id, otherwise: Id) -> Id {
        self.build(Op::If, &[test, then, otherwise])
    }
}
