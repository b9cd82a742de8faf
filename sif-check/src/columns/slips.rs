//! Text that has slid out of its field, or was never laid into one.

use sif_syntax::{
    Card, CardSpec, Context, Edit, Field, Finding, Fix, Role, Rule, Safety, Severity, Span, Tree,
    odd_character, parse_real,
};

use super::reading::Reading;
use super::words::{Word, words};
use super::{Known, Slip, typed_reading};
use crate::rules;

/// What is wrong with a line, before it is worded as a finding.
struct Fault {
    rule: &'static Rule,
    span: Span,
    message: String,
    meant: Option<Reading>,
    /// Whether the card reads as it was meant.
    is_harmless: bool,
}

pub(super) fn of_card(card: Card, known: &Known) -> Option<Slip> {
    let tree = card.tree();
    let typed = || typed_reading(tree, card.line(), known);
    let fault = odd_character_fault(tree, card.content_span(), typed).or_else(|| match card.spec() {
        None if card.is_broken() => unaligned(card, typed()?),
        None => None,
        Some(spec) if spec.has_expression() => of_expression_card(card, spec, typed),
        Some(spec) => of_data_card(card, spec, known, typed),
    })?;
    Some(fault.into_slip(tree, card.line(), card.context()))
}

/// A line that the parser could not take for a card.
pub(super) fn of_unread_line(tree: &Tree, line: usize, known: &Known) -> Option<Slip> {
    let span = tree.lines()[line].span;
    let context = tree.section_at(span.start)?.context;
    let typed = || typed_reading(tree, line, known);
    let fault = odd_character_fault(tree, span, typed).or_else(|| {
        let meant =
            typed().filter(|meant| !meant.spec.code.is_empty() || tree.slice(span).trim().contains(' '))?;
        let message = "the words of this card are not in their fields".to_owned();
        Some(Fault { rule: &rules::UNALIGNED, span, message, meant: Some(meant), is_harmless: false })
    })?;
    Some(fault.into_slip(tree, line, context))
}

fn odd_character_fault(tree: &Tree, span: Span, typed: impl Fn() -> Option<Reading>) -> Option<Fault> {
    let text = tree.slice(span);
    let (at, character, name) =
        text.char_indices().find_map(|(at, character)| Some((at, character, odd_character(character)?)))?;
    if text[..at].contains('$') {
        return None;
    }
    let effect = match character {
        '\t' => "is one character, and does not move to the next field",
        _ => "is not the plain character that it looks like",
    };
    let start = span.start as usize + at;
    let span = Span::new(start, start + character.len_utf8());
    Some(Fault {
        rule: &rules::CHARACTER,
        span,
        message: format!("{name} {effect}"),
        meant: typed(),
        is_harmless: false,
    })
}

/// The fault of a card whose words make another card than its columns do.
fn unaligned(card: Card, meant: Reading) -> Option<Fault> {
    let differs = |field: &Field| card.text(*field).trim_start() != meant.text(*field);
    let first = meant.spec.layout()[1..].iter().copied().find(differs)?;
    let read = match card.text(first) {
        "" => "is empty".to_owned(),
        text => format!("is read as `{text}`"),
    };
    let message = format!("the words of this card are not in their fields: {first} {read}");
    Some(Fault {
        rule: &rules::UNALIGNED,
        span: card.content_span(),
        message,
        meant: Some(meant),
        is_harmless: false,
    })
}

