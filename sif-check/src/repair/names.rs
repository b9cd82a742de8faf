//! A name that is unknown: never defined, misspelt, too long, or with its brackets wrong.

use sif_model::{Name, Scope, Symbol};
use sif_syntax::{Card, Edit, Field, Namespace, PartKind, Span, lay_out, nearest};

use super::candidate::{Candidate, Likelihood, Symptom};
use crate::indices;
use crate::source::cards::{index_of, insert_lines, loops_repeating};

/// With more names than this to choose from, no choice is more than a guess.
const MOST_NAMES: usize = 8;
const NAME_FIELDS: [Field; 3] = [Field::F2, Field::F3, Field::F5];

pub(super) fn propose(symptom: &Symptom) -> Vec<Candidate> {
    let mut candidates = shortenings(symptom);
    candidates.extend(NAME_FIELDS.into_iter().filter_map(|field| array_name(symptom, field)));
    let is_about_name =
        matches!(symptom.code(), "name-unknown" | "name-new-variable" | "function-undeclared");
    // An index out of range points at its loop, and is no matter of spelling.
    let is_out_of_range =
        symptom.finding.related.iter().any(|(span, _)| span.start < symptom.finding.span.start);
    if let Some(occurrence) =
        symptom.names.at(symptom.finding.span.start).filter(|_| is_about_name && !is_out_of_range)
    {
        let symbol = symptom.names.symbol(occurrence.symbol);
        candidates.extend(definitions(symptom, symbol));
        candidates.extend(respellings(symptom, symbol, occurrence.span));
    }
    candidates
}

/// The card that gives a parameter the value which its name spells, or converts the one of the other type.
fn definitions(symptom: &Symptom, symbol: &Symbol) -> Option<Candidate> {
    let (card, name) = (symptom.card, symbol.name.as_str());
    let (likelihood, edits) = match symbol.namespace {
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

fn respellings(symptom: &Symptom, symbol: &Symbol, span: Span) -> Vec<Candidate> {
    let card = symptom.card;
    let holds = |field: &Field| card.span(*field).start <= span.start && span.end <= card.span(*field).end;
    let Some(field) = NAME_FIELDS.into_iter().find(holds) else { return Vec::new() };
    let (text, start) = (card.text(field), (span.start - card.span(field).start) as usize);
    let is_whole = start == 0 && !text.contains('(');
    let written = if is_whole { text } else { symbol.name.as_str() };
    let mut others = alternatives(symptom, symbol, written, is_whole);
    let likelihood = if others.len() > MOST_NAMES { Likelihood::Guess } else { Likelihood::Possible };
    others.truncate(MOST_NAMES);
    let candidate = |other: &str| {
        let edit =
            card.replace(field, &[text.get(..start)?, other, text.get(start + written.len()..)?].concat())?;
        let mut candidate = symptom.mended_by(likelihood, format!("Write `{other}`"), [edit]);
        candidate.finding.help = Some(format!("did you mean `{other}`?"));
        Some(candidate)
    };
    others.into_iter().filter_map(candidate).collect()
}

/// The names that could stand in a name's place: all of a type's, the open indices, and others that are spelt alike.
fn alternatives<'s>(symptom: &Symptom<'s>, symbol: &Symbol, written: &str, is_whole: bool) -> Vec<&'s str> {
    let (problem, tree) = (symptom.problem, symptom.card.tree());
    let entries: &[Name] = match symbol.namespace {
        Namespace::Variable if is_whole => &problem.variables().names,
        Namespace::Group if is_whole => &problem.groups().names,
        Namespace::Element if is_whole => &problem.elements().names,
        _ => &[],
    };
    let is_peer = |other: &&Symbol| {
        let is_member =
            |namespace| matches!(namespace, Namespace::ElementalVariable | Namespace::InternalVariable);
        let is_of_derivative = symptom.card.context().part != PartKind::Data && is_member(symbol.namespace);
        (other.namespace == symbol.namespace || is_of_derivative && is_member(other.namespace))
            && other.scope == symbol.scope
            && other.definition.is_some()
    };
    let peers = symptom.names.symbols().map(|(_, other)| other).filter(is_peer);
    let peers = peers
        .filter(|other| !is_whole || !other.is_array)
        .map(|other| &other.name)
        .chain(entries)
        .map(Name::as_str);
    let is_near =
        |other: &&str| matches!(symbol.scope, Scope::Type(_)) || nearest(written, [*other]).is_some();
    let indices = loops_repeating(symptom.card).map(|around| index_of(tree, around));
    let indices = indices.filter(|_| symbol.namespace == Namespace::Integer && written.len() == 1);
    let mut seen = foldhash::HashSet::default();
    indices
        .chain(peers.filter(is_near))
        .filter(|other| *other != written && seen.insert(*other))
        .take(MOST_NAMES + 1)
        .collect()
}

/// An array name with other brackets, a missing one, or blanks among its indices.
fn array_name(symptom: &Symptom, field: Field) -> Option<Candidate> {
    let text = symptom.card.text(field);
    symptom.card.spec().filter(|spec| spec.field(field).expands)?;
    let round = indices::with_round_brackets(text);
    let (stem, inside) = round.split_once('(')?;
    let inside = inside.replace(")(", ",").replace(';', ",").replace(' ', "");
    let mended = format!("{stem}({inside}{}", if inside.contains(')') { "" } else { ")" });
    let edit = symptom
        .card
        .replace(field, &mended)
        .filter(|_| mended != text && symptom.code() != "name-brackets")?;
    Some(symptom.mended_by(Likelihood::Likely, format!("Write `{mended}`"), [edit]))
}

/// For a name that runs past its field: its first ten characters on every card, or on this card a start of it.
fn shortenings(symptom: &Symptom) -> Vec<Candidate> {
    let (card, long) = (symptom.card, symptom.text());
    let width = Field::F2.width();
    let starts_name =
        NAME_FIELDS.into_iter().any(|field| card.span(field).start == symptom.finding.span.start);
    if symptom.code() != "column-overflow" || !starts_name || long.len() <= width || !long.is_ascii() {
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
