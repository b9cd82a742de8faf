//! Chooses the factorisation for a matrix, and switches to another if it proves slow or inexact.

use super::ldl::{Ldl, PivotRule};
use super::multifrontal::Multifrontal;
use super::projected_cg::ProjectedCg;
use super::{Breakdown, Ordering, SymmetricMatrix, TooLarge};
use crate::Stop;

/// From this many multiplications on, fixed pivots are faster by enough to be tried first on a saddle point.
const FIXED_PIVOTS_FROM: f64 = 3e7;
/// Beyond this many, a second try after fixed pivots have failed would cost too much.
const FIXED_PIVOTS_UP_TO: f64 = 6e9;

/// What the caller knows of its matrices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MatrixKind {
    /// They are of use only if they are positive definite.
    Definite,
    /// They are `[H A'; A −G]` with `H` and `G` positive definite, though perhaps by less than rounding.
    QuasiDefinite,
    /// They are `[H A'; A 0]` with an `H` of this order, and the caller regularises them while
    /// [`Factors::is_regularized`].
    SaddlePoint { variables: usize },
    /// Nothing.
    Indefinite,
}

enum Engine {
    Fixed(Box<Ldl>),
    Pivoted(Box<Multifrontal>),
    Iterative(Box<ProjectedCg>),
}

/// The factors of symmetric matrices of one pattern.
pub(crate) struct Factors {
    ordering: Ordering,
    kind: MatrixKind,
    /// Made when it is first needed.
    engine: Option<Engine>,
    is_regularized: bool,
}

impl Factors {
    /// Orders the unknowns of `matrix`.
    pub(crate) fn new(matrix: &SymmetricMatrix, kind: MatrixKind, stop: &Stop) -> Result<Self, TooLarge> {
        let ordering = matrix.ordering_until(stop)?;
        let mut factors = Self { ordering, kind, engine: None, is_regularized: false };
        if let MatrixKind::SaddlePoint { variables } = kind {
            let iterative = ProjectedCg::new(matrix, variables, factors.multiplications(), stop);
            factors.is_regularized = iterative.is_some() || factors.suits_fixed_pivots();
            factors.engine = iterative.map(|method| Engine::Iterative(Box::new(method)));
        }
        Ok(factors)
    }

    fn suits_fixed_pivots(&self) -> bool {
        (FIXED_PIVOTS_FROM..FIXED_PIVOTS_UP_TO).contains(&self.ordering.multiplications)
    }

    /// About how many multiplications a factorisation takes.
    pub(crate) fn multiplications(&self) -> f64 {
        match &self.engine {
            Some(Engine::Iterative(method)) => method.multiplications,
            _ => self.ordering.multiplications,
        }
    }

    /// About how many entries the factor has below its diagonal.
    pub(crate) fn entries(&self) -> f64 {
        self.ordering.factor_entries
    }

    /// Whether the caller is to keep both diagonal blocks a little off zero, so that any order of pivots will do.
    pub(crate) fn is_regularized(&self) -> bool {
        self.is_regularized
    }

    fn analyse(&self, matrix: &SymmetricMatrix) -> Result<Engine, TooLarge> {
        let ordering = self.ordering.clone();
        if self.is_regularized || matches!(self.kind, MatrixKind::Definite | MatrixKind::QuasiDefinite) {
            return Ok(Engine::Fixed(Box::new(Ldl::new(matrix, ordering)?)));
        }
        let mut factors = Box::new(Multifrontal::new(matrix, ordering)?);
        if matches!(self.kind, MatrixKind::SaddlePoint { .. }) {
            factors.limit_delays(true);
        }
        Ok(Engine::Pivoted(factors))
    }

    /// Factorises and counts the negative eigenvalues, unless there are over `most_negatives`.
    pub(crate) fn factorize(
        &mut self,
        matrix: &SymmetricMatrix,
        most_negatives: usize,
        stop: &Stop,
    ) -> Result<usize, Breakdown> {
        let engine = match self.engine.take() {
            Some(engine) => engine,
            None => self.analyse(matrix).map_err(|TooLarge| Breakdown::Stopped)?,
        };
        match self.engine.insert(engine) {
            Engine::Fixed(factors) if self.kind == MatrixKind::QuasiDefinite => {
                factors.factorize(matrix, PivotRule::KeepSigns, stop)
            }
            Engine::Fixed(factors) => {
                factors.factorize(matrix, PivotRule::MostNegatives(most_negatives), stop)
            }
            Engine::Pivoted(factors) => factors.factorize(matrix, most_negatives, stop),
            Engine::Iterative(method) => method.factorize(matrix, most_negatives, stop),
        }
    }

    /// Turns a right-hand side into the solution. That of a saddle point may be inexact or not finite.
    pub(crate) fn solve(&mut self, vector: &mut [f64]) {
        match &mut self.engine {
            Some(Engine::Fixed(factors)) => factors.solve(vector),
            Some(Engine::Pivoted(factors)) => factors.solve(vector),
            Some(Engine::Iterative(method)) => method.solve(vector),
            None => vector.fill(f64::NAN),
        }
    }

    /// Makes the factors of a [`MatrixKind::Indefinite`] matrix positive definite, and gives the direction of
    /// negative curvature that they had, or zero.
    pub(crate) fn reflect_pivots(&mut self, direction: &mut [f64]) {
        match &mut self.engine {
            Some(Engine::Pivoted(factors)) => factors.reflect_pivots(direction),
            _ => direction.fill(0.0),
        }
    }

    /// Whether finite solutions need no refinement.
    pub(crate) fn are_stable(&self) -> bool {
        self.kind == MatrixKind::Definite || matches!(self.engine, Some(Engine::Iterative(_)))
    }

    /// Relaxes the pivoting after [`Breakdown::Crowded`]. False if there is nothing left to try.
    pub(crate) fn loosen_pivoting(&mut self) -> bool {
        let Some(Engine::Pivoted(factors)) = &mut self.engine else { return false };
        if factors.pivot_loosely() {
            return true;
        }
        factors.limit_delays(false);
        !std::mem::replace(&mut self.is_regularized, true)
    }

    /// Makes the pivoting stricter after an inexact solution. False if there is nothing left to try.
    pub(crate) fn tighten_pivoting(&mut self) -> bool {
        match &mut self.engine {
            Some(Engine::Iterative(method)) if method.is_exhausted() => {
                (self.engine, self.is_regularized) = (None, self.suits_fixed_pivots());
                true
            }
            Some(Engine::Fixed(_)) if self.is_regularized => {
                (self.engine, self.is_regularized) = (None, false);
                true
            }
            Some(Engine::Pivoted(factors)) => !self.is_regularized && factors.pivot_more_strictly(),
            _ => false,
        }
    }
}
