//! The formulas on a file's `*>` lines: their findings, the cards that they give, and whether the file's own agree.

mod finding;
mod mismatch;
mod reading;
pub(crate) mod rules;
mod unmarked;
mod written;

pub(crate) use mismatch::findings;
pub(crate) use reading::quick_findings;
pub use reading::{FORMULA_MARK, has_only_formulas, read_formulas};
pub(crate) use unmarked::unmarked_formulas;
pub(crate) use written::{SETTLED, in_place_of_cards};
pub use written::{Written, write_cards};
