//! Rules about a decoded problem as a whole.

mod by_card;
mod classification;
mod start;
mod unused;

use sif_model::{DecodeOptions, Decoded};
use sif_syntax::{Finding, Tree};

use crate::{Config, rules};

pub(crate) fn check(
    tree: &Tree,
    decoded: &Decoded,
    config: &Config,
    options: &DecodeOptions,
) -> Vec<Finding> {
    let mut findings = unused::check(tree, decoded);
    if config.is_on(&rules::NOT_FINITE) || config.is_on(&rules::EVALUATION) {
        findings.extend(start::check(tree, decoded, options));
    }
    if config.is_on(&rules::CLASSIFICATION_FORM) || config.is_on(&rules::CLASSIFICATION_MISMATCH) {
        findings.extend(classification::check(tree, &decoded.problem, options));
    }
    findings
}
