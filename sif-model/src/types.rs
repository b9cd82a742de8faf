//! Element types and group types: their declarations and their functions.

use crate::Name;

/// A kind of nonlinear element.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ElementType {
    /// The type's name.
    pub name: Name,
    /// The elemental variables.
    pub variables: Vec<Name>,
    /// The internal variables; empty if the function is written in the elemental ones.
    pub internal: Vec<Name>,
    /// The matrix that takes elemental to internal variables, row by row; empty if there are none.
    pub range: Vec<f64>,
    /// The parameters.
    pub parameters: Vec<Name>,
}

impl ElementType {
    /// The number of variables that the function and its derivatives are written in.
    pub fn dimension(&self) -> usize {
        if self.internal.is_empty() { self.variables.len() } else { self.internal.len() }
    }
}

/// A kind of group function.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GroupType {
    /// The type's name.
    pub name: Name,
    /// What the function calls its argument.
    pub variable: Name,
    /// The parameters.
    pub parameters: Vec<Name>,
}
