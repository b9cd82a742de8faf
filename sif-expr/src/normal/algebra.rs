//! Products, powers, and the test for zero. Nothing here depends on a branch.
//!
//! A sum that is multiplied becomes an atom, and is multiplied out only if the test for zero needs it.

use foldhash::fast::RandomState;
use indexmap::IndexSet;

use super::polynomial::{AtomId, Key, Monomial, Numbers, Polynomial, Real, Term};
use crate::operator::{Binary, Unary};

/// Multiplying out coefficients that lie further apart would round the small ones away.
const MOST_SPREAD: f64 = 1e10;
const HIGHEST_POWER: f64 = 64.0;

/// Why an expression has no normal form on a branch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Failure {
    /// It has no value there.
    Undefined,
    TooHard,
}

pub(super) type Outcome<T = Polynomial> = Result<T, Failure>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Atom {
    Leaf(usize),
    /// Multiplied out, with 1 as its last coefficient.
    Sum(Key),
    /// The negative of an atom that is negative, so that it can take any exponent.
    Opposite(AtomId),
    /// `exp` of a monomial. A factor in the argument becomes the exponent.
    Exp(Monomial),
    /// `log |atom|`
    Log(AtomId),
    /// The cosine of what this atom is the sine of.
    Cos(AtomId),
    Unary(Unary, Key),
    Binary(Binary, Key, Key),
}

#[derive(Default)]
pub(super) struct Algebra {
    pub(super) atoms: IndexSet<Atom, RandomState>,
    pub(super) numbers: Numbers,
    /// The terms that may still be formed.
    pub(super) budget: usize,
}

impl Algebra {
    pub(super) fn spend(&mut self, terms: usize) -> Outcome<()> {
        let left = self.budget.checked_sub(terms);
        self.budget = left.unwrap_or(0);
        left.map(drop).ok_or(Failure::TooHard)
    }

    pub(super) fn id(&mut self, atom: Atom) -> AtomId {
        self.atoms.insert_full(atom).0
    }

    pub(super) fn atom(&mut self, atom: Atom) -> Polynomial {
        Polynomial::power(self.id(atom), Real::ONE)
    }

    /// The key of terms that are multiplied out already, over `divisor`.
    pub(super) fn key_of(&mut self, terms: &[Term], divisor: f64) -> Outcome<Key> {
        let entry = |term: &Term| match term.factor / divisor {
            factor if factor.is_normal() => Ok((term.monomial.clone(), self.numbers.real(factor))),
            _ => Err(Failure::TooHard),
        };
        terms.iter().map(entry).collect()
    }

    pub(super) fn key(&mut self, a: &Polynomial) -> Outcome<Key> {
        let expanded = self.expanded(a)?;
        self.key_of(&expanded.0, 1.0)
    }

    /// A polynomial as one term; `None` if it is zero.
    pub(super) fn factored(&mut self, a: &Polynomial) -> Outcome<Option<Term>> {
        let a = if a.0.len() > 1 { &self.expanded(a)? } else { a };
        Ok(match &a.0[..] {
            [] => None,
            [term] => Some(term.clone()),
            [.., last] => {
                let key = self.key_of(&a.0, last.factor)?;
                Some(Term::new(last.factor, vec![(self.id(Atom::Sum(key)), Real::ONE)]))
            }
        })
    }

    pub(super) fn times(&mut self, a: &Polynomial, b: &Polynomial) -> Outcome {
        self.spend(a.0.len() + b.0.len())?;
        match (a.value(), b.value()) {
            (Some(factor), _) => Ok(b.scaled(factor)),
            (_, Some(factor)) => Ok(a.scaled(factor)),
            _ => {
                let (a, b) = (self.factored(a)?, self.factored(b)?);
                self.distributed(a.as_slice(), b.as_slice())
            }
        }
    }

    pub(super) fn integer_power(&mut self, a: &Polynomial, exponent: f64) -> Outcome {
        let Some(term) = self.factored(a)? else {
            return if exponent < 0.0 {
                Err(Failure::Undefined)
            } else {
                Ok(Polynomial::constant(0f64.powf(exponent)))
            };
        };
        let powers = term.monomial.iter().map(|&(atom, own)| (atom, self.numbers.real(own.get() * exponent)));
        let monomial = powers.filter(|power| power.1.get() != 0.0).collect();
        let factor =
            Some(term.factor.powf(exponent)).filter(|factor| factor.is_normal()).ok_or(Failure::TooHard)?;
        Ok(Polynomial(vec![Term::new(factor, monomial)]))
    }

