//! The one printer. A caller walks its own tree, and joins [`Piece`]s with the methods of a [`Notation`].

mod decimal;
mod notation;
mod piece;
mod width;

pub use decimal::{EXACT, decimal, rounded};
pub use notation::{Notation, latex_text};
pub use piece::{Piece, Precedence};
