//! The lists of a `DATA` statement.

use super::grammar::{expression, identifier};
use super::packed::{Parsed, Piece};
use super::token::{self, Token};
use super::{Expression, Identifier, Node, NodeKind, rules};

/// More implied loops inside each other than an array can have subscripts.
const DEEPEST_LOOP: usize = 16;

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

/// What a `DATA` statement fills.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum DataTarget {
    /// A variable, an array or an array element.
    Place(Expression),
    /// An implied `DO` list: `(targets, index = first, last, step)`.
    Loop {
        /// What each trip fills.
        targets: Vec<DataTarget>,
        /// The loop's variable, which exists only inside the list.
        index: Identifier,
        /// Its first value, its last, and its step unless that is 1.
        bounds: Vec<Expression>,
    },
}

/// The targets and the values of each `targets / values /`.
pub(super) fn data_sets(text: Piece) -> Parsed<Vec<(Vec<DataTarget>, Vec<Constant>)>> {
    let (mut sets, mut rest) = (Vec::new(), text);
    while !rest.is_empty() {
        let unclosed = || rest.expected("names, and values between two `/`");
        let (targets, after) = rest.split_once(b'/').ok_or_else(unclosed)?;
        let (values, after) = after.split_once(b'/').ok_or_else(unclosed)?;
        sets.push((
            targets.items().map(|item| target(item, 0)).collect::<Parsed<_>>()?,
            values.items().map(constant).collect::<Parsed<_>>()?,
        ));
        rest = after.after(",").unwrap_or(after);
    }
    Ok(sets)
}

fn target(text: Piece, depth: usize) -> Parsed<DataTarget> {
    let Some((list, rest)) = text.bracketed() else { return expression(text).map(DataTarget::Place) };
    if depth >= DEEPEST_LOOP {
        return Err(
            text.error(&rules::NESTING, format!("implied DO lists are nested more than {depth} deep"))
        );
    }
    let malformed = || text.expected("`(targets, index = first, last)`");
    let (head, bounds) = list.split_once(b'=').filter(|_| rest.is_empty()).ok_or_else(malformed)?;
    let mut items: Vec<_> = head.items().collect();
    let bounds = bounds.items().map(expression).collect::<Parsed<Vec<_>>>()?;
    let index = items.pop().filter(|_| !items.is_empty() && matches!(bounds.len(), 2 | 3));
    Ok(DataTarget::Loop {
        index: identifier(index.ok_or_else(malformed)?)?,
        targets: items.into_iter().map(|item| target(item, depth + 1)).collect::<Parsed<_>>()?,
        bounds,
    })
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
