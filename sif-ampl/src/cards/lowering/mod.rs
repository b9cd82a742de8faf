//! Lowers statements to blocks, which have only loops over integers and the arithmetic of parameter cards.

mod arithmetic;
mod loops;
mod parameters;
mod state;
mod tables;

pub(super) use state::{Definition, Lowering};
