//! Vectors, sparse matrices and their factorisations.
//!
//! [`Factors`] analyses a pattern once, and then takes any values in that pattern. Large factorisations
//! use all cores, in pieces that depend on the pattern alone, so results repeat exactly on any number of them.
//!
//! faer is always called on one thread: its own threads meet at barriers, which is slower than one
//! thread when the cores are shared.

mod assembly_tree;
mod breakdown;
mod dense;
mod elimination_tree;
mod factors;
mod ldl;
mod matrix;
mod multifrontal;
mod ordering;
mod pattern;
mod projected_cg;
mod row;
mod sparse;
#[cfg(test)]
mod tests;
pub(crate) mod vector;

use breakdown::MOST_FACTOR_ENTRIES;
pub(crate) use breakdown::{Breakdown, TooLarge};
pub(crate) use factors::{Factors, MatrixKind};
pub(crate) use matrix::SymmetricMatrix;
pub(crate) use ordering::Ordering;
pub(crate) use pattern::PatternBuilder;
pub(crate) use row::RowView;
pub(crate) use sparse::SparseMatrix;
