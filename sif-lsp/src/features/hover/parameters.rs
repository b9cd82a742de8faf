//! The values that a parameter has where it is mentioned.

use sif_model::Occurrence;
use sif_syntax::{CardId, Field, Loop};

use crate::document::Snapshot;
use crate::features::hints::takes_parameter;
use crate::features::navigation::field_of;
use crate::words;

pub(super) struct Reach {
    pub(super) least: f64,
    pub(super) greatest: f64,
    /// What the range is taken over, as the end of a sentence.
    over: &'static str,
}

pub(super) fn describe(snapshot: &Snapshot, occurrence: &Occurrence) -> Option<String> {
    let Reach { least, greatest, over } = reach(snapshot, occurrence)?;
    Some(if least == greatest {
        format!("Value: `{}`", words::real(least))
    } else {
        format!("From `{}` to `{}` {over}", words::real(least), words::real(greatest))
    })
}

pub(super) fn reach(snapshot: &Snapshot, occurrence: &Occurrence) -> Option<Reach> {
    let (tree, decoded) = (snapshot.tree(), &snapshot.values()?.decoded);
    let (card, field) = field_of(tree, occurrence)?;
    let is_cards_value =
        field == Field::F5 && takes_parameter(card) && card.span(field).start == occurrence.span.start;
    let (sources, over) = if occurrence.is_definition || is_cards_value && !card.kind()?.is_control() {
        (vec![card.id()], "over the loop")
    } else {
        sources(snapshot, occurrence)?
    };
    let activities = sources.into_iter().filter_map(|source| decoded.activity(source));
    let ranges = activities.map(|activity| (activity.least, activity.greatest));
    let (least, greatest) = ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
    Some(Reach { least, greatest, over })
}

/// The cards whose values can arrive at a use.
fn sources(snapshot: &Snapshot, used: &Occurrence) -> Option<(Vec<CardId>, &'static str)> {
    let (tree, names) = (snapshot.tree(), snapshot.names());
    let setters: Vec<_> = names.occurrences_of(used.symbol).filter(|other| other.is_definition).collect();
    let earlier = || setters.iter().filter(|setter| setter.card < used.card);
    if names.symbol(used.symbol).is_array {
        let text = |occurrence| field_of(tree, occurrence).map(|(card, field)| card.text(field));
        let is_entry = !text(used)?.contains('(');
        return Some(match earlier().rfind(|setter| is_entry && text(setter) == text(used)) {
            Some(setter) => (vec![setter.card], "over the loop"),
            None => (setters.iter().map(|setter| setter.card).collect(), "over the array"),
        });
    }
    let latest = earlier().next_back()?.card;
    let around = |card: CardId| tree.loops().iter().filter(move |found: &&Loop| found.contains(card));
    // A card further down reaches the use on the next trip, unless every trip sets the parameter first.
    let entered = around(used.card).find(|found| !found.contains(latest));
    let later = setters.iter().filter(|setter| {
        setter.card >= used.card && entered.is_some_and(|found| found.contains(setter.card))
    });
    let has_ended = around(latest).any(|found| !found.contains(used.card));
    let over =
        if has_ended { "in an earlier loop, whose last trip left the value here" } else { "over the loop" };
    Some((later.map(|setter| setter.card).chain([latest]).collect(), over))
}
