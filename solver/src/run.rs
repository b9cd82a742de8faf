//! What every method is given.

use sif_model::Problem;

use crate::{Method, Observer, Options, Solution, Start, Status, Stop};

/// What a method works with.
///
/// A method minimises `options.sign() · f`. The multipliers that it takes, reports and returns are
/// those of `sign · f + y'c`; the objective that it reports is `f` itself. No bounds are crossed.
pub(crate) struct Run<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    pub stop: &'a Stop,
    pub observer: &'a mut dyn Observer,
}

impl Solution {
    /// The result of a method that could not begin. If the solve was stopped, that is reported in place of the cause.
    pub(crate) fn of_failure(
        method: Method,
        run: &Run<'_>,
        start: &Start,
        status: Status,
        cause: String,
    ) -> Box<Self> {
        let (status, message) = run.stop.check().map_or_else(|stop| (stop, None), |()| (status, Some(cause)));
        Box::new(Self { message, ..Self::at_start(method, status, start) })
    }
}
