//! The command lines of `sif-check`, `sif-solve` and `sif-lsp`.
