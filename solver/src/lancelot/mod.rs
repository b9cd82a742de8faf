//! A trust-region method for bounds, inside an augmented Lagrangian.

mod options;

pub use options::Options;

use crate::run::Run;
use crate::{Method, Solution, Start, Status};

pub(crate) fn solve(run: &mut Run<'_>, start: &Start) -> Solution {
    Solution::at_start(Method::Lancelot, run.stop.check().err().unwrap_or(Status::Stalled), start)
}
