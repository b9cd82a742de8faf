//! The command lines of `sif-check`, `sif-solve` and `sif-lsp`.
//!
//! This crate has no interface for other programs. The libraries are `sif-syntax`, `sif-model`,
//! `sif-check` and `sif-solver`.

#[doc(hidden)]
pub mod check;
mod input;
#[cfg(feature = "lsp")]
#[doc(hidden)]
pub mod lsp;
mod manual;
mod output;
mod output_file;
#[doc(hidden)]
pub mod solve;
