//! Statements to blocks that SIF can say: loops of integers, and arithmetic that parameter cards have.

mod arithmetic;
mod loops;
mod parameters;
mod state;
mod tables;

pub(super) use state::{Definition, Lowering};
