//! Augmented Lagrangian and interior-point methods for group partially separable problems.

pub mod lancelot;
mod options;
mod progress;
mod run;
mod solution;
mod stop;

pub use options::{InvalidOption, Method, Options};
pub use progress::{Iteration, Observer, Silent};
pub use run::{SolveError, Solver, solve};
pub use solution::{Counts, Solution, Start, Status};
pub use stop::Stop;
