//! The words of a card, and the columns that they stand in.

use std::ops::Range;

use sif_syntax::{Card, CardSpec, Field, Role, Span, parse_real};

#[derive(Clone, Debug)]
pub(super) struct Word<'t> {
    pub(super) text: &'t str,
    pub(super) columns: Range<usize>,
    pub(super) span: Span,
}

impl<'t> Word<'t> {
    pub(super) fn is_inside(&self, field: Field) -> bool {
        field.columns().start <= self.columns.start && self.columns.end <= field.columns().end
    }

    /// Splits a word of ASCII at a column inside it.
    fn split(self, column: usize) -> [Self; 2] {
        let length = column - self.columns.start;
        let (left, right) = self.text.split_at(length);
        let middle = self.span.start + length as u32;
        [
            Self { text: left, columns: self.columns.start..column, span: Span { end: middle, ..self.span } },
            Self {
                text: right,
                columns: column..self.columns.end,
                span: Span { start: middle, ..self.span },
            },
        ]
    }
}

/// Whether a word is a number as people write them. Fortran would take a lone sign as well.
pub(crate) fn is_number(word: &str) -> bool {
    word.contains(char::is_alphanumeric) && parse_real(word).is_some()
}

/// The words after the code, up to a `$` remark that the card does not read.
///
/// Text that runs from a full field into the next is two words, as the card means it.
pub(super) fn words<'t>(card: Card<'t>, spec: &CardSpec) -> Vec<Word<'t>> {
    let (tree, content, start) = (card.tree(), card.content(), card.whole_span().start as usize);
    let mut words = Vec::new();
    let (mut offset, mut column) = (0, 0);
    for text in content.split(' ') {
        let width = tree.width_of(text);
        let word = Word {
            text,
            columns: column..column + width,
            span: Span::new(start + offset, start + offset + text.len()),
        };
        (offset, column) = (offset + text.len() + 1, column + width + 1);
        if text.starts_with('$') && !is_read_from(card, spec, word.columns.start) {
            break;
        }
        if !text.is_empty() {
            push_parts(word, spec, &mut words);
        }
    }
    words.retain(|word| word.columns.end > Field::F1.columns().end);
    words
}

/// Whether the card has text in a field that it reads, at or after a column.
fn is_read_from(card: Card, spec: &CardSpec, column: usize) -> bool {
    spec.used_fields().any(|(field, _)| field.columns().end > column && !card.text(field).is_empty())
}

fn push_parts<'t>(word: Word<'t>, spec: &CardSpec, words: &mut Vec<Word<'t>>) {
    match seam(&word, spec, words.last()).filter(|_| word.text.is_ascii()) {
        Some(column) => {
            let [left, right] = word.split(column);
            words.push(left);
            push_parts(right, spec, words);
        }
        None => words.push(word),
    }
}

/// The column at which a word is really two.
fn seam(word: &Word, spec: &CardSpec, previous: Option<&Word>) -> Option<usize> {
    let Range { start, end } = word.columns;
    if start < Field::F1.columns().end && end > Field::F1.columns().end {
        return Some(Field::F1.columns().end);
    }
    let neighbours = [(Field::F2, Field::F3), (Field::F3, Field::F4), (Field::F5, Field::F6)];
    let (left, right) =
        neighbours.into_iter().find(|(left, _)| start < left.columns().end && left.columns().end < end)?;
    let (edge, role) = (left.columns().end, spec.field(left));
    if role.role == Role::Unused || spec.field(right).role == Role::Unused {
        return None;
    }
    let after_bracket = word.text.find(')').map(|at| at + 1).filter(|&at| role.expands && start + at < edge);
    if let Some(at) =
        after_bracket.filter(|&at| spec.field(right).role.is_number() && is_number(&word.text[at..]))
    {
        return Some(start + at);
    }
    // A name with blanks in it, or set to the right, may also end at the edge.
    let continues_name = previous.is_some_and(|previous| previous.is_inside(left));
    let is_early_start = (continues_name || start > left.columns().start + 2) && edge - start <= 2
        || continues_name && is_number(word.text);
    let is_late_name =
        start > left.columns().start && !continues_name && end - start <= left.width() && end - edge <= 2;
    let tail_fits =
        !spec.field(right).role.is_number() || word.text.get(edge - start..).is_some_and(is_number);
    (start >= left.columns().start && !is_early_start && !is_late_name && tail_fits).then_some(edge)
}
