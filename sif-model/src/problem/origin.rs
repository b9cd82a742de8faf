//! The way back from what was decoded to the card that made it.

use sif_syntax::{CardId, Field, Tree};

use crate::fields::MOST_INDICES;

/// A card, and the trip of the loops around it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Origin {
    /// The card.
    pub card: CardId,
    pub(crate) indices: [i32; MOST_INDICES],
}

impl Origin {
    /// The name and value of each loop's index, outermost first.
    pub fn indices<'t>(&self, tree: &'t Tree) -> impl Iterator<Item = (&'t str, i32)> + use<'t> {
        let card = self.card;
        let around: Vec<_> = tree.loops_around(card).filter(|around| around.open != card).collect();
        around.into_iter().rev().map(|around| tree.card(around.open).text(Field::F2)).zip(self.indices)
    }

    /// The trip as text, `I = 3, J = 1`; empty outside loops.
    pub fn trip(&self, tree: &Tree) -> String {
        self.indices(tree).map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
    }
}

/// Where the parts of a problem come from. Each list is in the problem's order.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Origins {
    /// The first card of each variable.
    pub variables: Vec<Origin>,
    /// The card that set each lower bound, a default included.
    pub lower: Vec<Option<Origin>>,
    /// The card that set each upper bound, a default included.
    pub upper: Vec<Option<Origin>>,
    /// The card that set each start value, a default included.
    pub start: Vec<Option<Origin>>,
    /// The first card of each group.
    pub groups: Vec<Origin>,
    /// The first card of each element.
    pub elements: Vec<Origin>,
}

/// How often a card was carried out, and the values that it gave.
///
/// The value of a parameter card is its result; of a `DO` card, the index, once for each trip; of a
/// data card, its first entry's.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Activity {
    /// How often.
    pub count: u64,
    /// The least value.
    pub least: f64,
    /// The greatest value.
    pub greatest: f64,
}

impl Activity {
    pub(crate) const NONE: Self = Self { count: 0, least: f64::INFINITY, greatest: f64::NEG_INFINITY };

    #[inline]
    pub(crate) fn record(&mut self, value: f64) {
        self.count += 1;
        if value < self.least {
            self.least = value;
        }
        if value > self.greatest {
            self.greatest = value;
        }
    }
}
