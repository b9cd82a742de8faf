//! Decodes SIF files into optimisation problems and evaluates them.
//!
//! [`decode`] runs a file's parameters and loops and gives a [`Problem`] that keeps its groups and
//! elements. An [`Evaluator`] computes its values and derivatives, with no Fortran compiler.
//!
//! ```
//! use sif_model::{DecodeOptions, Derivatives, Evaluator, Order, decode};
//! use sif_syntax::Tree;
//!
//! let tree = Tree::parse(
//!     "NAME          DEMO
//! VARIABLES
//!     X
//! GROUPS
//!  N  COST      X         3.0
//! ENDATA",
//! );
//! let decoded = decode(&tree, &DecodeOptions::default())?;
//! assert!(!decoded.has_errors());
//! let mut evaluator = Evaluator::new(&decoded.problem, Derivatives::AsWritten);
//! evaluator.evaluate(&[2.0], Order::Value)?;
//! assert_eq!(evaluator.objective(), 6.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod budget;
pub mod builder;
pub mod calculus;
pub mod classify;
mod decode;
pub mod derivative;
mod evaluator;
mod fields;
mod fortran;
mod function;
mod name;
mod names;
mod nlp;
mod options;
mod origin;
mod problem;
mod range;
mod relaxation;
mod reporter;
mod rows;
mod rules;
mod types;
mod unroll;

pub use budget::{Cancel, Limits};
pub use builder::ProblemBuilder;
pub use decode::{Decoded, decode};
pub use evaluator::{ArgumentHessian, ArgumentJacobian, Derivatives, EvaluationError, Evaluator, Order};
pub use fields::array_root;
pub use fortran::intrinsic_names;
pub use function::NonFinite;
pub use name::Name;
pub use names::{Names, Occurrence, Scope, Symbol, SymbolId};
pub use nlp::{HessianError, Nlp};
pub use options::{DecodeError, DecodeOptions};
pub use origin::{Activity, Origin, Origins};
pub use problem::{Constraints, Elements, Groups, Problem, Term, Variables};
pub use rows::Rows;
pub use sif_syntax::GroupKind;
/// The crate of the matrices that [`Nlp`] gives.
pub use sprs;
pub use types::{ElementType, GroupType, function_findings};
pub use unroll::{Entry, Instance, unroll};

/// The rules that this crate's findings can name.
pub fn rules() -> impl Iterator<Item = &'static sif_syntax::Rule> {
    [rules::RULES, types::rules::RULES, fortran::rules::RULES].into_iter().flatten().copied()
}
