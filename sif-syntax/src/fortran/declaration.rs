//! The statements of a routine that declare names or give them first values.

use std::ops::RangeInclusive;

use super::grammar::expression;
use super::packed::Piece;
use super::token::{self, Token};
use super::{Expression, Node, NodeKind, Parsed};
use crate::Span;

/// The type of a value. Every real is a double.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Type {
    Integer,
    Real,
    Logical,
    Character,
}

/// A name in upper case, and its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identifier {
    /// The name.
    pub name: String,
    /// Where it stands.
    pub span: Span,
}

/// A declared name.
#[derive(Clone, Debug, PartialEq)]
pub struct Entity {
    /// The name.
    pub identifier: Identifier,
    /// Empty unless this declaration makes it an array.
    pub dimensions: Vec<Dimension>,
}

/// The bounds of one subscript.
#[derive(Clone, Debug, PartialEq)]
pub struct Dimension {
    /// `None` for 1.
    pub lower: Option<Expression>,
    /// `None` for `*`.
    pub upper: Option<Expression>,
}

/// A value in a `DATA` statement. Its nodes are literals or the names of constants.
#[derive(Clone, Debug, PartialEq)]
pub struct Constant {
    /// The count before a `*`.
    pub repeat: Option<Box<Node>>,
    /// Whether a minus sign stands before the value.
    pub is_negated: bool,
    /// The value.
    pub value: Node,
}

/// `targets / values /`
#[derive(Clone, Debug, PartialEq)]
pub struct DataSet {
    /// Variables, arrays and array elements.
    pub targets: Vec<Expression>,
    /// What they are filled with, in order.
    pub values: Vec<Constant>,
}

/// A statement that is not executed.
#[derive(Clone, Debug, PartialEq)]
pub enum Declaration {
    /// A type statement; without a type, `DIMENSION`.
    Entities(Option<Type>, Vec<Entity>),
    /// `IMPLICIT`, with the first letters of each type; empty for `IMPLICIT NONE`.
    Implicit(Vec<(Type, RangeInclusive<u8>)>),
    /// `COMMON`: blocks by name, which is empty for the blank block.
    Common(Vec<(String, Vec<Entity>)>),
    /// `PARAMETER`
    Constants(Vec<(Identifier, Expression)>),
    /// `EXTERNAL`
    External(Vec<Identifier>),
    /// `DATA`
    Data(Vec<DataSet>),
}

/// Reads a declaration; `None` if the text starts with no keyword of one.
pub(super) fn declaration(text: Piece) -> Option<Parsed<Declaration>> {
    type Reader = fn(Piece) -> Parsed<Declaration>;
    let readers: [(&str, Reader); 6] = [
        ("DATA", data),
        ("DIMENSION", |rest| Ok(Declaration::Entities(None, entities(rest)?))),
        ("IMPLICIT", implicit),
        ("COMMON", common),
        ("PARAMETER", constants),
        ("EXTERNAL", |rest| Ok(Declaration::External(identifiers(rest.after("::").unwrap_or(rest))?))),
    ];
    let typed = || type_prefix(text).map(|(kind, rest)| typed_entities(kind, rest));
    readers.iter().find_map(|(keyword, read)| text.after(keyword).map(read)).or_else(typed)
}

/// The type that the text starts with, and what follows it and its `*` length.
pub(super) fn type_prefix(text: Piece) -> Option<(Type, Piece)> {
    let keywords = [
        ("DOUBLEPRECISION", Type::Real),
        ("REAL", Type::Real),
        ("INTEGER", Type::Integer),
        ("LOGICAL", Type::Logical),
        ("CHARACTER", Type::Character),
    ];
    keywords.iter().find_map(|&(keyword, kind)| Some((kind, skip_length(text.after(keyword)?))))
}

fn skip_length(text: Piece) -> Piece {
    let Some(length) = text.after("*") else { return text };
    length.bracketed().unwrap_or_else(|| length.take_while(|byte| byte.is_ascii_digit())).1
}

fn typed_entities(kind: Type, text: Piece) -> Parsed<Declaration> {
    let text = text.bracketed().map_or(text, |(_kind, rest)| rest);
    let list = match text.split_once(b':') {
        Some((attributes, rest))
            if attributes.items().all(|item| item.is_empty() || item.after("INTENT").is_some()) =>
        {
            rest.after(":").ok_or_else(|| text.expected("`::`"))?
        }
        Some((attributes, _)) => return Err(attributes.unsupported("a Fortran 90 attribute")),
        None => text,
    };
    if list.split_once(b'=').or(list.split_once(b'/')).is_some() {
        return Err(list.unsupported("a first value in a type statement"));
    }
    Ok(Declaration::Entities(Some(kind), entities(list)?))
}

