//! Facts become declarations: variables, the objective, constraints, and the parameters that they use.

mod assembler;
mod groups;
mod listing;
mod matrices;
mod names;
mod parameters;
mod repeats;
mod variables;

pub(super) use assembler::Members;
pub(super) use listing::{Assembled, assemble};