    fn distributed(&mut self, a: &[Term], b: &[Term]) -> Outcome {
        self.spend(a.len() * b.len())?;
        let mut terms = Vec::with_capacity(a.len() * b.len());
        for (a, b) in a.iter().flat_map(|a| b.iter().map(move |b| (a, b))) {
            let (monomial, factor) = (self.numbers.product(&a.monomial, &b.monomial), a.factor * b.factor);
            let size = (a.size * b.factor.abs()).max(b.size * a.factor.abs());
            terms
                .push(factor.is_normal().then_some(Term { monomial, factor, size }).ok_or(Failure::TooHard)?);
        }
        Ok(Polynomial::collected(terms))
    }

    /// For an atom of which a power is a polynomial in earlier atoms: that exponent, and the polynomial.
    fn relation(&mut self, atom: AtomId) -> Option<(f64, Polynomial)> {
        match self.atoms[atom] {
            Atom::Sum(ref key) => Some((1.0, Polynomial::of_key(key))),
            Atom::Opposite(of) => Some((1.0, Polynomial::power(of, Real::ONE).scaled(-1.0))),
            Atom::Cos(sine) => Some((
                2.0,
                Polynomial::constant(1.0).plus(-1.0, &Polynomial::power(sine, self.numbers.real(2.0))),
            )),
            _ => None,
        }
    }

    fn has_relation(&self, atom: AtomId) -> bool {
        matches!(self.atoms[atom], Atom::Sum(_) | Atom::Opposite(_) | Atom::Cos(_))
    }

    /// With the whole positive powers of sums multiplied out.
    pub(super) fn expanded(&mut self, a: &Polynomial) -> Outcome {
        let (mut a, mut below) = (a.clone(), usize::MAX);
        let is_whole = |exponent: Real| exponent.is_integer() && exponent.get() > 0.0;
        while let Some(atom) = self.last_related(&a, below, is_whole) {
            a = self.substituted(
                &a,
                atom,
                |own, degree| if is_whole(own) { (own.get() / degree).floor() } else { 0.0 },
                0.0,
            )?;
            below = atom;
        }
        Ok(a)
    }

    /// Removes one atom with a relation after another, dividing by its lowest power so that no denominator is left.
    pub(super) fn is_zero(&mut self, a: &Polynomial) -> Outcome<bool> {
        let (mut a, mut below) = (a.clone(), usize::MAX);
        while let Some(atom) = self.last_related(&a, below, |_| true).filter(|_| a.0.len() > 1) {
            let lowest = a.0.iter().map(|term| exponent_of(term, atom).get()).fold(f64::INFINITY, f64::min);
            // A hair is added, since `lowest` may be a fraction that is rounded.
            a = self.substituted(
                &a,
                atom,
                |own, degree| ((own.get() - lowest) / degree + 1e-9).floor(),
                lowest,
            )?;
            below = atom;
        }
        Ok(a.0.is_empty())
    }

    fn last_related(&self, a: &Polynomial, below: AtomId, admits: impl Fn(Real) -> bool) -> Option<AtomId> {
        let powers =
            a.atoms().filter(|&(atom, exponent)| atom < below && self.has_relation(atom) && admits(exponent));
        powers.map(|(atom, _)| atom).max()
    }

    /// Divides by `atom ^ lowest`, and applies the atom's relation to each term as often as `times` says.
    fn substituted(
        &mut self,
        a: &Polynomial,
        atom: AtomId,
        times: impl Fn(Real, f64) -> f64,
        lowest: f64,
    ) -> Outcome {
        let Some((degree, replacement)) = self.relation(atom) else { return Ok(a.clone()) };
        let (mut powers, mut terms) = (vec![Polynomial::constant(1.0)], Vec::new());
        for term in &a.0 {
            let times = times(exponent_of(term, atom), degree);
            if times > HIGHEST_POWER || times > 1.0 && replacement.spread().powf(times) > MOST_SPREAD {
                return Err(Failure::TooHard);
            }
            while powers.len() <= times as usize {
                let next = self.distributed(&powers[powers.len() - 1].0, &replacement.0)?;
                powers.push(next);
            }
            let taken = self.numbers.sum(-lowest, -times * degree);
            let rest = Term { monomial: self.numbers.product(&term.monomial, &[(atom, taken)]), ..*term };
            terms.extend(self.distributed(&[rest], &powers[times as usize].0)?.0);
        }
        Ok(Polynomial::collected(terms))
    }
}

fn exponent_of(term: &Term, atom: AtomId) -> Real {
    term.monomial.iter().find(|power| power.0 == atom).map_or(Real::ZERO, |power| power.1)
}
