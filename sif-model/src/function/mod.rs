//! The functions of element types and group types.

use std::fmt;
use std::sync::Arc;

/// Takes the variables and then the parameters. Writes the value, the gradient and the Hessian's
/// packed lower triangle, one after the other.
pub(crate) type Closure = dyn Fn(&[f64], &mut [f64]) + Send + Sync;

/// What a type computes.
#[derive(Clone)]
pub(crate) enum Function {
    Closure(Arc<Closure>),
}

impl fmt::Debug for Function {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Function")
    }
}

/// The number of entries in the lower triangle of a square matrix; also where a row of it starts.
pub(crate) const fn triangle(order: usize) -> usize {
    order * (order + 1) / 2
}
