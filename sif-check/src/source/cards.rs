//! What rules and fixes ask about cards, and the edit that adds some.

use sif_syntax::{Card, CardKind, Edit, Field, Loop, Span, Tree};

/// The edit that puts lines before a line, which is counted from 0.
pub(crate) fn insert_lines(tree: &Tree, line: usize, lines: &[impl AsRef<str>]) -> Edit {
    let newline = tree.newline();
    let (start, text): (_, String) = match tree.lines().get(line) {
        Some(next) => (next.span.start, lines.iter().flat_map(|line| [line.as_ref(), newline]).collect()),
        None => (tree.text().len() as u32, lines.iter().flat_map(|line| [newline, line.as_ref()]).collect()),
    };
    Edit::new(Span { start, end: start }, text)
}

/// The loops that repeat a card, the innermost first. A `DO` card is not repeated by its own.
pub(crate) fn loops_repeating<'t>(card: Card<'t>) -> impl Iterator<Item = &'t Loop> {
    card.tree().loops_around(card.id()).filter(move |around| around.open != card.id())
}

pub(crate) fn index_of<'t>(tree: &'t Tree, around: &Loop) -> &'t str {
    tree.card(around.open).text(Field::F2)
}

/// The cards from one to the end of its section.
pub(crate) fn from(card: Card<'_>) -> impl Iterator<Item = Card<'_>> + Clone {
    std::iter::successors(Some(card), |card| card.next())
}

/// The parameter or index that a card sets.
pub(crate) fn parameter_set<'t>(card: Card<'t>) -> Option<&'t str> {
    matches!(card.kind()?, CardKind::Integer(_) | CardKind::Real(_) | CardKind::Loop)
        .then(|| card.text(Field::F2))
}