fn of_data_card(
    card: Card,
    spec: &'static CardSpec,
    known: &Known,
    typed: impl Fn() -> Option<Reading>,
) -> Option<Fault> {
    let words = words(card, spec);
    let (placed, fields) = Reading::by_position(&words, spec, card.content(), card.whole_span().start);
    let has_split_name =
        spec.used_fields().any(|(field, role)| !role.role.is_number() && placed.text(field).contains(' '));
    let has_odd_code = !card.text(Field::F1).trim().eq_ignore_ascii_case(spec.code);
    let is_doubtful =
        !placed.is_complete() || has_split_name || has_odd_code && card.text(Field::F2).is_empty();
    let is_better = |typed: &Reading| {
        let (ours, theirs) = (typed.unknown_names(known), placed.unknown_names(known));
        let is_crowded = has_split_name
            || words.iter().all(|word| word.columns.start < Field::F4.columns().start)
            || has_odd_code;
        // Words that stand in fields which the card does not read are more likely under a wrong code.
        let is_shifted = typed.spec == spec
            && !words.iter().any(|word| word.is_inside(Field::F5) && !super::words::is_number(word.text));
        if placed.is_complete() {
            ours == 0 || ours < theirs
        } else {
            is_crowded || is_shifted && ours <= theirs
        }
    };
    let misplaced = words
        .iter()
        .zip(&fields)
        .find_map(|(word, field)| misplaced_word(card, word, (*field)?, &placed, known));
    if is_doubtful && let Some(fault) = typed().filter(is_better).and_then(|typed| unaligned(card, typed)) {
        return Some(fault);
    }
    let mut fault = misplaced?;
    // Words that the card does not read are kept, as a remark.
    let last = words.iter().zip(&fields).rfind(|(_, field)| field.is_some())?.0.span.end;
    let is_lossless =
        words.iter().zip(&fields).all(|(word, field)| field.is_some() || word.span.start > last);
    let remark = card.tree().slice(Span { start: last, end: card.whole_span().end });
    fault.meant = fault.meant.filter(|_| is_lossless).map(|meant| meant.with_remark(remark));
    Some(fault)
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
    let is_same_number = role.is_number() && parse_real(read) == parse_real(written);
    let is_habit = *rule == rules::LATE
        && word.is_inside(field)
        && role
            .namespace()
            .is_some_and(|namespace| !known.mentions(namespace, written) && known.defines(namespace, read));
    let effect = match (role, parse_real(read)) {
        _ if is_habit => "the blanks are part of the name".to_owned(),
        _ if is_same_number && *rule == rules::OVERFLOW => "the value stays the same".to_owned(),
        _ if is_same_number => format!("its first character falls outside, into {}", spill(field)),
        (Role::Integer | Role::Real, Some(_)) if read.is_empty() => format!("read as 0, not {written}"),
        (Role::Integer | Role::Real, Some(_)) => format!("read as {}, not {written}", read.trim_start()),
        _ if read.is_empty() => "the field is read as empty".to_owned(),
        _ => format!("read as `{read}`, not `{written}`"),
    };
    let is_harmless = is_habit
        || is_same_number
            && *rule == rules::OVERFLOW
            && word.columns.end <= Field::F5.columns().start + 100 * usize::from(field == Field::F6);
    let message = format!("`{}` {place}: {effect}", word.text);
    Some(Fault { rule, span: word.span, message, meant: (!is_habit).then(|| meant.clone()), is_harmless })
}

fn spill(field: Field) -> Field {
    super::name_before(field)
}

