//! The branches: each is a choice of sign for every quantity whose sign matters and is not known.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use foldhash::HashMap;

use super::algebra::{Algebra, Atom, Outcome};
use super::polynomial::{AtomId, Key, Polynomial, Real, Term};
use crate::operator::Binary;

/// What is known of a quantity. An end is closed unless a choice has ruled it out.
#[derive(Clone, Copy)]
struct Interval {
    ends: [f64; 2],
    is_open: [bool; 2],
}

/// Goes through the branches depth first.
#[derive(Default)]
pub(super) struct Signs {
    /// For each leaf, its bounds and whether it is a variable.
    pub(super) leaves: Vec<([f64; 2], bool)>,
    /// By the part of a quantity that is not constant, with 1 as its last coefficient.
    known: HashMap<Key, Interval>,
    /// The choices of this branch in their order: which was taken, of how many.
    path: Vec<(usize, usize)>,
    made: usize,
    /// How often an answer has depended on the branch.
    pub(super) consulted: usize,
}

impl Signs {
    /// Goes to the first branch.
    pub(super) fn restart(&mut self) {
        self.path.clear();
        self.advance();
    }

    /// Goes to the next branch; false if there is none.
    pub(super) fn advance(&mut self) -> bool {
        self.known.clear();
        self.made = 0;
        while self.path.pop_if(|(taken, count)| *taken + 1 == *count).is_some() {}
        self.path.last_mut().map(|(taken, _)| *taken += 1).is_some()
    }

    /// The sign on this branch. It is zero only where that can hold on a whole region.
    pub(super) fn of(&mut self, algebra: &mut Algebra, a: &Polynomial) -> Outcome<Ordering> {
        let Some(term) = algebra.factored(a)? else { return Ok(Equal) };
        let mut sign = if term.factor < 0.0 { Less } else { Greater };
        for &(atom, exponent) in &term.monomial {
            // An even power is positive, unless its atom can stay at zero.
            if !exponent.is_odd() && self.moves_freely(algebra, atom) {
                continue;
            }
            match self.of_atom(algebra, atom)? {
                Equal => return Ok(Equal),
                Less if exponent.is_odd() => sign = sign.reverse(),
                _ => {}
            }
        }
        Ok(sign)
    }

    pub(super) fn of_atom(&mut self, algebra: &mut Algebra, atom: AtomId) -> Outcome<Ordering> {
        let quantity = match &algebra.atoms[atom] {
            Atom::Exp(_) | Atom::Opposite(_) => return Ok(Greater),
            Atom::Sum(key) => Polynomial::of_key(key),
            _ => Polynomial::power(atom, Real::ONE),
        };
        let (constant, shape) = quantity.split();
        let (key, threshold) = (algebra.key_of(shape, 1.0)?, algebra.numbers.real(-constant).get());
        let can_stay = !self.moves_freely(algebra, atom);
        let first = Interval { ends: self.range(algebra, shape), is_open: [!can_stay; 2] };
        if let [only] = first.signs(threshold, can_stay)[..] {
            return Ok(only);
        }
        self.consulted += 1;
        let interval = self.known.entry(key).or_insert(first);
        let signs = interval.signs(threshold, can_stay);
        if signs.len() > 1 && self.made == self.path.len() {
            self.path.push((0, signs.len()));
        }
        let sign = if signs.len() > 1 {
            signs[self.path[self.made].0]
        } else {
            signs.first().copied().unwrap_or(Equal)
        };
        self.made += usize::from(signs.len() > 1);
        for (end, excluded) in [(0, Less), (1, Greater)] {
            if sign != excluded && signs.len() > 1 {
                (interval.ends[end], interval.is_open[end]) = (threshold, sign != Equal);
            }
        }
        Ok(sign)
    }

    /// Whether an atom changes smoothly with a variable, so that it has any one value only on a surface.
    fn moves_freely(&self, algebra: &Algebra, atom: AtomId) -> bool {
        let of_monomial =
            |monomial: &[(AtomId, Real)]| monomial.iter().any(|power| self.moves_freely(algebra, power.0));
        let of_key = |key: &Key| key.iter().any(|(monomial, _)| of_monomial(monomial));
        match &algebra.atoms[atom] {
            &Atom::Leaf(leaf) => self.leaves[leaf].1,
            &Atom::Opposite(of) | &Atom::Log(of) | &Atom::Cos(of) => self.moves_freely(algebra, of),
            Atom::Exp(monomial) => of_monomial(monomial),
            Atom::Sum(key) => of_key(key),
            Atom::Unary(operator, key) => !operator.is_stepwise() && of_key(key),
            Atom::Binary(operator, a, b) => {
                !operator.is_stepwise() && *operator != Binary::Power && (of_key(a) || of_key(b))
            }
        }
    }

    /// Bounds on a sum, from those of the leaves and from the signs of its terms.
    fn range(&self, algebra: &Algebra, terms: &[Term]) -> [f64; 2] {
        let of_leaf = |atom: AtomId| {
            if let Atom::Leaf(leaf) = algebra.atoms[atom] { Some(self.leaves[leaf].0) } else { None }
        };
        let is_positive = |&(atom, exponent): &(AtomId, Real)| {
            !exponent.is_odd()
                || matches!(algebra.atoms[atom], Atom::Exp(_) | Atom::Opposite(_))
                || of_leaf(atom).is_some_and(|[lower, _]| lower >= 0.0)
        };
        terms.iter().fold([0.0; 2], |sum, term| {
            let linear = if let [(atom, Real::ONE)] = term.monomial[..] { of_leaf(atom) } else { None };
            let lower = if term.monomial.iter().all(is_positive) { 0.0 } else { f64::NEG_INFINITY };
            let [a, b] = linear.unwrap_or([lower, f64::INFINITY]).map(|end| end * term.factor);
            [sum[0] + a.min(b), sum[1] + a.max(b)]
        })
    }
}

impl Interval {
    /// The signs that the quantity less `threshold` can have.
    fn signs(&self, threshold: f64, can_stay: bool) -> Vec<Ordering> {
        let [lower, upper] = self.ends;
        let is_inside = (lower < threshold || lower == threshold && !self.is_open[0])
            && (threshold < upper || threshold == upper && !self.is_open[1]);
        let signs = [(Greater, upper > threshold), (Less, lower < threshold), (Equal, can_stay && is_inside)];
        signs.into_iter().filter(|sign| sign.1).map(|sign| sign.0).collect()
    }
}
