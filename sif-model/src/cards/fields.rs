//! Reads numbers and array names from cards, and words the findings about fields.

use sif_syntax::{
    Card, CardSpec, Edit, Field, Finding, Fix, Form, Namespace, ParameterFunction, Role, Safety, Span,
    nearest, odd_character, parse_integer, parse_real,
};

pub use sif_syntax::array_root;

use crate::rules;

pub(crate) const MOST_INDICES: usize = 3;

pub(crate) type Read<T> = Result<T, Box<Finding>>;

#[inline]
pub(crate) fn real(card: Card, field: Field) -> Read<f64> {
    parse_real(card.text(field)).ok_or_else(|| bad_number(card, field, "a number"))
}

pub(crate) fn integer(card: Card, field: Field) -> Read<i32> {
    let value = parse_integer(card.text(field)).ok_or_else(|| bad_number(card, field, "an integer"))?;
    i32::try_from(value).map_err(|_| bad_number(card, field, "an integer of 32 bits"))
}

fn bad_number(card: Card, field: Field, wanted: &str) -> Box<Finding> {
    let text = card.text(field).trim_start_matches(' ');
    let message = match text.chars().find_map(odd_character) {
        Some(character) => format!("`{}` is not {wanted}: it holds {character}", text.escape_debug()),
        None => format!("`{}` is not {wanted}", text.escape_debug()),
    };
    let finding = Finding::new(&rules::BAD_NUMBER, card.blame(field), message);
    let is_integer = card.spec().is_some_and(|spec| spec.field(field).role == Role::Integer);
    let repaired = text.replace(['O', 'o'], "0").replace(',', ".");
    let whole = parse_real(&repaired).filter(|value| value.fract() == 0.0 && value.abs() < 2e9);
    let repaired = if is_integer {
        whole.map(|value| value.to_string())
    } else {
        parse_real(&repaired).map(|_| repaired)
    };
    let by_parameter = card.kind().and_then(|kind| card.context().card_for(kind, Form::Parameter));
    let is_name = text.trim_start_matches(['-', '+']).starts_with(char::is_alphabetic);
    Box::new(match (repaired, by_parameter) {
        (Some(repaired), _) => finding.with_help(format!("did you mean `{repaired}`?")).with_fix(suggest(card, field, &repaired)),
        (None, Some(spec)) if is_name => finding.with_help(format!(
            "to take the value from a real parameter, use the code `{}` and name the parameter in columns 40-49",
            spec.code
        )),
        _ => finding,
    })
}

fn suggest(card: Card, field: Field, text: &str) -> Option<Fix> {
    rewrite(card, field, text, Safety::Suggestion)
}

fn rewrite(card: Card, field: Field, text: &str, safety: Safety) -> Option<Fix> {
    card.replace(field, text).map(|edit| Fix::new(format!("Write `{text}`"), safety, [edit]))
}

/// The text of a field that must hold a name.
#[inline]
pub(crate) fn name<'t>(card: Card<'t>, field: Field) -> Read<&'t str> {
    let text = card.text(field);
    if !text.is_empty() {
        return Ok(text);
    }
    let label = card.spec().map_or("name", |spec| spec.field(field).label);
    let columns = field.columns();
    let message =
        format!("the {label} is missing from {field}, columns {}-{}", columns.start + 1, columns.end);
    Err(Box::new(Finding::new(&rules::MISSING_NAME, card.content_span(), message)))
}

pub(crate) fn function(card: Card) -> Read<&'static ParameterFunction> {
    let text = name(card, Field::F3)?;
    ParameterFunction::named(text).ok_or_else(|| {
        let names = || ParameterFunction::all().iter().map(ParameterFunction::name);
        let finding =
            Finding::new(&rules::UNKNOWN_NAME, card.blame(Field::F3), format!("unknown function `{text}`"))
                .with_help(format!("the functions are {}", names().collect::<Vec<_>>().join(", ")));
        Box::new(finding.with_fix(nearest(text, names()).and_then(|name| suggest(card, Field::F3, name))))
    })
}

