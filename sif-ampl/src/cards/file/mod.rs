//! The file around the cards: its header, the formulas, their checksums, and what an author has added.

mod assemble;
mod earlier;
mod header;
mod mark;
mod sizes;

pub(super) use assemble::{Assembled, Fresh, assemble};
pub(super) use earlier::SOLUTION_VECTOR;
pub use earlier::{CardsState, cards_state, formulas_have_changed};
pub(super) use header::stated_origin;
pub(super) use mark::MAXIMUM;
pub(super) use sizes::Size;
