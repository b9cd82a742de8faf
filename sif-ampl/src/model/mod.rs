//! Statements to their meaning: declarations, commands, and the values that they give.

mod entities;
mod read;
mod resolve;
mod run;

pub(crate) use entities::{Action, Assignment, Command, Entity, Kind, Program};
pub(crate) use read::{Read, nesting, read};
pub(crate) use run::{Evaluator, Store, instantiate, last_value};
