//! Slips in a card of names and numbers.

use sif_syntax::{Card, CardSpec, Field, Role, Span, parse_real};

use super::fault::Fault;
use super::fields::name_before;
use super::known::Known;
use super::reading::Reading;
use super::words::{Word, is_number, words};
use crate::rules;

/// `typed` reads the card's words in sequence, which is the better guess for a card typed without regard to columns.
pub(super) fn fault(
    card: Card,
    spec: &'static CardSpec,
    known: &Known,
    typed: impl Fn() -> Option<Reading>,
) -> Option<Fault> {
    if let Some(fault) = long_name(card, spec, known) {
        return Some(fault);
    }
    let words = words(card, spec);
    let (placed, fields) = Reading::by_position(card, spec, &words);
    let ambiguity = Ambiguity::about(card, &words, &placed, known);
    if ambiguity != Ambiguity::None
        && let Some(typed) = typed().filter(|typed| ambiguity.favours(typed, &placed, known))
        && let Some(fault) = Fault::unaligned(card, typed)
    {
        return Some(fault);
    }
    let assigned = || words.iter().zip(&fields).filter_map(|(word, field)| Some((word, (*field)?)));
    let mut fault = assigned().find_map(|(word, field)| misplaced_word(card, word, field, &placed, known))?;
    // Words that the card does not read can be kept only at its end, as a remark.
    let end = assigned().next_back()?.0.span.end;
    let is_lossless = words.iter().zip(&fields).all(|(word, field)| field.is_some() || word.span.start > end);
    let remark = card.tree().slice(Span { start: end, end: card.whole_span().end });
    fault.meant = fault.meant.filter(|_| is_lossless).map(|meant| meant.with_remark(remark));
    Some(fault)
}

/// A name that starts its field and runs on into the next, where its end makes no sense.
fn long_name(card: Card, spec: &CardSpec, known: &Known) -> Option<Fault> {
    let neighbours = [(Field::F2, Field::F3), (Field::F3, Field::F4), (Field::F5, Field::F6)];
    neighbours.into_iter().find_map(|(field, next)| {
        let (namespace, read, start) =
            (spec.field(field).role.namespace()?, card.text(field), card.span(field).start);
        let rest = card.tree().slice(Span { start, end: card.content_span().end });
        let name = rest
            .split([' ', '$'])
            .next()
            .filter(|name| read.len() == field.width() && name.len() > read.len())?;
        let (role, tail) = (spec.field(next), card.text(next));
        let is_last = card.content_span().end == start + name.len() as u32;
        let has_sense = match role.role {
            _ if role.keywords.contains(&tail) || name.contains(['\t', ')']) && !name.ends_with(')') => true,
            Role::Unused | Role::Keyword => false,
            Role::Uses(other) => known.defines(other, tail) || known.is_shared(namespace, read) && !is_last,
            Role::Integer | Role::Real => is_number(&name[read.len()..]),
            _ => true,
        };
        let message = format!("a name has at most ten characters: `{name}` is read as `{read}`");
        let span = Span { start, end: start + name.len() as u32 };
        let is_early = card.tree().text()[..start as usize].ends_with(|before: char| before != ' ')
            && field == Field::F2;
        (!has_sense && !is_early).then(|| Fault::new(&rules::OVERFLOW, span, message, None))
    })
}

/// Why the words may not be meant for the fields that they stand in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ambiguity {
    None,
    /// A name has blanks in it that no other card spells.
    SplitName,
    /// So it has, and no two words are further apart than one blank.
    SingleSpaced,
    /// A field that is needed is empty or the code is part of a word, and the words huddle at the left.
    Huddled,
    /// A field that is needed is empty, and the words are spread out: a whole field may have been skipped.
    Spread,
}

