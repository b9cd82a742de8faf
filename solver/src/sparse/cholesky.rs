//! faer's factorisations, whose pivots are fixed beforehand: for definite and quasi-definite matrices.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::PermRef;
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::cholesky::{
    LdltRef, LltRef, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
    supernodal::SupernodalLdltRef,
};
use faer::{Conj, MatMut, Par, Side};

use super::{Ordering, SymmetricMatrix, TooLarge};

/// The average width of supernodes from which on they are multiplied efficiently.
const LEAST_RANK: f64 = 6.0;

/// `L L'` or `L D L'` for matrices of one pattern.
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
        let to_factorize =
            to_factorize.or(symbolic.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default()));
        let to_solve = symbolic.solve_in_place_scratch::<f64>(1, Par::Seq);
        let scratch = MemBuffer::try_new(to_factorize.or(to_solve)).map_err(|_| TooLarge)?;
        let values = vec![0.0; symbolic.len_val()];
        Ok(Self { symbolic, values, scratch, multiplications: ordering.multiplications })
    }

    /// About how many multiplications a factorisation takes.
    pub(crate) fn multiplications(&self) -> f64 {
        self.multiplications
    }

    /// Whether most of the work is in updates of low rank, which are bound by memory and not by arithmetic.
    pub(crate) fn has_thin_supernodes(&self) -> bool {
        let SymbolicCholeskyRaw::Supernodal(supernodes) = self.symbolic.raw() else { return false };
        let borders = (0..supernodes.n_supernodes()).map(|index| supernodes.supernode(index).pattern().len());
        let updated: f64 = borders.map(|border| 0.5 * (border as f64).powi(2)).sum();
        self.multiplications < LEAST_RANK * updated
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

    /// Factorises `matrix` as `L D L'` with no pivoting, which suits a quasi-definite matrix.
    /// Returns the number of negative eigenvalues, or `None` if a pivot is zero.
    pub(crate) fn factorize_signed(&mut self, matrix: &SymmetricMatrix) -> Option<usize> {
        let factor = self.symbolic.factorize_numeric_ldlt(
            &mut self.values,
            SparseColMatRef::new(matrix.upper_pattern(), &matrix.values),
            Side::Upper,
            Default::default(),
            Par::Seq,
            MemStack::new(&mut self.scratch),
            Default::default(),
        );
        factor.ok()?;
        Some(match self.symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(columns) => {
                let starts = &columns.col_ptr()[..matrix.size()];
                starts.iter().filter(|&&start| self.values[start as usize] < 0.0).count()
            }
            SymbolicCholeskyRaw::Supernodal(supernodes) => {
                let factor = SupernodalLdltRef::new(supernodes, &self.values);
                let blocks =
                    (0..supernodes.n_supernodes()).map(|supernode| factor.supernode(supernode).val());
                blocks.map(|block| (0..block.ncols()).filter(|&at| block[(at, at)] < 0.0).count()).sum()
            }
        })
    }

    /// Turns a right-hand side into the solution, after [`Cholesky::factorize_signed`].
    pub(crate) fn solve_signed(&mut self, vector: &mut [f64]) {
        let size = vector.len();
        LdltRef::new(&self.symbolic, &self.values).solve_in_place_with_conj(
            Conj::No,
            MatMut::from_column_major_slice_mut(vector, size, 1),
            Par::Seq,
            MemStack::new(&mut self.scratch),
        );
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
