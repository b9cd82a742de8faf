//! A finished solve beside its cards, and the labels that explanations put on those.

use sif_model::derivative::distinct_number;
use sif_model::{DecodeOptions, Decoded, Derivatives, Name, Nlp, Origin, Problem};
use sif_syntax::{CardId, Tree};

use super::explanation::Label;
use crate::{Options, Solution};

/// The most cards that an explanation points at, for each part that they play.
const MOST_CARDS: usize = 6;
/// The most names that a message lists.
const MOST_NAMES: usize = 3;
/// Routines that take longer than this, about a second, are not waited for.
const FORTRAN_STEPS: u64 = 300_000_000;

pub(super) struct Case<'a> {
    pub tree: &'a Tree,
    pub decoded: &'a Decoded,
    pub problem: &'a Problem,
    pub reading: &'a DecodeOptions,
    pub options: &'a Options,
    pub solution: &'a Solution,
}

impl<'a> Case<'a> {
    pub(super) fn nlp(&self, derivatives: Derivatives) -> Nlp<'a> {
        let mut nlp = Nlp::with_derivatives(self.problem, derivatives);
        nlp.evaluator().set_patience(FORTRAN_STEPS);
        nlp
    }

    /// A point, moved into the bounds.
    pub(super) fn inside(&self, x: &[f64]) -> Vec<f64> {
        let variables = self.problem.variables();
        x.iter().enumerate().map(|(j, x)| x.max(variables.lower[j]).min(variables.upper[j])).collect()
    }

    pub(super) fn variable(&self, variable: usize) -> Name {
        self.problem.variables().names[variable]
    }

    pub(super) fn constraint_origin(&self, constraint: usize) -> Option<Origin> {
        self.decoded.origins.groups.get(self.problem.constraints().groups[constraint] as usize).copied()
    }

    /// A label on a card outside the data part.
    pub(super) fn label_card(&self, card: CardId, message: String) -> Label {
        Label { span: self.tree.card(card).content_span(), message, indices: Vec::new() }
    }

    /// One label for each card behind `items`, worded for its first item and counting the others.
    pub(super) fn label_each<T>(
        &self,
        items: impl IntoIterator<Item = T>,
        origin: impl Fn(&T) -> Option<Origin>,
        word: impl Fn(&T) -> String,
    ) -> Vec<Label> {
        let mut cards: Vec<(Origin, T, usize)> = Vec::new();
        for item in items {
            let Some(origin) = origin(&item) else { continue };
            match cards.iter().position(|(first, ..)| first.card == origin.card) {
                Some(seen) => cards[seen].2 += 1,
                None if cards.len() < MOST_CARDS => cards.push((origin, item, 0)),
                None => {}
            }
        }
        let label = |(origin, item, others): (Origin, T, usize)| {
            let mut label = self.label_card(origin.card, word(&item));
            label.indices = origin.indices(self.tree).map(|(name, value)| (name.to_owned(), value)).collect();
            if !label.indices.is_empty() {
                label.message += &format!(" ({})", origin.trip(self.tree));
            }
            if others > 0 {
                label.message += &format!(", and likewise {others} more");
            }
            label
        };
        cards.into_iter().map(label).collect()
    }

    pub(super) fn label(&self, origin: Option<&Origin>, message: String) -> Vec<Label> {
        self.label_each(origin, |&&origin| Some(origin), |_| message.clone())
    }
}

/// A number to six digits.
pub(super) fn number(value: f64) -> String {
    distinct_number(value, value)
}

/// "`A`", "`A` and `B`", or "`A`, `B`, `C` and 17 more".
pub(super) fn listed(names: impl ExactSizeIterator<Item = Name>) -> String {
    let more = (names.len() > MOST_NAMES).then(|| format!("{} more", names.len() - MOST_NAMES));
    let mut words: Vec<_> = names.take(MOST_NAMES).map(|name| format!("`{name}`")).chain(more).collect();
    let last = words.pop().unwrap_or_default();
    if words.is_empty() { last } else { format!("{} and {last}", words.join(", ")) }
}
