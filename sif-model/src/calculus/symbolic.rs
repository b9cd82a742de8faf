//! Compares derivatives on a function's graph, with a running bound on rounding errors.

use super::comparison::{Comparison, Pair, Truncation};
use crate::Order;
use sif_expr::{Binary, Bounded, Explorer, Graph, Id, Leaf, Node, Prover, Unary};
use sif_fortran::Cards;

use crate::function::Lowered;

/// A function that tests a quantity against a constant outside this range guards itself.
const ORDINARY_SIZES: std::ops::Range<f64> = 1.1e-4..1e8;
/// The same for an argument of `EXP`, whose value is tiny or huge beyond it.
const ORDINARY_EXPONENT: f64 = 20.0;

pub(super) struct Symbolic {
    lowered: Lowered,
    written: Vec<Id>,
    exact: Vec<Id>,
    /// By node of the cards, whether it depends on the variables.
    varies: Vec<bool>,
    switches: Vec<Switch>,
}

/// A place where the function goes one way or another, by the sign of `quantity − threshold`.
struct Switch {
    quantity: Id,
    threshold: Id,
    feeds_exponential: bool,
}

impl Symbolic {
    pub(super) fn new(cards: Cards, order: Order) -> Option<Self> {
        let mut lowered = Lowered::new(cards).filter(|_| !cards.definition.needs_machine)?;

        let (written, graph) = (lowered.as_written(order), &lowered.graph);
        let mut varies = Vec::<bool>::with_capacity(graph.len());
        for id in 0..graph.len() {
            varies.push(match graph.node(id) {
                Node::Input(index) => index < cards.definition.variables.len(),
                node => node.operands().any(|operand| varies[operand]),
            });
        }
        let switches = switches(&mut lowered.graph, &written, &varies);
        Some(Self { exact: lowered.exact(order)?, lowered, written, varies, switches })
    }

    pub(super) fn compare<const COARSE: bool>(&self, point: &[f64]) -> Comparison {
        let inputs: Vec<_> = point.iter().map(|&value| Bounded::<COARSE>::exact(value)).collect();
        let values = self.lowered.graph.evaluate(&inputs);
        let pair = |(&written, &exact): (&Id, &Id)| Pair {
            written: values[written].value,
            exact: values[exact].value,
            rounding: values[written].error + values[exact].error,
        };
        let is_guard = |switch: &Switch| {
            !self.varies.get(switch.threshold).is_some_and(|&varies| varies)
                && switch.is_tripped(values[switch.quantity].value, values[switch.threshold].value)
        };
        Comparison {
            variables: self.lowered.variables.iter().map(|&variable| values[variable].value).collect(),
            entries: self.written.iter().zip(&self.exact).map(pair).collect(),
            is_guarded: self.switches.iter().any(is_guard),
        }
    }

    /// See [`Calculus::prove`](super::Calculus::prove).
    pub(super) fn prove(
        &self,
        cards: Cards,
        variables: &[[f64; 2]],
        parameters: &[[f64; 2]],
        is_wanted: impl Fn(usize) -> bool,
    ) -> Vec<bool> {
        let Lowered { graph, variables: own, .. } = &self.lowered;
        let inputs = variables.iter().chain(parameters).enumerate().filter_map(|(index, &bounds)| {
            Some(Leaf { node: graph.find(Node::Input(index))?, bounds, is_variable: index < variables.len() })
        });
        let internal = cards.definition.range.chunks(variables.len().max(1)).zip(own).map(|(row, &node)| {
            let terms = row.iter().zip(variables).filter(|(factor, _)| **factor != 0.0);
            let ends = terms.map(|(factor, bounds)| bounds.map(|end| factor * end));
            let bounds = ends.fold([0.0; 2], |sum, [a, b]| [sum[0] + a.min(b), sum[1] + a.max(b)]);
            Leaf { node, bounds, is_variable: true }
        });
        let mut prover = Prover::new(graph, &inputs.chain(internal).collect::<Vec<_>>());
        let pairs = self.written.iter().zip(&self.exact).enumerate();
        pairs
            .map(|(index, (&written, &exact))| {
                is_wanted(index) && prover.proves(written, exact, self.written[0])
            })
            .collect()
    }

    pub(super) fn explorer(&self, cards: Cards) -> Explorer {
        Explorer::new(&self.lowered.graph, &self.written, cards.definition.variables.len())
    }

    pub(super) fn size(&self) -> usize {
        self.lowered.graph.len()
    }

    pub(super) fn margins(&self, point: &[f64]) -> Vec<f64> {
        let values = if self.switches.is_empty() { Vec::new() } else { self.lowered.graph.evaluate(point) };
        self.switches.iter().map(|switch| values[switch.quantity] - values[switch.threshold]).collect()
    }

    pub(super) fn truncations(&self, cards: Cards, point: &[f64]) -> Vec<Truncation> {
        let Lowered { graph, truncations, .. } = &self.lowered;
        let values = if truncations.is_empty() { Vec::new() } else { graph.evaluate(point) };
        let cut = truncations
            .iter()
            .filter(|&&(_, _, real)| !self.varies[real] && values[real].fract().abs() > 0.0);
        cut.map(|&(span, target, real)| Truncation {
            span,
            target: cards.part.scope[target].name.clone(),
            value: values[real],
        })
        .collect()
    }
}

impl Switch {
    /// Whether the threshold is extreme, and the quantity is beyond it.
    fn is_tripped(&self, quantity: f64, threshold: f64) -> bool {
        let is_further = quantity * threshold.signum() > threshold.abs();
        match threshold.abs() {
            0.0 => false,
            size if size < ORDINARY_SIZES.start => !is_further,
            size if size >= ORDINARY_SIZES.end => is_further,
            size => is_further && self.feeds_exponential && size >= ORDINARY_EXPONENT,
        }
    }
}

fn switches(graph: &mut Graph, roots: &[Id], varies: &[bool]) -> Vec<Switch> {
    let nodes = graph.reachable(roots.iter().copied(), |_| false);
    let exponents = nodes
        .iter()
        .filter_map(|&id| if let Node::Unary(Unary::Exp, a) = graph.node(id) { Some(a) } else { None });
    let in_exponents = graph.reachable(exponents, |_| false);
    let zero = graph.constant(0.0);
    let switch = |&id: &Id| {
        let (a, b) = match graph.node(id) {
            Node::Unary(Unary::Abs | Unary::Signum, a) => (a, zero),
            Node::Binary(Binary::Less | Binary::LessOrEqual | Binary::Max | Binary::Min, a, b) => (a, b),
            _ => return None,
        };
        let (quantity, threshold) = if varies[a] { (a, b) } else { (b, a) };
        let feeds_exponential = in_exponents.binary_search(&quantity).is_ok();
        varies[id].then_some(Switch { quantity, threshold, feeds_exponential })
    };
    nodes.iter().filter_map(switch).collect()
}
