//! Code actions: quick fixes, those that mend many findings at once, and the commands of the lenses.

use serde::{Deserialize, Serialize};
use serde_json::json;
use sif_check::fix_all;
use sif_model::Cancel;
use sif_syntax::{Edit, Finding, Safety};

use super::derivatives::{self, Scope};
use super::diagnostics::diagnostic;
use super::indexed;
use super::lenses::{self, Runs};
use crate::action::Action;
use crate::document::{Language, Snapshot, differences, is_mismatch};
use crate::lsp::{CodeAction, CodeActionKind, CodeActionParams, Command, Uri};
use crate::peer::Peer;

const FIX_ALL: CodeActionKind = CodeActionKind::new("source.fixAll.sif");
const WRITE_DERIVATIVES: CodeActionKind = CodeActionKind::new("source.writeDerivatives.sif");
/// A `source` kind, which editors neither list among the quick fixes nor mark with a light bulb on every line.
const COMMAND: CodeActionKind = CodeActionKind::new("source.command.sif");
pub(crate) const KINDS: [CodeActionKind; 5] =
    [CodeActionKind::QUICKFIX, CodeActionKind::REFACTOR_REWRITE, FIX_ALL, WRITE_DERIVATIVES, COMMAND];
const MOST_FINDINGS: usize = 50;
const ALL_DERIVATIVES: &str = "Write the derivatives of all types";

/// An edit that takes several full checks to work out.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) enum Rewrite {
    FixAll,
    AllDerivatives,
    /// Those of the type whose function holds this offset.
    DerivativesAt(u32),
}

/// The `data` of an action whose edit waits for `codeAction/resolve`.
#[derive(Serialize, Deserialize)]
pub(crate) struct Deferred {
    pub(crate) uri: Uri,
    pub(crate) version: Option<i32>,
    pub(crate) rewrite: Rewrite,
}

impl Rewrite {
    /// `None` if it was cancelled.
    pub(crate) fn edits(self, snapshot: &Snapshot, cancel: &Cancel) -> Option<Vec<Edit>> {
        let (tree, config, mut options) = (snapshot.tree(), &*snapshot.config, snapshot.decode_options());
        options.cancel = cancel.clone();
        let write = |tree, findings, scope| derivatives::written(config, &options, tree, findings, scope);
        let new = match self {
            Self::FixAll => {
                let fixed = fix_all(tree, config, &options, Safety::Safe).ok()?;
                derivatives::written(config, &options, &fixed.tree, &fixed.findings, Scope::Blanks)
            }
            Self::AllDerivatives => write(tree, snapshot.findings(), Scope::File),
            Self::DerivativesAt(offset) => write(tree, snapshot.findings(), Scope::at(tree, offset)?),
        };
        Some(differences(tree, &new?))
    }
}

