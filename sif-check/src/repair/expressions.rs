//! Proposes Fortran for the notation of other languages, and a known name for an unknown one.

use sif_model::Scope;
use sif_syntax::{Card, CardKind, Edit, Field, Property, Safety, SectionKind, lay_out};

use super::candidate::{Candidate, Symptom};
use super::choice::Likelihood;
use crate::indices::with_round_brackets;

/// What other languages write, and what Fortran does.
const HABITS: [(&str, &str); 6] =
    [("^", "**"), ("&&", ".AND."), ("||", ".OR."), ("~=", ".NE."), ("\u{d7}", "*"), ("\u{b2}", "**2")];
/// The same for functions.
const FUNCTIONS: [(&str, &str); 5] =
    [("LN", "LOG"), ("ARCSIN", "ASIN"), ("ARCCOS", "ACOS"), ("ARCTAN", "ATAN"), ("FABS", "ABS")];
/// How many names are tried in place of an unknown one.
const MOST_TRIES: usize = 10;

pub(super) fn propose(symptom: &Symptom) -> Vec<Candidate> {
    let is_in_expression = symptom.finding.span.start >= symptom.card.span(Field::F7).start;
    if !symptom.card.spec().is_some_and(|spec| spec.has_expression())
        || !is_in_expression
        || !symptom.finding.is_error()
    {
        return Vec::new();
    }
    if symptom.has(Property::UnknownName) {
        return names(symptom);
    }
    let mut earlier = std::iter::successors(Some(symptom.card), |card| card.previous());
    let head = earlier.find(|card| card.kind() != Some(CardKind::Continuation)).unwrap_or(symptom.card);
    let statement: Vec<_> = head.with_continuations().collect();
    let rewrite = |change: &dyn Fn(&str) -> String| -> Vec<Edit> {
        let changed = statement.iter().map(|&card| (card, change(card.text(Field::F7))));
        changed
            .filter(|(card, text)| card.text(Field::F7) != text)
            .flat_map(|(card, text)| write(card, &text))
            .collect()
    };
    let mut translated =
        symptom.mended_by(Likelihood::Evident, "Write it as Fortran does", rewrite(&in_fortran));
    translated.fix.safety = Safety::Unsafe;
    let pointed = rewrite(&|text| commas(text).fold(in_fortran(text), |text, _| with_first_point(&text)));
    let candidates = [translated, symptom.mended_by(Likelihood::Likely, "Write decimal points", pointed)];
    candidates.into_iter().chain(closed(symptom, &statement)).collect()
}

fn in_fortran(text: &str) -> String {
    let round = with_round_brackets(text.trim_end_matches([';', ' ']));
    // The blank in `X^ 2` makes room for the second star.
    let spaced = round.replace(" ^ ", " ** ").replace("^ ", "^");
    HABITS.iter().fold(spaced, |text, (habit, fortran)| text.replace(habit, fortran))
}

/// The commas between two digits.
fn commas(text: &str) -> impl Iterator<Item = usize> {
    let triples = text.as_bytes().windows(3).enumerate();
    triples
        .filter(|(_, bytes)| bytes[0].is_ascii_digit() && bytes[1] == b',' && bytes[2].is_ascii_digit())
        .map(|(at, _)| at + 1)
}

fn with_first_point(text: &str) -> String {
    commas(text).next().map_or_else(|| text.to_owned(), |at| format!("{}.{}", &text[..at], &text[at + 1..]))
}

/// The edit that gives a card an expression: without its blanks if need be, or else going on in a further card.
fn write(card: Card, expression: &str) -> Option<Edit> {
    let packed = expression.replace(' ', "");
    card.replace(Field::F7, expression).or_else(|| card.replace(Field::F7, &packed)).or_else(|| {
        let room = &packed[..packed.floor_char_boundary(Field::F7.width())];
        let (head, tail) =
            packed.split_at(room.rfind(['+', '-', '(']).filter(|&at| at > 0).unwrap_or(room.len()));
        let code = format!("{}+", card.spec()?.code.get(..1)?);
        let further = lay_out([(Field::F1, code.as_str()), (Field::F7, tail)])?;
        let mut edit = card.replace(Field::F7, head).filter(|edit| edit.span.end == card.whole_span().end)?;
        edit.text.extend([card.tree().newline(), &further]);
        Some(edit)
    })
}

/// Closes all open brackets at the end. They could close elsewhere too, so this is only a guess.
fn closed(symptom: &Symptom, statement: &[Card]) -> Option<Candidate> {
    let count =
        |bracket| statement.iter().map(|card| card.text(Field::F7).matches(bracket).count()).sum::<usize>();
    let (open, &last) = (count('(').checked_sub(count(')')).filter(|&open| open > 0)?, statement.last()?);
    let text = format!("{}{}", last.text(Field::F7), ")".repeat(open));
    Some(symptom.mended_by(Likelihood::Guess, format!("Write `{}`", text.trim()), write(last, &text)))
}

/// For an unknown name: Fortran's word for that function, or each name of the type and each temporary that it sets.
fn names(symptom: &Symptom) -> Vec<Candidate> {
    let (card, span, names) = (symptom.card, symptom.finding.span, symptom.names);
    let whole = card.span(Field::F7);
    if span.end > whole.end {
        return Vec::new();
    }
    let (before, after) = card.text(Field::F7).split_at((span.start - whole.start) as usize);
    let after = &after[span.range().len()..];
    let candidate = |likelihood, name: &str| {
        let mut candidate = symptom.mended_by(
            likelihood,
            format!("Write `{name}`"),
            write(card, &[before, name, after].concat()),
        );
        candidate.finding.help = Some(format!("did you mean `{name}`?"));
        candidate
    };
    if after.trim_start().starts_with('(') {
        let known = FUNCTIONS.iter().filter(|(habit, _)| habit.eq_ignore_ascii_case(symptom.text()));
        return known.map(|(_, name)| candidate(Likelihood::Evident, name)).collect();
    }
    let earlier = std::iter::successors(Some(card), |card| card.previous());
    let heading = earlier.clone().find(|card| card.kind() == Some(CardKind::Definition));
    let owner =
        heading.and_then(|heading| names.at(heading.span(Field::F2).start)).map(|it| Scope::Type(it.symbol));
    let members =
        names.symbols().filter(|(_, symbol)| Some(symbol.scope) == owner && symbol.definition.is_some());
    let globals = card.tree().cards_in(card.context().part, SectionKind::Globals);
    let own = earlier.skip(1).take_while(|card| card.kind() != Some(CardKind::Definition));
    let assigned = own
        .chain(globals)
        .filter(|card| card.kind() == Some(CardKind::Assign))
        .map(|card| card.text(Field::F2));
    let others: Vec<_> = members.map(|(_, symbol)| symbol.name.as_str()).chain(assigned).collect();
    // The names that are spelt alike come from `typos`. These others need not be like the unknown one at all.
    others.into_iter().take(MOST_TRIES).map(|name| candidate(Likelihood::Guess, name)).collect()
}
