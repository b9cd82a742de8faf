//! Names and types: from syntax to formulas.

pub(crate) mod declare;
mod expression;
pub(crate) mod formula;
pub(crate) mod intrinsic;
pub(crate) mod scope;
