//! Expressions with the habits of other languages, a bracket too few or too many, or a wrong name.

use sif_model::Scope;
use sif_syntax::{Card, CardKind, Edit, Field, Safety, SectionKind, Span, lay_out};

use super::candidate::{Candidate, Likelihood, Symptom};
use crate::indices::with_round_brackets;

/// What other languages write, and what Fortran does.
const HABITS: [(&str, &str); 6] =
    [("^", "**"), ("&&", ".AND."), ("||", ".OR."), ("~=", ".NE."), ("\u{d7}", "*"), ("\u{b2}", "**2")];
/// The same for functions.
const FUNCTIONS: [(&str, &str); 5] =
    [("LN", "LOG"), ("ARCSIN", "ASIN"), ("ARCCOS", "ACOS"), ("ARCTAN", "ATAN"), ("FABS", "ABS")];
/// How many places are tried for a bracket or a point, and how many names.
const MOST_TRIES: usize = 10;

pub(super) fn propose(symptom: &Symptom) -> Vec<Candidate> {
    let is_in_expression = symptom.finding.span.start >= symptom.card.span(Field::F7).start;
    if !symptom.card.spec().is_some_and(|spec| spec.has_expression())
        || !is_in_expression
        || !symptom.finding.is_error()
    {
        return Vec::new();
    }
    if symptom.code() == "function-unknown-name" {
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
    let mut candidates =
        vec![translated, symptom.mended_by(Likelihood::Likely, "Write decimal points", pointed)];
    for &card in &statement {
        let point = |at: usize| Edit::new(Span::new(at, at + 1), ".");
        let places =
            commas(card.text(Field::F7)).map(|at| card.span(Field::F7).start as usize + at).take(MOST_TRIES);
        candidates.extend(
            places.map(|at| symptom.mended_by(Likelihood::Likely, "Write a decimal point", [point(at)])),
        );
    }
    candidates.extend(brackets(symptom, &statement));
    candidates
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

/// A closing bracket at the end or before each operator, or one bracket less. The derivative cards tell which.
fn brackets(symptom: &Symptom, statement: &[Card]) -> Vec<Candidate> {
    let count =
        |bracket| statement.iter().map(|card| card.text(Field::F7).matches(bracket).count()).sum::<usize>();
    let (opened, closed) = (count('('), count(')'));
    let spare = if opened > closed { '(' } else { ')' };
    let (mut insertions, mut removals, mut depth) = (Vec::new(), Vec::new(), 0i32);
    for &card in statement.iter().filter(|_| opened != closed) {
        let text = card.text(Field::F7);
        for (at, character) in text.char_indices() {
            depth += i32::from(character == '(') - i32::from(character == ')');
            let before = text[..at].trim_end();
            let follows_operand = before.ends_with(|last: char| last.is_alphanumeric() || last == ')');
            if depth > 0 && follows_operand && "+-*/".contains(character) {
                insertions.push((card, format!("{before}){}", &text[before.len()..])));
            }
            removals.extend((character == spare).then(|| (card, [&text[..at], &text[at + 1..]].concat())));
        }
    }
    let last = statement.last().filter(|_| opened > closed);
    let at_end = last.map(|&last| (last, format!("{}{}", last.text(Field::F7), ")".repeat(opened - closed))));
    insertions.retain(|_| opened > closed);
    let is_complete = insertions.len() <= MOST_TRIES && removals.len() <= MOST_TRIES;
    let candidate = |likelihood, (card, text): (Card, String)| {
        let likelihood = if is_complete { likelihood } else { Likelihood::Guess };
        symptom.mended_by(likelihood, format!("Write `{}`", text.trim()), write(card, &text))
    };
    // Any other place that the derivatives bear out gives the same function.
    let at_end = at_end.map(|mend| {
        candidate(
            if has_derivative_to_match(statement[0]) { Likelihood::Evident } else { Likelihood::Likely },
            mend,
        )
    });
    at_end
        .into_iter()
        .chain(insertions.into_iter().take(MOST_TRIES).map(|mend| candidate(Likelihood::Likely, mend)))
        .chain(removals.into_iter().take(MOST_TRIES).map(|mend| candidate(Likelihood::Possible, mend)))
        .collect()
}

/// Whether a card is a derivative, or a function that has one.
fn has_derivative_to_match(card: Card) -> bool {
    let mut rest = crate::source::cards::from(card)
        .filter_map(|card| card.kind())
        .filter(|&kind| kind != CardKind::Continuation);
    let is_derivative = |kind| matches!(kind, CardKind::Gradient | CardKind::Hessian);
    rest.next().is_some_and(|kind| {
        is_derivative(kind) || kind == CardKind::Value && rest.next().is_some_and(is_derivative)
    })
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
    let likelihood = if others.len() > MOST_TRIES { Likelihood::Guess } else { Likelihood::Possible };
    others.into_iter().take(MOST_TRIES).map(|name| candidate(likelihood, name)).collect()
}
