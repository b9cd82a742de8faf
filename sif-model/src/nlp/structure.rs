//! Which parts of a problem are nonlinear, going by its groups and elements as CUTEst does.

use crate::{Problem, Term};

impl Problem {
    /// Whether a group has neither a type nor elements, and so is its linear terms less a constant.
    pub fn is_linear_group(&self, group: usize) -> bool {
        self.groups.types[group].is_none() && self.groups.elements[group].is_empty()
    }

    /// The variables that a group may depend on nonlinearly, with repeats: those of its elements,
    /// and of its linear terms too if it has a type.
    pub fn nonlinear_variables(&self, group: usize) -> impl Iterator<Item = usize> {
        let linear: &[Term] =
            if self.groups.types[group].is_some() { &self.groups.linear[group] } else { &[] };
        let uses = self.groups.elements[group].iter();
        let of_elements = uses.flat_map(|term| &self.elements.variables[term.index as usize]);
        linear.iter().map(|term| &term.index).chain(of_elements).map(|&variable| variable as usize)
    }
}
