//! A primal-dual barrier method with a filter line search. `docs/methods.md` describes it.

mod attempt;
mod barrier;
mod filter;
mod gauss_newton;
mod kkt_matrix;
mod line_search;
mod model;
mod newton;
mod point;
mod relaxed;
mod search;
mod shift;
mod start;
mod subproblem;

pub(crate) use attempt::{Attempt, Strategy};
