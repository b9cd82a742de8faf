//! Indices that are not what they seem: left over from an earlier loop, or in the wrong brackets.

mod brackets;
mod placement;
mod spelling;
mod stale;

use sif_model::Names;
use sif_syntax::{Finding, Tree};

pub(crate) use brackets::with_round_brackets;
pub(crate) use spelling::define;

pub(crate) fn check(tree: &Tree, names: &Names) -> Vec<Finding> {
    let mut findings = stale::check(tree, names);
    findings.extend(brackets::check(tree, names));
    findings
}