pub(crate) fn code_actions(
    snapshot: &Snapshot,
    params: &CodeActionParams,
    runs: &Runs,
    peer: Peer,
    cancel: &Cancel,
) -> Vec<CodeAction> {
    let only = params.context.only.as_ref();
    let is_named = |kind: &CodeActionKind| {
        only.is_some_and(|only| only.iter().any(|wanted| kind.as_str().starts_with(wanted.as_str())))
    };
    let is_wanted = |kind: &CodeActionKind| only.is_none() || is_named(kind);
    let offer = |title: &str, kind: CodeActionKind, rewrite: Rewrite| {
        let mut action = CodeAction { title: title.to_owned(), kind: Some(kind), ..CodeAction::default() };
        if peer.resolves_actions {
            action.data =
                Some(json!(Deferred { uri: snapshot.uri.clone(), version: snapshot.version, rewrite }));
        } else {
            let edits = rewrite.edits(snapshot, cancel).filter(|edits| !edits.is_empty())?;
            action.edit = Some(snapshot.workspace_edit(&edits, peer));
        }
        Some(action)
    };
    let (tree, cursor) = (snapshot.tree(), snapshot.text.offset(params.range.start));
    let mut actions = Vec::new();
    let here: Vec<_> = findings_at(snapshot, params).take(MOST_FINDINGS).collect();
    if is_wanted(&CodeActionKind::QUICKFIX) {
        actions.extend(solution_removal(snapshot, &here, peer));
        actions.extend(here.iter().flat_map(|finding| quick_fixes(snapshot, finding, peer)));
        actions.extend(card_writing(snapshot, &here, peer));
        let place = here.iter().find(|finding| Scope::File.mends(tree, finding));
        let rewrites = derivative_fixes(snapshot, place.map_or(cursor, |finding| finding.span.start));
        actions.extend(
            rewrites.iter().filter_map(|(title, rewrite)| offer(title, CodeActionKind::QUICKFIX, *rewrite)),
        );
    }
    let is_fixable = |finding: &Finding| has_safe_fix(finding) || Scope::Blanks.mends(tree, finding);
    let is_asked_for = is_named(&FIX_ALL) || only.is_none() && here.iter().any(|finding| is_fixable(finding));
    if is_asked_for && snapshot.language == Language::Sif && snapshot.findings().iter().any(is_fixable) {
        actions.extend(offer("Apply all fixes that keep the problem as it is", FIX_ALL, Rewrite::FixAll));
    }
    if is_named(&WRITE_DERIVATIVES) && snapshot.findings().iter().any(|it| Scope::File.mends(tree, it)) {
        actions.extend(offer(ALL_DERIVATIVES, WRITE_DERIVATIVES, Rewrite::AllDerivatives));
    }
    if is_wanted(&CodeActionKind::REFACTOR_REWRITE) && peer.applies_edits && indexed::lacks_formulas(snapshot)
    {
        let is_sound = !snapshot.findings().iter().any(Finding::is_error);
        let add = Action::AddFormulas.command("Add the formulas", &snapshot.uri, None);
        actions.extend(is_sound.then(|| command_action(CodeActionKind::REFACTOR_REWRITE, add)));
    }
    if is_wanted(&COMMAND) && snapshot.language != Language::Spec {
        let commands = lenses::commands_at(snapshot, cursor, runs, peer);
        actions.extend(commands.into_iter().map(|command| command_action(COMMAND, command)));
    }
    actions
}

fn command_action(kind: CodeActionKind, command: Command) -> CodeAction {
    CodeAction {
        title: command.title.clone(),
        kind: Some(kind),
        command: Some(command),
        ..CodeAction::default()
    }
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

/// Cards that were edited by hand have no fix of their own, since the command must ask before it replaces them.
fn card_writing(snapshot: &Snapshot, here: &[&Finding], peer: Peer) -> Option<CodeAction> {
    let finding = here.iter().find(|finding| is_mismatch(finding) && finding.fixes.is_empty())?;
    peer.applies_edits.then(|| CodeAction {
        diagnostics: Some(vec![diagnostic(snapshot, finding, peer)]),
        ..command_action(
            CodeActionKind::QUICKFIX,
            Action::WriteCards.command("Write the cards", &snapshot.uri, None),
        )
    })
}

/// An error on the cards of a written solution most likely means that it is of another size.
fn solution_removal(snapshot: &Snapshot, here: &[&Finding], peer: Peer) -> Option<CodeAction> {
    let errors: Vec<_> = here.iter().filter(|finding| finding.is_error()).collect();
    let edits = (!errors.is_empty()).then(|| sif_run::solution_removal(snapshot.tree()))?.ok()?;
    let error = errors
        .iter()
        .find(|error| edits.iter().any(|edit| edit.span.range().contains(&(error.span.start as usize))))?;
    Some(CodeAction {
        title: "Remove the written solution".to_owned(),
        kind: Some(CodeActionKind::QUICKFIX),
        diagnostics: Some(vec![diagnostic(snapshot, error, peer)]),
        edit: Some(snapshot.workspace_edit(&edits, peer)),
        ..CodeAction::default()
    })
}

/// The rewrites of outdated derivatives: for the type at `offset`, and for the file if other types need it too.
fn derivative_fixes(snapshot: &Snapshot, offset: u32) -> Vec<(String, Rewrite)> {
    let tree = snapshot.tree();
    let count =
        |scope: Scope<'_>| snapshot.findings().iter().filter(|finding| scope.mends(tree, finding)).count();
    let Some(own @ Scope::Type(_, name)) = Scope::at(tree, offset).filter(|&own| count(own) > 0) else {
        return Vec::new();
    };
    let of_type = (format!("Write the derivatives of {name}"), Rewrite::DerivativesAt(offset));
    let of_file =
        (count(Scope::File) > count(own)).then(|| (ALL_DERIVATIVES.to_owned(), Rewrite::AllDerivatives));
    [of_type].into_iter().chain(of_file).collect()
}
