//! Symbolic differentiation of a graph, forwards and by all variables at once.

use std::f64::consts::{FRAC_2_SQRT_PI, LN_10};

use super::{Entry, Graph, Id, Node};
use crate::Order;
use crate::fortran::{Binary, Unary};

/// The most partial derivatives of inner nodes that are formed before giving up.
const MOST_PARTIALS: usize = 2_000_000;

/// A node's derivatives that are not zero, sorted by variable.
type Partials = Vec<(usize, Id)>;

/// The nodes of all entries of `value` up to an order; `None` if they grow too large.
pub(crate) fn entries(graph: &mut Graph, value: Id, variables: &[Id], order: Order) -> Option<Vec<Id>> {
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
                Node::Unary(operation, a) => unary(graph, operation, a, of(a), id),
                Node::Binary(operation, a, b) => binary(graph, operation, [a, b], [of(a), of(b)], id),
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

/// Shorthand for writing rules.
impl Graph {
    fn times(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::Multiply, a, b)
    }

    fn over(&mut self, a: Id, b: Id) -> Id {
        if self.is_zero(a) { a } else { self.binary(Binary::Divide, a, b) }
    }

    fn scaled(&mut self, factor: f64, a: Id) -> Id {
        let factor = self.constant(factor);
        self.times(factor, a)
    }

    /// `offset + sign · a²`
    fn offset_square(&mut self, offset: f64, sign: f64, a: Id) -> Id {
        let (offset, square) = (self.constant(offset), self.times(a, a));
        self.binary(if sign < 0.0 { Binary::Subtract } else { Binary::Add }, offset, square)
    }

    fn root_of_offset_square(&mut self, offset: f64, sign: f64, a: Id) -> Id {
        let radicand = self.offset_square(offset, sign, a);
        self.unary(Unary::Sqrt, radicand)
    }
}

enum Slope {
    Times(Id),
    Over(Id),
}

/// The derivative of `y = operation(x)`, where `rate` is that of `x`.
fn unary(graph: &mut Graph, operation: Unary, x: Id, rate: Id, y: Id) -> Id {
    use Slope::{Over, Times};
    let slope = match operation {
        Unary::Negate => Times(graph.constant(1.0)),
        Unary::Abs => Times(graph.unary(Unary::Signum, x)),
        Unary::Sqrt => Over(graph.scaled(2.0, y)),
        Unary::Exp => Times(y),
        Unary::Log => Over(x),
        Unary::Log10 => Over(graph.scaled(LN_10, x)),
        Unary::Sin => Times(graph.unary(Unary::Cos, x)),
        Unary::Cos => Times(graph.unary(Unary::Sin, x)),
        Unary::Tan => Times(graph.offset_square(1.0, 1.0, y)),
        Unary::Asin | Unary::Acos => Over(graph.root_of_offset_square(1.0, -1.0, x)),
        Unary::Atan => Over(graph.offset_square(1.0, 1.0, x)),
        Unary::Sinh => Times(graph.unary(Unary::Cosh, x)),
        Unary::Cosh => Times(graph.unary(Unary::Sinh, x)),
        Unary::Tanh => Times(graph.offset_square(1.0, -1.0, y)),
        Unary::Asinh => Over(graph.root_of_offset_square(1.0, 1.0, x)),
        Unary::Acosh => Over(graph.root_of_offset_square(-1.0, 1.0, x)),
        Unary::Atanh => Over(graph.offset_square(1.0, -1.0, x)),
        Unary::Erf | Unary::Erfc => {
            let square = graph.times(x, x);
            let exponent = graph.unary(Unary::Negate, square);
            let bell = graph.unary(Unary::Exp, exponent);
            Times(graph.scaled(FRAC_2_SQRT_PI, bell))
        }
        Unary::Gamma => {
            let digamma = graph.unary(Unary::LogGamma(1), x);
            Times(graph.times(y, digamma))
        }
        Unary::ErfcScaled(order) => Times(graph.unary(Unary::ErfcScaled(order + 1), x)),
        Unary::LogGamma(order) => Times(graph.unary(Unary::LogGamma(order + 1), x)),
        Unary::Not
        | Unary::Signum
        | Unary::Truncate
        | Unary::Round
        | Unary::Floor
        | Unary::Ceiling
        | Unary::Exponent => Times(graph.constant(0.0)),
    };
    let size = match slope {
        Times(factor) => graph.times(rate, factor),
        Over(divisor) => graph.over(rate, divisor),
    };
    if matches!(operation, Unary::Negate | Unary::Cos | Unary::Acos | Unary::Erfc) {
        graph.unary(Unary::Negate, size)
    } else {
        size
    }
}

