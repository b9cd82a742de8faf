//! Cards whose words are in their fields, but which read less than is written, or lack a number.

use sif_syntax::{
    Card, CardKind, CardSpec, Edit, Field, Finding, Fix, Form, Namespace, Operation, Operator, Role, Safety,
    Severity, Span, StartTarget, Tree, format_real, parse_real,
};

use super::fields::{name_before, needs_number};
use super::known::Known;
use super::words::{Word, is_number, words};
use crate::rules;

pub(super) fn of_card(card: Card, known: &Known, findings: &mut Vec<Finding>) {
    let is_read = |spec: &&CardSpec| !card.is_broken() && spec.kind != CardKind::Start(StartTarget::Nothing);
    let Some(spec) = card.spec().filter(is_read).filter(|spec| !spec.has_expression()) else { return };
    findings.extend(
        ignored_entry(card, spec)
            .or_else(|| blank_number(card, spec))
            .or_else(|| ignored_text(card, spec, known)),
    );
    let numbers = spec.used_fields().filter(|(_, role)| role.role.is_number());
    findings.extend(numbers.filter_map(|(field, _)| split_number(card, field)));
    findings.extend(
        spec.used_fields()
            .filter(|(_, role)| role.expands)
            .filter_map(|(field, _)| after_bracket(card, field)),
    );
}

fn ignored_entry(card: Card, spec: &CardSpec) -> Option<Finding> {
    let (name, role) = (card.text(Field::F3), spec.field(Field::F3));
    let finding = |field, message: String| Finding::new(&rules::IGNORED_ENTRY, card.blame(field), message);
    let has_second = spec.form != Form::Parameter
        && !card.text(Field::F5).is_empty()
        && !card.text(Field::F5).starts_with('$');
    let quoted = format!("'{}'", name.trim_matches(['\'', '"']).to_ascii_uppercase());
    let is_unread = role.role == Role::Keyword
        || spec.form == Form::Plain && parse_real(card.text(Field::F4)) == Some(0.0);
    if role.keywords.contains(&name) {
        has_second.then(|| {
            finding(Field::F5, format!("a card with {name} has no second entry, so this one is ignored"))
        })
    } else if role.keywords.contains(&quoted.as_str()) && is_unread && spec.kind != CardKind::Constant {
        let fix = card
            .replace(Field::F3, &quoted)
            .map(|edit| Fix::new(format!("Write {quoted}"), Safety::Unsafe, [edit]));
        Some(
            finding(Field::F3, format!("`{name}` does nothing: the keyword is {quoted}, with its quotes"))
                .with_fix(fix),
        )
    } else if role.role == Role::Keyword && !name.is_empty() {
        let (here, there) =
            if spec.kind == CardKind::Variable { ("VARIABLES", "GROUPS") } else { ("GROUPS", "VARIABLES") };
        let message = format!("this entry is ignored: {here} comes first, so coefficients belong in {there}");
        let is_prose = card.text(Field::F4).is_empty() && spec.form != Form::Parameter
            || parse_real(card.text(Field::F4)).is_none();
        (!is_prose).then(|| finding(Field::F3, message)).or_else(|| Some(remark(card.blame(Field::F3), name)))
    } else if name.is_empty() && role.optional && role.role != Role::Unused {
        let field = [Field::F4, Field::F5].into_iter().find(|&field| !card.text(field).is_empty())?;
        Some(finding(field, "this is ignored, because field 3 names nothing".to_owned()))
    } else {
        None
    }
}

