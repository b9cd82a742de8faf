//! Scalar expressions, for the other crates of sif-tools.
//!
//! [`Unary`] and [`Binary`] come from the one table of operators. A [`Graph`] of them can be evaluated,
//! [differentiated](differentiate), and compiled to a [`Kernel`]. A [`Simplifier`] shortens it, and
//! a [`Notation`] prints expressions. A [`Prover`] shows two expressions equal, and an [`Explorer`] finds
//! points at which to compare them if it cannot.

mod differentiate;
mod entry;
mod explore;
mod graph;
mod kernel;
mod normal;
mod number;
mod operator;
mod print;
mod simplify;

pub use differentiate::differentiate;
pub use entry::{Entry, Order, triangle};
pub use explore::Explorer;
pub use graph::{Graph, Id, Node};
pub use kernel::{Kernel, LANES, Register};
pub use normal::{Leaf, Prover};
pub use number::{Bounded, Dual, Number, Tile};
pub use operator::{Binary, Unary, special};
pub use print::{EXACT, Notation, Piece, Precedence, decimal, latex_text, rounded};
pub use simplify::{Shaping, Simplifier};
