//! Where to put the cards that compute a parameter from others.

use sif_syntax::{Card, CardKind, Loop};

use crate::source::cards::{self, index_of, loops_repeating, parameter_set};

/// A place for cards, before a card that reads their result.
pub(super) struct Placement<'t> {
    /// The line that they go before.
    pub(super) line: usize,
    /// The innermost loop in which one of their operands changes.
    pub(super) within: Option<&'t Loop>,
}

/// The top of the loop that changes an operand, or after the card there that does. Else outside all loops.
pub(super) fn before<'t>(reader: Card<'t>, operands: &[&str]) -> Placement<'t> {
    let tree = reader.tree();
    let mut statement = reader;
    for around in loops_repeating(reader) {
        let mut earlier =
            cards::from(tree.card(around.open)).skip(1).take_while(|card| card.id() < statement.id());
        if earlier.any(|card| parameter_set(card).is_some_and(|name| operands.contains(&name))) {
            return Placement { line: statement.line(), within: Some(around) };
        }
        if operands.contains(&index_of(tree, around)) {
            let step = tree.card(around.open).next().filter(|next| next.kind() == Some(CardKind::LoopStep));
            return Placement {
                line: step.unwrap_or(tree.card(around.open)).line() + 1,
                within: Some(around),
            };
        }
        statement = tree.card(around.open);
    }
    Placement { line: statement.line(), within: None }
}
