//! What rules and fixes read from a file's cards and comments.

pub(crate) mod cards;
pub(crate) mod edits;
pub(crate) mod header;
pub(crate) mod recorded;
