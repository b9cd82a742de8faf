//! The card that a line's words were meant to be.

use sif_syntax::{Card, CardKind, CardSpec, Context, Field, Role, format_real, lay_out, parse_real};

use super::fields::{name_before, needs_number};
use super::known::Known;
use super::words::{Word, is_number};

/// How far from a field a word may stand and still be taken for its text.
const REACH: usize = 3;

/// A card, as the text of each field.
#[derive(Clone, Debug)]
pub(super) struct Reading {
    pub(super) spec: &'static CardSpec,
    texts: [String; 7],
    /// A `$` remark.
    remark: String,
}

impl Reading {
    fn new(spec: &'static CardSpec) -> Self {
        Self { spec, texts: Default::default(), remark: String::new() }
    }

    pub(super) fn text(&self, field: Field) -> &str {
        &self.texts[field as usize]
    }

    /// Gives each word to the field that it stands in or next to. Also returns each word's field.
    pub(super) fn by_position(
        card: Card,
        spec: &'static CardSpec,
        words: &[Word],
    ) -> (Self, Vec<Option<Field>>) {
        let mut reading = Self::new(spec);
        let mut fields: Vec<Option<Field>> = Vec::new();
        for word in words {
            let is_free = |field: Field| {
                !fields.contains(&Some(field)) && !words.iter().any(|other| other.is_inside(field))
            };
            fields.push(nearest_field(word, spec, is_free));
        }
        for (field, _) in spec.used_fields() {
            let own = words.iter().zip(&fields).filter(|(_, own)| **own == Some(field));
            if let Some(span) = own.map(|(word, _)| word.span).reduce(sif_syntax::Span::cover) {
                reading.texts[field as usize] = card.tree().slice(span).to_owned();
            }
        }
        (reading, fields)
    }

    /// Takes the words in order, whatever their columns: a code if the first is one, then the fields.
    pub(super) fn in_sequence(line: &str, context: Context, known: &Known) -> Option<Self> {
        let (line, remark) = line.find(" $").map_or((line, ""), |at| (&line[..at], line[at..].trim()));
        let (first, rest) = next_word(line)?;
        let with_code = context.card(&first.to_ascii_uppercase()).map(|spec| (spec, rest));
        let candidates = with_code.into_iter().chain(context.card("").map(|spec| (spec, line)));
        let readings = candidates.flat_map(|(spec, words)| Self::fillings(spec, words));
        let best = readings.filter(Self::is_complete).min_by_key(|reading| reading.unknown_names(known))?;
        Some(Self { remark: remark.to_owned(), ..best })
    }

    /// Every way to put the words into the card's fields, leaving out optional ones. Later fields go first.
    pub(super) fn fillings(spec: &'static CardSpec, words: &str) -> impl Iterator<Item = Self> {
        let fields: Vec<_> = spec.used_fields().collect();
        (0..1u32 << fields.len()).filter_map(move |skipped| {
            let (mut reading, mut rest) = (Self::new(spec), words);
            for (position, &(field, role)) in fields.iter().enumerate() {
                if skipped >> (fields.len() - 1 - position) & 1 == 1 {
                    role.optional.then_some(())?;
                    continue;
                }
                let (word, after) = if field == Field::F7 { (rest.trim(), "") } else { next_word(rest)? };
                (reading.texts[field as usize], rest) = (word.to_owned(), after);
            }
            rest.trim().is_empty().then_some(reading)
        })
    }

    /// Whether each field has what it needs, and of the right kind.
    pub(super) fn is_complete(&self) -> bool {
        let spec = self.spec;
        let has = |field| !self.text(field).is_empty();
        let is_flag = [sif_syntax::INTEGER, sif_syntax::ZERO_ONE].contains(&self.text(Field::F3));
        let lacks_first_entry = spec.field(Field::F3).role != Role::Unused && !has(Field::F3);
        spec.used_fields().all(|(field, role)| {
            let (text, name) = (self.text(field), name_before(field));
            match role.role {
                Role::Integer | Role::Real if text.is_empty() => {
                    is_flag || !needs_number(spec, field, has(name))
                }
                Role::Integer | Role::Real => {
                    is_number(text) && (has(name) || spec.field(name).role == Role::Unused)
                }
                _ if text.is_empty() => role.optional,
                Role::Keyword => role.keywords.contains(&text),
                _ => field != Field::F5 || !lacks_first_entry,
            }
        })
    }