/// The derivative of `y = a operation b`, where `da` and `db` are those of `a` and `b`.
fn binary(graph: &mut Graph, operation: Binary, [a, b]: [Id; 2], [da, db]: [Id; 2], y: Id) -> Id {
    match operation {
        Binary::Add | Binary::Subtract => graph.binary(operation, da, db),
        Binary::Multiply | Binary::Weighted => {
            let (left, right) = (graph.binary(operation, da, b), graph.binary(operation, a, db));
            graph.binary(Binary::Add, left, right)
        }
        Binary::Divide => {
            let pull = graph.times(y, db);
            let top = graph.binary(Binary::Subtract, da, pull);
            graph.over(top, b)
        }
        Binary::Power => power(graph, [a, b], [da, db], y),
        Binary::Nearest => da,
        Binary::BitAnd | Binary::Shift => graph.constant(0.0),
        Binary::Hypot => {
            let (cos, sin) = (graph.over(a, y), graph.over(b, y));
            let (left, right) = (graph.times(cos, da), graph.times(sin, db));
            graph.binary(Binary::Add, left, right)
        }
        Binary::BesselJ | Binary::BesselY => {
            let [lower, higher] = [-1.0, 1.0].map(|step| bessel(graph, operation, a, step, b));
            let difference = graph.binary(Binary::Subtract, lower, higher);
            let slope = graph.scaled(0.5, difference);
            graph.times(slope, db)
        }
        Binary::Remainder | Binary::Modulo => {
            let quotient = graph.over(a, b);
            let rounding = if operation == Binary::Modulo { Unary::Floor } else { Unary::Truncate };
            let whole = graph.unary(rounding, quotient);
            let pull = graph.times(whole, db);
            graph.binary(Binary::Subtract, da, pull)
        }
        Binary::Atan2 => {
            let [left, right, a_squared, b_squared] =
                [(b, da), (a, db), (a, a), (b, b)].map(|(x, y)| graph.times(x, y));
            let (top, bottom) = (
                graph.binary(Binary::Subtract, left, right),
                graph.binary(Binary::Add, a_squared, b_squared),
            );
            graph.over(top, bottom)
        }
        Binary::Max | Binary::Min => {
            let (low, high) = if operation == Binary::Max { (b, a) } else { (a, b) };
            let takes_first = graph.binary(Binary::LessOrEqual, low, high);
            graph.select(takes_first, da, db)
        }
        Binary::Less | Binary::LessOrEqual | Binary::Equal | Binary::NotEqual | Binary::And | Binary::Or => {
            graph.constant(0.0)
        }
    }
}

/// The Bessel function of the order `order + step`. Fortran has none of order −1, which is minus that of order 1.
fn bessel(graph: &mut Graph, operation: Binary, order: Id, step: f64, x: Id) -> Id {
    let step = graph.constant(step);
    let order = graph.binary(Binary::Add, order, step);
    if graph.value(order) != Some(-1.0) {
        return graph.binary(operation, order, x);
    }
    let one = graph.constant(1.0);
    let mirrored = graph.binary(operation, one, x);
    graph.unary(Unary::Negate, mirrored)
}

/// The products are weighted so that `x**1` and `0**y` have their derivatives at `x = 0`.
fn power(graph: &mut Graph, [base, exponent]: [Id; 2], [base_rate, exponent_rate]: [Id; 2], y: Id) -> Id {
    let one = graph.constant(1.0);
    let lower = graph.binary(Binary::Subtract, exponent, one);
    let lower = graph.binary(Binary::Power, base, lower);
    let by_base = graph.binary(Binary::Weighted, exponent, lower);
    let through_base = graph.times(by_base, base_rate);
    if graph.is_zero(exponent_rate) {
        return through_base;
    }
    let log = graph.unary(Unary::Log, base);
    let by_exponent = graph.binary(Binary::Weighted, y, log);
    let through_exponent = graph.times(by_exponent, exponent_rate);
    graph.binary(Binary::Add, through_base, through_exponent)
}
