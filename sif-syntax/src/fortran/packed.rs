//! Fortran text as a compiler sees it: without blanks, in upper case, continuation lines joined.

use crate::{Finding, Rule, Span};

/// Findings are boxed so that the common case, success, stays small.
pub(super) type Parsed<T> = Result<T, Box<Finding>>;

/// Stands for a whole character constant, whose content nothing here needs.
pub(super) const TEXT: u8 = b'\'';
/// Stands for any character outside ASCII.
const FOREIGN: u8 = b'?';

/// One statement or expression. Each byte remembers where it came from.
#[derive(Default)]
pub(super) struct Packed {
    bytes: Vec<u8>,
    places: Vec<Span>,
    open_quote: Option<char>,
}

impl Packed {
    pub(super) fn clear(&mut self) {
        self.bytes.clear();
        self.places.clear();
        self.open_quote = None;
    }

    /// Appends a line's share of the text, up to any `!` comment.
    pub(super) fn push(&mut self, source: &str, span: Span) {
        for (offset, character) in source.get(span.range()).unwrap_or_default().char_indices() {
            let start = span.start as usize + offset;
            let byte = match (self.open_quote, character) {
                (Some(quote), _) => {
                    self.open_quote = (character != quote).then_some(quote);
                    continue;
                }
                (None, ' ' | '\t') => continue,
                (None, '!') => return,
                (None, '\'' | '"') => {
                    self.open_quote = Some(character);
                    if self.bytes.last() == Some(&TEXT) {
                        continue;
                    }
                    TEXT
                }
                _ if character.is_ascii() => character.to_ascii_uppercase() as u8,
                _ => FOREIGN,
            };
            self.bytes.push(byte);
            self.places.push(Span::new(start, start + character.len_utf8()));
        }
    }

    /// All of it. `place` is where to report that it is empty.
    pub(super) fn whole<'p>(&'p self, source: &'p str, place: Span, nesting: usize) -> Piece<'p> {
        Piece { source, bytes: &self.bytes, places: &self.places, place, nesting }
    }
}

/// A stretch of packed text.
#[derive(Clone, Copy)]
pub(super) struct Piece<'p> {
    pub(super) source: &'p str,
    pub(super) bytes: &'p [u8],
    places: &'p [Span],
    /// The span of the piece that this one was cut from.
    place: Span,
    /// How deep brackets may be nested.
    pub(super) nesting: usize,
}

impl<'p> Piece<'p> {
    pub(super) fn is_empty(self) -> bool {
        self.bytes.is_empty()
    }

    pub(super) fn text(self) -> &'p str {
        std::str::from_utf8(self.bytes).unwrap_or_default()
    }

    pub(super) fn span(self) -> Span {
        match (self.places.first(), self.places.last()) {
            (Some(first), Some(last)) => first.cover(*last),
            _ => self.place,
        }
    }

    pub(super) fn split_at(self, index: usize) -> (Self, Self) {
        let ((head, tail), (head_places, tail_places)) =
            (self.bytes.split_at(index), self.places.split_at(index));
        let place = self.span();
        (
            Self { bytes: head, places: head_places, place, ..self },
            Self { bytes: tail, places: tail_places, place, ..self },
        )
    }

    /// What follows `keyword`, if the piece starts with it.
    pub(super) fn after(self, keyword: &str) -> Option<Self> {
        self.bytes.starts_with(keyword.as_bytes()).then(|| self.split_at(keyword.len()).1)
    }

    pub(super) fn take_while(self, wanted: impl Fn(u8) -> bool) -> (Self, Self) {
        self.split_at(self.bytes.iter().position(|&byte| !wanted(byte)).unwrap_or(self.bytes.len()))
    }

    /// The leading name, which may be empty, and the rest.
    pub(super) fn take_name(self) -> (Self, Self) {
        let is_name = self.bytes.first().is_some_and(u8::is_ascii_alphabetic);
        self.take_while(|byte| is_name && (byte.is_ascii_alphanumeric() || byte == b'_'))
    }

    /// What stands before and after the first `separator` outside brackets.
    pub(super) fn split_once(self, separator: u8) -> Option<(Self, Self)> {
        let mut depth = 0;
        let index = self.bytes.iter().position(|&byte| {
            let is_outside = depth == 0;
            depth += i32::from(byte == b'(') - i32::from(byte == b')');
            is_outside && byte == separator
        })?;
        let (head, tail) = self.split_at(index);
        Some((head, tail.split_at(1).1))
    }

    /// The parts between the commas outside brackets; none if the piece is empty.
    pub(super) fn items(self) -> impl Iterator<Item = Self> {
        let mut rest = (!self.is_empty()).then_some(self);
        std::iter::from_fn(move || {
            let piece = rest.take()?;
            let Some((item, tail)) = piece.split_once(b',') else { return Some(piece) };
            rest = Some(tail);
            Some(item)
        })
    }

    /// What stands inside and after the bracket that the piece starts with.
    pub(super) fn bracketed(self) -> Option<(Self, Self)> {
        self.after("(")?.split_once(b')')
    }

    pub(super) fn error(self, rule: &'static Rule, message: impl Into<String>) -> Box<Finding> {
        Box::new(Finding::new(rule, self.span(), message))
    }

    pub(super) fn expected(self, what: &str) -> Box<Finding> {
        self.error(&super::rules::STATEMENT, format!("expected {what} here"))
    }

    pub(super) fn unsupported(self, construct: &str) -> Box<Finding> {
        self.error(&super::rules::UNSUPPORTED, format!("{construct} is not supported"))
    }
}
