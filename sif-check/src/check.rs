//! Runs the rules, and reduces their findings to what is worth reading.

use sif_model::{DecodeError, DecodeOptions, Decoded, Limits, Names, function_findings};
use sif_syntax::{Finding, Tree};

use crate::pass::{Reading, explain_by_slips};
use crate::{Config, columns, fold, indices, repair, suppress};

/// The result of a full check.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked {
    /// Everything found, in the order of the text.
    pub findings: Vec<Finding>,
    /// The problem that was checked, as it is written.
    pub decoded: Decoded,
}

/// The findings that need no loop to be run: syntax, columns, names and expressions. Quick enough for every keystroke.
pub fn quick_check(tree: &Tree, names: &Names, config: &Config) -> Vec<Finding> {
    let (slips, remarks) = columns::check(tree, names);
    let (of_functions, of_indices) =
        (function_findings(tree, &Limits::default()), indices::check(tree, names));
    let mut findings = [tree.findings(), names.findings(), &of_functions, &remarks, &of_indices].concat();
    explain_by_slips(tree, slips, config, &mut findings);
    suppress::apply(tree, &mut findings);
    conclude(tree, names, config, findings)
}

/// Every finding: those of [`quick_check`], of decoding, of the problem as a whole and of its derivatives.
///
/// Where one likely edit mends several findings, it is reported in their place, and the rest of the file
/// is read as if it had been made.
pub fn check(tree: &Tree, config: &Config, options: &DecodeOptions) -> Result<Checked, DecodeError> {
    let mut pass = Reading::of(tree, options)?.finish(tree, config, options)?;
    let repaired = repair::findings(tree, &pass, config, options)?;
    let findings = repaired.unwrap_or_else(|| std::mem::take(&mut pass.findings));
    Ok(Checked { findings: conclude(tree, &pass.names, config, findings), decoded: pass.decoded })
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
