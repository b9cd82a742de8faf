//! Text to tokens.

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
    /// `param`, `set` or `var` at the start of a statement of data.
    DataKeyword,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Token<'t> {
    pub(crate) class: Class,
    pub(crate) text: &'t str,
    pub(crate) span: Span,
}

const LONG_SIGNS: [&str; 12] = [":=", "..", "<=", ">=", "==", "!=", "<>", "**", "&&", "||", "<<", ">>"];

/// All tokens, comments included.
pub(crate) fn tokens(text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while !rest.is_empty() {
        let ((class, length), start) = (next(rest), text.len() - rest.len());
        tokens.push(Token { class, text: &rest[..length], span: Span::new(start, start + length) });
        rest = rest[length..].trim_start();
    }
    mark_data(&mut tokens);
    tokens
}

fn next(rest: &str) -> (Class, usize) {
    let line = || rest.find(['\n', '\r']).unwrap_or(rest.len());
    let sign = || {
        let long = LONG_SIGNS.iter().find(|sign| rest.starts_with(**sign));
        (Class::Sign, long.map_or_else(|| rest.ceil_char_boundary(1), |sign| sign.len()))
    };
    match rest.as_bytes() {
        [b'#', ..] => (Class::Comment, line()),
        [b'/', b'*', ..] => {
            rest[2..].find("*/").map_or((Class::Sign, rest.len()), |end| (Class::Comment, end + 4))
        }
        [b's', b'.', b't', b'.', ..] => (Class::Word, 4),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (Class::Number, number_length(rest.as_bytes())),
        [quote @ (b'"' | b'\''), ..] => match rest[1..].find([char::from(*quote), '\n']) {
            Some(end) if rest.as_bytes()[end + 1] == *quote => (Class::Text, end + 2),
            _ => sign(),
        },
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => (
            Class::Word,
            rest.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').count(),
        ),
        _ => sign(),
    }
}

fn number_length(bytes: &[u8]) -> usize {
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
            text.replace(['d', 'D'], "e").parse().ok()
        }
        _ => None,
    }
}

/// Marks the statements after `data;`. Once a command has ended that mode, only declared names take data.
fn mark_data(tokens: &mut [Token]) {
    let code: Vec<_> = (0..tokens.len()).filter(|&at| tokens[at].class != Class::Comment).collect();
    let (mut declared, mut has_data, mut is_data, mut is_start) = (HashSet::default(), false, false, true);
    for (place, &at) in code.iter().enumerate() {
        let (text, next) = (tokens[at].text, code.get(place + 1).map_or("", |&next| tokens[next].text));
        match text {
            _ if !is_start => {}
            "data" | "model" if next == ";" => (has_data, is_data) = (text == "data", text == "data"),
            "param" | "set" | "var" if is_data || has_data && (next == ":" || declared.contains(next)) => {
                tokens[at].class = Class::DataKeyword;
            }
            "param" | "set" | "var" => drop(declared.insert(next)),
            _ => is_data &= text == ";",
        }
        is_start = text == ";";
    }
}
