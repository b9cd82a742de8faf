//! New text from a file: fixed, formatted, or with its loops written out.

pub(crate) mod expand;
pub(crate) mod fix;
pub(crate) mod format;
pub(crate) mod preview;
