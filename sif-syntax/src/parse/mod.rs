//! From text to a tree, line by line. A mistake costs one finding, and reading goes on.

mod book;
mod code;
mod fixed;
mod free;
mod indicator;
mod keyword;
mod loops;
mod mps;
mod parts;
mod sections;

use std::cell::OnceCell;

use foldhash::{HashMap, HashSet};

use crate::card::{CardData, Fields, without_padding};
use crate::tree::{ColumnUnit, Structure};
use crate::{Context, Dialect, Finding, Line, LineKind, SectionKind, Span, Tree};

/// What old editors put after the last line.
const END_OF_FILE_MARK: char = '\x1a';

pub(crate) fn parse(text: String, unit: ColumnUnit, dialect: Dialect) -> Tree {
    let mut parser = Parser {
        text: &text,
        unit,
        out: Structure { lines: split_lines(&text), ..Structure::default() },
        line: 0,
        context: None,
        seen_sections: Vec::new(),
        is_free: false,
        last_code: None,
        dollar_names: HashSet::default(),
        string_counts: OnceCell::new(),
    };
    parser.out.cards.reserve(parser.out.lines.len());
    match dialect {
        Dialect::Sif => parser.read_lines(),
        Dialect::Mps => mps::Reader::read(&mut parser),
    }
    let structure = parser.out;
    let mut tree = Tree { text, unit, dialect, structure };
    let (loops, findings) = loops::read(&tree);
    tree.structure.loops = loops;
    let late_scales = book::late_scales(&tree);
    tree.structure.findings.extend(findings.into_iter().chain(late_scales));
    tree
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

struct Parser<'t> {
    text: &'t str,
    unit: ColumnUnit,
    out: Structure,
    line: usize,
    /// The open section; `None` between parts.
    context: Option<Context>,
    /// Each kind of section so far, in the order of first appearance.
    seen_sections: Vec<SectionKind>,
    is_free: bool,
    /// Cards come in runs of one code, so the last lookup is kept.
    last_code: Option<(&'t str, &'static crate::CardSpec)>,
    /// The names in field 2 so far that start with `$`, without their indices.
    dollar_names: HashSet<&'t str>,
    /// For the few free-format files that have a `$` in a string.
    string_counts: OnceCell<HashMap<&'t str, usize>>,
}

impl<'t> Parser<'t> {
    fn read_lines(&mut self) {
        while self.line < self.out.lines.len() {
            let kind = self.read_line();
            self.out.lines[self.line].kind = kind;
            self.line += 1;
        }
        self.finish();
    }

    fn read_line(&mut self) -> LineKind {
        let span = without_padding(self.text, self.out.lines[self.line].span);
        let text = self.slice(span);
        if self.out.fortran.is_some() {
            return LineKind::Fortran;
        }
        match (text.as_bytes().first(), self.context) {
            (None, _) => LineKind::Blank,
            (Some(b'*'), _) => LineKind::Comment,
            (Some(b'\t' | b'\x1a'), _) if text.trim_matches([' ', '\t', END_OF_FILE_MARK]).is_empty() => {
                LineKind::Blank
            }
            (_, None) => self.between_parts(span),
            (_, Some(_)) if self.is_free => self.free_line(span),
            (Some(b' '), Some(context)) => self.fixed_card(span, context),
            (_, Some(context)) => self.indicator_line(span, context),
        }
    }

    fn slice(&self, span: Span) -> &'t str {
        &self.text[span.range()]
    }

    /// Columns `start..end` of a line, without the blanks at the end.
    fn columns(&self, line: Span, start: usize, end: usize) -> Span {
        let offset = |column| line.start as usize + self.unit.offset(self.slice(line), column);
        without_padding(self.text, Span::new(offset(start), offset(end)))
    }

    /// The file's own line end.
    fn newline(&self) -> &'t str {
        let first_end = self.out.lines[0].span.end;
        self.out
            .lines
            .get(1)
            .map_or("\n", |second| self.slice(Span { start: first_end, end: second.span.start }))
    }

    fn report(&mut self, finding: Finding) {
        self.out.findings.push(finding);
    }

    fn push_card(&mut self, card: CardData) {
        if let (Some(section), Some(part)) = (self.out.sections.last_mut(), self.out.parts.last_mut()) {
            section.cards.end += 1;
            section.span.end = card.span.end;
            part.span.end = card.span.end;
        }
        self.out.cards.push(card);
    }

    /// A card on the current line, of which nothing is known yet.
    fn new_card(&self, span: Span, content_end: u32) -> CardData {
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

    fn place_fields(&mut self, fields: [Span; 7]) -> Fields {
        self.out.placed_fields.push(fields);
        Fields::Placed(self.out.placed_fields.len() as u32 - 1)
    }
}
