//! A primal-dual barrier method with a filter line search, after Wächter and Biegler, "On the implementation
//! of an interior-point filter line-search algorithm for large-scale nonlinear programming" (2006).
//! `docs/methods.md` describes it.

mod active_set;
mod attempt;
mod barrier;
mod filter;
mod history;
mod kkt_matrix;
mod line_search;
mod model;
mod newton;
mod point;
mod relaxed;
mod search;
mod settings;
mod shift;
mod start;
mod strategy;
mod subproblem;
mod termination;

pub(crate) use attempt::Attempt;
pub(crate) use strategy::Strategy;
