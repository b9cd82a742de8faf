//! `L D L'` with the pivots in a fixed order, for definite and quasi-definite matrices.
//!
//! A quasi-definite matrix has such factors in any order (Vanderbei, SIAM J. Optim. 5, 1995).

mod kernels;
mod pivots;
mod simplicial;
mod supernodal;
mod symbolic;

pub(super) use self::pivots::PivotRule;
use self::pivots::Pivots;
use self::simplicial::Simplicial;
use self::supernodal::Supernodal;
use super::{Breakdown, Ordering, SymmetricMatrix, TooLarge};
use crate::Stop;

/// From this many multiplications for each entry of the factor on, dense blocks are faster than single columns.
const SUPERNODAL_FROM: f64 = 12.0;

enum Form {
    Simplicial(Simplicial),
    Supernodal(Supernodal),
}

/// The factors of symmetric matrices of one pattern.
pub(super) struct Ldl {
    form: Form,
    /// The unknown of each step.
    unknowns: Vec<u32>,
    /// The diagonal during a factorisation, and the right-hand side during a solve, by steps.
    permuted: Vec<f64>,
}

impl Ldl {
    pub(super) fn new(matrix: &SymmetricMatrix, ordering: Ordering) -> Result<Self, TooLarge> {
        let (form, unknowns) = if ordering.multiplications <= SUPERNODAL_FROM * ordering.factor_entries {
            (Form::Simplicial(Simplicial::new(matrix, &ordering.steps)), ordering.unknowns)
        } else {
            let (factors, unknowns) = Supernodal::new(matrix, ordering)?;
            (Form::Supernodal(factors), unknowns)
        };
        Ok(Self { form, unknowns, permuted: vec![0.0; matrix.size()] })
    }

    /// Factorises `matrix` and counts its negative pivots.
    pub(super) fn factorize(
        &mut self,
        matrix: &SymmetricMatrix,
        rule: PivotRule,
        stop: &Stop,
    ) -> Result<usize, Breakdown> {
        for (entry, &unknown) in self.permuted.iter_mut().zip(&self.unknowns) {
            *entry = matrix.diagonal(unknown as usize);
        }
        let pivots = Pivots::new(rule, &self.permuted, stop);
        match &mut self.form {
            Form::Simplicial(factors) => factors.factorize(&matrix.values, &pivots),
            Form::Supernodal(factors) => factors.factorize(&matrix.values, &pivots),
        }
        pivots.outcome(&self.unknowns)
    }

    /// Turns a right-hand side into the solution.
    pub(super) fn solve(&mut self, vector: &mut [f64]) {
        for (entry, &unknown) in self.permuted.iter_mut().zip(&self.unknowns) {
            *entry = vector[unknown as usize];
        }
        match &mut self.form {
            Form::Simplicial(factors) => factors.solve(&mut self.permuted),
            Form::Supernodal(factors) => factors.solve(&mut self.permuted),
        }
        for (entry, &unknown) in self.permuted.iter().zip(&self.unknowns) {
            vector[unknown as usize] = *entry;
        }
    }
}
