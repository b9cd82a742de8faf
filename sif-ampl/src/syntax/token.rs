//! Text to tokens.

use std::borrow::Cow;

use foldhash::HashSet;
use sif_syntax::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Word,
    Number,
    /// In quotes, which the token's text includes.
    Text,
    Sign,
    Comment,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Token<'t> {
    pub(crate) class: Class,
    pub(crate) text: &'t str,
    pub(crate) span: Span,
}

pub(crate) type Tokens<'t> = &'t [Token<'t>];

const LONG_SIGNS: [&str; 15] =
    ["<==>", "==>", "<==", ":=", "..", "<=", ">=", "==", "!=", "<>", "**", "&&", "||", "<<", ">>"];
/// What stands before the name in a declaration.
const BEFORE_NAMES: [&str; 10] =
    ["param", "set", "var", "minimize", "maximize", "to", "s.t.", "node", "arc", ";"];

/// All tokens, comments included.
pub(crate) fn tokens(text: &str) -> Vec<Token<'_>> {
    // Old editors end a file with control-Z.
    let is_blank = |letter: char| letter.is_whitespace() || ['\u{1a}', '\u{feff}'].contains(&letter);
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start_matches(is_blank));
    let (mut previous, mut digit_names) = ("", HashSet::default());
    while !rest.is_empty() {
        let ((mut class, mut length), start) = (next(rest), text.len() - rest.len());
        // A name may start with a digit. Unless it is declared, `2x` is a product that lacks its `*`.
        let word = if class == Class::Number { &rest[..word_length(rest)] } else { "" };
        if word.len() > length && (digit_names.contains(word) || BEFORE_NAMES.contains(&previous)) {
            digit_names.insert(word);
            (class, length) = (Class::Word, word.len());
        }
        tokens.push(Token { class, text: &rest[..length], span: Span::new(start, start + length) });
        previous = if class == Class::Comment { previous } else { &rest[..length] };
        rest = rest[length..].trim_start_matches(is_blank);
    }
    tokens
}

pub(crate) fn without_comments<'t>(tokens: &[Token<'t>]) -> Vec<Token<'t>> {
    tokens.iter().copied().filter(|token| token.class != Class::Comment).collect()
}

pub(crate) fn span_of(tokens: &[Token]) -> Span {
    tokens.first().zip(tokens.last()).map_or_else(Span::default, |(first, last)| first.span.cover(last.span))
}

fn next(rest: &str) -> (Class, usize) {
    let sign = || {
        let long = LONG_SIGNS.iter().find(|sign| rest.starts_with(**sign));
        (Class::Sign, long.map_or_else(|| rest.ceil_char_boundary(1), |sign| sign.len()))
    };
    match rest.as_bytes() {
        [b'#', ..] => (Class::Comment, rest.find(['\n', '\r']).unwrap_or(rest.len())),
        [b'/', b'*', ..] => {
            rest[2..].find("*/").map_or((Class::Sign, rest.len()), |end| (Class::Comment, end + 4))
        }
        [b's', b'.', b't', b'.', ..] => (Class::Word, 4),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (Class::Number, number_length(rest.as_bytes())),
        [b'"' | b'\'', ..] => {
            string_length(rest.as_bytes()).map_or_else(sign, |length| (Class::Text, length))
        }
        _ if rest.starts_with(is_in_word) => (Class::Word, word_length(rest)),
        _ => sign(),
    }
}

fn is_in_word(letter: char) -> bool {
    // A circumflex that was copied from a printed page counts as a letter in Unicode.
    letter == '_' || letter.is_ascii_digit() || letter.is_alphabetic() && letter != 'ˆ'
}

fn word_length(rest: &str) -> usize {
    rest.find(|letter| !is_in_word(letter)).unwrap_or(rest.len())
}

/// A quote inside is doubled, and a line end needs a backslash before it.
fn string_length(bytes: &[u8]) -> Option<usize> {
    let (quote, mut at) = (bytes[0], 1);
    loop {
        at += match bytes[at..] {
            [] | [b'\n', ..] => return None,
            [a, b, ..] if a == quote && b == quote => 2,
            [a, ..] if a == quote => return Some(at + 1),
            [b'\\', b'\r', b'\n', ..] => 3,
            [b'\\', b'\n', ..] => 2,
            _ => 1,
        };
    }
}

/// The string that a token in quotes stands for.
pub(crate) fn unquoted(text: &str) -> Cow<'_, str> {
    let (quote, inner) = (&text[..1], &text[1..text.len() - 1]);
    if inner.contains(quote) { inner.replace(&quote.repeat(2), quote).into() } else { inner.into() }
}

/// A string as data write it: in quotes, unless it is a word.
pub(crate) fn quoted(text: &str) -> Cow<'_, str> {
    let is_word = text.starts_with(char::is_alphabetic) && word_length(text) == text.len();
    let is_special = ["Infinity", "param", "set", "var", "include", "default", "tr"].contains(&text);
    if is_word && !is_special { text.into() } else { format!("'{}'", text.replace('\'', "''")).into() }
}

/// The length of the number without a sign that some bytes start with.
pub(crate) fn number_length(bytes: &[u8]) -> usize {
    let digits = |from: usize| from + bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut end = digits(0);
    // The points of `1..N` are not the number's.
    if bytes[end..].starts_with(b".") && !bytes[end..].starts_with(b"..") {
        end = digits(end + 1);
    }
    match bytes[end..] {
        [b'e' | b'E' | b'd' | b'D', b'0'..=b'9', ..] => digits(end + 1),
        [b'e' | b'E' | b'd' | b'D', b'+' | b'-', b'0'..=b'9', ..] => digits(end + 2),
        _ => end,
    }
}

/// The value of a number, which may have a sign and Fortran's exponent letter.
pub(crate) fn number(text: &str) -> Option<f64> {
    match text.strip_prefix(['+', '-']).unwrap_or(text) {
        "Infinity" => text.parse().ok(),
        digits if digits.starts_with(|first: char| first.is_ascii_digit() || first == '.') => {
            text.parse().or_else(|_| text.replace(['d', 'D'], "e").parse()).ok()
        }
        _ => None,
    }
}
