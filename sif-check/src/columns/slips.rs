//! Text that has slid out of its field, or was never laid into one: what all kinds of card share.

use sif_syntax::{Card, Tree, plain_characters};

use super::fault::{Fault, Slip};
use super::known::Known;
use super::reading::Reading;
use super::{data_card, expression_card};
use crate::rules;

pub(super) fn of_card(card: Card, known: &Known) -> Option<Slip> {
    let tree = card.tree();
    let typed = || typed_reading(tree, card.line(), known);
    let fault = Fault::of_odd_character(tree, card.content_span(), typed).or_else(|| match card.spec() {
        None => {
            Fault::unaligned(card, typed().filter(|typed| card.is_broken() || !typed.spec.code.is_empty())?)
        }
        Some(spec) if spec.has_expression() => expression_card::fault(card, spec, typed),
        Some(spec) => data_card::fault(card, spec, known, typed),
    })?;
    Some(fault.into_slip(tree, card.line(), card.context()))
}

/// A line that the parser could not take for a card.
pub(super) fn of_unread_line(tree: &Tree, line: usize, known: &Known) -> Option<Slip> {
    let span = tree.lines()[line].span;
    let context = tree.section_at(span.start)?.context;
    let typed = || typed_reading(tree, line, known);
    let fault = Fault::of_odd_character(tree, span, typed).or_else(|| {
        // One word in column 1 is more likely a keyword gone wrong than a variable.
        let meant =
            typed().filter(|meant| !meant.spec.code.is_empty() || tree.slice(span).trim().contains(' '))?;
        Some(Fault::new(
            &rules::UNALIGNED,
            span,
            "the words of this card are not in their fields".to_owned(),
            Some(meant),
        ))
    })?;
    Some(fault.into_slip(tree, line, context))
}

/// The card that a line's words make, whatever their columns.
fn typed_reading(tree: &Tree, line: usize, known: &Known) -> Option<Reading> {
    let span = tree.lines()[line].span;
    Reading::in_sequence(&plain_characters(tree.slice(span)), tree.section_at(span.start)?.context, known)
}
