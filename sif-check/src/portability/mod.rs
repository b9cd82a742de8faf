//! Where SIFDecode refuses a file that we read, or makes another problem of it, as far as the text shows.
//!
//! The kinds of expressions are checked in `sif-fortran`, and values while the problem is decoded.

mod declarations;
mod layout;
mod order;
mod quadratic;
pub(crate) mod rules;
mod sections;

use sif_syntax::{Dialect, Finding, Tree};

pub(crate) fn check(tree: &Tree) -> Vec<Finding> {
    if tree.dialect() != Dialect::Sif {
        return Vec::new();
    }
    let checks = [declarations::check, layout::check, order::check, quadratic::check, sections::check];
    checks.into_iter().flat_map(|check| check(tree)).collect()
}
