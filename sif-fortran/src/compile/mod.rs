//! From formulas and statements to register code.

mod common;
mod control;
mod data;
pub(crate) mod emit;
pub(crate) mod library;
