//! Each operator in normal form, on one branch.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::f64::consts::LN_10;

use super::algebra::{Algebra, Atom, Failure, Outcome};
use super::polynomial::{AtomId, Polynomial, Real};
use super::signs::Signs;
use crate::operator::{Binary, Unary};

#[derive(Default)]
pub(super) struct Branch {
    pub(super) algebra: Algebra,
    pub(super) signs: Signs,
}

pub(super) fn number(value: f64) -> Outcome {
    match value {
        _ if value.is_nan() => Err(Failure::Undefined),
        _ if value.is_infinite() => Err(Failure::TooHard),
        _ => Ok(Polynomial::constant(value)),
    }
}

impl Branch {
    pub(super) fn sign(&mut self, a: &Polynomial) -> Outcome<Ordering> {
        self.signs.of(&mut self.algebra, a)
    }

    pub(super) fn unary(&mut self, operator: Unary, a: &Polynomial) -> Outcome {
        if let Some(value) = a.value() {
            return number(operator.apply(value));
        }
        match operator {
            Unary::Negate => Ok(a.scaled(-1.0)),
            Unary::Not => number(f64::from(self.sign(a)? == Equal)),
            Unary::Abs => Ok(a.scaled(f64::from(self.sign(a)? as i8))),
            Unary::Signum => number(if self.sign(a)? == Less { -1.0 } else { 1.0 }),
            Unary::Sqrt => self.real_power(a, 0.5),
            Unary::Exp => self.exp(a),
            Unary::Log => self.log(a),
            Unary::Log10 => Ok(self.log(a)?.scaled(LN_10.recip())),
            Unary::Sin => Ok(self.sine_and_cosine(a)?.0),
            Unary::Cos => Ok(self.sine_and_cosine(a)?.1),
            Unary::Tan => self.sine_and_cosine(a).and_then(|(sine, cosine)| self.over(&sine, &cosine)),
            Unary::Sinh | Unary::Cosh | Unary::Tanh => {
                let (rising, falling) = (self.exp(a)?.scaled(0.5), self.exp(&a.scaled(-1.0))?);
                let (sinh, cosh) = (rising.plus(-0.5, &falling), rising.plus(0.5, &falling));
                match operator {
                    Unary::Sinh => Ok(sinh),
                    Unary::Cosh => Ok(cosh),
                    _ => self.over(&sinh, &cosh),
                }
            }
            _ => self.algebra.key(a).map(|key| self.algebra.atom(Atom::Unary(operator, key))),
        }
    }

    pub(super) fn binary(&mut self, operator: Binary, a: &Polynomial, b: &Polynomial) -> Outcome {
        self.algebra.spend(a.0.len() + b.0.len())?;
        let mut order = || self.sign(&a.plus(-1.0, b));
        match (operator, a.value(), b.value()) {
            (Binary::Add, ..) => Ok(a.plus(1.0, b)),
            (Binary::Subtract, ..) => Ok(a.plus(-1.0, b)),
            (_, Some(a), Some(b)) => number(operator.apply(a, b)),
            (Binary::Less, ..) => number(f64::from(order()?.is_lt())),
            (Binary::LessOrEqual, ..) => number(f64::from(order()?.is_le())),
            (Binary::Equal, ..) => number(f64::from(order()?.is_eq())),
            (Binary::NotEqual, ..) => number(f64::from(order()?.is_ne())),
            (Binary::Max, ..) => Ok(if order()?.is_ge() { a } else { b }.clone()),
            (Binary::Min, ..) => Ok(if order()?.is_le() { a } else { b }.clone()),
            (Binary::Multiply | Binary::Weighted, ..) => self.algebra.times(a, b),
            (Binary::Divide, ..) => self.over(a, b),
            (Binary::Power, _, Some(exponent)) => self.real_power(a, exponent),
            (Binary::Power, ..) => self.power(a, b),
            (Binary::Remainder | Binary::Modulo, ..) => {
                let (quotient, cut) = (
                    self.over(a, b)?,
                    if operator == Binary::Modulo { Unary::Floor } else { Unary::Truncate },
                );
                let whole = self.unary(cut, &quotient)?;
                Ok(a.plus(-1.0, &self.algebra.times(&whole, b)?))
            }
            (Binary::Hypot, ..) => {
                let squares = self.algebra.times(a, a)?.plus(1.0, &self.algebra.times(b, b)?);
                self.real_power(&squares, 0.5)
            }
            _ => self.opaque(operator, a, b),
        }
    }

    fn opaque(&mut self, operator: Binary, a: &Polynomial, b: &Polynomial) -> Outcome {
        let atom = Atom::Binary(operator, self.algebra.key(a)?, self.algebra.key(b)?);
        Ok(self.algebra.atom(atom))
    }

    fn over(&mut self, a: &Polynomial, b: &Polynomial) -> Outcome {
        let inverse = self.algebra.integer_power(b, -1.0)?;
        self.algebra.times(a, &inverse)
    }

