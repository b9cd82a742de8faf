//! Writes the cards of a model.
//!
//! The structure of the model gives *statements*: cards that hold for each member of a domain. These are lowered
//! to *blocks*, which have only the loops and the arithmetic that SIF has. The blocks are printed, the text is
//! decoded and compared with the formulas, and `file` puts it below them.

mod cases;
mod commands;
mod comments;
mod draft;
mod file;
mod functions;
mod lowering;
mod naming;
mod offers;
mod page;
mod parameters;
mod printer;
mod proof;
pub(crate) mod rules;
mod sections;
mod statement;
mod trips;
mod vectors;
mod verify;
mod write;

pub use file::{CardsState, cards_state, formulas_have_changed};
pub use write::Cards;
