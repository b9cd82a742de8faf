//! The first and last cards that loops make.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use sif_model::{DecodeError, DecodeOptions, Instance, Origin, unroll};
use sif_syntax::{CardKind, Loop, Tree};

use crate::rewrite::expand::plain_card;

/// The two ends of what a loop makes, over all trips of any loops around it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Preview {
    /// The first cards.
    pub first: Vec<PreviewCard>,
    /// The last cards, none of which is among the first.
    pub last: Vec<PreviewCard>,
    /// How many cards lie between the two.
    pub omitted: u64,
}

/// A card that a loop makes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PreviewCard {
    /// A plain card, with computed values rounded to fit.
    pub text: String,
    /// The card and the trip that made it.
    pub origin: Origin,
}

/// Up to `cards` cards from each end of each of the `loops`, in one run of the file.
///
/// Parameter cards are shown only for a loop that has no others.
pub fn preview_loops(
    tree: &Tree,
    options: &DecodeOptions,
    loops: &[Loop],
    cards: usize,
) -> Result<Vec<Preview>, DecodeError> {
    let Some(last) = loops.iter().map(|shown| shown.last).max() else { return Ok(Vec::new()) };
    let end = tree.loops().iter().find(|outer| outer.contains(last)).map_or(last, |outer| outer.last);
    let mut shown_in = vec![Vec::new(); end.index() + 1];
    for (index, shown) in loops.iter().enumerate() {
        let body = std::iter::successors(Some(tree.card(shown.open)), |card| card.next());
        let body = body.take_while(|card| shown.contains(card.id()));
        let (control, data): (Vec<_>, Vec<_>) =
            body.partition(|card| card.kind().is_none_or(CardKind::is_control));
        for card in if data.is_empty() { control } else { data } {
            shown_in[card.id().index()].push(index);
        }
    }
    let mut ends = vec![Ends::default(); loops.len()];
    unroll(tree, options, |instance| {
        let Some(indices) = shown_in.get(instance.origin.card.index()) else { return ControlFlow::Break(()) };
        indices.iter().for_each(|&index| ends[index].push(instance, cards));
        ControlFlow::Continue(())
    })?;
    Ok(ends.into_iter().map(|ends| ends.preview(tree)).collect())
}

#[derive(Clone, Default)]
struct Ends {
    first: Vec<Instance>,
    last: VecDeque<Instance>,
    omitted: u64,
}

impl Ends {
    fn push(&mut self, instance: &Instance, room: usize) {
        if self.first.len() < room {
            return self.first.push(*instance);
        }
        self.last.push_back(*instance);
        if self.last.len() > room {
            self.last.pop_front();
            self.omitted += 1;
        }
    }

    fn preview(self, tree: &Tree) -> Preview {
        let show = |instance: &Instance| PreviewCard {
            text: plain_card(tree.card(instance.origin.card), instance),
            origin: instance.origin,
        };
        Preview {
            first: self.first.iter().map(show).collect(),
            last: self.last.iter().map(show).collect(),
            omitted: self.omitted,
        }
    }
}
