//! Vectors, sparse symmetric matrices and their factorisations.
//!
//! Each factorisation analyses a pattern once, and then takes any values in that pattern.
//!
//! faer is always called on one thread: its own threads meet at barriers, which is slower than one
//! thread when the cores are shared. `update` shares work without waiting.

mod assembly_tree;
mod cholesky;
mod factors;
mod front;
mod indefinite;
mod matrix;
mod ordering;
#[cfg(test)]
mod tests;
mod update;
pub(crate) mod vector;

pub(crate) use cholesky::Cholesky;
pub(crate) use factors::Factors;
pub(crate) use indefinite::{Breakdown, Indefinite};
pub(crate) use matrix::SymmetricMatrix;
pub(crate) use ordering::Ordering;

/// The factors would not fit in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TooLarge;

/// The most entries that a factor may have: 3 GiB of them.
const MOST_FACTOR_ENTRIES: f64 = 4e8;
