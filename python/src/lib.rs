//! `sif_tools._native`, which the Python package beside it wraps. `_native.pyi` has the signatures.

#![cfg(feature = "extension")]

mod arrays;
mod diff;
mod errors;
mod fork;
mod interrupt;
mod problem;
mod solve;
mod source;
mod structure;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::{diff::diff, fork::note_fork, problem::Problem, solve::solve, source::Source};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
