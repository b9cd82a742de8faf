//! Renaming, across the formulas and the cards. An `Err` tells the user why it cannot be done.

mod cards;
mod formulas;

use sif_syntax::Edit;

use super::formulas::symbol_at;
use super::namesakes;
use super::navigation::problem_names;
use crate::document::Snapshot;
use crate::lsp::PrepareRenameResponse;

pub(crate) fn prepare(snapshot: &Snapshot, cursor: u32) -> Option<Result<PrepareRenameResponse, String>> {
    let span = match (symbol_at(snapshot, cursor), snapshot.names().at(cursor)) {
        (Some((_, span)), _) => Ok(span),
        (_, Some(occurrence)) => {
            cards::check_renamable(snapshot, occurrence.symbol).map(|()| occurrence.span)
        }
        _ => Ok(problem_names(snapshot.tree(), cursor)?.into_iter().find(|name| name.touches(cursor))?),
    };
    Some(span.map(|span| PrepareRenameResponse::Range(snapshot.text.range(span))))
}

pub(crate) fn rename(snapshot: &Snapshot, cursor: u32, name: &str) -> Option<Result<Vec<Edit>, String>> {
    let name = name.trim();
    if let Some((formula, _)) = symbol_at(snapshot, cursor) {
        let on_card = |old: &str| if old == formula.name { name.to_owned() } else { name.to_uppercase() };
        let card = namesakes::on_cards(snapshot, formula);
        let card = card.map(|card| (card, on_card(snapshot.names().symbol(card).name.as_str())));
        return Some(formulas::rename(snapshot, formula, name, card));
    }
    let Some(card) = snapshot.names().at(cursor).map(|occurrence| occurrence.symbol) else {
        let spans = problem_names(snapshot.tree(), cursor)?;
        return Some(
            cards::check_spelling(name)
                .map(|()| spans.into_iter().map(|span| Edit::new(span, name)).collect()),
        );
    };
    Some(match namesakes::in_formulas(snapshot, card) {
        Some(formula) => {
            let is_lower_case = !formula.name.contains(char::is_uppercase);
            let in_formulas = if is_lower_case { name.to_lowercase() } else { name.to_owned() };
            formulas::rename(snapshot, formula, &in_formulas, Some((card, name.to_owned())))
        }
        None => cards::rename_symbol(snapshot, card, name),
    })
}
