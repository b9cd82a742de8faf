//! Sparse symmetric matrices and their factorisations.
//!
//! Each factorisation analyses a pattern once, and then takes any values in that pattern.

mod assembly_tree;
mod cholesky;
mod front;
mod indefinite;
mod matrix;
mod ordering;
#[cfg(test)]
mod tests;

pub(crate) use cholesky::Cholesky;
pub(crate) use indefinite::{Breakdown, Indefinite};
pub(crate) use matrix::SymmetricMatrix;
pub(crate) use ordering::Ordering;

/// The factors would not fit in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TooLarge;

/// The most entries that a factor may have: 3 GiB of them.
const MOST_FACTOR_ENTRIES: f64 = 4e8;

/// Threads for a dense operation of this many multiplications. Short ones lose by being shared.
fn threads_for(multiplications: f64) -> faer::Par {
    if multiplications > 5e7 { faer::Par::rayon(0) } else { faer::Par::Seq }
}
