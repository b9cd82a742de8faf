//! Scalar expressions, for the other crates of sif-tools.
//!
//! [`Unary`] and [`Binary`] come from the one table of operators. A [`Graph`] of them can be evaluated,
//! [differentiated](differentiate), and compiled to a [`Kernel`]. A [`Simplifier`] shortens it, and
//! a [`Notation`] prints expressions.

mod differentiate;
mod entry;
mod graph;
mod kernel;
mod number;
mod operator;
mod print;
mod simplify;

pub use differentiate::differentiate;
pub use entry::{Entry, Order, triangle};
pub use graph::{Graph, Id, Node};
pub use kernel::{Kernel, LANES, Register};
pub use number::{Bounded, Dual, Number, Tile};
pub use operator::{Binary, Unary, special};
pub use print::{EXACT, Notation, Piece, Precedence, decimal, latex_text, rounded};
pub use simplify::{Shaping, Simplifier};
