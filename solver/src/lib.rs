//! Augmented Lagrangian and interior-point methods for group partially separable problems.

mod auto;
mod interior_point;
mod job;
pub mod lancelot;
mod optimality;
mod options;
mod progress;
mod run;
mod solution;
mod sparse;
pub mod spec;
mod stop;

pub use job::{DerivativeCheck, Job, JobError, Log, Optimizer, Printing};
pub use options::{InvalidOption, Method, Options};
pub use progress::{Iteration, Observer, Silent};
pub use run::{SolveError, Solver, solve};
pub use solution::{Counts, Solution, Start, Status};
pub use stop::Stop;
