//! What all readers of data cards share: reading their fields, and reporting their mistakes.

pub(crate) mod fields;
mod range;
pub(crate) mod reporter;
