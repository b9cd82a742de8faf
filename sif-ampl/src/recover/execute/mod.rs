//! Runs the data part symbolically: a loop's body runs once, with its index as an unknown.

mod data;
mod loops;
mod machine;
mod parameters;

pub(super) use loops::execute;
pub(super) use machine::Plan;
