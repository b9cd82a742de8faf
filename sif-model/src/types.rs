//! Element types and group types: their declarations and their functions.

use std::sync::Arc;

use crate::Name;
use crate::function::Function;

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
    pub(crate) function: Function,
}

impl ElementType {
    /// The number of variables that the function and its derivatives are written in.
    pub fn dimension(&self) -> usize {
        if self.internal.is_empty() { self.variables.len() } else { self.internal.len() }
    }

    /// `x² / 2`, for a diagonal entry of the QUADRATIC section.
    pub(crate) fn half_square() -> Self {
        let function = |x: &[f64], out: &mut [f64]| out.copy_from_slice(&[0.5 * x[0] * x[0], x[0], 1.0]);
        Self::plain("123456789S", &["X"], Function::Closure(Arc::new(function)))
    }

    /// `x · y`, for any other entry of the QUADRATIC section.
    pub(crate) fn product() -> Self {
        let function =
            |x: &[f64], out: &mut [f64]| out.copy_from_slice(&[x[0] * x[1], x[1], x[0], 0.0, 1.0, 0.0]);
        Self::plain("123456789P", &["X", "Y"], Function::Closure(Arc::new(function)))
    }

    fn plain(name: &str, variables: &[&str], function: Function) -> Self {
        Self {
            name: Name::truncated(name),
            variables: variables.iter().map(|name| Name::truncated(name)).collect(),
            internal: Vec::new(),
            range: Vec::new(),
            parameters: Vec::new(),
            function,
        }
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
    pub(crate) function: Function,
}
