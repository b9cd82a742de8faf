//! Which findings are shown: settings, comments that silence a rule, and the folding of repeats.

pub(crate) mod config;
pub(crate) mod fold;
pub(crate) mod suppress;
