//! The factors of the whole Hessian on a face, if it is positive definite.

use super::Factors;
use super::assembly::{Assembly, LongRows};
use crate::linear::{Breakdown, Cholesky, Indefinite, TooLarge};
use crate::methods::lancelot::model::{Face, Model};
use crate::{Status, Stop};

/// faer's factorisation cannot be interrupted, so it gets no more than a fraction of a second.
const MOST_UNINTERRUPTED_WORK: f64 = 4e9;
/// How much faster a multiplication is in a dense block than in a sparse product.
const DENSE_SPEED: f64 = 12.0;
/// Factors that cost this many products with the Hessian are worth a second analysis.
const DEAR_IN_PRODUCTS: f64 = 60.0;

enum Engine {
    Cholesky(Box<Cholesky>),
    Indefinite(Box<Indefinite>),
}

pub(in crate::methods::lancelot) struct ExactFactors {
    pub(super) assembly: Assembly,
    engine: Engine,
    multiplications: f64,
    /// A right-hand side with room for the long rows' unknowns.
    padded: Vec<f64>,
}

impl ExactFactors {
    /// Analyses the summed Hessian and, if its factors are dear, the matrix that keeps the rows apart.
    pub(in crate::methods::lancelot) fn new(model: &Model, stop: &Stop) -> Result<Self, TooLarge> {
        let summed = Self::summed(model, stop);
        let cost = summed.as_ref().map_or(f64::INFINITY, Self::cost);
        let rows = model.rows.pattern.iter().filter(|row| row.len() > 2).count();
        if cost < DEAR_IN_PRODUCTS * model.product_cost() || rows == 0 || rows >= model.size() {
            return summed;
        }
        let augmented =
            Assembly::augmented(model, stop).and_then(|assembly| Self::multifrontal(assembly, stop));
        if augmented.as_ref().is_ok_and(|augmented| 2.0 * augmented.cost() < cost) {
            augmented
        } else {
            summed
        }
    }

    fn summed(model: &Model, stop: &Stop) -> Result<Self, TooLarge> {
        let mut assembly = Assembly::whole(model, stop)?;
        if !assembly.has_long_rows() {
            let cholesky;
            (assembly, cholesky) = assembly.analyse(stop, Cholesky::new)?;
            let multiplications = cholesky.multiplications();
            if multiplications <= MOST_UNINTERRUPTED_WORK {
                let engine = Engine::Cholesky(Box::new(cholesky));
                return Ok(Self { assembly, engine, multiplications, padded: Vec::new() });
            }
        }
        Self::multifrontal(assembly, stop)
    }

    /// Factors that can also be had of an indefinite Hessian.
    pub(super) fn multifrontal(assembly: Assembly, stop: &Stop) -> Result<Self, TooLarge> {
        let (assembly, factors) = assembly.analyse(stop, Indefinite::new)?;
        let (multiplications, padded) = (factors.multiplications(), vec![0.0; assembly.matrix.size()]);
        Ok(Self { assembly, engine: Engine::Indefinite(Box::new(factors)), multiplications, padded })
    }

    pub(in crate::methods::lancelot) fn assemble(
        &mut self,
        model: &Model,
        face: &Face,
        stop: &Stop,
    ) -> Result<(), Status> {
        self.assembly.assemble(model, face, LongRows::Bordered, stop)
    }

    pub(in crate::methods::lancelot) fn add_to_diagonal(&mut self, terms: &[f64]) {
        self.assembly.add_to_diagonal(terms);
    }

    /// Factorises the assembled Hessian plus `shift`. False if that is not positive definite.
    pub(in crate::methods::lancelot) fn factorize(
        &mut self,
        shift: f64,
        stop: &Stop,
    ) -> Result<bool, Status> {
        stop.check()?;
        if self.least_diagonal() + shift < 0.0 {
            return Ok(false);
        }
        self.assembly.shift(shift);
        let expected = self.assembly.expected_negatives;
        match &mut self.engine {
            Engine::Cholesky(factors) => Ok(factors.factorize(&self.assembly.matrix)),
            Engine::Indefinite(_) => Ok(self.count_negatives(expected, stop)? == Some(expected)),
        }
    }

    /// Factorises the matrix as it stands. None if it is singular, has too many negative
    /// eigenvalues, or these factors are not [multifrontal](Self::multifrontal).
    pub(super) fn count_negatives(&mut self, most: usize, stop: &Stop) -> Result<Option<usize>, Status> {
        let Engine::Indefinite(factors) = &mut self.engine else { return Ok(None) };
        match factors.factorize(&self.assembly.matrix, most, &|| stop.check().is_err()) {
            Err(Breakdown::Stopped) => stop.check().map(|()| None),
            outcome => Ok(outcome.ok()),
        }
    }

    pub(in crate::methods::lancelot) fn least_diagonal(&self) -> f64 {
        self.assembly.least_diagonal()
    }

    /// Makes the multifrontal factors positive definite, and gives the direction of negative
    /// curvature that they had.
    pub(super) fn reflect_pivots(&mut self, direction: &mut [f64]) {
        if let Engine::Indefinite(factors) = &mut self.engine {
            factors.reflect_pivots(&mut self.padded);
            direction.copy_from_slice(&self.padded[..direction.len()]);
        }
    }
}

impl Factors for ExactFactors {
    fn solve(&mut self, vector: &mut [f64]) {
        match &mut self.engine {
            Engine::Cholesky(factors) => factors.solve(vector),
            Engine::Indefinite(factors) => {
                self.padded[..vector.len()].copy_from_slice(vector);
                self.padded[vector.len()..].fill(0.0);
                factors.solve(&mut self.padded);
                vector.copy_from_slice(&self.padded[..vector.len()]);
            }
        }
    }

    fn cost(&self) -> f64 {
        self.assembly.cost + 4.0 * self.solve_cost() + self.multiplications / DENSE_SPEED
    }

    fn solve_cost(&self) -> f64 {
        // The factor has at most this many entries, and about as many if its columns are alike.
        let size = self.assembly.matrix.size() as f64;
        (2.0 * self.multiplications * size).sqrt() + 10.0 * size
    }
}
