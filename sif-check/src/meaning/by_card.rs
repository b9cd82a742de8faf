//! Findings about many entities, gathered by the card that they come from.

use sif_model::Origin;
use sif_syntax::{Field, Finding, Rule, Tree};

/// One finding for each card behind `items`, worded for its first item and counting the others.
pub(super) fn by_card(
    tree: &Tree,
    rule: &'static Rule,
    items: impl Iterator<Item = (usize, Origin)>,
    word: impl Fn(usize) -> String,
) -> Vec<Finding> {
    let mut cards = std::collections::BTreeMap::new();
    for (item, origin) in items {
        cards.entry(origin.card).or_insert((item, 0)).1 += 1;
    }
    let finding = |(card, (first, count)): (_, (usize, usize))| {
        let others =
            if count > 1 { format!(", and so for {} more of this card", count - 1) } else { String::new() };
        Finding::new(rule, tree.card(card).blame(Field::F2), word(first) + &others)
    };
    cards.into_iter().map(finding).collect()
}
