//! Runs the rules, and reduces their findings to what is worth reading.

use foldhash::{HashMap, HashSet};
use sif_model::{DecodeError, DecodeOptions, Decoded, Limits, Names, array_root, decode, function_findings};
use sif_syntax::{Finding, Severity, Tree};

use crate::columns::{self, Slip};
use crate::{Config, derivative, fold, meaning, suppress};

/// From so many cards on, it pays to decode on a second thread.
const MANY_CARDS: usize = 5000;

/// The result of a full check.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked {
    /// Everything found, in the order of the text.
    pub findings: Vec<Finding>,
    /// The problem that was checked.
    pub decoded: Decoded,
}

/// The findings that need no loop to be run: syntax, columns, names and expressions. Quick enough for every keystroke.
pub fn quick_check(tree: &Tree, names: &Names, config: &Config) -> Vec<Finding> {
    let of_functions = function_findings(tree, &Limits::default());
    conclude(
        tree,
        columns::check(tree, names),
        config,
        [tree.findings(), names.findings(), &of_functions].concat(),
    )
}

/// Every finding: those of [`quick_check`], of decoding, of the problem as a whole and of its derivatives.
pub fn check(tree: &Tree, config: &Config, options: &DecodeOptions) -> Result<Checked, DecodeError> {
    let read_text = || {
        let names = Names::read(tree);
        let columns = columns::check(tree, &names);
        (names, columns)
    };
    let ((names, columns), decoded) = if tree.cards().len() < MANY_CARDS {
        (read_text(), decode(tree, options))
    } else {
        rayon::join(read_text, || decode(tree, options))
    };
    let decoded = decoded?;
    let mut findings = decoded.findings.clone();
    let confirmed: HashSet<_> =
        findings.iter().map(|finding| (finding.rule.code(), finding.span.start)).collect();
    let unconfirmed = names
        .findings()
        .iter()
        .filter(|finding| !confirmed.contains(&(finding.rule.code(), finding.span.start)));
    let has_errors = decoded.has_errors();
    // A name may look unused only because of an error.
    let unconfirmed = unconfirmed.filter(|finding| finding.is_error() || !has_errors);
    // What decoding lets pass stands on a card that is not carried out, so it does no harm yet.
    findings.extend(unconfirmed.cloned().map(|finding| match finding.severity {
        Severity::Error if !has_errors => finding.with_severity(Severity::Warning),
        _ => finding,
    }));
    if !has_errors {
        findings.extend(meaning::check(tree, &decoded, config, options));
    }
    if derivative::rules::RULES.iter().any(|rule| config.is_on(rule)) {
        let types = derivative::check_types(tree, &decoded.problem, None, &options.cancel);
        findings.extend(types.into_iter().flat_map(|checked| checked.findings));
    }
    if options.cancel.is_cancelled() {
        return Err(DecodeError::Cancelled);
    }
    Ok(Checked { findings: conclude(tree, columns, config, findings), decoded })
}

/// The errors among the findings of decoding, with the slips of the columns in place of the errors that they cause.
pub fn explain_errors(tree: &Tree, mut findings: Vec<Finding>) -> Vec<Finding> {
    explain_by_slips(tree, columns::check(tree, &Names::read(tree)).0, &Config::default(), &mut findings);
    findings.retain(Finding::is_error);
    findings.sort_by_key(|finding| finding.span.start);
    fold::fold(tree, findings)
}

fn conclude(
    tree: &Tree,
    (slips, remarks): (Vec<Slip>, Vec<Finding>),
    config: &Config,
    mut findings: Vec<Finding>,
) -> Vec<Finding> {
    findings.extend(remarks);
    explain_by_slips(tree, slips, config, &mut findings);
    suppress::apply(tree, &mut findings);
    config.apply(&mut findings);
    findings.sort_by_key(|finding| finding.span.start);
    fold::fold(tree, findings)
}

/// Lets each slip of the columns stand for the findings that it causes. It is an error if one of them is.
fn explain_by_slips(tree: &Tree, mut slips: Vec<Slip>, config: &Config, findings: &mut Vec<Finding>) {
    if slips.is_empty() {
        return;
    }
    let real = || slips.iter().enumerate().filter(|(_, slip)| slip.finding.severity > Severity::Hint);
    let by_line: HashMap<_, _> = real().map(|(index, slip)| (slip.line, index)).collect();
    let by_name: HashMap<_, _> = real()
        .filter_map(|(index, slip)| Some((array_root(slip.declares.as_ref()?).to_owned(), index)))
        .collect();
    findings.retain(|finding| {
        let misses_name = || {
            by_name
                .get(array_root(tree.slice(finding.span)))
                .filter(|_| finding.rule.code() == "name-unknown")
        };
        let Some(&cause) = by_line.get(&tree.line_of(finding.span.start)).or_else(misses_name) else {
            return true;
        };
        let cause = &mut slips[cause].finding;
        if finding.is_error() && finding.rule.family() != "derivative" {
            cause.severity = Severity::Error;
        }
        !config.is_on(cause.rule) || finding.rule.family() == "derivative"
    });
    findings.extend(slips.into_iter().map(|slip| slip.finding));
}
