//! The `sif-solve` command.

fn main() {}
