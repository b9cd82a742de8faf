//! Decodes SIF files into optimisation problems and evaluates them.

mod budget;
pub mod builder;
mod evaluator;
mod function;
mod name;
mod problem;
mod rows;
mod types;

pub use budget::{Cancel, Limits};
pub use builder::ProblemBuilder;
pub use evaluator::{ArgumentHessian, ArgumentJacobian, Derivatives, EvaluationError, Evaluator, Order};
pub use name::Name;
pub use problem::{Constraints, Elements, Groups, Problem, Term, Variables};
pub use rows::Rows;
pub use sif_syntax::GroupKind;
pub use types::{ElementType, GroupType};
