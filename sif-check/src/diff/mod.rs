//! What has changed between two problems: compared at several sizes, and traced to the cards that cause it.

mod causes;
mod change;
mod edits;
mod facts;
mod sizes;
mod tally;
mod trace;
mod version;
mod wording;

pub use change::{Change, Diff, DiffError, DiffOptions, Size};
pub use sizes::diff;
