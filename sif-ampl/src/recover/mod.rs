//! From cards back to an indexed model: the inverse of the card writer.
//!
//! `execute` runs the data part once with symbols for sizes and indices, and records each data card as a
//! fact about a whole range of members. `assemble` looks up the facts about each array of variables and
//! groups, and makes declarations of them. `attempts` checks the printed result against the decoded cards,
//! and tries again with the loops that stood in the way written out.

mod assemble;
mod attempts;
mod comments;
mod error;
mod execute;
mod facts;
mod formulas;
mod functions;
mod symbolic;
mod verify;
mod written_out;

pub use attempts::Note;
pub use error::FormulaError;
pub use formulas::{Formulas, Statement, StatementKind};
