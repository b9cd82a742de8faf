//! The order of the cards in INDIVIDUALS.

use sif_syntax::{Card, CardKind, Edit, Field, Finding, Fix, PartKind, Safety, SectionKind, Span, Tree};

use super::rules;

pub(super) fn check(tree: &Tree) -> Vec<Finding> {
    let mut findings = Vec::new();
    for part in [PartKind::Elements, PartKind::Groups] {
        let cards: Vec<_> = tree.cards_in(part, SectionKind::Individuals).collect();
        let types: Vec<_> = cards.chunk_by(|_, next| next.kind() != Some(CardKind::Definition)).collect();
        for cards in types.iter().filter(|cards| cards.iter().all(|card| card.kind().is_some())) {
            findings.extend(late_transformation(cards));
            findings.extend(late_gradient(cards));
            findings.extend(assignment_for_no_hessian(cards).filter(|_| part == PartKind::Elements));
        }
        if part == PartKind::Groups {
            findings.extend(falling_through(tree, &types));
        }
    }
    findings
}

fn is(kind: CardKind) -> impl Fn(&Card) -> bool + Copy {
    move |card| card.kind() == Some(kind)
}

fn is_assignment(card: &Card) -> bool {
    matches!(card.kind(), Some(CardKind::Assign | CardKind::AssignIf | CardKind::AssignUnless))
}

/// The lines of a card and its continuations, with the last line end; `None` in free format.
fn lines(card: Card) -> Option<Span> {
    Some(card.removal()?.span.cover(card.with_continuations().last()?.removal()?.span))
}

fn move_before(title: &str, moved: impl IntoIterator<Item = Option<Span>>, place: Card) -> Option<Fix> {
    let (moved, start) = (moved.into_iter().collect::<Option<Vec<_>>>()?, place.removal()?.span.start);
    let text: String = moved.iter().map(|&span| place.tree().slice(span)).collect();
    let removals = moved.into_iter().map(|span| Edit::new(span, ""));
    Some(Fix::new(
        title,
        Safety::Safe,
        std::iter::once(Edit::new(Span { start, end: start }, text)).chain(removals),
    ))
}

/// SIFDecode writes the internal variables out at the first card with an expression.
fn late_transformation(cards: &[Card]) -> Option<Finding> {
    let first = cards.iter().position(|card| is_assignment(card) || is(CardKind::Value)(card))?;
    let late = cards[first..].iter().copied().filter(is(CardKind::Transformation));
    let message = "SIFDecode ignores an `R` card that follows an assignment or the `F` card";
    let finding = Finding::new(&rules::CARD_ORDER, late.clone().next()?.content_span(), message);
    Some(finding.with_fix(move_before("Move the `R` cards up", late.map(lines), cards[first])))
}

fn late_gradient(cards: &[Card]) -> Option<Finding> {
    let rest = &cards[cards.iter().position(is(CardKind::Hessian))?..];
    let rest = &rest[..=rest.iter().rposition(is(CardKind::Gradient))?];
    let late = rest.iter().copied().filter(is(CardKind::Gradient));
    let message = "SIFDecode refuses or loses a `G` card that follows an `H` card";
    let finding = Finding::new(&rules::CARD_ORDER, late.clone().next()?.content_span(), message);
    // Cards cannot safely pass an assignment.
    let fix = move_before("Move the `G` cards up", late.map(lines), rest[0])
        .filter(|_| !rest.iter().any(is_assignment));
    Some(finding.with_related(rest[0].content_span(), "the first `H` card").with_fix(fix))
}

/// An assignment after a complete gradient opens a block that only an `H` card closes.
fn assignment_for_no_hessian(cards: &[Card]) -> Option<Finding> {
    let last = cards.iter().rposition(is(CardKind::Gradient))?;
    let late = cards[last..]
        .iter()
        .copied()
        .find(is_assignment)
        .filter(|_| !cards.iter().any(is(CardKind::Hessian)))?;
    let declarations = late.tree().cards_in(PartKind::Data, SectionKind::ElementType);
    let own = declarations.filter(|card| card.text(Field::F2) == cards[0].text(Field::F2));
    let count = |kind| {
        let names = own
            .clone()
            .filter(is(kind))
            .flat_map(|card| [Field::F3, Field::F5].map(|field| card.text(field)));
        names.filter(|name| !name.is_empty()).count()
    };
    let dimension = [CardKind::InternalVariables, CardKind::ElementalVariables]
        .map(count)
        .into_iter()
        .find(|&n| n > 0)?;
    let message =
        "SIFDecode's Fortran does not compile where an assignment follows the `G` cards, and no `H` card";
    (cards.iter().copied().filter(is(CardKind::Gradient)).count() == dimension)
        .then(|| Finding::new(&rules::CARD_ORDER, late.content_span(), message))
}

/// SIFDecode ends the code of every group type with a jump, except for the one that is declared last.
fn falling_through(tree: &Tree, types: &[&[Card]]) -> Option<Finding> {
    let declarations = tree.cards_in(PartKind::Data, SectionKind::GroupType);
    let name = declarations.filter(is(CardKind::GroupVariable)).last()?.text(Field::F2);
    let place = types.iter().position(|cards| cards[0].text(Field::F2) == name)?;
    let (own, next, last) = (types[place], types.get(place + 1)?[0], *types.last()?.last()?);
    let mut uses = tree.cards_in(PartKind::Data, SectionKind::GroupUses);
    if !uses.any(|card| is(CardKind::GroupTyping)(&card) && card.text(Field::F3) == name) {
        return None;
    }
    let message = format!(
        "CUTEst gives groups of the type `{name}` the function of `{}`, since the type that is declared last must be defined last",
        next.text(Field::F2)
    );
    let fix = || {
        let (moved, end) = (lines(own[0])?.cover(lines(own[own.len() - 1])?), lines(last)?.end);
        let edits = [Edit::new(moved, ""), Edit::new(Span { start: end, end }, tree.slice(moved))];
        Some(Fix::new("Move the type to the end", Safety::Safe, edits))
    };
    Some(Finding::new(&rules::CARD_ORDER, own[0].blame(Field::F2), message).with_fix(fix()))
}
