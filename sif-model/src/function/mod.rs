//! The functions of element types and group types.
//!
//! A function's cards run in one of two ways. Most become a [`Graph`], which is differentiated
//! symbolically and compiled to a [`Kernel`] for whole blocks of elements. Those that call routines
//! or keep state run in a [`Session`], one element after another.

mod cards;
mod code;
mod compile;
mod definition;
mod degree;
mod differentiate;
mod graph;
mod kernel;
mod lower;
mod non_finite;
mod part;
mod session;

use std::fmt;
use std::sync::Arc;

pub(crate) use cards::{add_statement, declare_temporaries, rewrite_expression};
pub(crate) use code::Code;
pub use definition::Entry;
pub(crate) use definition::{Definition, Effect, Sentence};
pub(crate) use differentiate::entries as exact_entries;
pub(crate) use graph::{Graph, Id, Node};
pub(crate) use kernel::{Kernel, LANES, Register};
pub(crate) use lower::Lowered;
pub use non_finite::NonFinite;
pub(crate) use part::{LineTable, Part};
pub(crate) use session::Session;

/// Takes the variables and then the parameters. Writes every [`Entry`] at its index.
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

/// A function that is written on cards, in its part.
#[derive(Clone, Copy)]
pub(crate) struct Cards<'p> {
    pub(crate) part: &'p Part,
    pub(crate) index: usize,
    pub(crate) definition: &'p Definition,
}

/// The number of entries in the lower triangle of a square matrix; also where a row of it starts.
#[inline]
pub(crate) const fn triangle(order: usize) -> usize {
    order * (order + 1) / 2
}
