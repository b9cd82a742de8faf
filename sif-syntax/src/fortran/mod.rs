//! The Fortran in a SIF file: expressions on cards, and fixed-form routines after the last part.
//!
//! ```
//! use sif_syntax::fortran::{Expression, NodeKind, Operator};
//! use sif_syntax::Span;
//!
//! let text = "2.0 * x ** 2";
//! let expression = Expression::parse(text, [Span::new(0, text.len())], 200).unwrap();
//! assert!(matches!(expression.root().kind, NodeKind::Binary(Operator::Multiply, ..)));
//! ```

mod data;
mod declaration;
mod expression;
mod grammar;
mod packed;
mod routine;
pub(crate) mod rules;
mod statement;
mod token;

pub use data::{Constant, DataSet, DataTarget};
pub use declaration::{Declaration, Dimension, Entity, Specification, Type};
pub use expression::{Expression, Identifier, Node, NodeId, NodeKind, Operator};
pub use routine::{Routine, RoutineKind, Routines};
pub use statement::{Action, LoopControl, Statement, StatementKind};
