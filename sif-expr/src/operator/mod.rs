//! The operators that all expressions are reduced to.

mod declare;
pub mod special;
mod table;

pub(crate) use table::Formulas;
pub use table::{Binary, Unary};
