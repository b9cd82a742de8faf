//! Factorisations of the model's Hessian, exact and approximate.

mod assembly;
mod exact;
mod modified;
mod preconditioner;
mod schur;

pub(super) use exact::ExactFactors;
pub(super) use preconditioner::Preconditioning;
pub(super) use schur::Schur;

/// A positive definite matrix that is ready to solve with.
pub(super) trait Factors {
    /// Turns a right-hand side into the solution.
    fn solve(&mut self, vector: &mut [f64]);

    /// The work of making the factors, in sparse multiplications; zero if it is not worth counting.
    fn cost(&self) -> f64 {
        0.0
    }

    /// The work of one solve, likewise.
    fn solve_cost(&self) -> f64 {
        1.0
    }
}
