//! Proves that two types whose cards differ have the same function.

use sif_expr::{Graph, Id, Leaf, Node, Prover};
use sif_model::FunctionGraph;

use super::points::unit;

/// A type's function, and the numbers of its variables and parameters.
pub(super) struct Function {
    graph: Graph,
    value: Id,
    shape: [usize; 2],
    /// At one point, which rules most pairs out without a proof.
    sample: f64,
}

impl Function {
    pub(super) fn new(cards: &FunctionGraph, shape: [usize; 2]) -> Self {
        let (graph, roots) = cards.graph.rewritten(&[cards.value], |_, _| None);
        let point: Vec<_> = (0..shape[0] + shape[1]).map(|input| 0.1 + 0.8 * unit(0, input)).collect();
        Self { sample: graph.evaluate(&point)[roots[0]], graph, value: roots[0], shape }
    }

    /// Whether the two are equal, and have values at the same points, for all variables and parameters.
    pub(super) fn is_proved_equal(&self, other: &Self) -> bool {
        // Two functions that have no value anywhere would be proved equal.
        let is_alike = (self.sample - other.sample).abs() <= 1e-9 * self.sample.abs();
        if self.shape != other.shape || !is_alike {
            return false;
        }
        let (mut graph, mut copies) = (self.graph.clone(), Vec::<Id>::new());
        for id in 0..other.graph.len() {
            copies.push(graph.add(other.graph.node(id).map(|operand| copies[operand])));
        }
        let leaf = |input: usize| Leaf {
            node: graph.add(Node::Input(input)),
            bounds: [f64::NEG_INFINITY, f64::INFINITY],
            is_variable: input < self.shape[0],
        };
        let leaves: Vec<_> = (0..self.shape[0] + self.shape[1]).map(leaf).collect();
        let (mut prover, [a, b]) = (Prover::new(&graph, &leaves), [self.value, copies[other.value]]);
        prover.proves(a, b, b) && prover.proves(b, a, a)
    }
}