pub(super) fn identifier(text: Piece) -> Parsed<Identifier> {
    let (name, rest) = text.take_name();
    if name.is_empty() || !rest.is_empty() {
        return Err(text.expected("a name"));
    }
    Ok(Identifier { name: name.text().to_owned(), span: name.span() })
}

pub(super) fn identifiers(list: Piece) -> Parsed<Vec<Identifier>> {
    list.items().map(identifier).collect()
}

fn entities(list: Piece) -> Parsed<Vec<Entity>> {
    list.items().filter(|item| !item.is_empty()).map(entity).collect()
}

fn entity(text: Piece) -> Parsed<Entity> {
    let (name, rest) = text.take_name();
    let (dimensions, rest) = match rest.bracketed() {
        Some((list, rest)) => (list.items().map(dimension).collect::<Parsed<_>>()?, rest),
        None => (Vec::new(), rest),
    };
    if !skip_length(rest).is_empty() {
        return Err(rest.expected("a comma"));
    }
    Ok(Entity { identifier: identifier(name)?, dimensions })
}

fn dimension(text: Piece) -> Parsed<Dimension> {
    let (lower, upper) = text.split_once(b':').map_or((None, text), |(lower, upper)| (Some(lower), upper));
    let upper = (upper.text() != "*").then_some(upper);
    Ok(Dimension { lower: lower.map(expression).transpose()?, upper: upper.map(expression).transpose()? })
}

fn implicit(text: Piece) -> Parsed<Declaration> {
    let mut ranges = Vec::new();
    for item in text.items().filter(|_| text.text() != "NONE") {
        let (kind, rest) = type_prefix(item).ok_or_else(|| item.expected("a type"))?;
        let (letters, _) = rest.bracketed().ok_or_else(|| rest.expected("letters in brackets"))?;
        for range in letters.items() {
            ranges.push(match *range.bytes {
                [letter @ b'A'..=b'Z'] => (kind, letter..=letter),
                [first @ b'A'..=b'Z', b'-', last @ b'A'..=b'Z'] => (kind, first..=last),
                _ => return Err(range.expected("a letter or a range of letters")),
            });
        }
    }
    Ok(Declaration::Implicit(ranges))
}

fn common(text: Piece) -> Parsed<Declaration> {
    let (mut blocks, mut name, mut rest) = (Vec::new(), "", text);
    while let Some((list, after)) = rest.split_once(b'/') {
        blocks.push((name.to_owned(), entities(list)?));
        let (next, after) = after.split_once(b'/').ok_or_else(|| after.expected("a block's name and `/`"))?;
        (name, rest) = (next.text(), after);
    }
    blocks.push((name.to_owned(), entities(rest)?));
    Ok(Declaration::Common(blocks))
}

fn constants(text: Piece) -> Parsed<Declaration> {
    let (list, _) = text.bracketed().ok_or_else(|| text.expected("a list in brackets"))?;
    let constant = |item: Piece| {
        let (name, value) = item.split_once(b'=').ok_or_else(|| item.expected("`name = value`"))?;
        Ok((identifier(name)?, expression(value)?))
    };
    list.items().map(constant).collect::<Parsed<_>>().map(Declaration::Constants)
}

fn data(text: Piece) -> Parsed<Declaration> {
    let (mut sets, mut rest) = (Vec::new(), text);
    while !rest.is_empty() {
        let unclosed = || rest.expected("names, and values between two `/`");
        let (targets, after) = rest.split_once(b'/').ok_or_else(unclosed)?;
        let (values, after) = after.split_once(b'/').ok_or_else(unclosed)?;
        let target = |item: Piece| match item.bytes {
            [b'(', ..] => Err(item.unsupported("an implied DO list in DATA")),
            _ => expression(item),
        };
        sets.push(DataSet {
            targets: targets.items().map(target).collect::<Parsed<_>>()?,
            values: values.items().map(constant).collect::<Parsed<_>>()?,
        });
        rest = after.after(",").unwrap_or(after);
    }
    Ok(Declaration::Data(sets))
}

fn constant(text: Piece) -> Parsed<Constant> {
    let (repeat, signed) = text.split_once(b'*').map_or((None, text), |(count, value)| (Some(count), value));
    let negated = signed.after("-");
    Ok(Constant {
        repeat: repeat.map(leaf).transpose()?.map(Box::new),
        is_negated: negated.is_some(),
        value: leaf(negated.or(signed.after("+")).unwrap_or(signed))?,
    })
}

fn leaf(text: Piece) -> Parsed<Node> {
    match (!text.is_empty()).then(|| token::next(text)).transpose()? {
        Some((Token::Leaf(kind), _, rest)) if rest.is_empty() => Ok(Node { kind, span: text.span() }),
        Some((Token::Leaf(NodeKind::Integer(_)), _, rest)) if rest.after("H").is_some() => {
            Err(text.unsupported("a Hollerith constant"))
        }
        _ => Err(text.expected("a constant")),
    }
}
