//! The statements of a routine that declare names or give them first values.

use std::ops::RangeInclusive;

use super::data::data_sets;
use super::grammar::{expression, identifier, identifiers};
use super::packed::{Parsed, Piece};
use super::{Constant, DataSet, DataTarget, Expression, Identifier};

/// The type of a value. Every real is a double.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Type {
    Integer,
    Real,
    Logical,
    Character,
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

/// What declarations say beyond a [`Declaration`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Specification {
    /// `INTRINSIC`: these names may be passed as arguments.
    Intrinsic(Vec<Identifier>),
    /// The `targets / values /` of a `DATA` statement, where there is an implied `DO` list.
    LoopedData(Vec<DataTarget>, Vec<Constant>),
    /// `name = value` in a type statement: the first value of a variable, or of a whole array.
    FirstValue(Identifier, Expression),
    /// The bytes that a compiler gives each value of this name, which place it in a `COMMON` block.
    Width(String, u32),
    /// The same for the names that `IMPLICIT` types by these first letters.
    ImplicitWidth(RangeInclusive<u8>, u32),
    /// `SAVE` names this variable.
    Saved(Identifier),
    /// `SAVE` without a list.
    SavedAll,
}

/// What a statement says that its own kind cannot hold.
#[derive(Default)]
pub(super) struct Extras {
    pub(super) specifications: Vec<Specification>,
    /// The statements that the attributes of a type statement stand for.
    pub(super) declarations: Vec<Declaration>,
}

/// Reads a declaration; `None` if the text starts with no keyword of one.
pub(super) fn declaration(text: Piece, extras: &mut Extras) -> Option<Parsed<Declaration>> {
    type Reader = fn(Piece, &mut Extras) -> Parsed<Declaration>;
    let readers: [(&str, Reader); 6] = [
        ("DATA", data),
        ("DIMENSION", |rest, _| Ok(Declaration::Entities(None, entities(without_colons(rest))?))),
        ("IMPLICIT", implicit),
        ("COMMON", |rest, _| common(rest)),
        ("PARAMETER", |rest, _| constants(rest)),
        ("EXTERNAL", |rest, _| Ok(Declaration::External(identifiers(without_colons(rest))?))),
    ];
    match readers.iter().find_map(|(keyword, read)| Some((read, text.after(keyword)?))) {
        Some((read, rest)) => Some(read(rest, extras)),
        None => type_prefix(text).map(|(kind, width, rest)| typed_entities(kind, width, rest, extras)),
    }
}

pub(super) fn without_colons(text: Piece) -> Piece {
    text.after("::").unwrap_or(text)
}

/// The type that the text starts with, its width in bytes, and what follows its length or kind.
pub(super) fn type_prefix(text: Piece) -> Option<(Type, u32, Piece)> {
    let keywords = [
        ("DOUBLEPRECISION", Type::Real, 8),
        ("REAL", Type::Real, 4),
        ("INTEGER", Type::Integer, 4),
        ("LOGICAL", Type::Logical, 4),
        ("CHARACTER", Type::Character, 1),
    ];
    let (kind, usual, rest) =
        keywords.iter().find_map(|&(keyword, kind, width)| Some((kind, width, text.after(keyword)?)))?;
    // In `IMPLICIT REAL (A-H)` nothing follows the bracket, which holds letters and no kind.
    let Some((selector, rest)) = rest.bracketed().filter(|(_, rest)| !rest.is_empty()) else {
        let (width, rest) = length(rest);
        return Some((kind, width.unwrap_or(usual), rest));
    };
    let number = selector.split_once(b'=').map_or(selector, |(_, number)| number);
    // A real kind that has a name is nearly always double precision.
    Some((kind, number.text().parse().unwrap_or(if kind == Type::Real { 8 } else { usual }), rest))
}

/// The number after a leading `*`, and what follows it.
fn length(text: Piece) -> (Option<u32>, Piece) {
    let Some(text) = text.after("*") else { return (None, text) };
    let (number, rest) = text.bracketed().unwrap_or_else(|| text.take_while(|byte| byte.is_ascii_digit()));
    (number.text().parse().ok(), rest)
}

