//! Sums of products of powers, in which like terms and like factors merge.
//!
//! Everything that is not a sum, a product or a constant power is an opaque factor, known by its text.

use std::rc::Rc;

use super::notation::Notation;

/// Products are multiplied out only up to this many terms.
const MOST_TERMS: usize = 24;

/// How tightly a text holds together, from loosest to tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Binding {
    Sum,
    Power,
    Atom,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Factor {
    pub(super) text: Rc<str>,
    pub(super) binding: Binding,
    pub(super) power: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Term {
    pub(super) coefficient: f64,
    pub(super) factors: Vec<Factor>,
}

/// Terms keep the order in which they were written. No term at all is zero.
#[derive(Clone, Debug, Default)]
pub(super) struct Sum(pub(super) Vec<Term>);

impl Term {
    fn times(mut self, other: &Self) -> Self {
        self.coefficient *= other.coefficient;
        for factor in &other.factors {
            match self.factors.iter_mut().find(|own| own.text == factor.text) {
                Some(own) => own.power += factor.power,
                None => self.factors.push(factor.clone()),
            }
        }
        self.factors.retain(|factor| factor.power != 0.0);
        self
    }

    fn power(mut self, exponent: f64) -> Self {
        self.coefficient = self.coefficient.powf(exponent);
        self.factors.iter_mut().for_each(|factor| factor.power *= exponent);
        self
    }

    fn is_like(&self, other: &Self) -> bool {
        self.factors.len() == other.factors.len()
            && self.factors.iter().all(|factor| other.factors.contains(factor))
    }

    fn power_of(&self, text: &str) -> f64 {
        self.factors.iter().find(|factor| *factor.text == *text).map_or(0.0, |factor| factor.power)
    }
}

impl Sum {
    pub(super) fn constant(value: f64) -> Self {
        Self::from(Term { coefficient: value, factors: Vec::new() })
    }

    pub(super) fn opaque(text: &str, binding: Binding) -> Self {
        Self::from(Term {
            coefficient: 1.0,
            factors: vec![Factor { text: text.into(), binding, power: 1.0 }],
        })
    }

    pub(super) fn as_constant(&self) -> Option<f64> {
        match &self.0[..] {
            [] => Some(0.0),
            [only] if only.factors.is_empty() => Some(only.coefficient),
            _ => None,
        }
    }

    /// About the length of its text.
    pub(super) fn size(&self) -> usize {
        self.0
            .iter()
            .map(|term| 3 + term.factors.iter().map(|factor| factor.text.len() + 3).sum::<usize>())
            .sum()
    }

    pub(super) fn plus(mut self, other: Self) -> Self {
        for term in other.0 {
            match self.0.iter_mut().find(|own| own.is_like(&term)) {
                Some(own) => own.coefficient += term.coefficient,
                None => self.0.push(term),
            }
        }
        self.0.retain(|term| term.coefficient != 0.0);
        self
    }

    pub(super) fn negated(mut self) -> Self {
        self.0.iter_mut().for_each(|term| term.coefficient = -term.coefficient);
        self
    }
}

impl From<Term> for Sum {
    fn from(term: Term) -> Self {
        Self(if term.coefficient == 0.0 { Vec::new() } else { vec![term] })
    }
}

/// How far formulas are rearranged.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shaping {
    /// Brackets stay where the author put them.
    AsWritten,
    /// What all terms of a sum share is taken out.
    Factored,
    /// Products are multiplied out first, so that more terms cancel.
    Expanded,
}

#[derive(Clone, Copy)]
pub(super) struct Algebra {
    pub(super) notation: Notation,
    pub(super) shaping: Shaping,
}

impl Algebra {
    pub(super) fn product(self, a: Sum, b: Sum) -> Sum {
        let is_sign = |sum: &Sum| sum.as_constant().is_some_and(|value| value.abs() == 1.0);
        if is_sign(&a)
            || is_sign(&b)
            || (self.shaping == Shaping::Expanded && a.0.len() * b.0.len() <= MOST_TERMS)
        {
            let terms = a.0.iter().flat_map(|left| b.0.iter().map(|right| left.clone().times(right)));
            return terms.fold(Sum::default(), |sum, term| sum.plus(term.into()));
        }
        self.one_term(a).times(&self.one_term(b)).into()
    }

    pub(super) fn power(self, base: Sum, exponent: Sum) -> Sum {
        let notation = self.notation;
        match exponent.as_constant() {
            Some(0.0) => Sum::constant(1.0),
            Some(1.0) => base,
            Some(whole) if whole.fract() == 0.0 => self.one_term(base).power(whole).into(),
            // The root of a product is not the product of the roots, which may not exist.
            Some(fraction) => self.one_factor(&base).power(fraction).into(),
            None => {
                let (base, exponent) = (notation.operand(&base), notation.operand(&exponent));
                Sum::opaque(&format!("{base}{}{exponent}", notation.power_sign()), Binding::Power)
            }
        }
    }

    pub(super) fn text(self, sum: &Sum) -> String {
        let plain = self.notation.sum(sum);
        let factored = self.notation.sum(&self.one_term(sum.clone()).into());
        if factored.len() < plain.len() { factored } else { plain }
    }

    fn one_factor(self, sum: &Sum) -> Term {
        match &sum.0[..] {
            [only] if only.factors.is_empty() => only.clone(),
            [only @ Term { coefficient: 1.0, factors }] if factors.len() == 1 && factors[0].power == 1.0 => {
                only.clone()
            }
            _ => {
                let factor =
                    Factor { text: self.notation.sum(sum).into(), binding: Binding::Sum, power: 1.0 };
                Term { coefficient: 1.0, factors: vec![factor] }
            }
        }
    }

    fn one_term(self, mut sum: Sum) -> Term {
        if sum.0.len() <= 1 {
            return sum.0.pop().unwrap_or(Term { coefficient: 0.0, factors: Vec::new() });
        }
        if self.shaping == Shaping::AsWritten {
            return self.one_factor(&sum);
        }
        let common = common_term(&sum);
        let inverse = Term { coefficient: 1.0, ..common.clone() }.power(-1.0);
        let divide =
            |term: Term| Term { coefficient: term.coefficient / common.coefficient, ..term }.times(&inverse);
        let rest = Sum(sum.0.into_iter().map(divide).collect());
        common.times(&self.one_factor(&rest))
    }
}

/// What all terms share, with the sign of the first.
fn common_term(Sum(terms): &Sum) -> Term {
    let shared = |factor: &Factor| {
        let powers = terms.iter().map(|term| term.power_of(&factor.text) * factor.power.signum());
        let least = powers.fold(f64::INFINITY, f64::min);
        (least > 0.0).then(|| Factor { power: least.copysign(factor.power), ..factor.clone() })
    };
    let least = terms.iter().map(|term| term.coefficient.abs()).fold(f64::INFINITY, f64::min);
    let divides_all = terms
        .iter()
        .all(|term| (term.coefficient / least).fract() == 0.0 && term.coefficient.abs() < 1e3 * least);
    Term {
        coefficient: if divides_all { least } else { 1.0 }.copysign(terms[0].coefficient),
        factors: terms[0].factors.iter().filter_map(shared).collect(),
    }
}
