//! Proposes cards that the function parts lack: a temporary's declaration, a `T` card, or a type's whole function.

use sif_syntax::{
    Card, CardKind, Field, Finding, Fix, PartKind, Property, Safety, SectionKind, Tree, lay_out,
};

use super::candidate::{Candidate, Symptom};
use super::choice::Likelihood;
use crate::source::cards::insert_lines;

pub(super) fn propose(symptom: &Symptom) -> Vec<Candidate> {
    match symptom.finding.is_error() {
        true if symptom.has(Property::UnknownName) => declarations(symptom),
        true if symptom.has(Property::WrongName) => headings(symptom),
        _ => Vec::new(),
    }
}

/// Declares the temporary that a card assigns to, with each of the types.
fn declarations(symptom: &Symptom) -> Vec<Candidate> {
    let (card, name) = (symptom.card, symptom.text());
    let (tree, part) = (card.tree(), card.context().part);
    let is_assignment =
        matches!(card.kind(), Some(CardKind::Assign | CardKind::AssignIf | CardKind::AssignUnless))
            && symptom.finding.span.end <= card.span(Field::F7).start;
    let mut sections = tree.sections().iter().filter(|section| section.context.part == part);
    let Some(first) =
        sections.find(|section| section.kind() != SectionKind::Preamble).filter(|_| is_assignment)
    else {
        return Vec::new();
    };
    let candidate = |(code, likelihood)| {
        let declaration = lay_out([(Field::F1, code), (Field::F2, name)])?;
        let edit = match first.kind() {
            SectionKind::Temporaries => insert_lines(tree, tree.line_of(first.span.end) + 1, &[declaration]),
            _ => insert_lines(
                tree,
                tree.line_of(first.keyword.start),
                &[SectionKind::Temporaries.keyword(), &declaration],
            ),
        };
        let mut candidate = symptom.mended_by(likelihood, format!("Declare `{name}`"), [edit]);
        candidate.finding.help = Some(format!("declare it there with an `{code}` card"));
        Some(candidate)
    };
    [("R", Likelihood::Evident), ("L", Likelihood::Evident), ("I", Likelihood::Possible)]
        .into_iter()
        .filter_map(candidate)
        .collect()
}

/// The function part that a type of ELEMENT TYPE or GROUP TYPE, or a card of such a part, belongs to.
fn part_of(card: Card) -> PartKind {
    match card.context().section {
        SectionKind::ElementType => PartKind::Elements,
        SectionKind::GroupType => PartKind::Groups,
        _ => card.context().part,
    }
}

/// A `T` card for the first type without one, where a function starts that has none.
fn headings(symptom: &Symptom) -> Vec<Candidate> {
    let (tree, part) = (symptom.card.tree(), part_of(symptom.card));
    let cards = tree.cards_in(part, SectionKind::Individuals);
    let headings = cards.clone().filter(|card| card.kind() == Some(CardKind::Definition));
    let defined: foldhash::HashSet<_> = headings.map(|card| card.text(Field::F2)).collect();
    let section = if part == PartKind::Elements { SectionKind::ElementType } else { SectionKind::GroupType };
    let declared = tree
        .cards_in(PartKind::Data, section)
        .filter(|card| card.kind().is_some_and(|kind| !kind.is_control()));
    let name = declared.map(|card| card.text(Field::F2)).find(|name| !defined.contains(name));
    let candidate = |(name, first): (&str, Card)| {
        let message = format!("the `T` card of `{name}` is missing before this card");
        let finding = Finding::new(symptom.finding.rule, first.content_span(), message);
        let edit = insert_lines(tree, first.line(), &[lay_out([(Field::F1, "T"), (Field::F2, name)])?]);
        Some(Candidate::new(Likelihood::Likely, finding, "Add the `T` card", [edit]))
    };
    name.zip(function_without_heading(cards)).and_then(candidate).into_iter().collect()
}

/// The first card of a function whose `F` card has no `T` card to itself.
fn function_without_heading<'t>(cards: impl Iterator<Item = Card<'t>>) -> Option<Card<'t>> {
    let (mut has_heading, mut start) = (false, None);
    for card in cards {
        match card.kind()? {
            CardKind::Definition => (has_heading, start) = (true, None),
            CardKind::Value if !has_heading => return start.or(Some(card)).filter(|card| !card.is_free()),
            CardKind::Value | CardKind::Gradient | CardKind::Hessian => (has_heading, start) = (false, None),
            CardKind::Continuation => {}
            _ => start = start.or(Some(card)),
        }
    }
    None
}

/// For a type without a function, the cards that start one. The `F` card is left for the author to fill.
pub(super) fn outline(symptom: &Symptom) -> Option<Fix> {
    let (tree, part) = (symptom.card.tree(), part_of(symptom.card));
    let heading = lay_out([(Field::F1, "T"), (Field::F2, symptom.text())])
        .filter(|_| lacks_function(symptom.card, symptom.text()))?;
    let value = format!("{:1$}", " F", Field::F7.columns().start);
    let (opening, individuals) =
        (format!("{:14}{}", part.keyword(), tree.name()), SectionKind::Individuals.keyword());
    let edit = match tree.part(part) {
        Some(open) if has_individuals(tree, part) => {
            insert_lines(tree, tree.line_of(open.end?.start), &[&heading, &value, ""])
        }
        Some(open) => {
            insert_lines(tree, tree.line_of(open.end?.start), &[individuals, "", &heading, &value, ""])
        }
        None => {
            let end = tree.parts().iter().rfind(|earlier| earlier.kind < part)?.end?;
            insert_lines(
                tree,
                tree.line_of(end.start) + 1,
                &["", &opening, "", individuals, "", &heading, &value, "", "ENDATA"],
            )
        }
    };
    Some(Fix::new(format!("Start the function of `{}`", symptom.text()), Safety::Suggestion, [edit]))
}

/// Whether a card declares the type `name`, and no `T` card starts its function.
fn lacks_function(card: Card, name: &str) -> bool {
    let mut cards = card.tree().cards_in(part_of(card), SectionKind::Individuals);
    matches!(card.context().section, SectionKind::ElementType | SectionKind::GroupType)
        && card.text(Field::F2) == name
        && !cards.any(|other| other.kind() == Some(CardKind::Definition) && other.text(Field::F2) == name)
}

fn has_individuals(tree: &Tree, part: PartKind) -> bool {
    tree.sections()
        .iter()
        .any(|section| section.context.part == part && section.kind() == SectionKind::Individuals)
}
