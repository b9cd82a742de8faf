//! Chooses how the Newton equations are factorised, and changes course when that proves slow or inexact.

use super::{Breakdown, Cholesky, Indefinite, Ordering, SymmetricMatrix, TooLarge};
use crate::Stop;

/// From this many multiplications on, fixed pivots are faster by enough to be tried first.
const FIXED_PIVOTS_FROM: f64 = 3e7;
/// Beyond this many, a second try after fixed pivots have failed would cost too much.
const FIXED_PIVOTS_UP_TO: f64 = 6e9;
/// From this many on, fronts are faster than faer's Cholesky factorisation.
const FRONTS_FROM: f64 = 3e6;

enum Kind {
    /// A small matrix without rows, which must be positive definite.
    Definite(Box<Cholesky>),
    /// Pivots in a fixed order, for a matrix that is padded or has no rows.
    Fixed(Box<Indefinite>),
    Pivoted(Box<Indefinite>),
}

pub(crate) struct Factors {
    ordering: Ordering,
    has_rows: bool,
    /// Made when it is first needed.
    kind: Option<Kind>,
    /// Whether the caller is to keep both diagonal blocks a little off zero, so that any order of pivots will do.
    is_padded: bool,
}

impl Factors {
    pub(crate) fn new(matrix: &SymmetricMatrix, has_rows: bool, stop: &Stop) -> Result<Self, TooLarge> {
        let ordering = matrix.ordering_until(stop)?;
        let is_padded =
            has_rows && (FIXED_PIVOTS_FROM..FIXED_PIVOTS_UP_TO).contains(&ordering.multiplications);
        Ok(Self { ordering, has_rows, kind: None, is_padded })
    }

    /// About how many multiplications a factorisation takes.
    pub(crate) fn multiplications(&self) -> f64 {
        self.ordering.multiplications
    }

    pub(crate) fn is_padded(&self) -> bool {
        self.is_padded
    }

    fn analyse(&self, matrix: &SymmetricMatrix) -> Result<Kind, TooLarge> {
        if !self.has_rows && self.multiplications() < FRONTS_FROM {
            return Ok(Kind::Definite(Box::new(Cholesky::with_ordering(matrix, &self.ordering)?)));
        }
        let mut factors = Box::new(Indefinite::with_ordering(matrix, self.ordering.clone())?);
        let is_fixed = self.is_padded || !self.has_rows;
        factors.limit_delays(!is_fixed);
        if is_fixed {
            factors.fix_pivots();
        }
        Ok(if is_fixed { Kind::Fixed(factors) } else { Kind::Pivoted(factors) })
    }

    /// Factorises and counts the negative eigenvalues, unless there are over `most_negatives`.
    pub(crate) fn factorize(
        &mut self,
        matrix: &SymmetricMatrix,
        most_negatives: usize,
        stop: &Stop,
    ) -> Result<usize, Breakdown> {
        let kind = match self.kind.take() {
            Some(kind) => kind,
            None => self.analyse(matrix).map_err(|TooLarge| Breakdown::Stopped)?,
        };
        match self.kind.insert(kind) {
            Kind::Definite(factors) => {
                factors.factorize(matrix).then_some(0).ok_or(Breakdown::TooManyNegatives)
            }
            Kind::Fixed(factors) | Kind::Pivoted(factors) => {
                factors.factorize(matrix, most_negatives, &|| stop.check().is_err())
            }
        }
    }

    /// Turns a right-hand side into the solution.
    pub(crate) fn solve(&mut self, vector: &mut [f64]) {
        match &mut self.kind {
            Some(Kind::Definite(factors)) => factors.solve(vector),
            Some(Kind::Fixed(factors) | Kind::Pivoted(factors)) => factors.solve(vector),
            None => vector.fill(f64::NAN),
        }
    }

    /// Whether solutions need no refinement.
    pub(crate) fn are_stable(&self) -> bool {
        !self.has_rows
    }

    /// Answers [`Breakdown::Crowded`]. False if there is nothing left to try.
    pub(crate) fn put_off_fewer_pivots(&mut self) -> bool {
        let Some(Kind::Pivoted(factors)) = &mut self.kind else { return false };
        if factors.pivot_loosely() {
            return true;
        }
        factors.limit_delays(false);
        !std::mem::replace(&mut self.is_padded, true)
    }

    /// Answers an inexact solution. False if there is nothing left to try.
    pub(crate) fn take_more_care(&mut self) -> bool {
        match &mut self.kind {
            Some(Kind::Fixed(_)) if self.has_rows => {
                (self.kind, self.is_padded) = (None, false);
                true
            }
            Some(Kind::Pivoted(factors)) => !self.is_padded && factors.pivot_more_strictly(),
            _ => false,
        }
    }
}
