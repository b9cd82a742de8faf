//! Proves two expressions equal, by bringing their difference to a normal form on every branch.
//!
//! The form is a sum of products of powers of *atoms*: inputs, bracketed sums, exponentials, and functions that
//! obey no rule that we know. It is incomplete: a failed proof says nothing.

mod algebra;
mod functions;
mod polynomial;
mod prover;
mod signs;

pub use prover::{Leaf, Prover};
