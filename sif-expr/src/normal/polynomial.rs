//! Sums of products of powers, with real coefficients and exponents.

use std::collections::BTreeSet;

/// Coefficients are doubles, so a sum this much smaller than its terms counts as zero.
const CANCELLED: f64 = 1e-13;

/// An index into the table of atoms. An atom is made of earlier ones only.
pub(super) type AtomId = usize;

/// A number that can be part of a key. Equal ones have equal bits, since [`Numbers`] has rounded them alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Real(u64);

impl Real {
    pub(super) const ZERO: Self = Self(0);
    pub(super) const ONE: Self = Self(1f64.to_bits());

    pub(super) fn get(self) -> f64 {
        f64::from_bits(self.0)
    }

    pub(super) fn is_integer(self) -> bool {
        self.get().fract() == 0.0
    }

    pub(super) fn is_odd(self) -> bool {
        (self.get() % 2.0).abs() == 1.0
    }
}

/// Rounds each number to an earlier one that differs only by rounding, so that `1/3 - 1` is `-2/3`.
#[derive(Default)]
pub(super) struct Numbers(BTreeSet<u64>);

impl Numbers {
    pub(super) fn real(&mut self, value: f64) -> Real {
        let (size, halves) = (value.abs(), (2.0 * value).round() / 2.0);
        if (value - halves).abs() <= CANCELLED * size {
            return Real((halves + 0.0).to_bits());
        }
        let near = (size * (1.0 - CANCELLED)).to_bits()..=(size * (1.0 + CANCELLED)).to_bits();
        let known = self.0.range(near).next().copied().unwrap_or(size.to_bits());
        self.0.insert(known);
        Real(f64::from_bits(known).copysign(value).to_bits())
    }

    pub(super) fn sum(&mut self, a: f64, b: f64) -> Real {
        self.real(if (a + b).abs() <= CANCELLED * a.abs() { 0.0 } else { a + b })
    }

    pub(super) fn product(&mut self, a: &[Power], b: &[Power]) -> Monomial {
        let mut product = [a, b].concat();
        product.sort_unstable();
        product.dedup_by(|next, kept| {
            let is_like = next.0 == kept.0;
            if is_like {
                kept.1 = self.sum(kept.1.get(), next.1.get());
            }
            is_like
        });
        product.retain(|power| power.1.get() != 0.0);
        product
    }
}

/// An atom and its exponent. One that is no integer stands only on an atom that is positive.
pub(super) type Power = (AtomId, Real);

/// In the order of the atoms.
pub(super) type Monomial = Vec<Power>;

#[derive(Clone, Debug)]
pub(super) struct Term {
    pub(super) monomial: Monomial,
    pub(super) factor: f64,
    /// How large the factor would be if nothing had cancelled in it.
    pub(super) size: f64,
}

impl Term {
    pub(super) fn new(factor: f64, monomial: Monomial) -> Self {
        Self { monomial, factor, size: factor.abs() }
    }
}

/// Terms in the order of their monomials, so that a constant is first.
#[derive(Clone, Debug, Default)]
pub(super) struct Polynomial(pub(super) Vec<Term>);

/// A polynomial as part of a key.
pub(super) type Key = Vec<(Monomial, Real)>;

impl Polynomial {
    pub(super) fn constant(value: f64) -> Self {
        Self(Vec::from_iter((value != 0.0).then(|| Term::new(value, Vec::new()))))
    }

    pub(super) fn power(atom: AtomId, exponent: Real) -> Self {
        Self(vec![Term::new(1.0, Vec::from_iter((exponent.get() != 0.0).then_some((atom, exponent))))])
    }

    pub(super) fn of_key(key: &Key) -> Self {
        Self(key.iter().map(|(monomial, factor)| Term::new(factor.get(), monomial.clone())).collect())
    }

    /// Adds up like terms, and drops those that cancel.
    pub(super) fn collected(mut terms: Vec<Term>) -> Self {
        terms.sort_by(|one, other| one.monomial.cmp(&other.monomial));
        terms.dedup_by(|next, kept| {
            let is_like = next.monomial == kept.monomial;
            if is_like {
                (kept.factor, kept.size) = (kept.factor + next.factor, kept.size.max(next.size));
            }
            is_like
        });
        terms.retain(|term| !term.factor.is_finite() || term.factor.abs() > CANCELLED * term.size);
        Self(terms)
    }

    pub(super) fn value(&self) -> Option<f64> {
        match &self.0[..] {
            [] => Some(0.0),
            [term] if term.monomial.is_empty() => Some(term.factor),
            _ => None,
        }
    }

    /// `self + factor · other`
    pub(super) fn plus(&self, factor: f64, other: &Self) -> Self {
        Self::collected([self.0.clone(), other.scaled(factor).0].concat())
    }

    pub(super) fn scaled(&self, factor: f64) -> Self {
        let scaled = |term: &Term| Term {
            factor: term.factor * factor,
            size: term.size * factor.abs(),
            ..term.clone()
        };
        Self(self.0.iter().filter(|_| factor != 0.0).map(scaled).collect())
    }

    /// The constant term, and the others.
    pub(super) fn split(&self) -> (f64, &[Term]) {
        match self.0.split_first() {
            Some((first, rest)) if first.monomial.is_empty() => (first.factor, rest),
            _ => (0.0, &self.0),
        }
    }

    /// The greatest coefficient over the least.
    pub(super) fn spread(&self) -> f64 {
        let sizes = self.0.iter().map(|term| term.factor.abs());
        sizes.clone().fold(0.0, f64::max) / sizes.fold(f64::INFINITY, f64::min)
    }

    pub(super) fn atoms(&self) -> impl Iterator<Item = Power> {
        self.0.iter().flat_map(|term| &term.monomial).copied()
    }
}
