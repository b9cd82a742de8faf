//! The functions of element types and group types.
//!
//! A function's cards run in one of two ways. Most become a graph, which is differentiated
//! symbolically and compiled to a kernel for whole blocks of elements. Those that call routines
//! or keep state run in a session of `sif-fortran`, one element after another.

mod degree;
mod edits;
mod formula;
mod graph;
mod lower;
mod non_finite;

use std::fmt;
use std::sync::Arc;

pub(crate) use edits::{add_statement, declare_temporaries, rewrite_expression};
pub use graph::{FunctionGraph, NoExpression};
pub use lower::Derivatives;
pub(crate) use lower::Lowered;
pub use non_finite::NonFinite;
use sif_fortran::{Cards, Part};

/// Takes the variables and then the parameters. Writes every entry at its index.
pub(crate) type Closure = dyn Fn(&[f64], &mut [f64]) + Send + Sync;

/// What a type computes.
#[derive(Clone)]
pub(crate) enum Function {
    Closure(Arc<Closure>),
    /// The definition with this index.
    Cards(Arc<Part>, usize),
    /// The cards are missing or have an error. Every result is NaN.
    Undefined,
}

impl Function {
    pub(crate) fn of(part: &Arc<Part>, index: usize) -> Self {
        let is_defined = part.definitions.get(index).is_some_and(Option::is_some);
        if is_defined { Self::Cards(Arc::clone(part), index) } else { Self::Undefined }
    }

    pub(crate) fn cards(&self) -> Option<Cards<'_>> {
        let Self::Cards(part, index) = self else { return None };
        Some(Cards { part, index: *index, definition: part.definitions[*index].as_ref()? })
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Closure(_) => "Closure",
            Self::Cards(..) => "Cards",
            Self::Undefined => "Undefined",
        })
    }
}
