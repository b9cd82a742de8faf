//! Quick fixes, and the action that applies all safe ones.

use sif_check::fix_all;
use sif_syntax::{Edit, Finding, Safety, Span, Tree};

use super::diagnostics::diagnostic;
use crate::document::{Language, Shift, Snapshot};
use crate::lsp::{CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams};
use crate::session::Peer;

pub(crate) const FIX_ALL: CodeActionKind = CodeActionKind::new("source.fixAll.sif");
const MOST_FINDINGS: usize = 50;

pub(crate) fn code_actions(
    snapshot: &Snapshot,
    params: &CodeActionParams,
    peer: Peer,
) -> Vec<CodeActionOrCommand> {
    let is_wanted = |kind: &CodeActionKind| {
        let only = params.context.only.as_ref();
        only.is_none_or(|only| only.iter().any(|wanted| kind.as_str().starts_with(wanted.as_str())))
    };
    let mut actions = Vec::new();
    let here: Vec<_> = findings_at(snapshot, params).take(MOST_FINDINGS).collect();
    if is_wanted(&CodeActionKind::QUICKFIX) {
        actions.extend(here.iter().flat_map(|finding| quick_fixes(snapshot, finding, peer)));
    }
    // Fixing all takes several full checks, which is too much for each move of the cursor.
    let is_asked_for = params.context.only.is_some() || here.iter().any(|finding| has_safe_fix(finding));
    if is_wanted(&FIX_ALL) && is_asked_for && snapshot.findings().iter().any(has_safe_fix) {
        actions.extend(fix_all_action(snapshot, peer));
    }
    actions.into_iter().map(Into::into).collect()
}

/// Those on the lines of the range, since a slip in one field often shows in the next.
fn findings_at<'s>(snapshot: &'s Snapshot, params: &CodeActionParams) -> impl Iterator<Item = &'s Finding> {
    let lines = snapshot.whole_lines(params.range);
    snapshot
        .findings()
        .iter()
        .filter(move |finding| finding.span.start <= lines.end && lines.start <= finding.span.end)
}

fn has_safe_fix(finding: &Finding) -> bool {
    finding.fixes.iter().any(|fix| fix.safety == Safety::Safe)
}

fn quick_fixes(snapshot: &Snapshot, finding: &Finding, peer: Peer) -> impl Iterator<Item = CodeAction> {
    finding.fixes.iter().enumerate().map(move |(rank, fix)| CodeAction {
        title: fix.title.clone(),
        kind: Some(CodeActionKind::QUICKFIX),
        diagnostics: Some(vec![diagnostic(snapshot, finding)]),
        edit: Some(snapshot.workspace_edit(&fix.edits, peer)),
        is_preferred: Some(rank == 0 && fix.safety != Safety::Suggestion),
        ..CodeAction::default()
    })
}

fn fix_all_action(snapshot: &Snapshot, peer: Peer) -> Option<CodeAction> {
    if snapshot.language != Language::Sif {
        return None;
    }
    let fixed = fix_all(snapshot.tree(), &snapshot.config, &snapshot.decode_options(), Safety::Safe).ok()?;
    (fixed.count > 0).then(|| CodeAction {
        title: "Apply all fixes that keep the problem as it is".to_owned(),
        kind: Some(FIX_ALL),
        edit: Some(snapshot.workspace_edit(&differences(snapshot.tree(), &fixed.tree), peer)),
        ..CodeAction::default()
    })
}

/// Line by line where that is possible, so that cursors and marks stay where they are.
fn differences(old: &Tree, new: &Tree) -> Vec<Edit> {
    let keeps_lines = old.lines().len() == new.lines().len()
        && (0..old.lines().len()).all(|line| old.line_end(line) == new.line_end(line));
    let pairs: Vec<(Span, Span)> = if keeps_lines {
        old.lines().iter().zip(new.lines()).map(|(old, new)| (old.span, new.span)).collect()
    } else {
        vec![Shift::between(old.text(), new.text()).changed_spans()]
    };
    let changed = pairs.into_iter().filter(|&(before, after)| old.slice(before) != new.slice(after));
    changed.map(|(before, after)| Edit::new(before, new.slice(after))).collect()
}