fn blank_number(card: Card, spec: &CardSpec) -> Option<Finding> {
    let is_keyword = |field| spec.field(field).keywords.contains(&card.text(field));
    let is_flag =
        is_keyword(Field::F3) && card.text(Field::F3) != sif_syntax::SCALE && spec.kind == CardKind::Variable;
    let is_blank = |&field: &Field| {
        needs_number(spec, field, !card.text(name_before(field)).is_empty()) && card.text(field).is_empty()
    };
    let field = [Field::F4, Field::F6].into_iter().find(is_blank).filter(|_| !is_flag)?;
    let columns = field.columns();
    let message = format!(
        "the {} in columns {}-{} is blank, and is read as 0",
        spec.field(field).label,
        columns.start + 1,
        columns.end
    );
    let finding = Finding::new(&rules::BLANK_NUMBER, card.content_span(), message);
    let unread = card.text(Field::F5);
    Some(
        match by_parameter(card, spec)
            .filter(|_| field == Field::F4 && !unread.is_empty() && !unread.starts_with('$'))
        {
            Some(other) => {
                with_other_code(finding, card, other, &format!("`{}` does not read `{unread}`", spec.code))
            }
            None => finding.with_fix(
                card.replace(field, "0").map(|edit| Fix::new("Write the 0", Safety::Suggestion, [edit])),
            ),
        },
    )
}

/// A blank after a sign or beside the exponent's letter misleads nobody; one among the digits does.
fn split_number(card: Card, field: Field) -> Option<Finding> {
    let text = card.text(field).trim();
    let pieces: Vec<_> = text.split(' ').filter(|piece| !piece.is_empty()).collect();
    let is_digit = |character: char| character.is_ascii_digit() || character == '.';
    let is_split = |pair: &[&str]| {
        pair[0].ends_with(is_digit) && !pair[1].starts_with(|first: char| first.is_alphabetic())
    };
    let value = parse_real(text).filter(|_| pieces.windows(2).any(is_split))?;
    let message = format!("`{text}` is read as {}: blanks mean nothing in a number", format_real(value, 24));
    let fix = |title, text: &str| {
        card.replace(field, text)
            .map(|edit| Fix::new(format!("{title} `{text}`"), Safety::Suggestion, [edit]))
    };
    let finding = Finding::new(&rules::SPLIT_NUMBER, card.blame(field), message);
    Some(finding.with_fix(fix("Write", &pieces.concat())).with_fix(fix("Keep only", pieces[0])))
}

/// The card that does the same with a parameter in field 5 in place of the number.
fn by_parameter(card: Card, spec: &CardSpec) -> Option<&'static CardSpec> {
    let swap = |operation| match operation {
        Operation::WithNumber(operator) => Some(Operation::WithParameter(operator)),
        Operation::FunctionOfNumber => Some(Operation::FunctionOfParameter),
        _ => None,
    };
    if spec.kind.is_control() {
        sibling(card, spec, swap)
    } else {
        card.context().card_for(spec.kind, Form::Parameter)
    }
}

/// The parameter card of the same type and form, with another operation.
fn sibling(
    card: Card,
    spec: &CardSpec,
    swap: impl Fn(Operation) -> Option<Operation>,
) -> Option<&'static CardSpec> {
    let kind = match spec.kind {
        CardKind::Integer(operation) => CardKind::Integer(swap(operation)?),
        CardKind::Real(operation) => CardKind::Real(swap(operation)?),
        _ => return None,
    };
    card.context().card_for(kind, spec.form)
}

fn with_other_code(finding: Finding, card: Card, other: &CardSpec, why: &str) -> Finding {
    let fix = card
        .replace(Field::F1, other.code)
        .map(|edit| Fix::new(format!("Write `{}`", other.code), Safety::Unsafe, [edit]));
    finding.with_help(format!("{why}; did you mean `{}`? {}", other.code, other.help)).with_fix(fix)
}

