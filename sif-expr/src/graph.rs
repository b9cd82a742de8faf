//! Straight-line code as a graph in which equal subexpressions are one node.

use indexmap::IndexSet;

use crate::number::Number;
use crate::operator::{Binary, Unary};

/// A node. Operands have smaller ids than their users, so passes are plain loops.
pub type Id = usize;

/// A leaf, or an operation on earlier nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The bits of a double.
    Constant(u64),
    /// An elemental variable or, after them, a parameter.
    Input(usize),
    /// A value that the expressions do not give: a temporary left from another element, or a fault.
    Unknown,
    /// Its operand's value under an identity of its own, which the tag tells apart.
    Alias(usize, Id),
    /// An operator and its operand.
    Unary(Unary, Id),
    /// An operator and its operands.
    Binary(Binary, Id, Id),
    /// The second operand where the first is true, and else the third.
    Select(Id, Id, Id),
}

impl Node {
    /// Its operands, in order.
    #[inline]
    pub fn operands(self) -> impl Iterator<Item = Id> + Clone {
        let (operands, count) = match self {
            Self::Constant(_) | Self::Input(_) | Self::Unknown => ([0; 3], 0),
            Self::Alias(_, a) | Self::Unary(_, a) => ([a, 0, 0], 1),
            Self::Binary(_, a, b) => ([a, b, 0], 2),
            Self::Select(a, b, c) => ([a, b, c], 3),
        };
        operands.into_iter().take(count)
    }

    /// The same operation on other operands.
    pub fn map(self, mut new: impl FnMut(Id) -> Id) -> Self {
        match self {
            Self::Alias(tag, a) => Self::Alias(tag, new(a)),
            Self::Unary(operation, a) => Self::Unary(operation, new(a)),
            Self::Binary(operation, a, b) => Self::Binary(operation, new(a), new(b)),
            Self::Select(a, b, c) => Self::Select(new(a), new(b), new(c)),
            leaf => leaf,
        }
    }
}

/// Expressions that share their equal parts.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    nodes: IndexSet<Node, foldhash::fast::RandomState>,
}

impl Graph {
    /// The number of nodes.
    #[allow(clippy::len_without_is_empty, reason = "it only sizes tables by node")]
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The node with this id.
    #[inline]
    pub fn node(&self, id: Id) -> Node {
        self.nodes[id]
    }

    /// Adds a node as it is.
    pub fn add(&mut self, node: Node) -> Id {
        self.nodes.insert_full(node).0
    }

    /// The id of a node that has been added.
    pub fn find(&self, node: Node) -> Option<Id> {
        self.nodes.get_index_of(&node)
    }

    /// A number.
    pub fn constant(&mut self, value: f64) -> Id {
        self.add(Node::Constant(value.to_bits()))
    }

    /// The value of a node that is a number.
    pub fn value(&self, id: Id) -> Option<f64> {
        if let Node::Constant(bits) = self.node(id) { Some(f64::from_bits(bits)) } else { None }
    }

    /// The node under any aliases.
    pub fn unaliased(&self, mut id: Id) -> Id {
        while let Node::Alias(_, inner) = self.node(id) {
            id = inner;
        }
        id
    }

    /// Whether a node is the number 0.
    pub fn is_zero(&self, id: Id) -> bool {
        self.value(id) == Some(0.0)
    }

    /// As [`Graph::binary`], for one operand.
    pub fn unary(&mut self, operation: Unary, a: Id) -> Id {
        match (operation, self.node(a)) {
            (_, Node::Constant(bits)) => self.constant(operation.apply(f64::from_bits(bits))),
            (Unary::Negate | Unary::Not, Node::Unary(inner, a)) if inner == operation => a,
            (Unary::Truncate, Node::Unary(Unary::Truncate | Unary::Round, _)) => a,
            _ => self.add(Node::Unary(operation, a)),
        }
    }

    /// Folds constants and drops neutral operands. Nothing is reordered, so rounding stays as written.
    pub fn binary(&mut self, operation: Binary, a: Id, b: Id) -> Id {
        use Binary::*;
        match (operation, self.value(a), self.value(b)) {
            (_, Some(a), Some(b)) => self.constant(operation.apply(a, b)),
            (Add | Or, Some(0.0), _)
            | (Multiply | Weighted, Some(1.0), _)
            | (Multiply | Weighted, _, Some(0.0)) => b,
            (Add | Subtract | Or, _, Some(0.0)) | (Multiply | Weighted | Divide | Power, _, Some(1.0)) => a,
            (Multiply | Weighted, Some(0.0), _) => a,
            (Subtract, Some(0.0), _) | (Multiply | Weighted, Some(-1.0), _) => self.unary(Unary::Negate, b),
            (Multiply | Weighted, _, Some(-1.0)) => self.unary(Unary::Negate, a),
            (Weighted, Some(_), _) => self.add(Node::Binary(Multiply, a, b)),
            (Power, _, Some(0.0)) => self.constant(1.0),
            _ => self.add(Node::Binary(operation, a, b)),
        }
    }

