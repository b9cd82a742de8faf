//! An optimisation problem in group partially separable form.

pub(crate) mod name;
pub(crate) mod origin;
pub(crate) mod rows;

use sif_syntax::GroupKind;

use crate::derivative::outcome::TypeVerdict;
use crate::types::{ElementType, GroupType};
use crate::{Name, Rows};

/// A problem, with its groups and elements.
///
/// A group's *argument* is `Σ weight · element + Σ coefficient · x − constant`, and its *value* is
/// `g(argument) / scale`. The objective is the sum of the objective groups' values; every other
/// group is a constraint on its value. Absent bounds are infinite.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    pub(crate) name: String,
    pub(crate) is_maximized: bool,
    pub(crate) variables: Variables,
    pub(crate) groups: Groups,
    pub(crate) constraints: Constraints,
    pub(crate) elements: Elements,
    pub(crate) element_types: Vec<ElementType>,
    pub(crate) group_types: Vec<GroupType>,
    pub(crate) derivative_verdicts: std::sync::OnceLock<Vec<TypeVerdict>>,
}

impl Problem {
    /// The name on the NAME card.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether the file asks for the objective's maximum, as only an MPS file can. The objective is as written.
    pub fn is_maximized(&self) -> bool {
        self.is_maximized
    }

    /// The variables. There are no slack variables.
    pub fn variables(&self) -> &Variables {
        &self.variables
    }

    /// All groups, of the objective and of the constraints.
    pub fn groups(&self) -> &Groups {
        &self.groups
    }

    /// The groups that are constraints, in the order of their declaration.
    pub fn constraints(&self) -> &Constraints {
        &self.constraints
    }

    /// The nonlinear elements, including any that no group uses.
    pub fn elements(&self) -> &Elements {
        &self.elements
    }

    /// The element types. The QUADRATIC section adds two of its own, last.
    pub fn element_types(&self) -> &[ElementType] {
        &self.element_types
    }

    /// The group types.
    pub fn group_types(&self) -> &[GroupType] {
        &self.group_types
    }

    /// The number of variables.
    pub fn variable_count(&self) -> usize {
        self.variables.names.len()
    }

    /// The number of groups.
    pub fn group_count(&self) -> usize {
        self.groups.names.len()
    }

    /// The number of constraints, not counting bounds.
    pub fn constraint_count(&self) -> usize {
        self.constraints.groups.len()
    }

    /// The number of elements.
    pub fn element_count(&self) -> usize {
        self.elements.names.len()
    }

    /// Whether a function calls Fortran routines, so that one evaluation may take very long.
    pub fn calls_routines(&self) -> bool {
        let of_elements = self.element_types.iter().map(|kind| &kind.function);
        let functions = of_elements.chain(self.group_types.iter().map(|kind| &kind.function));
        functions.filter_map(|function| function.cards()).any(|cards| cards.part.has_calls())
    }

    /// The name of a constraint.
    pub fn constraint_name(&self, constraint: usize) -> &Name {
        &self.groups.names[self.constraints.groups[constraint] as usize]
    }
}

/// The variables: each list has one entry for each.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Variables {
    /// Names.
    pub names: Vec<Name>,
    /// Lower bounds.
    pub lower: Vec<f64>,
    /// Upper bounds.
    pub upper: Vec<f64>,
    /// The start point as given, which may lie outside the bounds.
    pub start: Vec<f64>,
    /// Typical sizes: a hint to a solver that changes no value.
    pub scales: Vec<f64>,
    /// Whether the variable is flagged `'INTEGER'` or `'ZERO-ONE'`.
    pub integer: Vec<bool>,
    /// Whether it is flagged `'ZERO-ONE'`. As in CUTEst, that leaves its bounds alone.
    pub zero_one: Vec<bool>,
}

/// The groups: each list has one entry or row for each.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Groups {
    /// Names.
    pub names: Vec<Name>,
    /// Objective or constraint.
    pub kinds: Vec<GroupKind>,
    /// Indices into [`Problem::group_types`]; `None` for the identity function.
    pub types: Vec<Option<u32>>,
    /// What is subtracted from the argument.
    pub constants: Vec<f64>,
    /// What the value is divided by.
    pub scales: Vec<f64>,
    /// Variables with their coefficients, each variable at most once.
    pub linear: Rows<Term>,
    /// Elements with their weights. An element may occur twice.
    pub elements: Rows<Term>,
    /// The values of the type's parameters, in the type's order.
    pub parameters: Rows<f64>,
}

/// A variable with its coefficient, or an element with its weight.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Term {
    /// The variable or element.
    pub index: u32,
    /// What it is multiplied by.
    pub factor: f64,
}

/// The constraints: each list has one entry for each.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Constraints {
    /// The group whose value is constrained.
    pub groups: Vec<u32>,
    /// Lower bounds on that value.
    pub lower: Vec<f64>,
    /// Upper bounds on that value.
    pub upper: Vec<f64>,
    /// Start values of the multipliers `y` in the Lagrangian `f + y'c`.
    pub multipliers: Vec<f64>,
}

/// The elements: each list has one entry or row for each.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Elements {
    /// Names.
    pub names: Vec<Name>,
    /// Indices into [`Problem::element_types`].
    pub types: Vec<u32>,
    /// The problem variable in each of the type's elemental variables. One may fill several.
    pub variables: Rows<u32>,
    /// The values of the type's parameters, in the type's order.
    pub parameters: Rows<f64>,
}
