//! Sums of products of powers: the form in which formulas are rearranged.

use crate::graph::Id;

/// A power of anything that is not rearranged further.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Factor {
    /// In the simplified graph.
    pub(super) id: Id,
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
    pub(super) fn constant(coefficient: f64) -> Self {
        Self { coefficient, factors: Vec::new() }
    }

    pub(super) fn of(id: Id) -> Self {
        Self { coefficient: 1.0, factors: vec![Factor { id, power: 1.0 }] }
    }

    pub(super) fn times(mut self, other: &Self) -> Self {
        self.coefficient *= other.coefficient;
        for factor in &other.factors {
            match self.factors.iter_mut().find(|own| own.id == factor.id) {
                Some(own) => own.power += factor.power,
                None => self.factors.push(*factor),
            }
        }
        self.factors.retain(|factor| factor.power != 0.0);
        self
    }

    pub(super) fn power(mut self, exponent: f64) -> Self {
        self.coefficient = self.coefficient.powf(exponent);
        self.factors.iter_mut().for_each(|factor| factor.power *= exponent);
        self
    }

    fn is_like(&self, other: &Self) -> bool {
        self.factors.len() == other.factors.len()
            && self.factors.iter().all(|factor| other.factors.contains(factor))
    }

    pub(super) fn power_of(&self, id: Id) -> f64 {
        self.factors.iter().find(|factor| factor.id == id).map_or(0.0, |factor| factor.power)
    }
}

impl Sum {
    pub(super) fn constant(value: f64) -> Self {
        Term::constant(value).into()
    }

    pub(super) fn of(id: Id) -> Self {
        Term::of(id).into()
    }

    pub(super) fn as_constant(&self) -> Option<f64> {
        match &self.0[..] {
            [] => Some(0.0),
            [only] if only.factors.is_empty() => Some(only.coefficient),
            _ => None,
        }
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
