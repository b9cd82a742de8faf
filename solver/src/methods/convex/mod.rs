//! A primal-dual interior-point method for linear and convex quadratic programs.
//!
//! The program is presolved and equilibrated. Each iteration is one step of Mehrotra's predictor-corrector
//! on the subproblem of a proximal method of multipliers that is centred at the current point.

mod attempt;
mod certificate;
mod finish;
mod iterate;
mod kkt;
mod postsolve;
mod presolve;
mod program;
mod recognize;
mod search;
mod settings;
mod standard_form;
mod start;
mod step;
#[cfg(test)]
mod tests;

pub(crate) use attempt::{begin, minimum};
pub(crate) use program::QuadraticProgram;
