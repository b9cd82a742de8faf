//! The parser's state, which the readers of each kind of line share.

use std::cell::OnceCell;

use foldhash::{HashMap, HashSet};

use crate::card::{CardData, Fields, without_padding};
use crate::tree::{ColumnUnit, Structure};
use crate::{Context, Finding, Line, LineKind, SectionKind, Span};

/// What old editors put after the last line.
pub(super) const END_OF_FILE_MARK: char = '\x1a';

pub(super) struct Parser<'t> {
    pub(super) text: &'t str,
    pub(super) unit: ColumnUnit,
    pub(super) out: Structure,
    pub(super) line: usize,
    /// The open section; `None` between parts.
    pub(super) context: Option<Context>,
    /// Each kind of section so far, in the order of first appearance.
    pub(super) seen_sections: Vec<SectionKind>,
    pub(super) is_free: bool,
    /// Cards come in runs of one code, so the last lookup is kept.
    pub(super) last_code: Option<(&'t str, &'static crate::CardSpec)>,
    /// The names in field 2 so far that start with `$`, without their indices.
    pub(super) dollar_names: HashSet<&'t str>,
    /// For the few free-format files that have a `$` in a string.
    pub(super) string_counts: OnceCell<HashMap<&'t str, usize>>,
}

impl<'t> Parser<'t> {
    pub(super) fn new(text: &'t str, unit: ColumnUnit) -> Self {
        let lines = split_lines(text);
        Self {
            text,
            unit,
            out: Structure { cards: Vec::with_capacity(lines.len()), lines, ..Structure::default() },
            line: 0,
            context: None,
            seen_sections: Vec::new(),
            is_free: false,
            last_code: None,
            dollar_names: HashSet::default(),
            string_counts: OnceCell::new(),
        }
    }

    pub(super) fn slice(&self, span: Span) -> &'t str {
        &self.text[span.range()]
    }

    /// Columns `start..end` of a line, without the blanks at the end.
    pub(super) fn columns(&self, line: Span, start: usize, end: usize) -> Span {
        let offset = |column| line.start as usize + self.unit.offset(self.slice(line), column);
        without_padding(self.text, Span::new(offset(start), offset(end)))
    }

    /// The file's own line end.
    pub(super) fn newline(&self) -> &'t str {
        let first_end = self.out.lines[0].span.end;
        self.out
            .lines
            .get(1)
            .map_or("\n", |second| self.slice(Span { start: first_end, end: second.span.start }))
    }

    pub(super) fn report(&mut self, finding: Finding) {
        self.out.findings.push(finding);
    }

    pub(super) fn push_card(&mut self, card: CardData) {
        if let (Some(section), Some(part)) = (self.out.sections.last_mut(), self.out.parts.last_mut()) {
            section.cards.end += 1;
            section.span.end = card.span.end;
            part.span.end = card.span.end;
        }
        self.out.cards.push(card);
    }

    /// A card on the current line, of which nothing is known yet.
    pub(super) fn new_card(&self, span: Span, content_end: u32) -> CardData {
        CardData {
            spec: None,
            span,
            content_end,
            line: self.line as u32,
            section: self.out.sections.len() as u32 - 1,
            fields: Fields::Cut([0; 7]),
            is_free: self.is_free,
            is_broken: false,
        }
    }

    pub(super) fn place_fields(&mut self, fields: [Span; 7]) -> Fields {
        self.out.placed_fields.push(fields);
        Fields::Placed(self.out.placed_fields.len() as u32 - 1)
    }
}

fn split_lines(text: &str) -> Vec<Line> {
    let bytes = text.as_bytes();
    let mut lines = Vec::with_capacity(bytes.len() / 32);
    let mut start = text.len() - text.strip_prefix('\u{feff}').unwrap_or(text).len();
    for end in memchr::memchr2_iter(b'\n', b'\r', bytes) {
        if end >= start {
            lines.push(Line { span: Span::new(start, end), kind: LineKind::Blank });
            start = end + if bytes[end..].starts_with(b"\r\n") { 2 } else { 1 };
        }
    }
    let last = text[start..].trim_end_matches(END_OF_FILE_MARK);
    lines.push(Line { span: Span::new(start, start + last.len()), kind: LineKind::Blank });
    lines
}
