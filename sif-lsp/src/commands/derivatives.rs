//! The derivative check on demand, with a verdict in words.

use std::sync::Arc;

use serde::Serialize;
use sif_check::Config;
use sif_syntax::{Field, Finding, Span};
use tower_lsp_server::jsonrpc::{Error, Result};

use crate::document::Snapshot;
use crate::failure::{isolated, refusal};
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
    // Without this, the faults would be told of and not marked while checks wait for a save.
    session.catch_up(&snapshot.uri);
    let snapshot = session.snapshot(&snapshot.uri).unwrap_or(snapshot);
    let verdict = isolated(move || verdict(&snapshot, line)).await??;
    let kind = if verdict.errors == 0 { MessageType::INFO } else { MessageType::WARNING };
    session.client.show_message(kind, &verdict.message).await;
    Ok(verdict)
}

fn verdict(snapshot: &Snapshot, line: Option<usize>) -> Result<Verdict> {
    let tree = snapshot.tree();
    let (subject, within) = subject(snapshot, line)?;
    // The user asked, so rules that are turned off count too.
    let checked = sif_check::check(tree, &Config::default(), &snapshot.decode_options());
    let checked = checked.map_err(|_| Error::content_modified())?;
    let placed =
        |finding: &Finding| format!("line {}: {}", tree.line_of(finding.span.start) + 1, finding.message);
    let (own, others): (Vec<_>, Vec<_>) =
        checked.findings.iter().partition(|finding| finding.rule.family() == "derivative");
    if checked.decoded.has_errors() {
        let first = others.into_iter().chain(&checked.decoded.findings).find(|finding| finding.is_error());
        return Err(refusal(format!(
            "Derivatives cannot be checked until the errors are mended. See {}.",
            first.map(placed).unwrap_or_default()
        )));
    }
    let (wrong, doubts): (Vec<_>, Vec<_>) = own
        .into_iter()
        .filter(|finding| within.touches(finding.span.start))
        .partition(|finding| finding.is_error());
    let message = match (wrong.first(), doubts.first()) {
        (Some(first), _) => format!(
            "{} in {subject}. See {}.",
            words::count(wrong.len() as u64, "wrong derivative"),
            placed(first)
        ),
        (None, Some(first)) => format!("No wrong derivative in {subject}, but see {}.", placed(first)),
        (None, None) if definitions(tree).next().is_none() => {
            format!("{subject} has no G or H cards to check.")
        }
        (None, None) => format!("The derivatives of {subject} are right."),
    };
    Ok(Verdict { errors: wrong.len(), message })
}

/// The name and the text of the type whose function holds a line, or of the whole problem.
fn subject(snapshot: &Snapshot, line: Option<usize>) -> Result<(&str, Span)> {
    let tree = snapshot.tree();
    let Some(line) = line else { return Ok((tree.name(), Span::new(0, tree.text().len()))) };
    let mut functions = definitions(tree).map(|card| (card.text(Field::F2), definition_span(card)));
    let found =
        functions.find(|(_, span)| (tree.line_of(span.start)..=tree.line_of(span.end)).contains(&line));
    found.ok_or_else(|| refusal(format!("Line {} is in no type's function.", line + 1)))
}