fn ignored_text(card: Card, spec: &CardSpec, known: &Known) -> Option<Finding> {
    let is_read = |word: &Word| {
        let has_name = |field| {
            spec.field(name_before(field)).role == Role::Unused || !card.text(name_before(field)).is_empty()
        };
        spec.used_fields()
            .any(|(field, role)| word.is_inside(field) && (!role.role.is_number() || has_name(field)))
    };
    let unread: Vec<_> = words(card, spec).into_iter().filter(|word| !is_read(word)).collect();
    let first = unread.first()?;
    let field = Field::OF_DATA.into_iter().find(|&field| first.is_inside(field));
    let is_name = |word: &Word| {
        let namespaces =
            [Namespace::Integer, Namespace::Real, Namespace::Variable, Namespace::Group, Namespace::Element];
        namespaces.into_iter().any(|namespace| known.defines(namespace, word.text))
    };
    let is_data = field.is_some() && unread.iter().all(|word| is_number(word.text) || is_name(word));
    let whole = unread.iter().fold(first.span, |span, word| span.cover(word.span));
    let Some(field) = field.filter(|_| is_data) else { return Some(remark(whole, card.tree().slice(whole))) };
    let code = if spec.code.is_empty() { "this card".to_owned() } else { format!("`{}`", spec.code) };
    let finding = Finding::new(
        &rules::IGNORED,
        first.span,
        format!("`{}` is ignored: {code} does not read {field}", first.text),
    );
    let adding = sibling(card, spec, |operation| {
        (operation == Operation::Number).then_some(Operation::WithNumber(Operator::Add))
    });
    Some(match (field, adding) {
        (Field::F3, Some(other)) if is_name(first) => {
            with_other_code(finding, card, other, "the result is the number alone")
        }
        _ if changes_nothing(card, spec, field, first.text) => {
            finding.with_severity(Severity::Hint).with_fix(
                card.replace(field, "")
                    .filter(|_| unread.len() == 1)
                    .map(|edit| Fix::new("Remove it", Safety::Safe, [edit])),
            )
        }
        (Field::F4, _) if spec.form == Form::Parameter => {
            finding.with_help("the value is the parameter alone; `RM` makes a multiple of it")
        }
        _ => finding,
    })
}

/// Whether ignored text says nothing that the card does not do anyway.
fn changes_nothing(card: Card, spec: &CardSpec, field: Field, text: &str) -> bool {
    let repeats = Field::OF_DATA.into_iter().any(|other| other < field && card.text(other).trim() == text);
    match spec.kind {
        CardKind::EndLoop | CardKind::EndLoops | CardKind::ObjectiveBound(_) => true,
        CardKind::Bound(_) if spec.field(Field::F4).role == Role::Unused && spec.form != Form::Parameter => {
            field == Field::F4
        }
        _ => repeats || spec.form == Form::Parameter && parse_real(text) == Some(1.0),
    }
}

fn remark(span: Span, text: &str) -> Finding {
    Finding::new(&rules::IGNORED, span, format!("the card does not read `{text}`"))
        .with_severity(Severity::Hint)
        .with_help("to mark it as a remark, start it with `$` in column 15 or 40, or give it a line with `*` in column 1")
}

fn after_bracket(card: Card, field: Field) -> Option<Finding> {
    let text = card.text(field);
    let (name, dropped) = text.split_at(text.find('(').and(text.find(')'))? + 1);
    let message = format!("`{}` is dropped, so this is the same name as `{name}`", dropped.trim());
    (!dropped.is_empty()).then(|| Finding::new(&rules::AFTER_BRACKET, card.blame(field), message))
}

pub(super) fn misplaced_marks(tree: &Tree) -> Vec<Finding> {
    let column = Field::F5.columns().start;
    let misplaced = |setting: sif_syntax::Setting| {
        let line = tree.lines()[setting.line].span;
        let before = tree.slice(Span { start: line.start, end: setting.mark.start });
        let is_free = setting.card.is_some_and(|card| tree.card(card).is_free());
        let gap = Span::new(line.start as usize + before.trim_end().len(), setting.mark.start as usize);
        let padding = column
            .checked_sub(tree.width_of(before.trim_end()))
            .filter(|_| tree.width_of(before) != column && !is_free)?;
        let message = format!(
            "SIFDecode sees `$-PARAMETER` only in column 40, and this is in column {}",
            tree.width_of(before) + 1
        );
        let fix = Fix::new("Move the mark to column 40", Safety::Safe, [Edit::new(gap, " ".repeat(padding))]);
        Some(Finding::new(&rules::MISPLACED_MARK, setting.mark, message).with_fix(fix))
    };
    tree.settings().into_iter().filter_map(misplaced).collect()
}
