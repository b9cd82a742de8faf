//! Augmented Lagrangian, interior-point and least-squares methods for partially separable problems.
//!
//! [`solve`] takes a problem that was decoded from SIF or, as here, built from closures. [`Solver`]
//! adds a start point, a [`Stop`] and an [`Observer`]; a [`Job`] also writes the output files.
//!
//! ```
//! use sif_model::ProblemBuilder;
//! use sif_solver::{Options, Status};
//!
//! // The point of the hyperbola x y = 4 that is nearest to the origin.
//! let mut builder = ProblemBuilder::new("NEAREST");
//! let [x, y] = ["X", "Y"].map(|name| builder.variable(name).bounds(0.0..).start(1.0).id());
//! let square = builder.group_type("SQUARE", |t, []| (t * t, 2.0 * t, 2.0));
//! builder.objective("XX").linear(x, 1.0).function(square, []);
//! builder.objective("YY").linear(y, 1.0).function(square, []);
//! let product = builder.element_type("PRODUCT", |[u, v], []| (u * v, [v, u], [[0.0, 1.0], [1.0, 0.0]]));
//! let xy = builder.element(product, [x, y], []);
//! builder.equation("CURVE").element(xy, 1.0).constant(4.0);
//!
//! let solution = sif_solver::solve(&builder.build()?, &Options::default())?;
//! assert_eq!(solution.status, Status::Converged);
//! assert!((solution.x[x.index()] - 2.0).abs() < 1e-4);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod explain;
mod invalid_option;
mod job;
mod last_values;
mod linear;
mod methods;
mod optimality;
mod options;
mod portfolio;
mod progress;
mod rules;
mod run;
mod second_order;
mod solution;
mod solver;
pub mod spec;
mod stop;
mod unbounded;

pub use invalid_option::InvalidOption;
pub use job::{DerivativeCheck, Job, JobError, Log, Optimizer, Printing};
pub use methods::lancelot;
pub use options::{Method, Options};
pub use progress::{Iteration, Observer, Silent};
pub use solution::{Certificate, Counts, SecondOrder, Solution, Start, Status};
pub use solver::{SolveError, Solver, solve};
pub use stop::Stop;