    /// A choice, without the branches that cannot be taken.
    pub fn select(&mut self, condition: Id, then: Id, otherwise: Id) -> Id {
        if let Node::Unary(Unary::Not, opposite) = self.node(condition) {
            return self.select(opposite, otherwise, then);
        }
        let then = match self.node(then) {
            Node::Select(same, inner, _) if same == condition => inner,
            _ => then,
        };
        let otherwise = match self.node(otherwise) {
            Node::Select(same, _, inner) if same == condition => inner,
            _ => otherwise,
        };
        match self.value(condition) {
            Some(0.0) => otherwise,
            None if then != otherwise => self.add(Node::Select(condition, then, otherwise)),
            _ => then,
        }
    }

    /// The nodes that the roots depend on, in order. Nothing below a node that `is_leaf` is included.
    pub fn reachable(&self, roots: impl IntoIterator<Item = Id>, is_leaf: impl Fn(Id) -> bool) -> Vec<Id> {
        let mut is_reached = vec![false; self.len()];
        roots.into_iter().for_each(|root| is_reached[root] = true);
        for id in (0..self.len()).rev() {
            if is_reached[id] && !is_leaf(id) {
                self.node(id).operands().for_each(|operand| is_reached[operand] = true);
            }
        }
        (0..self.len()).filter(|&id| is_reached[id]).collect()
    }

    /// Copies what the roots need to a new graph, folded and without aliases. `rewrite` may give a node,
    /// whose operands are copies already, another form.
    pub fn rewritten(
        &self,
        roots: &[Id],
        mut rewrite: impl FnMut(&mut Self, Node) -> Option<Id>,
    ) -> (Self, Vec<Id>) {
        let (mut copy, mut new) = (Self::default(), vec![0; self.len()]);
        for id in self.reachable(roots.iter().copied(), |_| false) {
            let node = self.node(id).map(|operand| new[operand]);
            new[id] = rewrite(&mut copy, node).unwrap_or_else(|| match node {
                Node::Alias(_, a) => a,
                Node::Unary(operation, a) => copy.unary(operation, a),
                Node::Binary(operation, a, b) => copy.binary(operation, a, b),
                Node::Select(condition, a, b) => copy.select(condition, a, b),
                leaf => copy.add(leaf),
            });
        }
        (copy, roots.iter().map(|&root| new[root]).collect())
    }

    /// A logical that is true where one of the roots takes its value from [`Node::Unknown`].
    pub fn reads_unknown(&mut self, roots: &[Id]) -> Id {
        let (no, yes) = (self.constant(0.0), self.constant(1.0));
        let mut reads = vec![no; self.len()];
        for id in self.reachable(roots.iter().copied(), |_| false) {
            reads[id] = match self.node(id) {
                Node::Unknown => yes,
                Node::Select(condition, then, otherwise) => {
                    let chosen = self.select(condition, reads[then], reads[otherwise]);
                    self.binary(Binary::Or, reads[condition], chosen)
                }
                node => node.operands().fold(no, |any, operand| self.binary(Binary::Or, any, reads[operand])),
            };
        }
        roots.iter().fold(no, |any, &root| self.binary(Binary::Or, any, reads[root]))
    }

    /// The value of every node.
    pub fn evaluate<N: Number>(&self, inputs: &[N]) -> Vec<N> {
        let mut values: Vec<N> = Vec::with_capacity(self.len());
        for &node in &self.nodes {
            values.push(match node {
                Node::Constant(bits) => N::constant(f64::from_bits(bits)),
                Node::Input(index) => inputs[index],
                Node::Unknown => N::constant(f64::NAN),
                Node::Alias(_, a) => values[a],
                Node::Unary(operation, a) => N::unary(operation, values[a]),
                Node::Binary(operation, a, b) => N::binary(operation, values[a], values[b]),
                Node::Select(condition, a, b) => values[if values[condition].value() != 0.0 { a } else { b }],
            });
        }
        values
    }
}
