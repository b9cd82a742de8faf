//! The lines that cause each difference.

use std::collections::BTreeSet;

use sif_syntax::{Card, CardId, CardKind, SectionKind, Tree};

use super::edits::{self, Edits};
use super::trace::Trace;
use super::version::Version;
use crate::compare::{Difference, Fact, NEW, OLD, Place, definition, is_derivative};

/// Lines of one of the users' texts.
#[derive(Clone, Default)]
pub(super) struct Lines {
    pub(super) edited: BTreeSet<usize>,
    /// Those, and the others that state the value or carry it on.
    pub(super) all: BTreeSet<usize>,
}

/// Hands `visit` each difference with its lines in the old text and in the new.
pub(super) fn each(
    versions: &[Version; 2],
    differences: Vec<Difference>,
    mut visit: impl FnMut(Difference, [Lines; 2]),
) {
    if differences.is_empty() {
        return;
    }
    let edits = edits::between(versions);
    let traces = [OLD, NEW].map(|side| {
        let facts = differences.iter().filter_map(|difference| Some(difference.places[side]?.fact));
        Trace::new(versions[side].tree(), &versions[side].options, &edits[side].cards, facts)
    });
    for difference in differences {
        let cards = [OLD, NEW].map(|side| {
            let of_place = |place| cards_of(versions[side].tree(), &edits[side], &traces[side], place);
            difference.places[side].map(of_place).unwrap_or_default()
        });
        let lines = [OLD, NEW].map(|side| {
            let (version, own, mut lines) = (&versions[side], &edits[side], Lines::default());
            // A loop that was shortened states nothing of what it has lost, so only the other side leads to it.
            let is_reached = cards[side].iter().any(|card| own.cards.contains(card));
            let mirrored = cards[1 - side].iter().filter_map(|card| edits[1 - side].counterparts.get(card));
            for card in cards[side].iter().chain(mirrored.filter(|_| !is_reached)) {
                let Some(line) = version.line(version.tree().card(*card).content_span()) else { continue };
                lines.all.insert(line);
                lines.edited.extend(own.cards.contains(card).then_some(line));
            }
            if lines.edited.is_empty()
                && matches!(
                    difference.places[side],
                    Some(Place { fact: Fact::Function | Fact::Derivative, .. })
                )
            {
                lines.edited.extend(own.fortran.iter().filter_map(|&span| version.line(span)));
                lines.all.extend(&lines.edited);
            }
            lines
        });
        visit(difference, lines);
    }
}

fn cards_of(tree: &Tree, edits: &Edits, trace: &Trace, place: Place) -> Vec<CardId> {
    let card = tree.card(place.card);
    let edited = |cards: &mut dyn Iterator<Item = Card>| -> Vec<_> {
        cards.map(Card::id).filter(|card| edits.cards.contains(card)).collect()
    };
    let found = match place.fact {
        Fact::Function => {
            let value = definition(card).find(|card| card.kind() == Some(CardKind::Value));
            Some(edited(&mut function_cards(card)))
                .filter(|it| !it.is_empty())
                .unwrap_or(Vec::from_iter(value.map(Card::id)))
        }
        Fact::Derivative => {
            let own = Some(edited(&mut card.with_continuations())).filter(|it| !it.is_empty());
            [own.unwrap_or_else(|| edited(&mut function_cards(card))), vec![place.card]].concat()
        }
        fact => trace.cards(fact),
    };
    if found.is_empty() { vec![place.card] } else { found }
}

/// The cards that the value of a type depends on, from any card of that type.
fn function_cards(card: Card<'_>) -> impl Iterator<Item = Card<'_>> {
    let mut back = std::iter::successors(Some(card), |card| card.previous());
    let heading = back.find(|card| card.kind() == Some(CardKind::Definition)).unwrap_or(card);
    let globals = card.tree().cards_in(card.context().part, SectionKind::Globals);
    globals.chain(definition(heading).filter(|&card| !is_derivative(card)))
}
