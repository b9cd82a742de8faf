//! Symbolic differentiation of a graph, forwards and by all variables at once.

use std::cell::RefCell;

use crate::entry::{Entry, Order};
use crate::graph::{Graph, Id, Node};
use crate::operator::{Binary, Formulas, Unary};

/// The most partial derivatives of inner nodes that are formed before giving up.
const MOST_PARTIALS: usize = 2_000_000;

/// A node's derivatives that are not zero, sorted by variable.
type Partials = Vec<(usize, Id)>;

/// The nodes of `value` and its exact derivatives up to an order, by [`Entry::index`]; `None` if they grow too large.
pub fn differentiate(graph: &mut Graph, value: Id, variables: &[Id], order: Order) -> Option<Vec<Id>> {
    let (dimension, zero) = (variables.len(), graph.constant(0.0));
    let mut entries = vec![zero; Entry::all(dimension, order).count()];
    entries[0] = value;
    if order == Order::Value {
        return Some(entries);
    }
    let gradient = std::mem::take(&mut partials(graph, &[value], variables)?[value]);
    gradient.iter().for_each(|&(i, node)| entries[Entry::Gradient(i).index(dimension)] = node);
    if order == Order::Hessian {
        let roots: Vec<_> = gradient.iter().map(|partial| partial.1).collect();
        let second = partials(graph, &roots, variables)?;
        for &(i, root) in &gradient {
            let lower = second[root].iter().filter(|partial| partial.0 <= i);
            lower.for_each(|&(j, node)| entries[Entry::Hessian(i, j).index(dimension)] = node);
        }
    }
    Some(entries)
}

/// By node, for all that the roots depend on.
fn partials(graph: &mut Graph, roots: &[Id], variables: &[Id]) -> Option<Vec<Partials>> {
    let (one, zero) = (graph.constant(1.0), graph.constant(0.0));
    let mut all = vec![Partials::new(); graph.len()];
    variables.iter().enumerate().for_each(|(index, &node)| all[node] = vec![(index, one)]);
    let (mut formed, mut moving) = (0, Vec::new());
    for id in graph.reachable(roots.iter().copied(), |id| !all[id].is_empty()) {
        let node = graph.node(id);
        if !all[id].is_empty() {
            continue;
        }
        moving.extend(node.operands().flat_map(|operand| &all[operand]).map(|partial| partial.0));
        moving.sort_unstable();
        moving.dedup();
        formed += moving.len();
        if formed > MOST_PARTIALS {
            return None;
        }
        for variable in moving.drain(..) {
            let of = |operand: Id| {
                all[operand]
                    .binary_search_by_key(&variable, |partial| partial.0)
                    .map_or(zero, |at| all[operand][at].1)
            };
            let derivative = match node {
                Node::Alias(_, a) => of(a),
                Node::Unary(operation, a) => operation.formula(&RefCell::new(&mut *graph), a, id, of(a)),
                Node::Binary(operation, a, b) => {
                    operation.formula(&RefCell::new(&mut *graph), a, b, id, of(a), of(b))
                }
                Node::Select(condition, a, b) => graph.select(condition, of(a), of(b)),
                Node::Constant(_) | Node::Input(_) | Node::Unknown => zero,
            };
            if !graph.is_zero(derivative) {
                all[id].push((variable, derivative));
            }
        }
    }
    Some(all)
}

impl Formulas for RefCell<&mut Graph> {
    type Node = Id;

    fn constant(&self, value: f64) -> Id {
        self.borrow_mut().constant(value)
    }

    fn value(&self, a: Id) -> Option<f64> {
        self.borrow().value(a)
    }

    fn unary(&self, operator: Unary, a: Id) -> Id {
        self.borrow_mut().unary(operator, a)
    }

    fn binary(&self, operator: Binary, a: Id, b: Id) -> Id {
        self.borrow_mut().binary(operator, a, b)
    }

    fn if_at_most(&self, a: Id, b: Id, first: Id, second: Id) -> Id {
        let condition = self.binary(Binary::LessOrEqual, a, b);
        self.borrow_mut().select(condition, first, second)
    }
}
