//! Finds the group partially separable structure of a model: its groups, elements and types.

pub(crate) mod affine;
pub(crate) mod domain;
mod elements;
mod groups;
mod normal;
mod terms;
mod types;

pub(crate) use groups::{Group, Structure, has_minus};
pub(crate) use normal::LONGEST_COMPARED;
pub(crate) use terms::Term;
pub(crate) use types::Type;
