//! Decodes SIF files into optimisation problems and evaluates them.
//!
//! [`decode`] runs a file's parameters and loops and gives a [`Problem`]. [`Nlp`] is that problem as
//! any solver wants it: values, gradients, and sparse Jacobians and Hessians, with no Fortran compiler.
//! This loads a file, evaluates it, and solves it by Newton's method:
//!
//! ```
//! # use {sif_model::{Nlp, decode}, sif_syntax::Tree};
//! let decoded = decode(&Tree::parse(std::fs::read_to_string("../examples/BANANA.SIF")?), &Default::default())?;
//! assert!(!decoded.has_errors());
//! let (mut nlp, mut x, mut g) = (Nlp::new(&decoded.problem), decoded.problem.variables().start.clone(), [0.0; 2]);
//! assert_eq!(nlp.objective(&x)?, 12.5);
//! while nlp.objective(&x)? > 1e-20 {
//!     nlp.gradient(&x, &mut g)?;
//!     let &[a, b, c] = nlp.hessian(&x, 1.0, &[])?.data() else { panic!("a full triangle has three entries") };
//!     x = vec![x[0] - (c * g[0] - b * g[1]) / (a * c - b * b), x[1] - (a * g[1] - b * g[0]) / (a * c - b * b)];
//! }
//! assert!((x[0] - 1.0).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! For a solver that is written already, call `sif_solver::solve(&decoded.problem, &Default::default())`.
//! A method that works with groups and elements takes the [`Evaluator`] underneath.

pub mod builder;
pub mod calculus;
mod cards;
pub mod classify;
mod decode;
pub mod derivative;
mod evaluator;
pub mod expression;
mod function;
mod names;
mod nlp;
mod options;
mod problem;
mod rules;
mod types;
mod unroll;

pub use builder::ProblemBuilder;
use cards::fields;
pub use decode::{Decoded, decode};
pub use evaluator::{ArgumentHessian, ArgumentJacobian, Evaluator};
pub use fields::array_root;
pub use function::{Derivatives, FunctionGraph, NonFinite};
pub use names::{Names, Occurrence, Scope, Symbol, SymbolId};
pub use nlp::{HessianError, Nlp};
pub use options::{DecodeError, DecodeOptions};
pub use problem::name::Name;
pub use problem::origin::{Activity, Origin, Origins};
pub use problem::rows::Rows;
pub use problem::{Constraints, Elements, Groups, Problem, Term, Variables};
pub use sif_expr::Order;
pub use sif_fortran::{Cancel, EvaluationError, Limits, intrinsic_names};
pub use sif_syntax::GroupKind;
/// The crate of the matrices that [`Nlp`] gives.
pub use sprs;
pub use types::{ElementType, GroupType, function_findings};
pub use unroll::{Entry, Instance, unroll};

/// The rules that this crate's findings can name.
pub fn rules() -> impl Iterator<Item = &'static sif_syntax::Rule> {
    [rules::RULES, types::rules::RULES, sif_fortran::RULES].into_iter().flatten().copied()
}
