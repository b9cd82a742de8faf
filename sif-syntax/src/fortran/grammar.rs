//! Parses expressions.
//!
//! Each bracket is parsed when it closes and becomes a single operand of the text around it, so the
//! depth of brackets costs no stack.

use std::cell::RefCell;

use chumsky::pratt::{infix, left, none, prefix, right};
use chumsky::prelude::*;

use super::packed::{Packed, Parsed, Piece};
use super::token::{self, Token};
use super::{Expression, Identifier, Node, NodeId, NodeKind, Operator, rules};
use crate::{Card, Field, Finding, Span};

/// The most signs and powers in a row. They bind to the right, so the parser recurses on them.
const LONGEST_TOWER: usize = 32;

#[derive(Clone, Copy)]
enum Word {
    Operand(NodeId),
    Operator(Operator),
    Not,
}

/// A word of an expression whose inner brackets have been parsed.
#[derive(Clone, Copy)]
struct Item {
    word: Word,
    span: Span,
}

struct OpenBracket {
    span: Span,
    /// The function or array before it.
    name: Option<(String, Span)>,
    arguments: Vec<NodeId>,
    /// Where its items start.
    first_item: usize,
}

#[derive(Default)]
struct Reader {
    nodes: RefCell<Vec<Node>>,
    items: Vec<Item>,
    open: Vec<OpenBracket>,
}

impl Expression {
    /// Parses the text of `source` in `spans`, joined. `nesting` limits the depth of brackets.
    pub fn parse(
        source: &str,
        spans: impl IntoIterator<Item = Span>,
        nesting: usize,
    ) -> Result<Self, Box<Finding>> {
        let (mut packed, mut place) = (Packed::default(), None);
        for span in spans {
            place.get_or_insert(span);
            packed.push(source, span);
        }
        expression(packed.whole(source, place.unwrap_or_default(), nesting))
    }

    /// Parses field 7 of a card and of the cards that continue it.
    pub fn of_card(card: Card, nesting: usize) -> Result<Self, Box<Finding>> {
        let spans = card.with_continuations().map(|card| card.span(Field::F7));
        Self::parse(card.tree().text(), spans, nesting).map_err(|mut finding| {
            if finding.span.is_empty() {
                finding.span = card.content_span();
            }
            finding
        })
    }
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

pub(super) fn expression(piece: Piece) -> Parsed<Expression> {
    let (mut reader, mut rest) = (Reader::default(), piece);
    while !rest.is_empty() {
        let (token, text, after) = token::next(rest)?;
        rest = after;
        match token {
            Token::Leaf(NodeKind::Name(name)) if rest.bytes.first() == Some(&b'(') => {
                let (bracket, after) = rest.split_at(1);
                rest = after;
                reader.open(bracket, Some((name, text.span())))?;
            }
            Token::Leaf(kind) => reader.push_operand(kind, text.span()),
            Token::Operator(operator) => {
                reader.items.push(Item { word: Word::Operator(operator), span: text.span() })
            }
            Token::Not => reader.items.push(Item { word: Word::Not, span: text.span() }),
            Token::Open => reader.open(text, None)?,
            Token::Comma => {
                reader.end_argument(text.span())?;
                // Where an intrinsic function takes a kind, it is the last argument with or without its keyword.
                rest = rest.after("KIND=").filter(|value| value.after("=").is_none()).unwrap_or(rest);
            }
            Token::Close => reader.close(text.span())?,
        }
    }
    if let Some(bracket) = reader.open.last() {
        return Err(error(bracket.span, "this bracket is never closed"));
    }
    if reader.items.is_empty() {
        return Err(error(piece.span(), "the expression is missing"));
    }
    reader.reduce(0, piece.span())?;
    Ok(Expression { nodes: reader.nodes.into_inner() })
}

fn error(span: Span, message: &str) -> Box<Finding> {
    Box::new(Finding::new(&rules::EXPRESSION, span, message))
}

fn add(nodes: &RefCell<Vec<Node>>, kind: NodeKind, span: Span) -> NodeId {
    let mut nodes = nodes.borrow_mut();
    nodes.push(Node { kind, span });
    nodes.len() - 1
}

impl Reader {
    fn push_operand(&mut self, kind: NodeKind, span: Span) {
        self.items.push(Item { word: Word::Operand(add(&self.nodes, kind, span)), span });
    }

