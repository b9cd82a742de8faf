//! One pass of all rules over a text, before any slip is mended.

use foldhash::{HashMap, HashSet};
use sif_model::{DecodeError, DecodeOptions, Decoded, Names, array_root, decode};
use sif_syntax::{Finding, Property, Severity, Tree};

use crate::columns::{self, Slip};
use crate::selection::suppress;
use crate::{Config, derivative, indices, meaning, portability, rules, spelling};

/// From so many cards on, it pays to decode on a second thread.
const MANY_CARDS: usize = 5000;

/// What the rules found. The settings have not yet dropped a finding or changed its severity.
pub(crate) struct Pass {
    pub(crate) names: Names,
    pub(crate) decoded: Decoded,
    /// In the order of the text.
    pub(crate) findings: Vec<Finding>,
    pub(crate) coverage: Coverage,
}

/// Which of the costly rules are run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Coverage {
    /// Those that the settings leave on.
    RulesInUse,
    AllRules,
}

impl Coverage {
    pub(crate) fn of(config: &Config) -> Self {
        let costly = [&derivative::rules::MISMATCH, &rules::NOT_FINITE, &rules::CLASSIFICATION_MISMATCH];
        if costly.iter().all(|rule| config.is_on(rule)) { Self::AllRules } else { Self::RulesInUse }
    }
}

/// The first half of a pass: all but the rules that evaluate functions, which cost the most.
pub(crate) struct Reading {
    pass: Pass,
    slips: Vec<Slip>,
}

impl Reading {
    pub(crate) fn of(tree: &Tree, options: &DecodeOptions) -> Result<Self, DecodeError> {
        let read_text = || {
            let names = Names::read(tree);
            let (slips, mut remarks) = columns::check(tree, &names);
            remarks.extend(indices::check(tree, &names));
            remarks.extend(portability::check(tree));
            remarks.extend(spelling::check(tree, &names));
            (names, slips, remarks)
        };
        let ((names, slips, remarks), decoded) = if tree.cards().len() < MANY_CARDS {
            (read_text(), decode(tree, options))
        } else {
            rayon::join(read_text, || decode(tree, options))
        };
        let decoded = decoded?;
        let mut findings = decoded.findings.clone();
        findings.extend(unconfirmed(&names, &decoded));
        findings.extend(remarks);
        Ok(Self { pass: Pass { names, decoded, findings, coverage: Coverage::RulesInUse }, slips })
    }

    pub(crate) fn decoded(&self) -> &Decoded {
        &self.pass.decoded
    }

    pub(crate) fn finish(
        self,
        tree: &Tree,
        config: &Config,
        coverage: Coverage,
        options: &DecodeOptions,
    ) -> Result<Pass, DecodeError> {
        let Self { mut pass, slips } = self;
        let all = Config::default();
        let wanted = if coverage == Coverage::AllRules { &all } else { config };
        pass.coverage = coverage;
        if !pass.decoded.has_errors() {
            pass.findings.extend(meaning::check(tree, &pass.decoded, wanted, options));
        }
        if derivative::rules::RULES.iter().any(|rule| wanted.is_on(rule)) {
            let types = derivative::check_types(tree, &pass.decoded.problem, None, &options.cancel);
            pass.findings.extend(types.into_iter().flat_map(|checked| checked.findings));
        }
        if options.cancel.is_cancelled() {
            return Err(DecodeError::Cancelled);
        }
        explain_by_slips(tree, slips, config, &mut pass.findings);
        suppress::apply(tree, &mut pass.findings);
        pass.findings.sort_by_key(|finding| finding.span.start);
        Ok(pass)
    }
}

/// The findings about names that decoding did not give too.
fn unconfirmed(names: &Names, decoded: &Decoded) -> Vec<Finding> {
    let key = |finding: &Finding| (finding.rule.code(), finding.span.start);
    let confirmed: HashSet<_> = decoded.findings.iter().map(key).collect();
    let has_errors = decoded.has_errors();
    let unconfirmed = names.findings().iter().filter(|finding| !confirmed.contains(&key(finding)));
    // A name may look unused only because of an error.
    let unconfirmed = unconfirmed.filter(|finding| finding.is_error() || !has_errors);
    // What decoding lets pass stands on a card that is not carried out, so it does no harm yet.
    let lowered = unconfirmed.cloned().map(|finding| match finding.severity {
        Severity::Error if !has_errors => finding.with_severity(Severity::Warning),
        _ => finding,
    });
    lowered.collect()
}

/// Lets each slip of the columns stand for the findings that it causes. It is an error if one of them is.
pub(crate) fn explain_by_slips(
    tree: &Tree,
    mut slips: Vec<Slip>,
    config: &Config,
    findings: &mut Vec<Finding>,
) {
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
                .filter(|_| finding.rule.has(Property::UnknownName))
        };
        let Some(&cause) = by_line.get(&tree.line_of(finding.span.start)).or_else(misses_name) else {
            return true;
        };
        let cause = &mut slips[cause].finding;
        let is_evidence = finding.rule.has(Property::CrossCheck);
        if finding.is_error() && !is_evidence {
            cause.severity = Severity::Error;
        }
        !config.is_on(cause.rule) || is_evidence
    });
    findings.extend(slips.into_iter().map(|slip| slip.finding));
}
