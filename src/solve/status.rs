//! The exit status of `sif-solve`.

use std::process::ExitCode;

use sif_run::Report;

use crate::output::COULD_NOT_RUN;

/// That of the worst problem.
pub(super) fn of<'a>(reports: impl IntoIterator<Item = &'a Report>) -> ExitCode {
    let status = |Report { summary, .. }: &Report| {
        if summary.is_error() { COULD_NOT_RUN } else { u8::from(!summary.has_converged()) }
    };
    ExitCode::from(reports.into_iter().map(status).max().unwrap_or(0))
}
