//! The augmented Lagrangian method, its options and its files, through the public interface.

mod files;
mod options;
mod outcomes;
mod problems;
mod refinements;
