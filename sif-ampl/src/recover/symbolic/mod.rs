//! Symbolic reasoning about loops and subscripts: algebra, a prover for integer inequalities, and lookups.

mod algebra;
mod assumptions;
mod builder;
mod conditions;
mod domain;
mod evaluate;
mod extent;
mod lookup;
mod prover;
mod substitute;
mod sums;
mod table;

pub(super) use builder::{Array, Builder, Obstacle, Reason, Size};
pub(super) use domain::{Domain, Level};
pub(super) use evaluate::REQUESTED;
pub(super) use extent::Extent;
pub(super) use table::{Fact, Table};
