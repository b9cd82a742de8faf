//! The degree of a function that is a polynomial.

use sif_expr::{Binary, Entry, Node, Unary};

use super::{Function, Lowered};

impl Function {
    /// A bound on the degree in the first `variables` inputs, whatever the parameters. None unless
    /// the cards show it to be a polynomial.
    pub(crate) fn degree(&self, variables: usize) -> Option<u32> {
        let lowered = self.cards().filter(|cards| !cards.definition.needs_machine).and_then(Lowered::new)?;
        let (graph, value) = (&lowered.graph, *lowered.written.get(&Entry::Value)?);
        let mut degrees = vec![0u32; graph.len()];
        for id in graph.reachable([value], |_| false) {
            degrees[id] = match graph.node(id) {
                Node::Unknown => return None,
                Node::Input(index) => u32::from(index < variables),
                node if node.operands().all(|operand| degrees[operand] == 0) => 0,
                Node::Alias(_, a) | Node::Unary(Unary::Negate, a) => degrees[a],
                Node::Binary(Binary::Add | Binary::Subtract, a, b) => degrees[a].max(degrees[b]),
                Node::Binary(Binary::Multiply | Binary::Weighted, a, b) => {
                    degrees[a].checked_add(degrees[b])?
                }
                Node::Binary(Binary::Divide, a, b) if degrees[b] == 0 => degrees[a],
                Node::Binary(Binary::Power, a, b) => {
                    let exponent = graph.value(b).filter(|power| *power >= 0.0 && power.fract() == 0.0)?;
                    degrees[a].checked_mul(exponent as u32)?
                }
                Node::Select(condition, a, b) if degrees[condition] == 0 => degrees[a].max(degrees[b]),
                _ => return None,
            };
        }
        Some(degrees[value])
    }
}