    /// How many names the card uses that the file does not define.
    pub(super) fn unknown_names(&self, known: &Known) -> usize {
        let is_unknown = |&(field, role): &(Field, &sif_syntax::FieldSpec)| {
            let text = self.text(field);
            matches!(role.role, Role::Uses(namespace) if !text.is_empty() && !role.keywords.contains(&text) && !known.defines(namespace, text))
        };
        self.spec.used_fields().filter(is_unknown).count()
    }

    /// The name in field 2, if the card declares it.
    pub(super) fn declares(&self) -> Option<String> {
        matches!(self.spec.field(Field::F2).role, Role::Defines(_)).then(|| self.text(Field::F2).to_owned())
    }

    pub(super) fn with_remark(self, remark: &str) -> Self {
        Self { remark: remark.trim().to_owned(), ..self }
    }

    /// The card in its columns. A long number is rounded, and a long expression goes on in further cards.
    pub(super) fn lay_out(&self, context: Context, newline: &str) -> Option<String> {
        let mut texts = self.texts.clone();
        texts[0] = self.spec.code.to_owned();
        for (field, _) in self
            .spec
            .used_fields()
            .filter(|(field, role)| role.role == Role::Real && self.text(*field).len() > field.width())
        {
            texts[field as usize] = format_real(parse_real(self.text(field))?, field.width());
        }
        let mut pieces = wrap(self.text(Field::F7)).into_iter();
        texts[Field::F7 as usize] = pieces.next().unwrap_or_default().to_owned();
        let mut card =
            lay_out(self.spec.layout().iter().map(|&field| (field, texts[field as usize].as_str())))?;
        let continued = format!("{}+", &self.spec.code[..self.spec.code.len().min(1)]);
        for piece in pieces {
            context.card(&continued).filter(|spec| spec.kind == CardKind::Continuation)?;
            card = card + newline + &lay_out([(Field::F1, continued.as_str()), (Field::F7, piece)])?;
        }
        Some(attach_remark(card, self.spec, &self.remark, newline))
    }
}

/// Puts a `$` remark where the card does not read it: in column 40, or on a comment line before.
pub(crate) fn attach_remark(card: String, spec: &CardSpec, remark: &str, newline: &str) -> String {
    let start = Field::F5.columns().start;
    let is_unread = spec.field(Field::F5).role == Role::Unused || spec.form == sif_syntax::Form::Plain;
    match remark.strip_prefix('$') {
        _ if remark.is_empty() => card,
        Some(_) if card.len() < start && is_unread && !spec.has_expression() => {
            format!("{card:start$}{remark}")
        }
        text => format!("*   {}{newline}{card}", text.unwrap_or(remark).trim()),
    }
}

fn next_word(text: &str) -> Option<(&str, &str)> {
    let text = text.trim_start();
    (!text.is_empty()).then(|| text.split_once(' ').unwrap_or((text, "")))
}

/// The field that a word stands in, else a free one that starts just after it, else the one that it overlaps most.
fn nearest_field(word: &Word, spec: &CardSpec, is_free: impl Fn(Field) -> bool) -> Option<Field> {
    let takes_number = |field| spec.field(field).role.is_number();
    let fields = || spec.used_fields().map(|(field, _)| field);
    let suitable = || fields().filter(|&field| !takes_number(field) || is_number(word.text));
    let starts_just_after =
        |field: &Field| (1..=REACH).contains(&field.columns().start.saturating_sub(word.columns.start));
    let next = suitable().filter(starts_just_after).find(|&field| is_free(field));
    let overlap = |field: &Field| {
        (word.columns.start.max(field.columns().start)..word.columns.end.min(field.columns().end)).len()
    };
    match fields().find(|&field| word.is_inside(field)) {
        // A lone character in the last column of a name's field was meant for the next field.
        Some(field) if !takes_number(field) => {
            next.filter(|_| word.columns.start + 1 == field.columns().end).or(Some(field))
        }
        Some(field) => Some(field),
        None => next.or_else(|| suitable().filter(|field| overlap(field) > 0).max_by_key(overlap)),
    }
}

/// Cuts an expression into pieces that fit field 7, before an operator or at a blank where it can.
fn wrap(mut expression: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    while expression.len() > Field::F7.width() {
        let head = &expression[..expression.floor_char_boundary(Field::F7.width() + 1)];
        let cuts = [head.rfind(" + ").max(head.rfind(" - ")), head.rfind(' '), head.rfind(['*', '/', '('])];
        let cut = cuts
            .into_iter()
            .flatten()
            .find(|&cut| cut > 10)
            .unwrap_or(expression.floor_char_boundary(Field::F7.width()));
        pieces.push(expression[..cut].trim_end());
        expression = expression[cut..].trim_start();
    }
    pieces.push(expression);
    pieces
}
