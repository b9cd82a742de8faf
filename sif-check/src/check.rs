//! Runs the rules, and reduces their findings to what is worth reading.

use sif_model::{DecodeError, DecodeOptions, Decoded, Limits, Names, decode, function_findings};
use sif_syntax::{Finding, Severity, Tree};

use crate::embedded::{self, SETTLED, has_only_formulas, write_cards};
use crate::load_error::LoadError;
use crate::pass::{Coverage, Reading, explain_by_slips};
use crate::repair::Scrutiny;
use crate::selection::{fold, suppress};
use crate::{Config, columns, indices, portability, repair, spelling};

/// The result of a full check.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked {
    /// Everything found, in the order of the text.
    pub findings: Vec<Finding>,
    /// The problem that was checked, as it is written. A file that has only formulas gives an empty one.
    pub decoded: Decoded,
}

/// The findings that need no loop to be run: syntax, columns, names and expressions. Quick enough for every keystroke.
pub fn quick_check(tree: &Tree, names: &Names, config: &Config) -> Vec<Finding> {
    if let Some(unmarked) = unmarked_formulas(tree, config) {
        return conclude(tree, names, config, vec![unmarked]);
    }
    let mut findings = embedded::quick_findings(tree);
    if !has_only_formulas(tree) {
        let (slips, remarks) = columns::check(tree, names);
        let (of_functions, of_indices) =
            (function_findings(tree, &Limits::default()), indices::check(tree, names));
        findings.extend([tree.findings(), names.findings(), &of_functions, &remarks, &of_indices].concat());
        findings.extend(portability::check(tree));
        findings.extend(spelling::check(tree, names));
        explain_by_slips(tree, slips, config, &mut findings);
    }
    suppress::apply(tree, &mut findings);
    conclude(tree, names, config, findings)
}

/// Every finding: those of [`quick_check`], of decoding, of the problem as a whole and of its derivatives.
///
/// Where one likely edit mends several findings, it is reported in their place, and the rest of the file
/// is read as if it had been made.
pub fn check(tree: &Tree, config: &Config, options: &DecodeOptions) -> Result<Checked, DecodeError> {
    check_with(tree, config, Scrutiny::Accidents, options)
}

pub(crate) fn check_with(
    tree: &Tree,
    config: &Config,
    scrutiny: Scrutiny,
    options: &DecodeOptions,
) -> Result<Checked, DecodeError> {
    if has_only_formulas(tree) {
        return check_formulas(tree, config, options);
    }
    if unmarked_formulas(tree, config).is_some() {
        let findings = quick_check(tree, &Names::read(tree), config);
        return Ok(Checked { findings, decoded: decode(tree, options)? });
    }
    let mut pass = Reading::of(tree, options)?.finish(tree, config, Coverage::of(config), options)?;
    let repaired = repair::findings(tree, &mut pass, config, scrutiny, options)?;
    // A slip that has been found is the cause of any difference.
    let decoded = repaired.is_none().then_some(&pass.decoded);
    let mut of_formulas = embedded::findings(tree, decoded, config, options);
    if options.cancel.is_cancelled() {
        return Err(DecodeError::Cancelled);
    }
    if !of_formulas.is_empty() {
        suppress::apply(tree, &mut of_formulas);
        of_formulas.retain(|finding| finding.rule.family() == "formula");
    }
    let mut findings = repaired.unwrap_or_else(|| std::mem::take(&mut pass.findings));
    findings.extend(of_formulas);
    Ok(Checked { findings: conclude(tree, &pass.names, config, findings), decoded: pass.decoded })
}

fn unmarked_formulas(tree: &Tree, config: &Config) -> Option<Finding> {
    embedded::unmarked_formulas(tree).filter(|finding| config.is_on(finding.rule))
}

/// The mistakes of the formulas, or else what is wrong with the problem that they give.
fn check_formulas(tree: &Tree, config: &Config, options: &DecodeOptions) -> Result<Checked, DecodeError> {
    let mut findings = match write_cards(tree, "", options) {
        Ok(written) => {
            let config = config.without(&SETTLED).without(&["classification", "derivative", "portability"]);
            let of_cards = check(&written.tree, &config, &written.options)?.findings.into_iter();
            let of_cards = of_cards.filter(|it| it.severity > Severity::Hint).map(|it| written.at_source(it));
            of_cards.chain(written.of_reading.iter().chain(written.warnings()).cloned()).collect()
        }
        Err(LoadError::Mistakes(findings)) => findings,
        Err(LoadError::Options(error)) => return Err(error),
    };
    suppress::apply(tree, &mut findings);
    let decoded = decode(tree, &DecodeOptions::default())?;
    Ok(Checked { findings: conclude(tree, &Names::read(tree), config, findings), decoded })
}

/// The errors among the findings of decoding, with the slips of the columns in place of the errors that they cause.
pub fn explain_errors(tree: &Tree, mut findings: Vec<Finding>) -> Vec<Finding> {
    explain_by_slips(tree, columns::check(tree, &Names::read(tree)).0, &Config::default(), &mut findings);
    findings.retain(Finding::is_error);
    findings.sort_by_key(|finding| finding.span.start);
    fold::fold(tree, findings)
}

fn conclude(tree: &Tree, names: &Names, config: &Config, mut findings: Vec<Finding>) -> Vec<Finding> {
    config.apply(&mut findings);
    findings.sort_by_key(|finding| finding.span.start);
    let mut findings = fold::fold(tree, findings);
    repair::offer_fixes(tree, names, &mut findings);
    findings
}
