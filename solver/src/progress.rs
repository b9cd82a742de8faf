//! How a solve tells its caller what it is doing.

use crate::{Method, Solution};

/// The state after one iteration. Iteration 0 is the start point.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Iteration<'a> {
    /// Counted from the start of the method.
    pub number: usize,
    /// The method that made it.
    pub method: Method,
    /// The iterations of all methods so far, as in [`Counts`](crate::Counts). Where a method takes
    /// over, its first point has the total at which the last one stopped.
    pub total: usize,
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

impl<'a> Iteration<'a> {
    /// The point of `solution`, as the first of a turn that follows `total` iterations.
    pub(crate) fn of(solution: &'a Solution, total: usize) -> Self {
        let Solution { method, objective, infeasibility, optimality, ref x, ref y, .. } = *solution;
        Self { method, total, objective, infeasibility, optimality, x, y, ..Self::default() }
    }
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

/// Fills in the method and the running total of one turn's iterations, which a method does not know.
pub(crate) struct Turn<'a> {
    observer: &'a mut dyn Observer,
    method: Method,
    /// The iterations of all earlier turns.
    before: usize,
    first_number: Option<usize>,
}

impl<'a> Turn<'a> {
    pub(crate) fn new(observer: &'a mut dyn Observer, method: Method, before: usize) -> Self {
        Self { observer, method, before, first_number: None }
    }
}

impl Observer for Turn<'_> {
    fn iteration(&mut self, iteration: &Iteration<'_>) {
        let first = *self.first_number.get_or_insert(iteration.number);
        let total = self.before + iteration.number.saturating_sub(first);
        self.observer.iteration(&Iteration { method: self.method, total, ..*iteration });
    }

    fn note(&mut self, text: &str) {
        self.observer.note(text);
    }
}
