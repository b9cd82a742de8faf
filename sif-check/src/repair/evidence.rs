//! What findings say about a text: which of them a slip may have caused, and how much they count against it.

use sif_syntax::{Finding, Property, Severity};

/// The findings that count against a text. Less is better, and an error outweighs any number of warnings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Evidence {
    /// Those that leave the file without a meaning.
    pub(super) errors: usize,
    /// The others, among them wrong derivatives and a wrong classification.
    pub(super) warnings: usize,
}

impl Evidence {
    pub(super) fn of<'f>(findings: impl IntoIterator<Item = &'f Finding>) -> Self {
        let mut evidence = Self::default();
        for finding in findings.into_iter().filter(|finding| counts(finding)) {
            *if is_fatal(finding) { &mut evidence.errors } else { &mut evidence.warnings } += 1;
        }
        evidence
    }
}

/// Whether a finding is part of the [`Evidence`].
pub(super) fn counts(finding: &Finding) -> bool {
    finding.severity > Severity::Hint && !finding.rule.has(Property::Incidental)
}

/// Whether a finding leaves the file without a meaning.
pub(super) fn is_fatal(finding: &Finding) -> bool {
    finding.is_error() && !finding.rule.has(Property::CrossCheck)
}

/// Whether a finding is a reason to look for a slip.
pub(super) fn is_symptom(finding: &Finding) -> bool {
    let rule = finding.rule;
    let is_suspicious = is_fatal(finding) || rule.has(Property::Symptom) || rule.has(Property::Surplus);
    counts(finding) && is_suspicious && !rule.has(Property::Limit)
}