    fn open(&mut self, bracket: Piece, name: Option<(String, Span)>) -> Parsed<()> {
        if self.open.len() >= bracket.nesting {
            let message = format!("brackets are nested more than {} deep", bracket.nesting);
            return Err(bracket.error(&rules::NESTING, message));
        }
        let (span, first_item) = (bracket.span(), self.items.len());
        self.open.push(OpenBracket { span, name, arguments: Vec::new(), first_item });
        Ok(())
    }

    fn end_argument(&mut self, comma: Span) -> Parsed<()> {
        let Some(mut call) = self.open.pop().filter(|bracket| bracket.name.is_some()) else {
            return Err(error(comma, "a comma can only part arguments or subscripts"));
        };
        call.arguments.push(self.reduce(call.first_item, comma)?);
        self.open.push(call);
        Ok(())
    }

    fn close(&mut self, end: Span) -> Parsed<()> {
        let OpenBracket { span, name, mut arguments, first_item } =
            self.open.pop().ok_or_else(|| error(end, "this bracket closes nothing"))?;
        let Some((name, name_span)) = name else {
            let inner = self.reduce(first_item, end)?;
            self.push_operand(NodeKind::Bracket(inner), span.cover(end));
            return Ok(());
        };
        if !arguments.is_empty() || first_item < self.items.len() {
            arguments.push(self.reduce(first_item, end)?);
        }
        self.push_operand(NodeKind::Call { name, name_span, arguments }, name_span.cover(end));
        Ok(())
    }

    /// Parses and removes the items from `first` on. `end` is what follows them.
    fn reduce(&mut self, first: usize, end: Span) -> Parsed<NodeId> {
        let root = match self.items[first..] {
            [Item { word: Word::Operand(only), .. }] => only,
            ref items => {
                check_towers(items)?;
                let result = operators(&self.nodes).parse(items).into_result();
                result
                    .map_err(|errors| {
                        explain(items, errors.first().map_or(0, |error| error.span().start), end)
                    })?
                    .0
            }
        };
        self.items.truncate(first);
        Ok(root)
    }
}

/// Fortran's operators, by precedence. A sign may also follow another operator, as compilers allow.
fn operators<'i>(
    nodes: &'i RefCell<Vec<Node>>,
) -> impl Parser<'i, &'i [Item], (NodeId, Span), extra::Err<Cheap>> {
    use Operator::*;
    type Operand = (NodeId, Span);
    let operand = select! { Item { word: Word::Operand(id), span } => (id, span) };
    let among = |set: &'static [Operator]| {
        select! { Item { word: Word::Operator(operator), span } if set.contains(&operator) => (operator, span) }
    };
    let node = move |kind, span| (add(nodes, kind, span), span);
    let binary = |binding, set| {
        infix(binding, among(set), move |left: Operand, (operator, _), right: Operand, _: &mut _| {
            node(NodeKind::Binary(operator, left.0, right.0), left.1.cover(right.1))
        })
    };
    let sign =
        prefix(7, among(&[Add, Subtract]), move |(sign, span): (Operator, Span), of: Operand, _: &mut _| {
            node(if sign == Add { NodeKind::Bracket(of.0) } else { NodeKind::Negate(of.0) }, span.cover(of.1))
        });
    let not = select! { Item { word: Word::Not, span } => span };
    let not =
        prefix(3, not, move |span: Span, of: Operand, _: &mut _| node(NodeKind::Not(of.0), span.cover(of.1)));
    operand.pratt((
        binary(left(6), &[Multiply, Divide]),
        binary(left(5), &[Add, Subtract]),
        binary(right(8), &[Power]),
        binary(none(4), &[Less, LessOrEqual, Greater, GreaterOrEqual, Equal, NotEqual]),
        binary(left(2), &[And]),
        binary(left(1), &[Or]),
        binary(left(0), &[Equivalent, NotEquivalent]),
        sign,
        not,
    ))
}

fn check_towers(items: &[Item]) -> Parsed<()> {
    let (mut height, mut negations, mut after_operand) = (0, 0, false);
    for item in items {
        match item.word {
            Word::Operand(_) => {}
            Word::Not => negations += 1,
            Word::Operator(operator) if operator == Operator::Power || !after_operand => height += 1,
            Word::Operator(Operator::And | Operator::Or) => (height, negations) = (0, 0),
            Word::Operator(_) => height = 0,
        }
        // A `.NOT.` inside arithmetic keeps everything before it pending.
        if matches!(item.word, Word::Not) {
            negations += std::mem::take(&mut height);
        }
        after_operand = matches!(item.word, Word::Operand(_));
        if height + negations > LONGEST_TOWER {
            let message =
                format!("more than {LONGEST_TOWER} signs and powers follow each other without brackets");
            return Err(Box::new(Finding::new(&rules::NESTING, item.span, message)));
        }
    }
    Ok(())
}

