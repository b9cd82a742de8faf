//! The items of a statement of data: values and punctuation.

use sif_syntax::{Finding, Span};

use crate::rules::{self, Outcome, fail};
use crate::syntax::Word;
use crate::syntax::token::{Class, Token, number, span_of, unquoted};
use crate::value::{Key, Strings, Value};

const PUNCTUATION: [&str; 9] = [":=", "=", ":", "[", "]", "(", ")", ",", "*"];

#[derive(Clone, Copy)]
pub(super) struct Item<'t> {
    /// The text is that of its first token if it has only one, and otherwise empty.
    pub(super) word: Word<'t>,
    /// `None` for punctuation, and for the mark of a missing value.
    pub(super) value: Option<Value>,
}

/// The items of a statement, without its commas.
pub(super) struct Items<'t> {
    items: std::vec::IntoIter<Item<'t>>,
    /// What stands for a missing value.
    missing: &'t str,
    pub(super) last: Span,
}

impl<'t> Items<'t> {
    /// Tokens that touch, as in `-1` or `New-York`, are one item.
    pub(super) fn new(
        tokens: &[Token<'t>],
        missing: &'t str,
        strings: &Strings,
        start: Span,
    ) -> Outcome<Self> {
        let is_apart = |token: &Token| {
            token.class == Class::Text || token.class == Class::Sign && PUNCTUATION.contains(&token.text)
        };
        let touch = |a: &Token, b: &Token| a.span.end == b.span.start && !is_apart(a) && !is_apart(b);
        let item = |run: &[Token<'t>]| {
            run.iter().try_for_each(check)?;
            let bare = |text: &str| number(text).map_or_else(|| strings.intern(text), Value::Number);
            let (text, value) = match *run {
                [Token { class: Class::Text, text, .. }] => (text, Some(strings.intern(&unquoted(text)))),
                [only] if is_apart(&only) || only.text == missing => (only.text, None),
                [only] => (only.text, Some(bare(only.text))),
                _ => ("", Some(bare(&run.iter().map(|token| token.text).collect::<String>()))),
            };
            Ok(Item { word: Word { text, span: span_of(run) }, value })
        };
        let items: Vec<_> =
            tokens.chunk_by(touch).filter(|run| run[0].text != ",").map(item).collect::<Outcome<_>>()?;
        Ok(Self { items: items.into_iter(), missing, last: start })
    }

    /// Whether the next items are these.
    pub(super) fn is_at(&self, texts: &[&str]) -> bool {
        self.items.as_slice().iter().map(|item| item.word.text).take(texts.len()).eq(texts.iter().copied())
    }

    pub(super) fn take_all(&mut self, texts: &[&str]) -> bool {
        let is_next = self.is_at(texts);
        if is_next && let Some(last) = self.items.nth(texts.len() - 1) {
            self.last = last.word.span;
        }
        is_next
    }

    pub(super) fn take(&mut self, text: &str) -> bool {
        self.take_all(&[text])
    }

    pub(super) fn take_assignment(&mut self) -> bool {
        self.take(":=") || self.take("=")
    }

    pub(super) fn is_at_value(&self) -> bool {
        self.items.as_slice().first().is_some_and(|item| item.value.is_some())
    }

    pub(super) fn is_done(&self) -> bool {
        self.items.as_slice().is_empty()
    }

    pub(super) fn next(&mut self) -> Outcome<Item<'t>> {
        let Some(item) = self.items.next() else {
            return fail(&rules::SYNTAX, self.last, "the data end in the middle of an entry");
        };
        self.last = item.word.span;
        Ok(item)
    }

    /// A value, or `None` for one that is missing.
    pub(super) fn entry(&mut self) -> Outcome<Option<Value>> {
        match self.next()? {
            Item { value: None, word } if word.text != self.missing => {
                fail(&rules::SYNTAX, word.span, format!("expected a value, found `{}`", word.text))
            }
            item => Ok(item.value),
        }
    }

    pub(super) fn value(&mut self) -> Outcome<Value> {
        self.entry()?.map_or_else(|| fail(&rules::SYNTAX, self.last, "only a value can be left out"), Ok)
    }

    pub(super) fn key(&mut self, length: usize) -> Outcome<Key> {
        (0..length).map(|_| self.value()).collect()
    }
}

/// Refuses the notation of models, which data would take for strings.
fn check(token: &Token) -> Outcome<()> {
    let (message, help) = match token.text {
        _ if token.class != Class::Sign => return Ok(()),
        "{" | "}" => ("data have no braces", "list the members with blanks between them: `set S := 1 2 3;`"),
        ".." => ("data have no ranges", "list the members, or define the set in the model: `set S := 1..N;`"),
        "'" | "\"" => ("this string is never closed", "a quote inside a string is doubled: `'O''Hare'`"),
        text if text.starts_with("/*") => ("this comment is never closed", "it ends with `*/`"),
        _ => return Ok(()),
    };
    let span = Span { end: token.span.end.min(token.span.start + 2), ..token.span };
    Err(Box::new(Finding::new(&rules::SYNTAX, span, message).with_help(help)))
}
