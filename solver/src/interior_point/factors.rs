//! Chooses how the Newton equations are factorised, and changes course when that proves slow or inexact.

use crate::Stop;
use crate::sparse::{Breakdown, Cholesky, Indefinite, Ordering, SymmetricMatrix, TooLarge};

/// From this many multiplications on, fixed pivots are faster by enough to be tried first.
const FIXED_PIVOTS_FROM: f64 = 3e7;
/// faer's factorisations cannot be stopped, so they are given none of more multiplications than this.
const LONGEST_UNSTOPPABLE: f64 = 6e9;

enum Kind {
    /// There are no rows, and the matrix must be positive definite.
    Definite(Box<Cholesky>),
    /// Pivots in a fixed order, for a padded matrix.
    Fixed(Box<Cholesky>),
    /// The same by fronts.
    Loose(Box<Indefinite>),
    Pivoted(Box<Indefinite>),
}

pub(super) struct Factors {
    ordering: Ordering,
    has_rows: bool,
    /// Made when it is first needed.
    kind: Option<Kind>,
    /// Whether the caller is to keep both diagonal blocks a little off zero, so that any order of pivots will do.
    is_padded: bool,
}

impl Factors {
    pub(super) fn new(matrix: &SymmetricMatrix, has_rows: bool, stop: &Stop) -> Result<Self, TooLarge> {
        let ordering = matrix.ordering_until(stop)?;
        let is_padded =
            has_rows && (FIXED_PIVOTS_FROM..LONGEST_UNSTOPPABLE).contains(&ordering.multiplications);
        Ok(Self { ordering, has_rows, kind: None, is_padded })
    }

    /// About how many multiplications a factorisation takes.
    pub(super) fn multiplications(&self) -> f64 {
        self.ordering.multiplications
    }

    pub(super) fn is_padded(&self) -> bool {
        self.is_padded
    }

    fn analyse(&self, matrix: &SymmetricMatrix) -> Result<Kind, TooLarge> {
        let fixed = || Cholesky::with_ordering(matrix, &self.ordering).map(Box::new);
        if self.is_padded {
            let factors = fixed()?;
            if !factors.has_thin_supernodes() {
                return Ok(Kind::Fixed(factors));
            }
            // Fronts gather many rows of one pattern, which supernodes cannot.
            let mut factors = Indefinite::with_ordering(matrix, self.ordering.clone())?;
            factors.pivot_loosely();
            factors.limit_delays(false);
            Ok(Kind::Loose(Box::new(factors)))
        } else if !self.has_rows && self.multiplications() < LONGEST_UNSTOPPABLE {
            fixed().map(Kind::Definite)
        } else {
            let mut factors = Indefinite::with_ordering(matrix, self.ordering.clone())?;
            factors.limit_delays(true);
            Ok(Kind::Pivoted(Box::new(factors)))
        }
    }

    /// Factorises and counts the negative eigenvalues, unless there are over `most_negatives`.
    pub(super) fn factorize(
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
            Kind::Fixed(factors) => factors.factorize_signed(matrix).ok_or(Breakdown::TooManyNegatives),
            Kind::Loose(factors) | Kind::Pivoted(factors) => {
                factors.factorize(matrix, most_negatives, &|| stop.check().is_err())
            }
        }
    }

    /// Turns a right-hand side into the solution.
    pub(super) fn solve(&mut self, vector: &mut [f64]) {
        match &mut self.kind {
            Some(Kind::Definite(factors)) => factors.solve(vector),
            Some(Kind::Fixed(factors)) => factors.solve_signed(vector),
            Some(Kind::Loose(factors) | Kind::Pivoted(factors)) => factors.solve(vector),
            None => vector.fill(f64::NAN),
        }
    }

    /// Whether solutions need no refinement.
    pub(super) fn are_stable(&self) -> bool {
        matches!(self.kind, Some(Kind::Definite(_)))
    }

    /// Answers [`Breakdown::Crowded`]. False if there is nothing left to try.
    pub(super) fn put_off_fewer_pivots(&mut self) -> bool {
        let Some(Kind::Pivoted(factors)) = &mut self.kind else { return false };
        if factors.pivot_loosely() {
            return true;
        }
        factors.limit_delays(false);
        !std::mem::replace(&mut self.is_padded, true)
    }

    /// Answers an inexact solution. False if there is nothing left to try.
    pub(super) fn take_more_care(&mut self) -> bool {
        match &mut self.kind {
            Some(Kind::Fixed(_) | Kind::Loose(_)) => {
                (self.kind, self.is_padded) = (None, false);
                true
            }
            Some(Kind::Pivoted(factors)) => !self.is_padded && factors.pivot_more_strictly(),
            Some(Kind::Definite(_)) | None => false,
        }
    }
}
