//! A function part: the cards of its types as formulas, their code, and sessions that run it.

mod code;
mod compiled;
mod definition;
mod session;

pub use code::Code;
pub use compiled::{Cards, LineTable, Part};
pub use definition::{Definition, Effect, Statement};
pub use session::Session;