/// A name such as `X(I,J)`. Text after the bracket is dropped.
pub(crate) struct ArrayName<'t> {
    pub(crate) stem: &'t str,
    pub(crate) indices: [Option<(&'t str, Span)>; MOST_INDICES],
}

/// The parts of a name, if its field expands names and it has a bracket.
#[inline]
pub(crate) fn array_name<'t>(card: Card<'t>, field: Field, text: &'t str) -> Read<Option<ArrayName<'t>>> {
    let expands = card.spec().is_some_and(|spec| spec.field(field).expands);
    let Some(open) = expands.then(|| text.bytes().position(|byte| byte == b'(')).flatten() else {
        return Ok(None);
    };
    let malformed = |message: String| Box::new(Finding::new(&rules::ARRAY_NAME, card.blame(field), message));
    let (inside, _) =
        text[open + 1..].split_once(')').ok_or_else(|| malformed(format!("`{text}` has no `)`")))?;
    let mut indices = [None; MOST_INDICES];
    let mut free = indices.iter_mut();
    let mut start = card.span(field).start as usize + open + 1;
    for index in inside.split(',') {
        let name = index.trim_end_matches(' ');
        if !name.is_empty() {
            let slot =
                free.next().ok_or_else(|| malformed(format!("`{text}` has more than three indices")))?;
            *slot = Some((name, Span::new(start, start + name.len())));
        }
        start += index.len() + 1;
    }
    Ok(Some(ArrayName { stem: &text[..open], indices }))
}

/// The finding for a name at `span` that is not known; `close` is the nearest that is.
pub(crate) fn unknown(
    card: Card,
    span: Span,
    namespace: Namespace,
    name: &str,
    close: Option<&str>,
) -> Finding {
    let message = format!("unknown {} `{}`", namespace.noun(), name.escape_debug()).replace("\\'", "'");
    let finding = Finding::new(&rules::UNKNOWN_NAME, span, message);
    let is_plain = card.spec().is_some_and(|spec| spec.form == Form::Plain);
    let array_form = card.kind().and_then(|kind| card.context().card_for(kind, Form::Array));
    let literal = parse_real(name).filter(|_| name.contains(|character: char| character.is_ascii_digit()));
    let quoted = format!("'{}'", name.trim_matches(['\'', '"']).to_ascii_uppercase());
    let is_keyword = |spec: &CardSpec| {
        spec.used_fields()
            .any(|(field, role)| card.span(field) == span && role.keywords.contains(&quoted.as_str()))
    };
    match (namespace, array_form, literal) {
        _ if card.spec().is_some_and(is_keyword) => finding
            .with_help(format!("the keyword is {quoted}, with its quotes"))
            .with_fix(respell(card, span, name, &quoted)),
        (Namespace::Integer | Namespace::Real, _, Some(_)) => finding
            .with_help(format!(
                "a number here is only a name, until a card gives it a value:\n{}",
                literal_card(namespace, name).unwrap_or_default()
            ))
            .with_fix(define_literal(card, namespace, name.trim())),
        (Namespace::Integer, ..) if name.contains(['+', '-', '*', '/']) => finding.with_help(
            "arithmetic is not carried out here; set a parameter of this name first, as with `IA`",
        ),
        (_, Some(array), _) if is_plain && name.contains('(') => finding
            .with_help(format!("only the array form of this card, `{}`, puts in indices", array.code))
            .with_fix(rewrite(card, Field::F1, array.code, Safety::Unsafe)),
        _ if name.starts_with('$') => finding.with_help("`$` starts no comment where a name must stand"),
        _ => match close {
            Some(close) => finding
                .with_help(format!("did you mean `{close}`?"))
                .with_fix(respell(card, span, name, close)),
            None => finding,
        },
    }
}

/// Replaces `name`, which is a whole field or a part of one, and keeps the columns.
pub(crate) fn respell(card: Card, span: Span, name: &str, new: &str) -> Option<Fix> {
    let holds = |field: &Field| card.span(*field).start <= span.start && span.end <= card.span(*field).end;
    let field = [Field::F2, Field::F3, Field::F5].into_iter().find(holds)?;
    let (text, start) = (card.text(field), (span.start - card.span(field).start) as usize);
    let start = text[..start].trim_end_matches(' ').len();
    let rest = text[start..].strip_prefix(name)?;
    suggest(card, field, &[&text[..start], new, rest].concat())
}

/// The card that gives a number its own value.
fn literal_card(namespace: Namespace, name: &str) -> Option<String> {
    let code = if namespace == Namespace::Integer { parse_integer(name).map(|_| "IE")? } else { "RE" };
    sif_syntax::lay_out([(Field::F1, code), (Field::F2, name.trim()), (Field::F4, name.trim())])
}

/// Adds that card, before the card or the loop around it.
fn define_literal(card: Card, namespace: Namespace, name: &str) -> Option<Fix> {
    let tree = card.tree();
    let around = tree.loops_around(card.id()).take(MOST_INDICES).last();
    let first = around.map_or(card, |around| tree.card(around.open));
    let line = literal_card(namespace, name)?;
    let start = first.whole_span().start;
    let edit = Edit::new(Span { start, end: start }, line + tree.newline());
    (!first.is_free()).then(|| Fix::new(format!("Define the parameter `{name}`"), Safety::Unsafe, [edit]))
}

/// Adds advice for a parameter that exists only with the other type, unless there is better.
pub(crate) fn with_conversion_help(finding: Finding, wanted: Namespace) -> Finding {
    match wanted {
        _ if finding.help.is_some() => finding,
        Namespace::Integer => {
            finding.with_help("a real parameter has this name; `IR` makes an integer of it")
        }
        _ => finding.with_help("an integer parameter has this name; `RI` makes a real of it"),
    }
}