/// Words a failure at the item with index `failed`.
fn explain(items: &[Item], failed: usize, end: Span) -> Box<Finding> {
    let is_operand = |item: &Item| matches!(item.word, Word::Operand(_));
    let follows_operand = failed.checked_sub(1).and_then(|before| items.get(before)).is_some_and(is_operand);
    match (items.get(failed), items.last()) {
        (None, None) => error(end, "an operand is missing before this"),
        (None, Some(last)) => error(last.span, "an operand is missing after this operator"),
        (Some(item), _) if !follows_operand => error(item.span, "an operand is missing before this operator"),
        (Some(Item { word: Word::Operator(_), span }), _) => {
            error(*span, "comparisons cannot be chained; join them with `.AND.`")
        }
        (Some(item), _) => error(item.span, "an operator is missing before this"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Parsed<Expression> {
        Expression::parse(text, [Span::new(0, text.len())], 200)
    }

    fn bracketed(expression: &Expression, node: &Node) -> String {
        let show = |id: &NodeId| bracketed(expression, &expression[*id]);
        match &node.kind {
            NodeKind::Name(name) => name.clone(),
            NodeKind::Integer(value) => value.to_string(),
            NodeKind::Real { value, .. } => format!("{value:?}"),
            NodeKind::Bracket(inner) => show(inner),
            NodeKind::Negate(inner) => format!("(-{})", show(inner)),
            NodeKind::Not(inner) => format!("(not {})", show(inner)),
            NodeKind::Binary(operator, left, right) => {
                format!("({} {operator:?} {})", show(left), show(right))
            }
            NodeKind::Call { name, arguments, .. } => {
                format!("{name}[{}]", arguments.iter().map(show).collect::<Vec<_>>().join(" "))
            }
            other => format!("{other:?}"),
        }
    }

    #[test]
    fn operators_bind_as_in_fortran() {
        for (text, meaning) in [
            ("-a**b**2", "(-(A Power (B Power 2)))"),
            ("a-b-c/d*e", "((A Subtract B) Subtract ((C Divide D) Multiply E))"),
            ("a**-b*c", "((A Power (-B)) Multiply C)"),
            ("1.eq.n.or..not.p.and.q", "((1 Equal N) Or ((not P) And Q))"),
            ("ma x(1. 5d 1, (x), f())", "MAX[15.0 X F[]]"),
            ("1.e1>=.5", "(10.0 GreaterOrEqual 0.5)"),
        ] {
            let expression = parse(text).unwrap();
            assert_eq!(bracketed(&expression, expression.root()), meaning);
        }
    }

    #[test]
    fn mistakes_are_placed_and_named() {
        for (text, place, words) in [
            ("(x + y", "(", "never closed"),
            ("x + y)", ")", "closes nothing"),
            ("x * / y", "/", "missing before this operator"),
            ("x -", "-", "missing after"),
            ("2 (x)", "(x)", "operator is missing"),
            ("x \u{2212} y", "\u{2212}", "typographic minus"),
            ("f(x,)", ")", "operand is missing"),
            ("3000000000", "3000000000", "too large"),
        ] {
            let finding = parse(text).unwrap_err();
            assert_eq!(&text[finding.span.range()], place, "{text}");
            assert!(finding.message.contains(words), "{text}: {}", finding.message);
        }
    }

    #[test]
    fn a_token_may_be_split_across_cards() {
        let text = "x + ALP#####HA";
        let expression = Expression::parse(text, [Span::new(0, 7), Span::new(12, 14)], 200).unwrap();
        assert_eq!(expression[1], Node { kind: NodeKind::Name("ALPHA".into()), span: Span::new(4, 14) });
    }

    #[test]
    fn size_never_overflows_the_stack() {
        let nested = format!("{}x{}", "(".repeat(100_000), ")".repeat(100_000));
        assert_eq!(parse(&nested).unwrap_err().rule, &rules::NESTING);
        assert!(Expression::parse(&nested, [Span::new(0, nested.len())], usize::MAX).is_ok());
        assert_eq!(parse(&format!("{}x", "x+".repeat(100_000))).unwrap().nodes().len(), 200_001);
        for link in ["x**", "-", ".NOT.", "x*.NOT."] {
            assert_eq!(
                parse(&format!("{}x", link.repeat(100_000))).unwrap_err().rule,
                &rules::NESTING,
                "{link}"
            );
        }
    }
}
