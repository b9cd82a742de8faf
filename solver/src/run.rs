//! What every method is given.

use sif_model::Problem;

use crate::{Observer, Options, Stop};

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
