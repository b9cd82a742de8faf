//! The one path from a text to a problem that may be solved.

use sif_model::{DecodeError, DecodeOptions, Decoded, decode};
use sif_syntax::{Finding, Severity, Tree};

use crate::check::{Checked, check, explain_errors};
use crate::config::Config;
use crate::info::{parameters_in_force, recorded_solution};

/// The codes and families that do not bear on which problem is solved, or that a solve finds by itself.
const BESIDE_THE_POINT: [&str; 6] = [
    "classification",
    "portability",
    "derivative-kink",
    "derivative-missing",
    "syntax-ignore-comment",
    "value-evaluation-failed",
];

/// A problem without errors, and what its user should know of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The problem as it is written.
    pub decoded: Decoded,
    /// The findings that bear on which problem this is. A wrong derivative is still an error here.
    pub warnings: Vec<Finding>,
    /// The values of the `$-PARAMETER` cards.
    pub parameters: Vec<(String, f64)>,
    /// The objective of the `*LO SOLTN` comment, if it surely belongs to this problem.
    pub recorded_objective: Option<f64>,
    /// The options that it was decoded with.
    pub options: DecodeOptions,
    /// The settings that it was checked with.
    pub config: Config,
}

/// Why a text gives no problem.
#[derive(Clone, Debug, thiserror::Error)]
pub enum LoadError {
    /// The options do not fit the file, or cancelled the work.
    #[error(transparent)]
    Options(#[from] DecodeError),
    /// The file's errors, with slips in place of the errors that they cause.
    #[error("{}", .0.first().map_or("the file has errors", |first| &first.message))]
    Mistakes(Vec<Finding>),
}

/// Decodes a problem, and checks it for all that would make it another than its author meant.
pub fn load(tree: &Tree, config: &Config, options: &DecodeOptions) -> Result<Loaded, LoadError> {
    let Checked { findings: mut warnings, decoded, .. } =
        check(tree, &config.without(&BESIDE_THE_POINT), options)?;
    if decoded.has_errors() {
        return Err(mistakes(tree, decoded, warnings));
    }
    warnings.retain(|finding| finding.severity > Severity::Hint);
    let is_same_problem =
        options.vectors.iter().all(|(section, _)| *section == sif_syntax::SectionKind::StartPoint);
    Ok(Loaded {
        warnings,
        parameters: parameters_in_force(tree, &decoded),
        recorded_objective: recorded_solution(tree, &decoded).filter(|_| is_same_problem),
        decoded,
        options: options.clone(),
        config: config.clone(),
    })
}

/// As [`load`], for work that shows no warnings and so need not look for them.
pub fn decode_whole(tree: &Tree, options: &DecodeOptions) -> Result<Decoded, LoadError> {
    let decoded = decode(tree, options)?;
    if !decoded.has_errors() {
        return Ok(decoded);
    }
    // Reaching a limit once took long enough.
    if decoded.findings.iter().any(|finding| finding.rule.family() == "limit") {
        return Err(mistakes(tree, decoded, Vec::new()));
    }
    let findings = check(tree, &Config::default().without(&BESIDE_THE_POINT), options)?.findings;
    Err(mistakes(tree, decoded, findings))
}

/// The errors of a check, which has one for each slip. Those of decoding stand in if the settings silence them all.
fn mistakes(tree: &Tree, decoded: Decoded, mut findings: Vec<Finding>) -> LoadError {
    findings
        .retain(|finding| finding.is_error() && !matches!(finding.rule.family(), "derivative" | "formula"));
    LoadError::Mistakes(if findings.is_empty() { explain_errors(tree, decoded.findings) } else { findings })
}