fn of_expression_card(
    card: Card,
    spec: &'static CardSpec,
    typed: impl Fn() -> Option<Reading>,
) -> Option<Fault> {
    let (tree, line) = (card.tree(), card.whole_span());
    let at = |column| tree.offset_of_column(line, column);
    let (start, end) = (at(Field::F7.columns().start), at(Field::F7.columns().end));
    let beyond = Span { start: end.min(card.content_span().end), end: card.content_span().end };
    let names_are_right = [Field::F2, Field::F3].into_iter().all(|field| {
        let text = card.text(field);
        if spec.field(field).role == Role::Unused {
            text.is_empty()
        } else {
            !text.is_empty() && !text.contains(' ') && text.len() <= 8
        }
    });
    let is_remark = tree.slice(beyond).starts_with("  ")
        && !tree.slice(beyond).trim_start().starts_with(['+', '-', '*', '/', ')']);
    let runs_over = !beyond.is_empty() && !is_remark && !tree.slice(beyond).trim_start().starts_with('$');
    let remark = if runs_over { "" } else { tree.slice(beyond) };
    let body = tree.slice(Span {
        start: at(Field::F1.columns().end),
        end: if runs_over { beyond.end } else { beyond.start },
    });
    let has_gap_text = body.starts_with(|character| character != ' ');
    if names_are_right && !has_gap_text && !runs_over {
        return None;
    }
    let Some(meant) =
        Reading::fillings(spec, body).find(Reading::is_complete).map(|meant| meant.with_remark(remark))
    else {
        return unaligned(card, typed()?);
    };
    let first = beyond.start.max(if runs_over { beyond.end } else { 0 }) as usize
        - (body.len() - body.trim_end().len())
        - meant.text(Field::F7).len();
    let has_own_names =
        [Field::F2, Field::F3].into_iter().all(|field| card.text(field).starts_with(meant.text(field)));
    let (rule, span, message) =
        if first < start as usize && first + 4 > start as usize && has_own_names && !has_gap_text {
            let lost = tree.slice(Span::new(first, start as usize)).trim_end();
            (
                &rules::EARLY,
                Span::new(first, first + lost.len()),
                format!("the expression starts before column 25: `{lost}` is lost"),
            )
        } else if names_are_right && !has_gap_text {
            (
                &rules::OVERFLOW,
                beyond,
                format!("the expression runs past column 65: `{}` is lost", tree.slice(beyond).trim()),
            )
        } else if first >= start as usize
            && card.text(Field::F7).trim_start() != meant.text(Field::F7)
            && !runs_over
        {
            return None;
        } else {
            let late = [Field::F2, Field::F3].into_iter().find(|&field| {
                card.text(field).starts_with(' ') && card.text(field).trim_start() == meant.text(field)
            });
            match late {
                Some(field) => (
                    &rules::LATE,
                    card.blame(field),
                    format!("`{}` must start in column {}", meant.text(field), field.columns().start + 1),
                ),
                None => return unaligned(card, meant),
            }
        };
    Some(Fault { rule, span, message, meant: Some(meant), is_harmless: false })
}

impl Fault {
    fn into_slip(self, tree: &Tree, line: usize, context: Context) -> Slip {
        let whole = tree.lines()[line].span;
        let mended = self.meant.as_ref().and_then(|meant| meant.lay_out(context, tree.newline()));
        let has_expression = self.meant.as_ref().is_some_and(|meant| meant.spec.has_expression());
        let mut help = format!(
            "the fields, and the card as written:\n{}\n{}",
            ruler(has_expression),
            tree.slice(whole).trim_end()
        );
        if let Some(mended) = &mended {
            help = format!(
                "the fields, the card as written, and realigned:{}\n{}",
                &help[help.find('\n').unwrap_or(0)..],
                mended.replace('\r', "")
            );
        }
        let safety = if self.is_harmless { Safety::Safe } else { Safety::Unsafe };
        let finding = Finding::new(self.rule, self.span, self.message)
            .with_severity(if self.is_harmless { Severity::Hint } else { Severity::Warning })
            .with_help(help)
            .with_fix(mended.map(|mended| Fix::new("Realign the card", safety, [Edit::new(whole, mended)])));
        Slip { finding, line, declares: self.meant.and_then(|meant| meant.declares()) }
    }
}

/// The fields, drawn over their columns.
fn ruler(has_expression: bool) -> String {
    let fields = if has_expression { &Field::OF_EXPRESSION[..] } else { &Field::OF_DATA };
    fields.iter().fold(String::new(), |ruler, &field| {
        let (start, inner) = (field.columns().start, field.width() - 2);
        let mark = if inner == 0 {
            "F1".to_owned()
        } else {
            format!("[{:-^inner$}]", format!("F{}", field.number()))
        };
        format!("{ruler:start$}{mark}")
    })
}
