//! A trust-region method for bounds, inside an augmented Lagrangian.
//!
//! This is an independent implementation of the method of Conn, Gould and Toint's book *LANCELOT* (1992).

// From the outside in: `outer` changes the `merit` function by a `schedule`; `inner` minimises it by
// `trust_region` steps; each solves a `subproblem` on the `model`, with the factors of `linear`.

mod acceptance;
mod attempt;
mod functions;
mod inner;
mod linear;
mod merit;
mod model;
mod modelling;
mod options;
mod outer;
mod scaling;
mod schedule;
mod secant;
mod settings;
mod state;
mod subproblem;
mod trial;
mod trust_region;
mod weighing;

pub use options::{CauchyPoint, Hessians, LinearSolver, Options, Preconditioner, TrustRegion};
pub(crate) use scaling::ScaleFactors;

pub(crate) use attempt::Attempt;
