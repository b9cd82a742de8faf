//! Choosing among the values that `$-PARAMETER` cards offer.

use std::sync::Arc;

use sif_check::apply_edits;
use sif_model::decode;
use sif_run::solution_removal;
use sif_syntax::{Edit, Field, Setting, Span, Tree, lay_out, parse_integer, parse_real};
use tower_lsp_server::jsonrpc::Result;

use crate::document::Snapshot;
use crate::failure::{isolated, refusal};
use crate::features::sizes::{is_in_force, offers};
use crate::lsp::MessageType;
use crate::session::Session;

const REMOVE: &str = "Remove the solution";
const KEEP: &str = "Keep it";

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
    let mut edits = choose(snapshot.tree(), &offers, clicked, value.trim()).map_err(refusal)?;
    if edits.is_empty() {
        return Ok(false);
    }
    let (current, resizing) = (Arc::clone(&snapshot), edits.clone());
    if let Some(removal) = isolated(move || removal_of_misfit(&current, &resizing)).await? {
        let question =
            format!("The written solution does not fit {} = {}. Remove it?", clicked.name, value.trim());
        match session.ask(MessageType::WARNING, &question, &[REMOVE, KEEP]).await?.as_deref() {
            Some(REMOVE) => edits.extend(removal),
            Some(_) => {}
            None => return Ok(false),
        }
    }
    session.edit(&snapshot, &edits).await
}

/// The edits that remove a written solution, if its cards would have errors after `resizing`.
fn removal_of_misfit(snapshot: &Snapshot, resizing: &[Edit]) -> Option<Vec<Edit>> {
    let removal = solution_removal(snapshot.tree()).ok().filter(|edits| !edits.is_empty())?;
    let mut resizing = resizing.to_vec();
    resizing.sort_by_key(|edit| edit.span);
    let resized = snapshot.tree().reparse(apply_edits(snapshot.tree().text(), &resizing));
    let (cards, decoded) =
        (solution_removal(&resized).ok()?, decode(&resized, &snapshot.decode_options()).ok()?);
    let solution = cards.iter().map(|edit| edit.span).reduce(Span::cover)?;
    decoded.findings.iter().any(|it| it.is_error() && solution.touches(it.span.start)).then_some(removal)
}

async fn ask(session: &Session, offers: &[&Setting<'_>]) -> Result<Option<String>> {
    let mut values: Vec<_> = offers.iter().map(|offer| offer.value).collect();
    values.dedup();
    let question = format!("Choose {}", offers.first().map_or("", |offer| offer.name));
    session.ask(MessageType::INFO, &question, &values).await
}

/// The edits that leave one live card, with `value`.
fn choose(
    tree: &Tree,
    offers: &[&Setting<'_>],
    clicked: &Setting<'_>,
    value: &str,
) -> std::result::Result<Vec<Edit>, String> {
    let mut leasts = offers.iter().filter_map(|offer| offer.least());
    if let Some(least) = leasts.find(|&least| parse_real(value).is_some_and(|value| value < least)) {
        return Err(format!("The cards hold only where {} is at least {least}.", clicked.name));
    }
    let chosen = [clicked].into_iter().chain(offers.iter().copied()).find(|offer| offer.value == value);
    // A card's remark may describe its old value, so such a card is commented out and the new value gets a card of
    // its own.
    let is_free = clicked.card.is_some_and(|card| tree.card(card).is_free());
    let adds_card = chosen.is_none() && !is_free && (!clicked.remark.is_empty() || clicked.card.is_none());
    let live_line = (!adds_card).then(|| chosen.unwrap_or(clicked).line);
    let mut edits = Vec::new();
    for offer in offers.iter().filter(|offer| offer.card.is_some() != (Some(offer.line) == live_line)) {
        let line = tree.lines()[offer.line].span;
        let is_free = offer.card.is_some_and(|card| tree.card(card).is_free());
        let first_column = Span { start: line.start, end: line.start + u32::from(!is_free) };
        edits.push(Edit::new(first_column, if Some(offer.line) == live_line { " " } else { "*" }));
    }
    if chosen.is_none() {
        edits.push(write_value(tree, clicked, value, adds_card)?);
    }
    Ok(edits)
}

fn write_value(
    tree: &Tree,
    setting: &Setting<'_>,
    value: &str,
    adds_card: bool,
) -> std::result::Result<Edit, String> {
    let is_valid =
        if setting.is_integer { parse_integer(value).is_some() } else { parse_real(value).is_some() };
    if !is_valid || value.is_empty() {
        return Err(format!(
            "`{value}` is not {}.",
            if setting.is_integer { "an integer" } else { "a number" }
        ));
    }
    let edit = match setting.card.filter(|_| !adds_card) {
        Some(card) => tree.card(card).replace(Field::F4, value),
        None => {
            let (code, end) =
                (if setting.is_integer { "IE" } else { "RE" }, tree.lines()[setting.line].span.end);
            lay_out([(Field::F1, code), (Field::F2, setting.name), (Field::F4, value)]).map(|card| {
                let (newline, width) = (tree.newline(), Field::F5.columns().start);
                Edit::new(
                    Span { start: end, end },
                    format!("{newline}{card:width$}{}", tree.slice(setting.mark)),
                )
            })
        }
    };
    edit.ok_or_else(|| format!("`{value}` does not fit in the {} columns of field 4.", Field::F4.width()))
}
