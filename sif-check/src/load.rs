//! The one path from a text to a problem that may be solved.

use std::sync::Arc;

use sif_model::{DecodeOptions, Decoded, decode};
use sif_syntax::{Finding, Severity, Tree};

use crate::check::{Checked, check, explain_errors};
use crate::embedded::{SETTLED, Written, in_place_of_cards};
use crate::load_error::LoadError;
use crate::selection::config::Config;
use crate::sense::formulas_maximize;
use crate::summary::info::{parameters_in_force, recorded_solution};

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
    /// Whether the file's formulas maximise, so that the cards' objective is the negative of theirs.
    pub is_negated: bool,
    /// The options that it was decoded with.
    pub options: DecodeOptions,
    /// The settings that it was checked with.
    pub config: Config,
    /// If the file has only formulas, the cards that they give. The origins in `decoded` are then these cards.
    pub written: Option<Arc<Written>>,
}

/// Decodes a problem, and checks it for all that would make it another than its author meant.
pub fn load(tree: &Tree, config: &Config, options: &DecodeOptions) -> Result<Loaded, LoadError> {
    let Some(written) = in_place_of_cards(tree, options)? else { return load_cards(tree, config, options) };
    let mut loaded = load_cards(&written.tree, &config.without(&SETTLED), &written.options)
        .map_err(|error| written.refusal(error))?;
    loaded.warnings = loaded.warnings.into_iter().map(|warning| written.at_source(warning)).collect();
    let mut of_reading = written.of_reading.clone();
    config.apply(&mut of_reading);
    loaded.warnings.splice(..0, of_reading);
    Ok(Loaded {
        options: options.clone(),
        config: config.clone(),
        written: Some(Arc::new(written)),
        ..loaded
    })
}

fn load_cards(tree: &Tree, config: &Config, options: &DecodeOptions) -> Result<Loaded, LoadError> {
    let Checked { findings: mut warnings, decoded, .. } =
        check(tree, &config.without(&BESIDE_THE_POINT), options)?;
    if decoded.has_errors() {
        return Err(mistakes(tree, decoded, warnings));
    }
    warnings.retain(|finding| finding.severity > Severity::Hint);
    let is_same_problem =
        options.vectors.iter().all(|(section, _)| *section == sif_syntax::SectionKind::StartPoint);
    let has_other_formulas = warnings.iter().any(|warning| warning.rule.family() == "formula");
    Ok(Loaded {
        is_negated: !has_other_formulas && formulas_maximize(tree, options),
        warnings,
        parameters: parameters_in_force(tree, &decoded),
        recorded_objective: recorded_solution(tree, &decoded).filter(|_| is_same_problem),
        decoded,
        options: options.clone(),
        config: config.clone(),
        written: None,
    })
}

/// As [`load`], for work that shows no warnings and so need not look for them.
///
/// If the file has only formulas, the origins are of cards that are not kept.
pub fn decode_whole(tree: &Tree, options: &DecodeOptions) -> Result<Decoded, LoadError> {
    match in_place_of_cards(tree, options)? {
        Some(written) => {
            decode_cards(&written.tree, &written.options).map_err(|error| written.refusal(error))
        }
        None => decode_cards(tree, options),
    }
}

fn decode_cards(tree: &Tree, options: &DecodeOptions) -> Result<Decoded, LoadError> {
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
