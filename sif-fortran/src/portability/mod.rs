//! Where gfortran refuses an expression or a routine that we run, or gives it another value.
//!
//! We compute every real as a double. A compiler gives each expression a kind, so this is a second
//! typing pass: it finds the kinds, and computes constants both ways to see whether they differ.

mod calls;
mod cards;
mod fault;
mod interface;
mod intrinsics;
mod kind;
mod reach;
mod routine;
mod routine_fix;
mod statements;
mod structure;
mod typing;
mod unset;
mod widening;

pub use cards::{CardCheck, CardUse};
pub use interface::Interfaces;
pub use reach::RoutineFindings;
pub use routine::check_routines;
