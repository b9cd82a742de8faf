//! Choosing among the values that `$-PARAMETER` cards offer.

use std::sync::Arc;

use sif_syntax::{Edit, Field, Setting, Span, Tree, parse_integer, parse_real};
use tower_lsp_server::jsonrpc::Result;

use crate::document::Snapshot;
use crate::failure::{isolated, refusal};
use crate::lsp::{MessageActionItem, MessageType};
use crate::session::Session;

/// Says whether the text changed.
pub(super) async fn set_parameter(
    session: &Session,
    snapshot: Arc<Snapshot>,
    line: usize,
    value: Option<String>,
) -> Result<bool> {
    let parsed = Arc::clone(&snapshot);
    isolated(move || parsed.tree().lines().len()).await?;
    let settings = snapshot.tree().settings();
    let clicked = settings.iter().find(|setting| setting.line == line);
    let clicked = clicked.ok_or_else(|| refusal(format!("Line {} is no $-PARAMETER card.", line + 1)))?;
    let offers = offers(&settings, clicked);
    let value = match value {
        Some(value) => value,
        None if !is_in_force(&settings, clicked) => clicked.value.to_owned(),
        None => match ask(session, &offers).await? {
            Some(value) => value,
            None => return Ok(false),
        },
    };
    let edits = choose(snapshot.tree(), &offers, clicked, value.trim()).map_err(refusal)?;
    if snapshot.is_superseded() {
        return Err(refusal("The text has changed meanwhile. Choose again."));
    }
    if edits.is_empty() {
        return Ok(false);
    }
    Ok(session.client.apply_edit(snapshot.workspace_edit(&edits, session.peer())).await?.applied)
}

/// All cards, live or not, for the same parameter as `setting`.
pub(crate) fn offers<'s, 't>(settings: &'s [Setting<'t>], setting: &Setting<'_>) -> Vec<&'s Setting<'t>> {
    settings
        .iter()
        .filter(|other| other.name == setting.name && other.is_integer == setting.is_integer)
        .collect()
}

/// Of several live cards, the last one counts.
pub(crate) fn is_in_force(settings: &[Setting<'_>], setting: &Setting<'_>) -> bool {
    offers(settings, setting).into_iter().rfind(|offer| offer.card.is_some()) == Some(setting)
}

async fn ask(session: &Session, offers: &[&Setting<'_>]) -> Result<Option<String>> {
    let mut values: Vec<_> = offers.iter().map(|offer| offer.value).collect();
    values.dedup();
    let items = values
        .into_iter()
        .map(|value| MessageActionItem { title: value.to_owned(), properties: Default::default() });
    let question = format!("Choose {}", offers.first().map_or("", |offer| offer.name));
    let answer =
        session.client.show_message_request(MessageType::INFO, question, Some(items.collect())).await?;
    Ok(answer.map(|item| item.title))
}

/// The edits that leave one live card, with `value`.
fn choose(
    tree: &Tree,
    offers: &[&Setting<'_>],
    clicked: &Setting<'_>,
    value: &str,
) -> std::result::Result<Vec<Edit>, String> {
    let chosen = [clicked].into_iter().chain(offers.iter().copied()).find(|offer| offer.value == value);
    let live_line = chosen.unwrap_or(clicked).line;
    let mut edits = Vec::new();
    for offer in offers.iter().filter(|offer| offer.card.is_some() != (offer.line == live_line)) {
        let line = tree.lines()[offer.line].span;
        let is_free = offer.card.is_some_and(|card| tree.card(card).is_free());
        let first_column = Span { start: line.start, end: line.start + u32::from(!is_free) };
        edits.push(Edit::new(first_column, if offer.line == live_line { " " } else { "*" }));
    }
    if chosen.is_none() {
        edits.push(rewrite(tree, clicked, value)?);
    }
    Ok(edits)
}

fn rewrite(tree: &Tree, setting: &Setting<'_>, value: &str) -> std::result::Result<Edit, String> {
    let is_valid =
        if setting.is_integer { parse_integer(value).is_some() } else { parse_real(value).is_some() };
    if !is_valid || value.is_empty() {
        return Err(format!(
            "`{value}` is not {}.",
            if setting.is_integer { "an integer" } else { "a number" }
        ));
    }
    let card = setting.card.ok_or("A value that is not on offer can be given only to a live card.")?;
    let edit = tree.card(card).replace(Field::F4, value);
    edit.ok_or_else(|| format!("`{value}` does not fit in the {} columns of field 4.", Field::F4.width()))
}
