//! Sums of products of powers, in which like terms and like factors merge.
//!
//! Everything that is not a sum, a product or a constant power is an opaque factor, known by its text.

use super::notation::Notation;
use super::sum::{Binding, Factor, Sum, Term};

/// Products are multiplied out only up to this many terms.
const MOST_TERMS: usize = 24;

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