    /// `|atom| ^ exponent`, which is how `sqrt(x²)` comes to have two branches.
    fn power_of_size(&mut self, atom: AtomId, exponent: f64) -> Outcome {
        let exponent = self.algebra.numbers.real(exponent);
        if exponent.is_integer() && !exponent.is_odd() {
            return Ok(Polynomial::power(atom, exponent));
        }
        Ok(match self.signs.of_atom(&mut self.algebra, atom)? {
            Greater => Polynomial::power(atom, exponent),
            Less if exponent.is_odd() => Polynomial::power(atom, exponent).scaled(-1.0),
            Less => Polynomial::power(self.algebra.id(Atom::Opposite(atom)), exponent),
            Equal if exponent.get() > 0.0 => Polynomial::default(),
            Equal => return Err(Failure::Undefined),
        })
    }

    fn real_power(&mut self, a: &Polynomial, exponent: f64) -> Outcome {
        let exponent = self.algebra.numbers.real(exponent).get();
        let term = match self.algebra.factored(a)? {
            Some(term) if exponent.fract() != 0.0 => term,
            _ => return self.algebra.integer_power(a, exponent),
        };
        if self.sign(a)? == Less {
            return Err(Failure::Undefined);
        }
        term.monomial.iter().try_fold(number(term.factor.abs().powf(exponent))?, |product, &(atom, own)| {
            let power = self.power_of_size(atom, own.get() * exponent)?;
            self.algebra.times(&product, &power)
        })
    }

    /// `a ^ b = exp(b log |a|)`, times `(-1) ^ b` where `a` is negative.
    fn power(&mut self, a: &Polynomial, b: &Polynomial) -> Outcome {
        let sign = self.sign(a)?;
        if sign == Equal {
            return self.opaque(Binary::Power, a, b);
        }
        let log = self.log(&a.scaled(f64::from(sign as i8)))?;
        let exponent = self.algebra.times(b, &log)?;
        let size = self.exp(&exponent)?;
        if sign == Greater {
            return Ok(size);
        }
        let b = self.algebra.expanded(b)?;
        let whole = b.split().0.floor();
        let parity = self.opaque(
            Binary::Power,
            &Polynomial::constant(-1.0),
            &b.plus(-1.0, &Polynomial::constant(whole)),
        )?;
        self.algebra.times(&size.scaled((-1f64).powf(whole)), &parity)
    }

    fn exp(&mut self, a: &Polynomial) -> Outcome {
        let a = self.algebra.expanded(a)?;
        let (constant, terms) = a.split();
        let first = Some(constant.exp()).filter(|value| value.is_normal()).ok_or(Failure::TooHard)?;
        terms.iter().try_fold(Polynomial::constant(first), |product, term| {
            let factor = Some(term.factor).filter(|factor| factor.is_normal()).ok_or(Failure::TooHard)?;
            let power = match term.monomial[..] {
                [(log, Real::ONE)] if let Atom::Log(atom) = self.algebra.atoms[log] => {
                    self.power_of_size(atom, factor)?
                }
                _ => Polynomial::power(
                    self.algebra.id(Atom::Exp(term.monomial.clone())),
                    self.algebra.numbers.real(factor),
                ),
            };
            self.algebra.times(&product, &power)
        })
    }

    fn log(&mut self, a: &Polynomial) -> Outcome {
        let is_positive = self.sign(a)? == Greater;
        let term = self.algebra.factored(a)?.filter(|_| is_positive).ok_or(Failure::Undefined)?;
        Ok(term.monomial.iter().fold(number(term.factor.abs().ln())?, |sum, &(atom, exponent)| {
            let log = match self.algebra.atoms[atom] {
                Atom::Exp(ref monomial) => Polynomial::of_key(&vec![(monomial.clone(), Real::ONE)]),
                Atom::Opposite(of) => self.algebra.atom(Atom::Log(of)),
                _ => self.algebra.atom(Atom::Log(atom)),
            };
            sum.plus(exponent.get(), &log)
        }))
    }

    /// The sign of the argument is taken out, and a double angle `2x` is written in terms of `x`.
    fn sine_and_cosine(&mut self, a: &Polynomial) -> Outcome<(Polynomial, Polynomial)> {
        let a = self.algebra.expanded(a)?;
        let Some(last) = a.0.last().filter(|_| a.value().is_none()) else {
            let (sine, cosine) = a.split().0.sin_cos();
            return Ok((number(sine)?, number(cosine)?));
        };
        let is_double = a.0.len() == 1 && last.factor.abs() == 2.0;
        let key = self.algebra.key_of(&a.0, if is_double { last.factor } else { last.factor.signum() })?;
        let sine = self.algebra.id(Atom::Unary(Unary::Sin, key));
        let (cosine, sine) = (self.algebra.atom(Atom::Cos(sine)), Polynomial::power(sine, Real::ONE));
        if !is_double {
            return Ok((sine.scaled(last.factor.signum()), cosine));
        }
        let (product, square) = (self.algebra.times(&sine, &cosine)?, self.algebra.times(&sine, &sine)?);
        Ok((product.scaled(last.factor), Polynomial::constant(1.0).plus(-2.0, &square)))
    }
}