impl Ambiguity {
    fn about(card: Card, words: &[Word], placed: &Reading, known: &Known) -> Self {
        let is_split = |(field, role): (Field, &sif_syntax::FieldSpec)| {
            placed.text(field).contains(' ')
                && role
                    .role
                    .namespace()
                    .is_some_and(|namespace| !known.is_shared(namespace, card.text(field)))
        };
        let has_split_name = placed.spec.used_fields().any(is_split);
        let has_odd_code = !card.text(Field::F1).trim().eq_ignore_ascii_case(placed.spec.code);
        let is_huddled = words.iter().all(|word| word.columns.start < Field::F4.columns().start);
        // A name in field 5 that the card does not read speaks of a wrong code, not of wrong columns.
        let has_fifth_name = words.iter().any(|word| word.is_inside(Field::F5) && !is_number(word.text));
        // What looks like an odd code is the start of a longer word.
        let starts_with_name =
            has_odd_code && !card.content().get(2..4).is_none_or(|edge| edge.contains(' '));
        match placed.is_complete() {
            _ if starts_with_name => Self::Huddled,
            true if has_split_name && !card.content().trim().contains("  ") => Self::SingleSpaced,
            true if has_split_name || has_odd_code && card.text(Field::F2).is_empty() => Self::SplitName,
            false if has_split_name || has_odd_code || is_huddled => Self::Huddled,
            false if !has_fifth_name => Self::Spread,
            _ => Self::None,
        }
    }

    fn favours(self, typed: &Reading, placed: &Reading, known: &Known) -> bool {
        let (unknown_typed, unknown_placed) = (typed.unknown_names(known), placed.unknown_names(known));
        match self {
            Self::None => false,
            Self::SplitName => unknown_typed == 0 || unknown_typed < unknown_placed,
            Self::SingleSpaced => unknown_typed <= unknown_placed,
            Self::Huddled => true,
            Self::Spread => typed.spec == placed.spec && unknown_typed <= unknown_placed,
        }
    }
}

fn misplaced_word(card: Card, word: &Word, field: Field, meant: &Reading, known: &Known) -> Option<Fault> {
    let (columns, role) = (field.columns(), meant.spec.field(field).role);
    let (read, written) = (card.text(field), meant.text(field));
    let (rule, place) = if word.columns.start < columns.start {
        (&rules::EARLY, format!("starts in column {}, before {field}", word.columns.start + 1))
    } else if !role.is_number() && read.starts_with(' ') && written.starts_with(word.text) {
        (&rules::LATE, format!("starts in column {}, not {}", word.columns.start + 1, columns.start + 1))
    } else if word.columns.end > columns.end {
        (&rules::OVERFLOW, format!("runs past column {}", columns.end))
    } else {
        return None;
    };
    let is_habit = |namespace| !known.mentions(namespace, written) && known.defines(namespace, read);
    let is_habit = *rule == rules::LATE && word.is_inside(field) && role.namespace().is_some_and(is_habit);
    let keeps_value = role.is_number() && parse_real(read) == parse_real(written);
    let reaches_next_name = field == Field::F4 && word.columns.end > Field::F5.columns().start;
    let (effect, is_harmless) = match read.trim_start() {
        _ if is_habit => ("the blanks are part of the name".to_owned(), true),
        _ if keeps_value && *rule == rules::OVERFLOW => {
            ("the value stays the same".to_owned(), !reaches_next_name)
        }
        _ if keeps_value => (format!("its start falls into {}", name_before(field)), false),
        "" if role.is_number() => (format!("read as 0, not {written}"), false),
        "" => ("the field is read as empty".to_owned(), false),
        number if role.is_number() && parse_real(number).is_some() => {
            (format!("read as {number}, not {written}"), false)
        }
        _ => (format!("read as `{read}`, not `{written}`"), false),
    };
    let message = format!("`{}` {place}: {effect}", word.text);
    Some(Fault { is_harmless, ..Fault::new(rule, word.span, message, (!is_habit).then(|| meant.clone())) })
}
