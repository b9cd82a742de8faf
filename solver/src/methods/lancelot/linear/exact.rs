//! The factors of the whole Hessian on a face, if it is positive definite.

use super::Factors;
use super::assembly::{Assembly, LongRows};
use crate::linear::{self, Breakdown, MatrixKind, TooLarge};
use crate::methods::lancelot::model::{Face, Model};
use crate::{Status, Stop};

/// How much faster a multiplication is in a dense block than in a sparse product.
const DENSE_SPEED: f64 = 12.0;
/// Factors that cost this many products with the Hessian are worth a second analysis.
const DEAR_IN_PRODUCTS: f64 = 60.0;

pub(in crate::methods::lancelot) struct ExactFactors {
    pub(super) assembly: Assembly,
    factors: linear::Factors,
    /// A right-hand side with room for the long rows' unknowns.
    padded: Vec<f64>,
}

impl ExactFactors {
    /// Analyses the summed Hessian and, if its factors are costly, the augmented system, in which rows have unknowns
    /// of their own.
    pub(in crate::methods::lancelot) fn new(model: &Model, stop: &Stop) -> Result<Self, TooLarge> {
        let summed = Self::summed(model, stop);
        let cost = summed.as_ref().map_or(f64::INFINITY, Self::cost);
        let rows = model.rows.pattern.iter().filter(|row| row.len() > 2).count();
        if cost < DEAR_IN_PRODUCTS * model.product_cost() || rows == 0 || rows >= model.size() {
            return summed;
        }
        let augmented = Assembly::augmented(model, stop).and_then(|assembly| Self::pivoted(assembly, stop));
        if augmented.as_ref().is_ok_and(|augmented| 2.0 * augmented.cost() < cost) {
            augmented
        } else {
            summed
        }
    }

    fn summed(model: &Model, stop: &Stop) -> Result<Self, TooLarge> {
        let assembly = Assembly::whole(model, stop)?;
        let kind = if assembly.has_long_rows() { MatrixKind::Indefinite } else { MatrixKind::Definite };
        Self::of_kind(assembly, kind, stop)
    }

    /// Pivoted factors, which exist for an indefinite Hessian too.
    pub(super) fn pivoted(assembly: Assembly, stop: &Stop) -> Result<Self, TooLarge> {
        Self::of_kind(assembly, MatrixKind::Indefinite, stop)
    }

    fn of_kind(assembly: Assembly, kind: MatrixKind, stop: &Stop) -> Result<Self, TooLarge> {
        let factors = linear::Factors::new(&assembly.matrix, kind, stop)?;
        Ok(Self { padded: vec![0.0; assembly.matrix.size()], assembly, factors })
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
        Ok(self.count_negatives(expected, stop)? == Some(expected))
    }

    /// Factorises the matrix as it stands. None if it is singular or has too many negative eigenvalues.
    pub(super) fn count_negatives(&mut self, most: usize, stop: &Stop) -> Result<Option<usize>, Status> {
        match self.factors.factorize(&self.assembly.matrix, most, stop) {
            Err(Breakdown::Stopped) => stop.check().map(|()| None),
            outcome => Ok(outcome.ok()),
        }
    }

    pub(in crate::methods::lancelot) fn least_diagonal(&self) -> f64 {
        self.assembly.least_diagonal()
    }

    /// Makes [pivoted](Self::pivoted) factors positive definite, and gives the direction of negative
    /// curvature that they had.
    pub(super) fn reflect_pivots(&mut self, direction: &mut [f64]) {
        self.factors.reflect_pivots(&mut self.padded);
        direction.copy_from_slice(&self.padded[..direction.len()]);
    }
}

impl Factors for ExactFactors {
    fn solve(&mut self, vector: &mut [f64]) {
        self.padded[..vector.len()].copy_from_slice(vector);
        self.padded[vector.len()..].fill(0.0);
        self.factors.solve(&mut self.padded);
        vector.copy_from_slice(&self.padded[..vector.len()]);
    }

    fn cost(&self) -> f64 {
        self.assembly.cost + 4.0 * self.solve_cost() + self.factors.multiplications() / DENSE_SPEED
    }

    fn solve_cost(&self) -> f64 {
        // The factor has at most this many entries, and about as many if its columns are alike.
        let size = self.assembly.matrix.size() as f64;
        (2.0 * self.factors.multiplications() * size).sqrt() + 10.0 * size
    }
}
