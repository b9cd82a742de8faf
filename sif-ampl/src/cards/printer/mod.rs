//! Prints blocks as cards, with the parameter cards that compute their fields.

mod blocks;
mod derived;
mod operands;
mod state;

pub(super) use state::Printer;
