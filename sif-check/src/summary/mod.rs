//! A problem in sizes, words and formulas, as `info` and the editor show it.

mod derivatives;
pub(crate) mod description;
pub(crate) mod formula;
pub(crate) mod info;
