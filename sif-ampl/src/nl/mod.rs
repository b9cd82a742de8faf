//! The text form of `.nl` files, which AMPL's solvers, Pyomo, CasADi and JuMP share.
//!
//! [`export`] writes one, and [`Sources::of_nl`](crate::Sources::of_nl) reads one. Both take their opcodes
//! from the table of operators in `sif-expr`.

pub(crate) mod read;
mod write;

pub use write::{Export, Options, Unwritable, export};
