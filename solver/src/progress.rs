//! How a solve tells its caller what it is doing.

use crate::Method;

/// The state after one iteration. Iteration 0 is the start point.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Iteration<'a> {
    /// Counted from the start of the method.
    pub number: usize,
    /// The objective, without any penalty or barrier.
    pub objective: f64,
    /// The largest violation of a constraint.
    pub infeasibility: f64,
    /// The method's measure of the distance from stationarity.
    pub optimality: f64,
    /// The length of the step just tried.
    pub step: f64,
    /// The penalty or barrier parameter, if the method has one for this problem.
    pub parameter: Option<f64>,
    /// A word on how the step ended; may be empty.
    pub remark: &'static str,
    /// Further figures of the method's own, each with a short label.
    pub details: &'a [(&'static str, f64)],
    /// The variables; empty if the method does not have them to hand.
    pub x: &'a [f64],
    /// The multipliers, likewise.
    pub y: &'a [f64],
}

/// Follows a solve. By default it takes no notice.
pub trait Observer {
    /// A method starts, for the reason given.
    fn method_started(&mut self, _method: Method, _reason: &str) {}

    /// An iteration has ended.
    fn iteration(&mut self, _iteration: &Iteration<'_>) {}

    /// Something happened that a user may want to know.
    fn note(&mut self, _text: &str) {}
}

/// The observer that takes no notice.
#[derive(Clone, Copy, Debug, Default)]
pub struct Silent;

impl Observer for Silent {}
