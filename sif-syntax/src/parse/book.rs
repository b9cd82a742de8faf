//! Forms that the book allows and SIFDecode refuses. They are read, with a warning.

use crate::{Card, CardKind, Edit, Field, Finding, Fix, Form, SCALE, Safety, Span, Tree, lay_out, rules};

/// The finding for a `$` that starts a comment only by the book. `line` is the whole line, and `mark`
/// starts a comment line in its format.
pub(super) fn comment(text: &str, line: Span, comment: Span, mark: char, newline: &str) -> Finding {
    let before = text[line.start as usize..comment.start as usize].trim_end();
    let remark = text[comment.range()].trim_start_matches('$').trim();
    let moved = format!("{}{newline}{before}", format!("{mark}   {remark}").trim_end());
    Finding::new(&rules::BOOK_FORM, comment, "SIFDecode does not take this `$` for the start of a comment")
        .with_fix(Fix::new("Move the comment to a line of its own", Safety::Safe, [Edit::new(line, moved)]))
}

/// The cards with `'SCALE'` in field 5.
pub(super) fn late_scales(tree: &Tree) -> Vec<Finding> {
    let places = memchr::memmem::find_iter(tree.text().as_bytes(), SCALE);
    let cards = places
        .filter_map(|at| tree.card_at(at as u32).filter(|card| card.span(Field::F5).start == at as u32));
    let finding = |card: Card| {
        Finding::new(&rules::BOOK_FORM, card.span(Field::F5), "SIFDecode reads 'SCALE' only in field 3")
            .with_fix(own_card(card))
    };
    cards.filter(|card| has_late_scale(*card)).map(finding).collect()
}

fn has_late_scale(card: Card) -> bool {
    let takes_scale = card.spec().is_some_and(|spec| {
        let is_linear = matches!(spec.kind, CardKind::Variable | CardKind::Group(_));
        is_linear && spec.form != Form::Parameter && card.context().holds_coefficients
    });
    let first = card.text(Field::F3);
    takes_scale && card.text(Field::F5) == SCALE && !first.is_empty() && !first.starts_with('\'')
}

fn own_card(card: Card) -> Option<Fix> {
    let start = card.span(Field::F4).end;
    let head = [Field::F1, Field::F2].map(|field| (field, card.text(field)));
    let scale = lay_out(head.into_iter().chain([(Field::F3, SCALE), (Field::F4, card.text(Field::F6))]))?;
    let edit =
        Edit::new(Span { start, end: card.span(Field::F6).end }, [card.tree().newline(), &scale].concat());
    (!card.is_free()).then(|| Fix::new("Give the scale a card of its own", Safety::Safe, [edit]))
}
