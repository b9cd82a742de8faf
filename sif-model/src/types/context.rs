//! What the readers of a function part share.

use super::declarations::DeclaredTypes;
use crate::Limits;
use sif_fortran::{Interfaces, Library};

use sif_syntax::{Edit, Finding, Fix, PartKind, Safety, Tree, nearest};

/// What reading a part depends on.
#[derive(Clone, Copy)]
pub(super) struct Context<'c, 't> {
    pub(super) tree: &'t Tree,
    pub(super) kind: PartKind,
    pub(super) limits: &'c Limits,
    pub(super) library: &'c Library,
    pub(super) interfaces: &'c Interfaces,
    pub(super) declared: &'c DeclaredTypes<'t>,
}

/// Adds the known name that `unknown` is likely a slip for, and a fix that `replace` makes of it.
pub(super) fn suggest<'k>(
    finding: Finding,
    unknown: &str,
    known: impl IntoIterator<Item = &'k str>,
    replace: impl FnOnce(&str) -> Option<Edit>,
) -> Finding {
    let Some(near) = nearest(unknown, known) else { return finding };
    let fix = replace(near).map(|edit| Fix::new(format!("Write `{near}`"), Safety::Suggestion, [edit]));
    finding.with_help(format!("did you mean `{near}`?")).with_fix(fix)
}
