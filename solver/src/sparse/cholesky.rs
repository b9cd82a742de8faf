//! faer's Cholesky factorisation, for matrices that are of use only if positive definite.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::PermRef;
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::cholesky::{
    LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::{Conj, MatMut, Par, Side};

use super::{SymmetricMatrix, TooLarge, threads_for};

/// `L L'` for matrices of one pattern.
pub(crate) struct Cholesky {
    symbolic: SymbolicCholesky<u32>,
    values: Vec<f64>,
    scratch: MemBuffer,
    multiplications: f64,
    threads: Par,
}

impl Cholesky {
    /// Analyses the pattern of `matrix`.
    pub(crate) fn new(matrix: &SymmetricMatrix) -> Result<Self, TooLarge> {
        let ordering = matrix.ordering()?;
        let order = PermRef::new_checked(&ordering.unknowns, &ordering.steps, matrix.size());
        let (pattern, order) = (matrix.upper_pattern(), SymmetricOrdering::Custom(order));
        let supernodal_flop_ratio_threshold =
            faer::sparse::linalg::SupernodalThreshold(crate::interior_point::knob("SUPER", 1.0));
        let parameters = faer::sparse::linalg::cholesky::CholeskySymbolicParams {
            supernodal_flop_ratio_threshold,
            ..Default::default()
        };
        let symbolic =
            factorize_symbolic_cholesky(pattern, Side::Upper, order, parameters).map_err(|_| TooLarge)?;
        // The work is spread over many supernodes, of which only the largest are worth sharing.
        let threads = threads_for(ordering.multiplications / 20.0);
        let to_factorize = symbolic.factorize_numeric_llt_scratch::<f64>(threads, Default::default());
        let to_solve = symbolic.solve_in_place_scratch::<f64>(1, Par::Seq);
        let scratch = MemBuffer::try_new(to_factorize.or(to_solve)).map_err(|_| TooLarge)?;
        let values = vec![0.0; symbolic.len_val()];
        Ok(Self { symbolic, values, scratch, multiplications: ordering.multiplications, threads })
    }

    /// About how many multiplications a factorisation takes.
    pub(crate) fn multiplications(&self) -> f64 {
        self.multiplications
    }

    /// Factorises `matrix`. False if it is not positive definite.
    pub(crate) fn factorize(&mut self, matrix: &SymmetricMatrix) -> bool {
        let factor = self.symbolic.factorize_numeric_llt(
            &mut self.values,
            SparseColMatRef::new(matrix.upper_pattern(), &matrix.values),
            Side::Upper,
            Default::default(),
            self.threads,
            MemStack::new(&mut self.scratch),
            Default::default(),
        );
        factor.is_ok()
    }

    /// Turns a right-hand side into the solution.
    pub(crate) fn solve(&mut self, vector: &mut [f64]) {
        let size = vector.len();
        LltRef::new(&self.symbolic, &self.values).solve_in_place_with_conj(
            Conj::No,
            MatMut::from_column_major_slice_mut(vector, size, 1),
            Par::Seq,
            MemStack::new(&mut self.scratch),
        );
    }
}
