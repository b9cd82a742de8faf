//! The words of an expression.

use super::packed::{Parsed, Piece, TEXT};
use super::{NodeKind, Operator, rules};
use crate::odd_character;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Leaf(NodeKind),
    Operator(Operator),
    Not,
    Open,
    Close,
    Comma,
}

/// Longer spellings come before those that they start with.
const SPELLINGS: [(&str, Token); 28] = [
    ("(", Token::Open),
    (")", Token::Close),
    (",", Token::Comma),
    ("**", Token::Operator(Operator::Power)),
    ("*", Token::Operator(Operator::Multiply)),
    ("+", Token::Operator(Operator::Add)),
    ("-", Token::Operator(Operator::Subtract)),
    ("/=", Token::Operator(Operator::NotEqual)),
    ("/", Token::Operator(Operator::Divide)),
    ("<=", Token::Operator(Operator::LessOrEqual)),
    ("<", Token::Operator(Operator::Less)),
    (">=", Token::Operator(Operator::GreaterOrEqual)),
    (">", Token::Operator(Operator::Greater)),
    ("==", Token::Operator(Operator::Equal)),
    (".LT.", Token::Operator(Operator::Less)),
    (".LE.", Token::Operator(Operator::LessOrEqual)),
    (".GT.", Token::Operator(Operator::Greater)),
    (".GE.", Token::Operator(Operator::GreaterOrEqual)),
    (".EQ.", Token::Operator(Operator::Equal)),
    (".NE.", Token::Operator(Operator::NotEqual)),
    (".AND.", Token::Operator(Operator::And)),
    (".OR.", Token::Operator(Operator::Or)),
    (".EQV.", Token::Operator(Operator::Equivalent)),
    (".NEQV.", Token::Operator(Operator::NotEquivalent)),
    (".XOR.", Token::Operator(Operator::NotEquivalent)),
    (".NOT.", Token::Not),
    (".TRUE.", Token::Leaf(NodeKind::Logical(true))),
    (".FALSE.", Token::Leaf(NodeKind::Logical(false))),
];

/// The first token of a piece that is not empty, its text, and the rest.
pub(super) fn next(piece: Piece) -> Parsed<(Token, Piece, Piece)> {
    let (token, length) = match *piece.bytes {
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => number(piece)?,
        [b'A'..=b'Z', ..] => {
            let name = piece.take_name().0;
            (Token::Leaf(NodeKind::Name(name.text().to_owned())), name.bytes.len())
        }
        [TEXT, ..] => (Token::Leaf(NodeKind::Text), 1),
        _ => spelled(piece.bytes).ok_or_else(|| stray(piece))?,
    };
    let (text, rest) = piece.split_at(length);
    Ok((token, text, rest))
}

fn spelled(bytes: &[u8]) -> Option<(Token, usize)> {
    let (text, token) = SPELLINGS.iter().find(|(text, _)| bytes.starts_with(text.as_bytes()))?;
    Some((token.clone(), text.len()))
}

fn number(piece: Piece) -> Parsed<(Token, usize)> {
    let bytes = piece.bytes;
    let digits_from = |start: usize| start + bytes[start..].iter().take_while(|b| b.is_ascii_digit()).count();
    let whole = digits_from(0);
    // In `1.EQ.N` the point belongs to the operator.
    let has_point = bytes.get(whole) == Some(&b'.') && spelled(&bytes[whole..]).is_none();
    let mantissa = if has_point { digits_from(whole + 1) } else { whole };
    let end = match bytes[mantissa..] {
        [b'E' | b'D' | b'Q', b'0'..=b'9', ..] | [b'E' | b'D' | b'Q', b'+' | b'-', b'0'..=b'9', ..] => {
            digits_from(mantissa + 2)
        }
        _ => mantissa,
    };
    let literal = piece.split_at(end).0;
    // `1.0_8` and `1.0_DP` name a kind.
    let suffix =
        piece.split_at(end).1.after("_").map(|rest| rest.take_while(|b| b.is_ascii_alphanumeric()).0);
    let suffix = suffix.filter(|suffix| !suffix.is_empty());
    let too_large = |kind| literal.error(&rules::EXPRESSION, format!("this number is too large for {kind}"));
    let kind = if end == whole {
        NodeKind::Integer(literal.text().parse().map_err(|_| too_large("an integer; add `.0D0`"))?)
    } else {
        let value =
            literal.text().replace(['D', 'Q'], "E").parse().ok().filter(|value: &f64| value.is_finite());
        let is_single = suffix.is_none() && (end == mantissa || bytes[mantissa] == b'E');
        NodeKind::Real { value: value.ok_or_else(|| too_large("a double"))?, is_single }
    };
    Ok((Token::Leaf(kind), end + suffix.map_or(0, |suffix| 1 + suffix.bytes.len())))
}

fn stray(piece: Piece) -> Box<crate::Finding> {
    let first = piece.split_at(1).0;
    let character = piece.source[first.span().range()].chars().next().unwrap_or_default();
    let name =
        odd_character(character).map_or_else(|| format!("`{}`", character.escape_debug()), str::to_owned);
    let mut finding = first.error(&rules::EXPRESSION, format!("{name} cannot stand here in an expression"));
    finding.help = match character {
        '^' => Some("a power is written `**`"),
        '$' => Some("`$` starts no comment in field 7; put the remark on a line that starts with `*`"),
        '[' | ']' | '{' | '}' => Some("Fortran has round brackets only"),
        '=' => Some("the target of an assignment stands in field 2; equality is `.EQ.`"),
        '&' | '|' => Some("the logical operators are `.AND.`, `.OR.` and `.NOT.`"),
        _ => None,
    }
    .map(str::to_owned);
    finding
}
