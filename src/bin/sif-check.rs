//! The `sif-check` command.

fn main() {}
