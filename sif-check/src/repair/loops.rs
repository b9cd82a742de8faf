//! Proposes an `ND` or `OD` that was left out, and a shorter range for a loop whose index runs too far.

use foldhash::HashSet;
use sif_syntax::{Card, CardKind, Field, Finding, Form, LOOP_LEFT_OPEN, Loop, Property, Role};

use super::candidate::{Candidate, Symptom, is_out_of_range};
use super::choice::Likelihood;
use crate::indices;
use crate::source::cards::{self, index_of, insert_lines, parameter_set};

const MOST_LOOPS: usize = 8;

pub(super) fn propose(symptom: &Symptom) -> Vec<Candidate> {
    let tree = symptom.card.tree();
    let mut candidates = shorter_ranges(symptom);
    let Some(outermost) = tree.loops_around(symptom.card.id()).last() else { return candidates };
    if symptom.has(Property::Loop) {
        let nest = tree.loops().iter().filter(|inner| outermost.contains(inner.open));
        // A loop that `OD` closes by name is not the one that lacks its end.
        let unnamed = nest.filter(|inner| {
            let last = tree.card(inner.last);
            inner.depth == 0
                || last.kind() != Some(CardKind::EndLoop)
                || last.text(Field::F2) != index_of(tree, inner)
        });
        candidates
            .extend(unnamed.take(MOST_LOOPS).flat_map(|around| closings(tree.card(around.open), around)));
    }
    candidates
}

/// Closes a loop at the end of the paragraph that uses its index, after the last such use, or as late as can be.
fn closings(open: Card, around: &Loop) -> Vec<Candidate> {
    let (tree, index) = (open.tree(), open.text(Field::F2));
    let body = possible_body(open, around);
    let needed = last_dependent(&body);
    let is_followed_closely =
        |pair: &&[Card]| pair[1].line() == pair[0].line() + 1 && pair[1].kind() != Some(CardKind::Loop);
    let paragraph = needed + body[needed..].windows(2).take_while(is_followed_closely).count();
    let closer = if around.depth == 0 { " ND".to_owned() } else { format!(" OD {index}") };
    let code = &closer[1..3];
    let ends = [
        (paragraph, Likelihood::Evident),
        (needed, Likelihood::Likely),
        (body.len() - 1, Likelihood::Possible),
    ];
    let candidate = |(end, likelihood): (usize, _)| {
        let message =
            format!("this loop is not closed: `{code}` is missing after line {}", body[end].line() + 1);
        let finding = Finding::new(LOOP_LEFT_OPEN, open.content_span(), message)
            .with_related(body[end].content_span(), "its last card");
        let edit = insert_lines(tree, body[end].line() + 1, &[&closer]);
        (!body[end].is_free()).then(|| Candidate::new(likelihood, finding, format!("Add `{code}`"), [edit]))
    };
    ends.into_iter().filter_map(candidate).collect()
}

/// The cards from a `DO` card up to one that cannot be in its loop.
fn possible_body<'t>(open: Card<'t>, around: &Loop) -> Vec<Card<'t>> {
    let mut indices = Vec::new();
    let can_be_inside = |card: &Card<'t>| match card.kind() {
        Some(CardKind::Loop) if indices.contains(&card.text(Field::F2)) => false,
        Some(CardKind::Loop) => {
            indices.push(card.text(Field::F2));
            true
        }
        Some(CardKind::EndLoop) => indices.pop().is_some() && !indices.is_empty(),
        Some(CardKind::EndLoops) => false,
        _ => card.spec().is_none_or(|spec| spec.kind.is_control() || spec.form != Form::Plain),
    };
    cards::from(open).take_while(|card| card.id() <= around.last).take_while(can_be_inside).collect()
}

/// The last card that depends on the loop's index, or on that of an inner loop which holds such a card.
fn last_dependent(body: &[Card]) -> usize {
    let mut varying: HashSet<&str> = HashSet::default();
    let (mut last, mut inner) = (0, Vec::new());
    for (at, &card) in body.iter().enumerate() {
        let is_dependent = at == 0 || names_read(card).any(|name| varying.contains(name));
        if card.kind() == Some(CardKind::Loop) {
            inner.push(card.text(Field::F2));
        } else if card.kind() == Some(CardKind::EndLoop)
            && inner.pop().is_some_and(|index| varying.remove(index))
        {
            last = at;
        }
        if is_dependent {
            varying.extend(inner.iter().copied().chain(parameter_set(card)));
            last = at;
        }
    }
    last
}

/// The parameters that a card reads, in its fields and as indices.
fn names_read(card: Card<'_>) -> impl Iterator<Item = &str> {
    card.spec().into_iter().flat_map(|spec| spec.used_fields()).flat_map(move |(field, role)| {
        let text = card.text(field);
        let indices = text.split_once('(').map_or("", |(_, indices)| indices).split([',', ')']);
        indices.chain(matches!(role.role, Role::Uses(_)).then_some(text))
    })
}

/// For an index out of range: ends the loop that the finding points at one earlier, or starts it one later.
fn shorter_ranges(symptom: &Symptom) -> Vec<Candidate> {
    let tree = symptom.card.tree();
    let pointed = symptom.finding.related.first().and_then(|(span, _)| tree.card_at(span.start));
    let is_range = |card: &Card| card.kind() == Some(CardKind::Loop) && is_out_of_range(symptom.finding);
    let Some(open) = pointed.filter(is_range) else { return Vec::new() };
    let shorter = |(field, step, title): (Field, i32, &str)| {
        let name = shifted(open.text(field), step)?;
        let mut edits = indices::define(open, symptom.names, &name)?;
        edits.push(open.replace(field, &name)?);
        Some(symptom.mended_by(Likelihood::Guess, format!("{title} the loop at `{name}`"), edits))
    };
    [(Field::F5, -1, "End"), (Field::F3, 1, "Start")].into_iter().filter_map(shorter).collect()
}

/// The usual name of a parameter's value plus a step: `N-1` for `N`, and `N` for `N+1`.
fn shifted(name: &str, step: i32) -> Option<String> {
    if let Ok(value) = name.parse::<i32>() {
        return Some(value.checked_add(step)?.to_string());
    }
    let offset = name.rfind(['+', '-']).and_then(|at| Some((&name[..at], name[at..].parse::<i32>().ok()?)));
    let (base, offset) = offset.unwrap_or((name, 0));
    Some(match offset.checked_add(step)? {
        0 => base.to_owned(),
        sum => format!("{base}{sum:+}"),
    })
}
