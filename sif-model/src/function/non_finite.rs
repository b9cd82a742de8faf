//! The operation at which a function stops being finite.

use sif_expr::{Binary, Entry, Id, Node, decimal};
use sif_syntax::CardId;

use super::{Function, Lowered};

use crate::{Derivatives, ElementType, GroupType, Order};

/// Why a function or one of its derivatives is not finite at a point.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NonFinite {
    /// The card that computes the first such number; the `F` card where that is not known.
    pub card: CardId,
    /// The operation in words: "`LOG` of -0.4". It is not known inside Fortran routines.
    pub operation: Option<String>,
}

impl ElementType {
    /// Why the result of this order is not finite, given the elemental variables and then the parameters.
    pub fn non_finite(&self, point: &[f64], order: Order) -> Option<NonFinite> {
        find(&self.function, point, order)
    }
}

impl GroupType {
    /// Why the result of this order is not finite, given the argument and then the parameters.
    pub fn non_finite(&self, point: &[f64], order: Order) -> Option<NonFinite> {
        find(&self.function, point, order)
    }
}

fn find(function: &Function, point: &[f64], order: Order) -> Option<NonFinite> {
    let cards = function.cards().filter(|cards| !cards.part.is_built_in)?;
    let value_card = cards.definition.card(Entry::Value)?;
    let traced = || {
        let mut lowered = Lowered::new(cards).filter(|_| !cards.definition.needs_machine)?;
        let roots = lowered.entries(cards, Derivatives::AsWritten, order)?;
        let (graph, values) = (&lowered.graph, lowered.graph.evaluate(point));
        let is_bad = |&id: &Id| !values[id].is_finite();
        let (entry, root) =
            Entry::all(lowered.variables.len(), order).zip(roots).find(|(_, id)| is_bad(id))?;
        let cause = |&id: &Id| match graph.node(id) {
            Node::Select(condition, then, otherwise) => {
                Some(if values[condition] != 0.0 { then } else { otherwise })
            }
            node => node.operands().find(is_bad),
        };
        let culprit = std::iter::successors(Some(root), cause).last()?;
        let computes = |id: Id| graph.reachable([id], |_| false).binary_search(&culprit).is_ok();
        let assignment = lowered.bindings.iter().find_map(|&(card, _, id)| card.filter(|_| computes(id)));
        let card = assignment.or(cards.definition.card(entry)).unwrap_or(value_card);
        Some(NonFinite { card, operation: words(graph.node(culprit), &values) })
    };
    traced().or(Some(NonFinite { card: value_card, operation: None }))
}

fn words(node: Node, values: &[f64]) -> Option<String> {
    let number = |id: Id| decimal(values[id], 6);
    Some(match node {
        Node::Unary(operation, a) => format!("`{}` of {}", operation.fortran().next()?, number(a)),
        Node::Binary(Binary::Divide, a, b) => format!("{} divided by {}", number(a), number(b)),
        Node::Binary(Binary::Power, a, b) => format!("{} to the power {}", number(a), number(b)),
        Node::Binary(Binary::Multiply | Binary::Weighted, a, b) => {
            format!("{} times {}", number(a), number(b))
        }
        Node::Binary(Binary::Add, a, b) => format!("{} plus {}", number(a), number(b)),
        Node::Binary(Binary::Subtract, a, b) => format!("{} minus {}", number(a), number(b)),
        Node::Binary(operation, a, b) => {
            format!("`{}` of {} and {}", operation.fortran().next()?, number(a), number(b))
        }
        Node::Constant(_) => "an expression of constants".to_owned(),
        Node::Input(_) | Node::Unknown | Node::Alias(..) | Node::Select(..) => return None,
    })
}
