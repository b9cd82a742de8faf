//! The `sif-lsp` command.

fn main() {}
