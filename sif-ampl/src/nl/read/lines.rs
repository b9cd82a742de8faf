//! The lines of a `.nl` file, without their comments.

use std::str::{FromStr, SplitAsciiWhitespace, SplitInclusive};

use sif_syntax::{Rule, Span};

use crate::rules::{self, Outcome, fail};

pub(super) struct Lines<'t> {
    rest: SplitInclusive<'t, char>,
    offset: usize,
}

/// A line, whose words are taken from the left.
pub(super) struct Line<'t> {
    words: SplitAsciiWhitespace<'t>,
    /// The letter that starts a segment or a part of an expression; a blank if the line starts with a number.
    pub(super) letter: char,
    pub(super) span: Span,
}

impl<'t> Lines<'t> {
    pub(super) fn new(text: &'t str) -> Self {
        Self { rest: text.split_inclusive('\n'), offset: 0 }
    }

    /// The next line, which has to be there.
    pub(super) fn expect(&mut self) -> Outcome<Line<'t>> {
        match self.next() {
            Some(line) => Ok(line),
            None => fail(&rules::SYNTAX, self.end(), "the file is cut short: it ends inside a segment"),
        }
    }

    /// The next line, which holds only numbers.
    pub(super) fn expect_numbers(&mut self) -> Outcome<Line<'t>> {
        let line = self.expect()?;
        if line.letter == ' ' { Ok(line) } else { line.fail(&rules::SYNTAX, "expected a line of numbers") }
    }

    pub(super) fn end(&self) -> Span {
        Span::new(self.offset, self.offset)
    }
}

impl<'t> Iterator for Lines<'t> {
    type Item = Line<'t>;

    fn next(&mut self) -> Option<Line<'t>> {
        loop {
            let (whole, start) = (self.rest.next()?, self.offset);
            self.offset += whole.len();
            let text = whole.split('#').next().unwrap_or_default().trim_end();
            let Some(first) = text.chars().next() else { continue };
            let (letter, words) = if first.is_ascii_alphabetic() { (first, &text[1..]) } else { (' ', text) };
            let span = Span::new(start, start + text.len());
            return Some(Line { words: words.split_ascii_whitespace(), letter, span });
        }
    }
}

impl<'t> Line<'t> {
    pub(super) fn word(&mut self) -> &'t str {
        self.words.next().unwrap_or_default()
    }

    pub(super) fn count(&mut self) -> Outcome<usize> {
        self.parse("a whole number", |_| true)
    }

    /// The counts that are left, and zeros for those that older writers omit.
    pub(super) fn counts<const N: usize>(mut self) -> Outcome<[usize; N]> {
        let mut counts = [0; N];
        for count in counts.iter_mut().take(self.words.clone().count()) {
            *count = self.count()?;
        }
        Ok(counts)
    }

    /// The number of one of `count` things.
    pub(super) fn index(&mut self, count: usize, noun: &str) -> Outcome<usize> {
        match self.count()? {
            index if index < count => Ok(index),
            index => {
                self.fail(&rules::NAME, format!("there is no {noun} {index}: the header declares {count}"))
            }
        }
    }

    pub(super) fn real(&mut self) -> Outcome<f64> {
        self.parse("a number", |value: &f64| !value.is_nan())
    }

    fn parse<T: FromStr>(&mut self, wanted: &str, is_valid: fn(&T) -> bool) -> Outcome<T> {
        match self.word() {
            "" => self.fail(&rules::SYNTAX, format!("expected {wanted} at the end of this line")),
            word => match word.parse().ok().filter(is_valid) {
                Some(value) => Ok(value),
                None => self.fail(&rules::SYNTAX, format!("expected {wanted}, found `{word}`")),
            },
        }
    }

    pub(super) fn fail<T>(&self, rule: &'static Rule, message: impl Into<String>) -> Outcome<T> {
        fail(rule, self.span, message)
    }
}