fn typed_entities(kind: Type, width: u32, text: Piece, extras: &mut Extras) -> Parsed<Declaration> {
    let (attributes, list) = match text.split_once(b':') {
        Some((attributes, rest)) => (attributes, rest.after(":").ok_or_else(|| text.expected("`::`"))?),
        None => text.split_at(0),
    };
    let (mut declared, mut values) = (Vec::new(), Vec::new());
    for item in list.items().filter(|item| !item.is_empty()) {
        let (item, value) = item.split_once(b'=').map_or((item, None), |(item, value)| (item, Some(value)));
        if item.split_once(b'/').is_some() {
            return Err(list.unsupported("a list of first values in a type statement"));
        }
        if let Some(list) = value.filter(|value| value.after("(/").or(value.after("[")).is_some()) {
            return Err(list.unsupported("an array constructor"));
        }
        let (entity, own_width) = entity(item)?;
        let name = entity.identifier.name.clone();
        extras.specifications.push(Specification::Width(name, own_width.unwrap_or(width)));
        values.extend(value.map(expression).transpose()?.map(|value| (entity.identifier.clone(), value)));
        declared.push(entity);
    }
    for attribute in attributes.items().filter(|item| !item.is_empty()) {
        let names = || declared.iter().map(|entity| entity.identifier.clone()).collect();
        let (keyword, rest) = attribute.take_name();
        match (keyword.text(), rest.bracketed()) {
            ("INTENT", _) => {}
            ("SAVE", _) => {
                extras
                    .specifications
                    .extend(declared.iter().map(|own| Specification::Saved(own.identifier.clone())));
            }
            ("PARAMETER", _) => extras.declarations.push(Declaration::Constants(std::mem::take(&mut values))),
            ("EXTERNAL", _) => extras.declarations.push(Declaration::External(names())),
            ("INTRINSIC", _) => extras.specifications.push(Specification::Intrinsic(names())),
            ("DIMENSION", Some((axes, _))) => {
                for entity in declared.iter_mut().filter(|entity| entity.dimensions.is_empty()) {
                    entity.dimensions = axes.items().map(dimension).collect::<Parsed<_>>()?;
                }
            }
            (other, _) => return Err(attribute.unsupported(&format!("the attribute {other}"))),
        }
    }
    extras
        .specifications
        .extend(values.into_iter().map(|(name, value)| Specification::FirstValue(name, value)));
    Ok(Declaration::Entities(Some(kind), declared))
}

fn entities(list: Piece) -> Parsed<Vec<Entity>> {
    list.items().filter(|item| !item.is_empty()).map(|item| Ok(entity(item)?.0)).collect()
}

/// A declared name, and the width that a `*` gives it.
fn entity(text: Piece) -> Parsed<(Entity, Option<u32>)> {
    let (name, rest) = text.take_name();
    let (dimensions, rest) = match rest.bracketed() {
        Some((list, rest)) => (list.items().map(dimension).collect::<Parsed<_>>()?, rest),
        None => (Vec::new(), rest),
    };
    let (width, after) = length(rest);
    if !after.is_empty() {
        return Err(rest.expected("a comma"));
    }
    Ok((Entity { identifier: identifier(name)?, dimensions }, width))
}

fn dimension(text: Piece) -> Parsed<Dimension> {
    let (lower, upper) = text.split_once(b':').map_or((None, text), |(lower, upper)| (Some(lower), upper));
    let upper = (upper.text() != "*").then_some(upper);
    Ok(Dimension { lower: lower.map(expression).transpose()?, upper: upper.map(expression).transpose()? })
}

fn implicit(text: Piece, extras: &mut Extras) -> Parsed<Declaration> {
    let mut ranges = Vec::new();
    for item in text.items().filter(|_| text.text() != "NONE") {
        let (kind, width, rest) = type_prefix(item).ok_or_else(|| item.expected("a type"))?;
        let (letters, _) = rest.bracketed().ok_or_else(|| rest.expected("letters in brackets"))?;
        for range in letters.items() {
            let letters = match *range.bytes {
                [letter @ b'A'..=b'Z'] => letter..=letter,
                [first @ b'A'..=b'Z', b'-', last @ b'A'..=b'Z'] => first..=last,
                _ => return Err(range.expected("a letter or a range of letters")),
            };
            extras.specifications.push(Specification::ImplicitWidth(letters.clone(), width));
            ranges.push((kind, letters));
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

fn data(text: Piece, extras: &mut Extras) -> Parsed<Declaration> {
    let mut plain = Vec::new();
    for (targets, values) in data_sets(text)? {
        let place = |target: &DataTarget| match target {
            DataTarget::Place(place) => Some(place.clone()),
            DataTarget::Loop { .. } => None,
        };
        match targets.iter().map(place).collect() {
            Some(targets) => plain.push(DataSet { targets, values }),
            None => extras.specifications.push(Specification::LoopedData(targets, values)),
        }
    }
    Ok(Declaration::Data(plain))
}
