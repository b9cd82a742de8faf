//! How well a file reads, by its findings.

use sif_syntax::{Finding, Severity};

/// Warnings that are as often the sign of a slip as an error is.
const TELLING_WARNINGS: [&str; 10] = [
    "loop-reused-index",
    "loop-stale-index",
    "loop-wrong-index",
    "name-brackets",
    "name-new-variable",
    "name-unknown",
    "portability-loop",
    "structure-ignored-card",
    "syntax-number",
    "syntax-odd-code",
];

/// Whether a finding counts against a reading. A right one may well uncover these others.
pub(super) fn is_complaint(finding: &Finding) -> bool {
    finding.severity > Severity::Hint
        && finding.rule.family() != "classification"
        && finding.rule.code() != "portability-single-precision"
}

/// Whether a finding leaves the file without a meaning.
fn is_fatal(finding: &Finding) -> bool {
    finding.is_error() && !matches!(finding.rule.family(), "derivative" | "formula")
}

/// Whether a finding is a reason to look for a slip.
pub(super) fn is_trigger(finding: &Finding) -> bool {
    let is_telling = finding.severity == Severity::Warning && TELLING_WARNINGS.contains(&finding.rule.code());
    is_telling || is_fatal(finding) && finding.rule.family() != "limit"
}

/// The lower, the better a file reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Score {
    pub(super) fatal: usize,
    others: usize,
    /// Hints and the like, which decide only between readings that are otherwise as good.
    remarks: usize,
}

impl Score {
    pub(super) fn of(findings: &[Finding]) -> Self {
        let fatal = findings.iter().filter(|finding| is_fatal(finding)).count();
        let others = findings.iter().filter(|finding| is_complaint(finding) && !is_fatal(finding)).count();
        Self { fatal, others, remarks: findings.len() - fatal - others }
    }

    pub(super) fn complaints(self) -> (usize, usize) {
        (self.fatal, self.others)
    }
}
