//! Code actions: quick fixes, those that mend many findings at once, and the commands of the lenses.

use sif_check::fix_all;
use sif_syntax::{Edit, Finding, Safety, Span, Tree};

use super::derivatives::{self, Scope};
use super::diagnostics::diagnostic;
use super::lenses;
use crate::document::{Language, Shift, Snapshot};
use crate::lsp::{CodeAction, CodeActionKind, CodeActionParams};
use crate::peer::Peer;
use crate::solves::SolveState;

const FIX_ALL: CodeActionKind = CodeActionKind::new("source.fixAll.sif");
const WRITE_DERIVATIVES: CodeActionKind = CodeActionKind::new("source.writeDerivatives.sif");
/// A `source` kind, which editors neither list among the quick fixes nor mark with a light bulb on every line.
const COMMAND: CodeActionKind = CodeActionKind::new("source.command.sif");
pub(crate) const KINDS: [CodeActionKind; 4] = [CodeActionKind::QUICKFIX, FIX_ALL, WRITE_DERIVATIVES, COMMAND];
const MOST_FINDINGS: usize = 50;
const ALL_DERIVATIVES: &str = "Write the derivatives of all types";

pub(crate) fn code_actions(
    snapshot: &Snapshot,
    params: &CodeActionParams,
    solve: Option<&SolveState>,
    peer: Peer,
) -> Vec<CodeAction> {
    let only = params.context.only.as_ref();
    let is_named = |kind: &CodeActionKind| {
        only.is_some_and(|only| only.iter().any(|wanted| kind.as_str().starts_with(wanted.as_str())))
    };
    let is_wanted = |kind: &CodeActionKind| only.is_none() || is_named(kind);
    let (tree, cursor) = (snapshot.tree(), snapshot.text.offset(params.range.start));
    let mut actions = Vec::new();
    let here: Vec<_> = findings_at(snapshot, params).take(MOST_FINDINGS).collect();
    if is_wanted(&CodeActionKind::QUICKFIX) {
        actions.extend(here.iter().flat_map(|finding| quick_fixes(snapshot, finding, peer)));
        let place = here.iter().find(|finding| Scope::File.mends(tree, finding));
        actions.extend(derivative_fixes(snapshot, place.map_or(cursor, |finding| finding.span.start), peer));
    }
    // Fixing all takes several full checks, which is too much for each move of the cursor.
    let is_fixable = |finding: &Finding| has_safe_fix(finding) || Scope::Blanks.mends(tree, finding);
    let is_asked_for = is_named(&FIX_ALL) || only.is_none() && here.iter().any(|finding| is_fixable(finding));
    if is_asked_for && snapshot.findings().iter().any(is_fixable) {
        actions.extend(fix_all_action(snapshot, peer));
    }
    if is_named(&WRITE_DERIVATIVES) {
        actions.extend(derivative_action(snapshot, ALL_DERIVATIVES, WRITE_DERIVATIVES, Scope::File, peer));
    }
    if is_wanted(&COMMAND) && snapshot.language == Language::Sif {
        actions.extend(lenses::commands_at(snapshot, cursor, solve, peer).into_iter().map(|command| {
            CodeAction {
                title: command.title.clone(),
                kind: Some(COMMAND),
                command: Some(command),
                ..CodeAction::default()
            }
        }));
    }
    actions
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
        diagnostics: Some(vec![diagnostic(snapshot, finding, peer)]),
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
    let new = derivatives::written(snapshot, &fixed.tree, &fixed.findings, Scope::Blanks)?;
    rewrite(snapshot, "Apply all fixes that keep the problem as it is", FIX_ALL, &new, peer)
}

/// The actions that write outdated derivatives: for the type at `offset`, and for the file if other types need it
/// too.
fn derivative_fixes(snapshot: &Snapshot, offset: u32, peer: Peer) -> Vec<CodeAction> {
    let tree = snapshot.tree();
    let count =
        |scope: Scope<'_>| snapshot.findings().iter().filter(|finding| scope.mends(tree, finding)).count();
    let Some(own @ Scope::Type(_, name)) = Scope::at(tree, offset).filter(|&own| count(own) > 0) else {
        return Vec::new();
    };
    let of_type = (format!("Write the derivatives of {name}"), own);
    let of_file = (count(Scope::File) > count(own)).then(|| (ALL_DERIVATIVES.to_owned(), Scope::File));
    let action = |(title, scope): (String, _)| {
        derivative_action(snapshot, &title, CodeActionKind::QUICKFIX, scope, peer)
    };
    [of_type].into_iter().chain(of_file).filter_map(action).collect()
}

fn derivative_action(
    snapshot: &Snapshot,
    title: &str,
    kind: CodeActionKind,
    scope: Scope<'_>,
    peer: Peer,
) -> Option<CodeAction> {
    let new = derivatives::written(snapshot, snapshot.tree(), snapshot.findings(), scope)?;
    rewrite(snapshot, title, kind, &new, peer)
}

fn rewrite(
    snapshot: &Snapshot,
    title: &str,
    kind: CodeActionKind,
    new: &Tree,
    peer: Peer,
) -> Option<CodeAction> {
    (new.text() != snapshot.tree().text()).then(|| CodeAction {
        title: title.to_owned(),
        kind: Some(kind),
        edit: Some(snapshot.workspace_edit(&differences(snapshot.tree(), new), peer)),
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
