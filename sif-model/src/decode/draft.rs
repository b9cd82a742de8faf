//! The problem as far as it has been read, which the readers of all sections add to.

use super::registry::Registry;
use crate::{Limits, Name, Origin, Problem};

/// Coefficients, weights and the variables and parameters of elements allowed for each entity of the limit.
pub(super) const ENTRIES_PER_ENTITY: usize = 4;

pub(super) struct Draft<'o> {
    pub(super) problem: Problem,
    pub(super) limits: &'o Limits,
    pub(super) variables: Registry,
    pub(super) groups: Registry,
}

impl Draft<'_> {
    /// The index of a variable, and whether it is new.
    #[inline]
    pub(super) fn declare_variable(&mut self, name: &Name, origin: Origin) -> (usize, bool) {
        let (index, is_new) = self.variables.declare(name, origin);
        if is_new {
            self.problem.variables.scales.push(1.0);
            self.problem.variables.integer.push(false);
            self.problem.variables.zero_one.push(false);
        }
        (index, is_new)
    }
}
