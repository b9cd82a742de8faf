//! Completion by section and field. Whatever is chosen lands in its columns.

mod candidate;
mod names;
mod placement;
mod snippets;
mod starts;

use sif_syntax::{Edit, Field, Span};

use self::candidate::{Candidate, MOST_ITEMS};
use self::placement::Placement;
use super::formulas;
use super::typing::Typing;
use crate::document::Snapshot;
use crate::lsp::{CompletionItem, CompletionItemKind, CompletionList};
use crate::peer::Peer;

const MARK: &str = "$-PARAMETER";

pub(crate) fn completion(snapshot: &Snapshot, cursor: u32, peer: Peer) -> Option<CompletionList> {
    if formulas::is_on_formula(snapshot.tree(), cursor) {
        return formulas::completion(snapshot, cursor);
    }
    let typing = Typing::at(snapshot.tree(), cursor)?;
    let Some(placement) = Placement::new(snapshot.tree(), &typing) else {
        return mark(snapshot, &typing)
            .map(|item| CompletionList { is_incomplete: false, items: vec![item] });
    };
    let mut candidates = names::candidates(snapshot, &typing, &placement);
    if placement.starts_line {
        // Where a new name may be meant, one letter must not bring up a list for Enter to accept.
        let (typed, may_be_name) = (placement.typed.to_ascii_uppercase(), placement.field != Field::F1);
        let is_meant = |start: &Candidate| typed.len() != 1 && start.label.starts_with(&typed);
        let starts = starts::candidates(snapshot, &typing).into_iter();
        candidates.extend(starts.filter(|start| !may_be_name || is_meant(start)));
    }
    let ranked = candidates.into_iter().take(MOST_ITEMS).enumerate();
    let items = ranked.map(|(rank, candidate)| placement.item(&snapshot.text, candidate, rank, peer));
    // The list is cut, and the field that a word is meant for can change as it grows.
    Some(CompletionList { is_incomplete: true, items: items.collect() })
}

/// The mark that may follow the value of an `IE` or `RE` card.
fn mark(snapshot: &Snapshot, typing: &Typing<'_>) -> Option<CompletionItem> {
    let (rest, end) = (typing.rest(), typing.line.end);
    if !typing.takes_mark() || typing.cursor != end || !MARK.starts_with(rest.trim_start()) {
        return None;
    }
    let span = Span { start: end - rest.len() as u32, end };
    let padding = Field::F5.columns().start.checked_sub(typing.column(span.start))?;
    Some(CompletionItem {
        kind: Some(CompletionItemKind::KEYWORD),
        filter_text: Some(format!("{}{MARK}", rest.trim_end_matches(|letter| letter != ' '))),
        text_edit: Some(snapshot.text.edit(&Edit::new(span, " ".repeat(padding) + MARK)).into()),
        ..CompletionItem::new_simple(MARK.to_owned(), "Lets users choose this value".to_owned())
    })
}
