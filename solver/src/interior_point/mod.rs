//! A primal-dual barrier method with a filter line search. `docs/methods.md` describes it.

mod attempt;
mod barrier;
mod factors;
mod filter;
mod gauss_newton;
mod kkt_matrix;
mod line_search;
mod model;
mod newton;
mod point;
mod relaxed;
mod search;
mod subproblem;
mod vector;

pub(crate) use attempt::{Attempt, Strategy};

pub(crate) fn knob(name: &'static str, default: f64) -> f64 {
    static KNOBS: std::sync::LazyLock<Vec<(String, f64)>> = std::sync::LazyLock::new(|| {
        let text = std::env::var("KNOBS").unwrap_or_default();
        text.split(',')
            .filter_map(|pair| pair.split_once('='))
            .map(|(k, v)| (k.into(), v.parse().unwrap()))
            .collect()
    });
    KNOBS.iter().find(|knob| knob.0 == name).map_or(default, |knob| knob.1)
}
