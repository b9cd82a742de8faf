//! Numbers in expressions that do not mean what they seem to.

use sif_fortran::Scope;
use sif_syntax::fortran::{Expression, Node, NodeKind, Operator, Type};
use sif_syntax::{Card, Edit, Finding, Fix, Safety, Span};

use super::rules;
use crate::function::rewrite_expression;

/// The edit that puts `text` in place of a word that stands on one card.
pub(super) fn respell(card: Card, word: Span, text: &str) -> Option<Edit> {
    rewrite_expression(card, &[Edit::new(word, text)])?.pop()
}

/// Divisions of a whole number that was written out, where a real result is wanted and not had.
pub(super) fn integer_divisions(
    card: Card,
    expression: &Expression,
    scope: &Scope,
    wanted: Option<Type>,
) -> Vec<Finding> {
    let bare = |mut node: usize| {
        while let NodeKind::Negate(inner) | NodeKind::Bracket(inner) = expression[node].kind {
            node = inner;
        }
        &expression[node]
    };
    let is_integer = |name: &str| scope.find(name).is_some_and(|symbol| scope[symbol].kind == Type::Integer);
    let division = |node: &Node| {
        let NodeKind::Binary(Operator::Divide, top, bottom) = node.kind else { return None };
        let (top, bottom) = (bare(top), bare(bottom));
        let message = match (&top.kind, &bottom.kind) {
            (NodeKind::Integer(top), NodeKind::Integer(bottom)) if top.checked_rem(*bottom)? != 0 => {
                format!("{top}/{bottom} divides integers, and is {}", top / bottom)
            }
            (NodeKind::Integer(top), NodeKind::Name(name)) if is_integer(name) => {
                format!("{top}/{name} divides integers, and drops the remainder")
            }
            _ => return None,
        };
        let edits =
            rewrite_expression(card, &[Edit::new(Span { start: top.span.end, end: top.span.end }, ".0D0")]);
        let fix = edits.map(|edits| Fix::new("Divide as reals", Safety::Unsafe, edits));
        Some(Finding::new(&rules::INTEGER_DIVISION, node.span, message).with_fix(fix))
    };
    expression.nodes().iter().filter(|_| wanted != Some(Type::Integer)).filter_map(division).collect()
}
