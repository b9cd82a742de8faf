//! Checks or writes the derivatives on demand, with a verdict in words.

use std::sync::Arc;

use serde::Serialize;
use sif_check::derivative::{TypeCheck, check_types};
use sif_model::decode;
use sif_syntax::{Card, Field, Tree};
use tower_lsp_server::jsonrpc::{Error, Result};

use crate::document::{Snapshot, differences};
use crate::failure::{isolated, refusal};
use crate::features::derivatives::{Scope, written};
use crate::features::folding::{definition_span, definitions};
use crate::lsp::MessageType;
use crate::session::Session;
use crate::words;

#[derive(Serialize)]
pub(super) struct Verdict {
    errors: usize,
    message: String,
}

pub(super) async fn check(
    session: &Session,
    snapshot: Arc<Snapshot>,
    line: Option<usize>,
) -> Result<Verdict> {
    // Run the full check now. If checks wait for a save, the faults would otherwise be reported but not underlined.
    session.catch_up(&snapshot.uri);
    let snapshot = session.snapshot(&snapshot.uri).unwrap_or(snapshot);
    let verdict = isolated(move || verdict(&snapshot, line)).await??;
    let kind = if verdict.errors == 0 { MessageType::INFO } else { MessageType::WARNING };
    session.client.show_message(kind, &verdict.message).await;
    Ok(verdict)
}

/// Makes all `G` and `H` cards follow their `F` cards. Says whether the text changed.
pub(super) async fn write(session: &Session, snapshot: Arc<Snapshot>) -> Result<bool> {
    let current = Arc::clone(&snapshot);
    let prepared = isolated(move || {
        let (tree, options) = (current.tree(), current.decode_options());
        let findings = sif_check::check(tree, &current.config, &options).ok()?.findings;
        let new = written(&current.config, &options, tree, &findings, Scope::File)?;
        Some((differences(tree, &new), words::first_error(tree, &findings)))
    });
    let nothing =
        match prepared.await?.ok_or_else(|| refusal("The text has changed meanwhile. Try again."))? {
            (edits, _) if !edits.is_empty() => return session.edit(&snapshot, &edits).await,
            (_, Some(error)) => return Err(refusal(format!("No derivative can be written. See {error}."))),
            _ if definitions(snapshot.tree()).next().is_none() => "the file has no F cards",
            _ => "the G and H cards already follow their F cards",
        };
    session.client.show_message(MessageType::INFO, format!("There is nothing to write: {nothing}.")).await;
    Ok(false)
}

fn verdict(snapshot: &Snapshot, line: Option<usize>) -> Result<Verdict> {
    let (tree, options) = (snapshot.tree(), snapshot.decode_options());
    let heading = line.map(|line| heading_above(tree, line)).transpose()?;
    let decoded = decode(tree, &options).map_err(|_| Error::content_modified())?;
    let checks = check_types(tree, &decoded.problem, heading.map(Card::id), &options.cancel);
    if snapshot.is_superseded() {
        return Err(Error::content_modified());
    }
    let subject = heading.map_or(tree.name(), |card| card.text(Field::F2));
    let findings = || checks.iter().flat_map(|check| &check.findings);
    let errors = findings().filter(|finding| finding.is_error()).count();
    let is_partial = checks.len() < heading.map_or(definitions(tree).count(), |_| 1);
    let message = if let Some(wrong) = findings().find(|finding| finding.is_error()) {
        format!(
            "{} in {subject}. See {}.",
            words::count(errors as u64, "wrong derivative"),
            words::placed(tree, wrong)
        )
    } else if let Some(error) = words::first_error(tree, snapshot.findings()).filter(|_| is_partial) {
        return Err(refusal(format!("The derivatives of {subject} cannot be checked. See {error}.")));
    } else if let Some(warning) = findings().next() {
        format!("No wrong derivative in {subject}, but see {}.", words::placed(tree, warning))
    } else {
        assurance(subject, &checks, is_partial)
    };
    Ok(Verdict { errors, message })
}

/// What can be said when nothing was found.
fn assurance(subject: &str, checks: &[TypeCheck], is_partial: bool) -> String {
    if let Some(blind) = checks.iter().find(|check| check.points == 0) {
        return format!(
            "{} could not be checked: its function has no value at the points tried.",
            blind.name
        );
    }
    let cards: usize = checks.iter().map(|check| check.cards).sum();
    let checked = words::count(cards as u64, "card");
    let proved = checks.iter().filter(|check| check.is_proved).count();
    let sampled = checks.iter().filter(|check| check.cards > 0 && !check.is_proved);
    let sampled: Vec<_> = sampled.map(|check| check.name.as_str()).collect();
    match cards {
        _ if is_partial => {
            format!("No wrong derivative in {subject}, but not every function could be checked.")
        }
        0 => format!("{subject} has no G or H cards to check."),
        _ if sampled.is_empty() => format!("The derivatives of {subject} are right: proved ({checked})."),
        _ if proved == 0 => {
            format!("The derivatives of {subject} are right where they were sampled ({checked}).")
        }
        _ => format!(
            "The derivatives of {subject} are right ({checked}): proved for {}, and sampled for {}.",
            words::count(proved as u64, "type"),
            sampled.join(", ")
        ),
    }
}

/// The `T` card of the function that holds a line.
fn heading_above(tree: &Tree, line: usize) -> Result<Card<'_>> {
    let holds = |card: &Card<'_>| (card.line()..=tree.line_of(definition_span(*card).end)).contains(&line);
    definitions(tree)
        .find(holds)
        .ok_or_else(|| refusal(format!("Line {} is in no type's function.", line + 1)))
}
