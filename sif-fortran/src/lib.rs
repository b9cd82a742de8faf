//! The meaning of Fortran: typed formulas, and a machine that runs routines within a budget.
//!
//! An expression is resolved in a [`Scope`] to a [`Formula`]. A [`Part`] is compiled with the [`Library`] of
//! the file's routines, and runs in a [`Session`]. This serves `sif-model`, which is the crate to use.
//!
//! Integers and logicals are held as doubles, which represent them exactly, so one kind of cell
//! and one set of operations serve all three types.

#![cfg_attr(
    not(feature = "jit"),
    allow(dead_code, reason = "some of the machine serves compiled code alone")
)]

mod budget;
mod checked;
mod compile;
mod error;
mod integer;
mod machine;
#[cfg_attr(feature = "jit", path = "native/mod.rs")]
#[cfg_attr(not(feature = "jit"), path = "interpreted.rs")]
mod native;
mod part;
mod portability;
mod resolve;
mod rules;

pub use budget::{Cancel, Limits};
pub use compile::library::Library;
pub use error::EvaluationError;
pub use integer::INTEGER_RANGE;
pub use machine::arithmetic::{Arithmetic, Direct};
pub use machine::run::Machine;
pub use machine::tape::{Tape, Unfit};
pub use native::Native;
pub use part::{Cards, Code, Definition, Effect, LineTable, Part, Session, Statement};
pub use portability::{CardCheck, CardUse, Interfaces, RoutineFindings, check_routines};
pub use resolve::formula::{Formula, Step, SymbolId};
pub use resolve::intrinsic::{intrinsic_names, is_intrinsic};
pub use resolve::scope::{Class, Scope, Symbol};
use sif_syntax::Rule;

/// The rules that this crate's findings can name.
pub static RULES: &[&Rule] = rules::RULES;
/// The rule against a name that is not declared.
pub static UNKNOWN_NAME: &Rule = &rules::UNKNOWN_NAME;
/// The rule against operands of the wrong type.
pub static OPERANDS: &Rule = &rules::OPERANDS;
/// The rule against arrays that are too large.
pub static STORAGE: &Rule = &rules::STORAGE;
