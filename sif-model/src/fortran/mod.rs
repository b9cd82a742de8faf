//! The meaning of Fortran: typed formulas, and a machine that runs routines within a budget.
//!
//! Integers and logicals are held as doubles, which represent them exactly, so one kind of cell
//! and one set of operations serve all three types.

mod bounded;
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
mod operation;
mod program;
pub(crate) mod rules;
mod scope;

pub(crate) use bounded::Bounded;
pub(crate) use dual::{Dual, Tile};
pub(crate) use emit::Emitter;
pub(crate) use formula::{Formula, Step};
pub use intrinsic::intrinsic_names;
pub(crate) use intrinsic::is_intrinsic;
pub(crate) use library::Library;
pub(crate) use machine::{Fault, Machine};
pub(crate) use operation::{Binary, INTEGER_RANGE, Number, Unary};
pub(crate) use program::{Cell, Instruction, Program};
pub(crate) use scope::{Class, Scope, Symbol, SymbolId};

type Checked<T> = Result<T, Box<sif_syntax::Finding>>;

fn refuse<T>(
    rule: &'static sif_syntax::Rule,
    span: sif_syntax::Span,
    message: impl Into<String>,
) -> Checked<T> {
    Err(Box::new(sif_syntax::Finding::new(rule, span, message)))
}
