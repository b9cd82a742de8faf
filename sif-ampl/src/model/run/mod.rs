//! Gives a model its values: carries out data and commands, and evaluates expressions.

mod builtins;
mod commands;
mod cost;
mod evaluate;
mod format;
mod instantiate;
mod linearise;
mod loops;
mod parts;
mod sets;
mod store;
mod validate;

pub(crate) use evaluate::Evaluator;
pub(crate) use instantiate::{instantiate, last_value};
pub(crate) use store::Store;
