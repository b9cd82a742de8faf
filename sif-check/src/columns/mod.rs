//! Finds text that is not where its card reads it, and works out the card that was meant.

mod data_card;
mod expression_card;
mod fault;
mod fields;
mod known;
mod reading;
mod remarks;
mod screen;
mod slips;
mod words;

use sif_model::Names;
use sif_syntax::{Dialect, Edit, Finding, LineKind, Property, Tree};

pub(crate) use fault::Slip;
pub(crate) use fields::{name_before, needs_number};
use known::Known;
pub(crate) use reading::attach_remark;
pub(crate) use screen::is_plainly_right;
pub(crate) use words::is_number;

/// The findings of all cards. Slips are apart, since they explain other findings.
pub(crate) fn check(tree: &Tree, names: &Names) -> (Vec<Slip>, Vec<Finding>) {
    let known = Known::new(names);
    let (mut found, mut findings) = (Vec::new(), Vec::new());
    if tree.dialect() == Dialect::Mps {
        return (found, findings);
    }
    let is_shared = |namespace, name: &str| known.is_shared(namespace, name);
    for card in tree.cards().filter(|card| !card.is_free() && !is_plainly_right(*card, &is_shared)) {
        match slips::of_card(card, &known) {
            Some(slip) => found.push(slip),
            None => remarks::of_card(card, &known, &mut findings),
        }
    }
    let is_unread =
        |line: &usize| matches!(tree.lines()[*line].kind, LineKind::Unreadable | LineKind::Skipped);
    found.extend(
        (0..tree.lines().len())
            .filter(is_unread)
            .filter_map(|line| slips::of_unread_line(tree, line, &known)),
    );
    findings.extend(remarks::misplaced_marks(tree));
    (found, findings)
}

/// The edit that lays the words of a line, counted from 0, into the fields of a card.
///
/// `None` if they are there already, or make no card of the line's section.
pub fn realign(tree: &Tree, names: &Names, line: usize) -> Option<Edit> {
    let (known, whole) = (Known::new(names), *tree.lines().get(line)?);
    let slip = match whole.kind {
        _ if tree.dialect() == Dialect::Mps => None,
        LineKind::Card => tree.card_at(whole.span.start).and_then(|card| slips::of_card(card, &known)),
        LineKind::Unreadable | LineKind::Skipped => slips::of_unread_line(tree, line, &known),
        _ => None,
    };
    let is_about_line =
        |finding: &&Finding| finding.rule.has(Property::Layout) && whole.span.touches(finding.span.start);
    let finding =
        slip.map(|slip| slip.finding).or_else(|| tree.findings().iter().find(is_about_line).cloned())?;
    finding.fixes.into_iter().next()?.edits.pop()
}
