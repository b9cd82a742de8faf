//! Writes the cards of a model.
//!
//! The structure of the model gives *statements*, which are cards with a domain. They are lowered to loops that
//! SIF can say, and then printed, with parameter cards for their arithmetic.

mod cases;
mod commands;
mod derived;
mod functions;
mod lowering;
mod page;
mod printer;
mod proof;
pub(crate) mod rules;
mod sections;
mod statement;
mod trips;
mod vectors;
mod verify;
mod write;

pub use write::Cards;
