//! Proposes edits for a name that is never defined, too long, in the wrong brackets or not of its type.

use sif_model::{Scope, Symbol};
use sif_syntax::{Card, Edit, Field, Namespace, PartKind, Property, Span, lay_out};

use super::candidate::{Candidate, Symptom, is_out_of_range};
use super::choice::Likelihood;
use crate::indices;
use crate::source::cards::insert_lines;

/// With more names than this to choose from, no choice is more than a guess.
const MOST_NAMES: usize = 8;
const NAME_FIELDS: [Field; 3] = [Field::F2, Field::F3, Field::F5];

pub(super) fn propose(symptom: &Symptom) -> Vec<Candidate> {
    let mut candidates = shortenings(symptom);
    candidates.extend(NAME_FIELDS.into_iter().filter_map(|field| array_name(symptom, field)));
    let is_unknown = symptom.has(Property::UnknownName) && !is_out_of_range(symptom.finding);
    if let Some(occurrence) = symptom.names.at(symptom.finding.span.start).filter(|_| is_unknown) {
        let symbol = symptom.names.symbol(occurrence.symbol);
        candidates.extend(definitions(symptom, symbol));
        candidates.extend(members(symptom, symbol, occurrence.span));
    }
    candidates
}

/// The card that gives a parameter the value which its name spells, or converts the one of the other type.
fn definitions(symptom: &Symptom, symbol: &Symbol) -> Option<Candidate> {
    let (card, name) = (symptom.card, symbol.name.as_str());
    let (likelihood, edits) = match symbol.namespace {
        // A number that only one card has may as well be a typo for another.
        Namespace::Integer if name.parse::<i32>().is_ok() && is_named_once(symptom, symbol) => {
            (Likelihood::Possible, indices::define(card, symptom.names, name)?)
        }
        Namespace::Integer => (Likelihood::Evident, indices::define(card, symptom.names, name)?),
        Namespace::Real if name.parse::<f64>().is_err() => {
            let is_integer =
                |other: &Symbol| other.namespace == Namespace::Integer && other.name == symbol.name;
            symptom.names.symbols().find(|(_, other)| is_integer(other))?;
            let conversion = lay_out([(Field::F1, "RI"), (Field::F2, name), (Field::F3, name)])?;
            (Likelihood::Possible, vec![insert_lines(card.tree(), card.line(), &[conversion])])
        }
        _ => return None,
    };
    let mut candidate = symptom.mended_by(likelihood, format!("Define the parameter `{name}`"), edits);
    let cards = candidate.fix.edits.first()?.text.replace(card.tree().newline(), "\n");
    candidate.finding.help =
        Some(format!("it is only a name, until a card gives it a value:\n{}", cards.trim_end()));
    Some(candidate)
}

fn is_named_once(symptom: &Symptom, symbol: &Symbol) -> bool {
    let occurrences = symptom.names.occurrences().iter();
    occurrences.filter(|occurrence| symptom.names.symbol(occurrence.symbol) == symbol).nth(1).is_none()
}

/// For a variable or parameter that a type does not have, each that it has.
fn members(symptom: &Symptom, symbol: &Symbol, span: Span) -> Vec<Candidate> {
    let card = symptom.card;
    let field = NAME_FIELDS.into_iter().find(|&field| card.span(field) == span);
    let Some(field) = field.filter(|_| matches!(symbol.scope, Scope::Type(_))) else { return Vec::new() };
    let is_variable =
        |namespace| matches!(namespace, Namespace::ElementalVariable | Namespace::InternalVariable);
    let is_of_derivative = card.context().part != PartKind::Data && is_variable(symbol.namespace);
    let is_peer = |other: &&Symbol| {
        (other.namespace == symbol.namespace || is_of_derivative && is_variable(other.namespace))
            && other.scope == symbol.scope
            && other.definition.is_some()
    };
    let peers = symptom.names.symbols().map(|(_, other)| other).filter(is_peer);
    let likelihood =
        if peers.clone().count() > MOST_NAMES { Likelihood::Guess } else { Likelihood::Possible };
    let candidate = |other: &Symbol| {
        let edit = card.replace(field, other.name.as_str())?;
        Some(symptom.mended_by(likelihood, format!("Write `{}`", other.name), [edit]))
    };
    peers.take(MOST_NAMES).filter_map(candidate).collect()
}

/// An array name with other brackets, a missing one, or blanks among its indices.
fn array_name(symptom: &Symptom, field: Field) -> Option<Candidate> {
    let text = symptom.card.text(field);
    symptom.card.spec().filter(|spec| spec.field(field).expands)?;
    let round = indices::with_round_brackets(text);
    let (stem, inside) = round.split_once('(')?;
    let inside = inside.replace(")(", ",").replace(';', ",").replace(' ', "");
    let mended = format!("{stem}({inside}{}", if inside.contains(')') { "" } else { ")" });
    let edit =
        symptom.card.replace(field, &mended).filter(|_| mended != text && symptom.finding.is_error())?;
    Some(symptom.mended_by(Likelihood::Possible, format!("Write `{mended}`"), [edit]))
}

/// For a name that runs past its field: cuts it to ten characters on every card, or to any length on this one.
fn shortenings(symptom: &Symptom) -> Vec<Candidate> {
    let (card, long) = (symptom.card, symptom.text());
    let width = Field::F2.width();
    let starts_name =
        NAME_FIELDS.into_iter().any(|field| card.span(field).start == symptom.finding.span.start);
    if !symptom.has(Property::Layout)
        || !starts_name
        || long.len() <= width
        || !long.is_ascii()
        || long.contains(' ')
    {
        return Vec::new();
    }
    let cut = |span, length: usize| Edit::new(span, format!("{:1$}", &long[..length], long.len()));
    let tree = card.tree();
    let places =
        memchr::memmem::find_iter(tree.text().as_bytes(), long).map(|at| Span::new(at, at + long.len()));
    let is_name =
        |card: Card, span: &Span| NAME_FIELDS.into_iter().any(|field| card.span(field).start == span.start);
    let places = places.filter(|span| tree.card_at(span.start).is_some_and(|card| is_name(card, span)));
    let title = |length: usize| format!("Write `{}`", &long[..length]);
    let everywhere = symptom.mended_by(Likelihood::Likely, title(width), places.map(|span| cut(span, width)));
    let here =
        |length| symptom.mended_by(Likelihood::Possible, title(length), [cut(symptom.finding.span, length)]);
    [everywhere].into_iter().chain((1..width).rev().map(here)).collect()
}
