//! Code lenses: Run, Write the cards, Check derivatives, Formulas, Expand, and the choice of a size or a start.

use serde_json::json;
use sif_check::has_only_formulas;
use sif_solver::Status;
use sif_syntax::{Dialect, Field, PartKind};

use super::expansion::card_count;
use super::folding::{definitions, loop_span};
use super::{sizes, starts};
use crate::action::Action;
use crate::document::{Language, Snapshot, is_mismatch};
use crate::extension::SolveResult;
use crate::lsp::{CodeLens, Command};
use crate::peer::Peer;
use crate::solves::SolveState;
use crate::words;

/// A line, and the command to offer there.
type Offer = (usize, Command);

/// What the session knows of a document's solves.
pub(crate) struct Runs {
    pub(crate) state: Option<SolveState>,
    /// The vector that the user has chosen to start from.
    pub(crate) start: Option<String>,
}

pub(crate) fn code_lenses(snapshot: &Snapshot, runs: &Runs, peer: Peer) -> Vec<CodeLens> {
    let mut offers = problem_offers(snapshot, runs, peer);
    if snapshot.language == Language::Sif {
        offers.extend(start_offer(snapshot, runs));
        offers.extend(sizes::choices(snapshot, peer));
        offers.extend(loop_offers(snapshot));
        offers.extend(type_offers(snapshot));
    }
    offers.sort_by_key(|(line, _)| *line);
    let lens = |(line, command): Offer| CodeLens {
        range: snapshot.text.range(snapshot.tree().lines()[line].span),
        command: Some(command),
        data: None,
    };
    offers.into_iter().map(lens).collect()
}

/// What the lenses offer for the problem and for the cursor's place, for editors that show no lenses.
pub(super) fn commands_at(snapshot: &Snapshot, cursor: u32, runs: &Runs, peer: Peer) -> Vec<Command> {
    let (tree, line) = (snapshot.tree(), snapshot.tree().line_of(cursor));
    let expand = |title, line| Action::Expand.command(title, &snapshot.uri, line);
    let is_in_loop = tree.loops().iter().any(|found| loop_span(tree, found).touches(cursor));
    let mut commands = Vec::from_iter(sizes::choice_at(snapshot, line, peer));
    commands.extend(is_in_loop.then(|| expand("Expand this loop", Some(line))));
    commands.extend(problem_offers(snapshot, runs, peer).into_iter().map(|(_, command)| command));
    commands.extend(start_offer(snapshot, runs).map(|(_, command)| command));
    if let Some(SolveState::Ended(solved)) = &runs.state {
        let (title, target) = ("Run from the last result", json!({ "resume": true }));
        let resume = Action::Solve.command_with(title, &snapshot.uri, Some(target));
        commands.extend((!solved.report.variables.is_empty()).then_some(resume));
        commands.push(Action::OpenReport.command("Open the result in a browser", &snapshot.uri, None));
    }
    commands.extend((!tree.loops().is_empty()).then(|| expand("Expand all loops", None)));
    commands
}

fn start_offer(snapshot: &Snapshot, runs: &Runs) -> Option<Offer> {
    starts::choice(snapshot, starts::chosen(snapshot.tree(), runs.start.clone()).as_deref())
}

fn problem_offers(snapshot: &Snapshot, runs: &Runs, peer: Peer) -> Vec<Offer> {
    let tree = snapshot.tree();
    let is_model = snapshot.language == Language::Model;
    let name_card =
        tree.part(PartKind::Data).map(|part| part.keyword).filter(|keyword| !keyword.is_empty() && !is_model);
    let first_formula = || Some(snapshot.formulas()?.tokens().first()?.span);
    let Some(heading) = name_card.or_else(first_formula) else { return Vec::new() };
    let command = |action: Action, title: &str| action.command(title, &snapshot.uri, None);
    let has_sif_cards = !is_model && tree.dialect() == Dialect::Sif && !has_only_formulas(tree);
    let can_write_cards = is_model || peer.applies_edits && snapshot.formulas().is_some();
    let from = starts::chosen(tree, runs.start.clone()).map(|name| format!(" from {}", starts::label(&name)));
    let mut commands = vec![match runs.state {
        Some(SolveState::Running { .. }) => command(Action::Cancel, "■ Cancel the solve"),
        _ => command(Action::Solve, &format!("▶ Run{}", from.unwrap_or_default())),
    }];
    let are_stale = snapshot.ready_findings().iter().any(is_mismatch);
    let write = match (is_model, are_stale) {
        (true, _) => "Write the cards to a new file",
        (_, true) => "⚠ Write the cards (out of date)",
        _ => "Write the cards",
    };
    commands.extend(can_write_cards.then(|| command(Action::WriteCards, write)));
    commands.push(command(Action::ShowFormulas, "Formulas"));
    match &runs.state {
        Some(SolveState::Ended(solved)) => {
            let title = if solved.is_of(tree.text()) {
                outcome(&solved.result)
            } else {
                "Result (edited since)".to_owned()
            };
            commands.push(command(Action::ShowResult, &title));
            if peer.applies_edits && solved.can_be_written_in(tree) {
                commands.push(command(Action::WriteSolution, "Write the solution"));
            }
        }
        Some(_) if peer.has_results_view => commands.push(command(Action::ShowResult, "Show the progress")),
        _ => {}
    }
    commands.extend(has_sif_cards.then(|| command(Action::CheckDerivatives, "Check derivatives")));
    commands.into_iter().map(|command| (tree.line_of(heading.start), command)).collect()
}

fn outcome(result: &SolveResult) -> String {
    const LONGEST: usize = 80;
    let mark = match result.outcome.is(Status::Converged) {
        true if result.outcome.is_saddle() => '⚠',
        true => '✓',
        false => '✗',
    };
    let shown = &result.summary[..result.summary.floor_char_boundary(LONGEST)];
    format!("{mark} {shown}{}", if shown.len() < result.summary.len() { "…" } else { "" })
}

fn loop_offers(snapshot: &Snapshot) -> impl Iterator<Item = Offer> {
    let (tree, values) = (snapshot.tree(), snapshot.values());
    let is_sound = values.is_some_and(|values| !values.decoded.has_errors());
    tree.loops().iter().map(move |found| {
        let cards = values
            .map(|values| card_count(tree, &values.decoded, found))
            .filter(|&cards| cards > 0 || is_sound);
        let title =
            cards.map_or("Expand".to_owned(), |cards| format!("Expand: {}", words::count(cards, "card")));
        let line = tree.card(found.open).line();
        (line, Action::Expand.command(title, &snapshot.uri, Some(line)))
    })
}

fn type_offers(snapshot: &Snapshot) -> impl Iterator<Item = Offer> {
    definitions(snapshot.tree()).map(|card| {
        let title = format!("Check {}", card.text(Field::F2));
        (card.line(), Action::CheckDerivatives.command(title, &snapshot.uri, Some(card.line())))
    })
}
