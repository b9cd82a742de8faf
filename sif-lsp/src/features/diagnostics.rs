//! Findings as diagnostics.

use std::cmp::Reverse;
use std::collections::HashMap;

use sif_syntax::{Finding, Severity};

use crate::document::{Snapshot, is_about_unused};
use crate::lsp::{
    CodeDescription, Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, Location,
    NumberOrString,
};
use crate::peer::Peer;
use crate::scratch::Scratch;
use crate::{fallback, words};

/// One slip can break every card after it, and editors grow slow long before anyone reads that far.
const MOST_DIAGNOSTICS: usize = 500;
const SOURCE: &str = "sif";

pub(crate) fn diagnostics<'f>(
    snapshot: &Snapshot,
    findings: impl IntoIterator<Item = &'f Finding>,
    scratch: &Scratch,
    peer: Peer,
) -> Vec<Diagnostic> {
    let mut findings: Vec<_> = findings.into_iter().collect();
    findings.sort_by_key(|finding| (Reverse(finding.severity), finding.span, finding.rule.code()));
    let (shown, hidden) = findings.split_at(findings.len().min(MOST_DIAGNOSTICS));
    let mut pages = HashMap::new();
    let linked = shown.iter().map(|finding| {
        let page = pages
            .entry(finding.rule.code())
            .or_insert_with(|| peer.takes_code_descriptions.then(|| scratch.rule_page(finding.rule))?);
        let code_description = page.clone().map(|href| CodeDescription { href });
        Diagnostic { code_description, ..diagnostic(snapshot, finding, peer) }
    });
    let remainder = hidden.first().map(|first| Diagnostic {
        range: snapshot.text.range(first.span),
        severity: Some(DiagnosticSeverity::INFORMATION),
        source: Some(SOURCE.to_owned()),
        message: format!(
            "{} not shown; `sif-check` lists all",
            words::count(hidden.len() as u64, "more finding")
        ),
        ..Diagnostic::default()
    });
    linked.chain(remainder).collect()
}

pub(crate) fn diagnostic(snapshot: &Snapshot, finding: &Finding, peer: Peer) -> Diagnostic {
    let related = finding.related.iter().map(|(span, remark)| DiagnosticRelatedInformation {
        location: Location::new(snapshot.uri.clone(), snapshot.text.range(*span)),
        message: remark.clone(),
    });
    let help = finding.help.as_ref().filter(|_| peer.has_monospace_diagnostics || diagram(finding).is_none());
    let full = Diagnostic {
        range: snapshot.text.range(finding.span),
        severity: Some(match finding.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Hint => DiagnosticSeverity::HINT,
        }),
        code: Some(NumberOrString::String(finding.rule.code().to_owned())),
        source: Some(SOURCE.to_owned()),
        message: match help {
            Some(help) => format!("{}\nhelp: {help}", finding.message),
            None => finding.message.clone(),
        },
        related_information: (!finding.related.is_empty()).then(|| related.collect()),
        tags: is_about_unused(finding).then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Diagnostic::default()
    };
    fallback::diagnostic(full, peer)
}

/// The caption and the lines of a help that draws a card under its fields.
///
/// Lists of problems are often in a proportional font, so it is shown in the hover, as a block of code.
pub(super) fn diagram(finding: &Finding) -> Option<(&str, &str)> {
    finding.help.as_ref()?.split_once('\n')
}
