//! The rules that the server handles specially. Their codes are part of the checker's interface.

use sif_syntax::{Finding, Severity};

const TOO_LARGE: [&str; 2] = ["formula-limit", "limit-size"];
const UNUSED: [&str; 4] = ["function-unused-temporary", "name-unused", "value-unused", "vector-unused"];
const MISMATCH: &str = "formula-mismatch";

/// Whether decoding was cut short by a limit.
pub(super) fn is_over_limit(finding: &Finding) -> bool {
    TOO_LARGE.contains(&finding.rule.code())
}

pub(crate) fn is_about_unused(finding: &Finding) -> bool {
    UNUSED.contains(&finding.rule.code())
}

/// Whether the cards give another problem than the formulas.
pub(crate) fn is_mismatch(finding: &Finding) -> bool {
    finding.rule.code() == MISMATCH && finding.severity > Severity::Hint
}

#[test]
fn each_code_names_a_rule() {
    for code in UNUSED.into_iter().chain(TOO_LARGE).chain([MISMATCH]) {
        assert!(sif_check::rules().any(|rule| rule.code() == code), "{code}");
    }
}
