//! The meaning of Fortran: typed formulas, and a machine that runs routines within a budget.
//!
//! Integers and logicals are held as doubles, which represent them exactly, so one kind of cell
//! and one set of operations serve all three types.

#![cfg_attr(
    not(feature = "jit"),
    allow(dead_code, reason = "some of the machine serves compiled code alone")
)]

mod arithmetic;
mod bounded;
mod checked;
mod common;
mod control;
mod core;
mod data;
mod declare;
mod dual;
mod emit;
mod formula;
mod intrinsic;
mod library;
mod machine;
mod memo;
#[cfg_attr(feature = "jit", path = "native/mod.rs")]
#[cfg_attr(not(feature = "jit"), path = "interpreted.rs")]
mod native;
mod operation;
mod program;
mod resolve;
pub(crate) mod rules;
mod scope;
mod special;
mod tape;

pub(crate) use arithmetic::{Arithmetic, Direct};
pub(crate) use bounded::Bounded;
use checked::{Checked, refuse};
pub(crate) use dual::{Dual, Tile};
pub(crate) use emit::Emitter;
pub(crate) use formula::{Formula, Step, SymbolId};
pub use intrinsic::intrinsic_names;
pub(crate) use intrinsic::{is_intrinsic, unary_intrinsic};
pub(crate) use library::Library;
pub(crate) use machine::{Fault, Machine};
pub(crate) use native::{Native, NativeCode, native};
pub(crate) use operation::{Binary, INTEGER_RANGE, Number, Unary};
pub(crate) use program::{Cell, Instruction, Program};
pub(crate) use scope::{Class, Scope, Symbol};
pub(crate) use tape::{Tape, Unfit};
