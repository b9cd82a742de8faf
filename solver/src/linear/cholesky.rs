//! faer's sparse Cholesky factorisation, for definite matrices.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::PermRef;
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::cholesky::{
    LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::{Conj, MatMut, Par, Side};

use super::{Ordering, SymmetricMatrix, TooLarge};

/// `L L'` for matrices of one pattern.
pub(crate) struct Cholesky {
    symbolic: SymbolicCholesky<u32>,
    values: Vec<f64>,
    scratch: MemBuffer,
    multiplications: f64,
}

impl Cholesky {
    /// Analyses the pattern of `matrix`.
    pub(crate) fn new(matrix: &SymmetricMatrix) -> Result<Self, TooLarge> {
        Self::with_ordering(matrix, &matrix.ordering()?)
    }

    /// Analyses the pattern of `matrix`, for an ordering that has been found already.
    pub(crate) fn with_ordering(matrix: &SymmetricMatrix, ordering: &Ordering) -> Result<Self, TooLarge> {
        let order = PermRef::new_checked(&ordering.unknowns, &ordering.steps, matrix.size());
        let (pattern, order) = (matrix.upper_pattern(), SymmetricOrdering::Custom(order));
        let symbolic = factorize_symbolic_cholesky(pattern, Side::Upper, order, Default::default())
            .map_err(|_| TooLarge)?;
        let to_factorize = symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        let to_solve = symbolic.solve_in_place_scratch::<f64>(1, Par::Seq);
        let scratch = MemBuffer::try_new(to_factorize.or(to_solve)).map_err(|_| TooLarge)?;
        let values = vec![0.0; symbolic.len_val()];
        Ok(Self { symbolic, values, scratch, multiplications: ordering.multiplications })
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
            Par::Seq,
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
