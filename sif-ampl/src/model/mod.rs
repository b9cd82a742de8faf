//! Statements to their meaning: declarations, commands, and the values that they give.

mod commands;
mod data;
mod declare;
mod entities;
mod evaluate;
mod loops;
mod resolve;
mod sets;
mod store;

pub(crate) use declare::resolve;
pub(crate) use entities::{Action, Assignment, Command, Entity, Kind, Program};
pub(crate) use evaluate::Evaluator;
pub(crate) use store::Store;
