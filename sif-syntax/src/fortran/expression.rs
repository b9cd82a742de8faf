//! Expressions, stored flat so that no pass over them needs recursion.

use std::ops::Index;

use crate::Span;

/// An expression. Its nodes come operands first, so the last is the whole.
#[derive(Clone, Debug, PartialEq)]
pub struct Expression {
    pub(super) nodes: Vec<Node>,
}

/// A name in upper case, and its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identifier {
    /// The name.
    pub name: String,
    /// Where it stands.
    pub span: Span,
}

/// A node's place in [`Expression::nodes`].
pub type NodeId = usize;

/// A part of an expression.
#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    /// What it is.
    pub kind: NodeKind,
    /// Its text, which may run over several cards.
    pub span: Span,
}

/// What a node is. Names are in upper case.
#[derive(Clone, Debug, PartialEq)]
pub enum NodeKind {
    /// `12`
    Integer(i32),
    /// `1.5`, `1.5E0` or `1.5D0`
    Real {
        /// The nearest double.
        value: f64,
        /// Whether it lacks a `D` exponent, so that a compiler reads it in single precision.
        is_single: bool,
    },
    /// `.TRUE.` or `.FALSE.`
    Logical(bool),
    /// A character constant.
    Text,
    /// A variable, an array or a routine.
    Name(String),
    /// A call of a function, or an element of an array.
    Call {
        /// The function or array.
        name: String,
        /// Where the name stands.
        name_span: Span,
        /// The arguments or subscripts.
        arguments: Vec<NodeId>,
    },
    /// `(a)` or `+a`: the value of `a`, but not a place that a routine can write to.
    Bracket(NodeId),
    /// `-a`
    Negate(NodeId),
    /// `.NOT. a`
    Not(NodeId),
    /// An operator and its operands.
    Binary(Operator, NodeId, NodeId),
}

/// An operator with two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
    Equivalent,
    NotEquivalent,
}

impl Expression {
    /// All nodes, each after its operands.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The node that is the whole expression.
    pub fn root(&self) -> &Node {
        &self.nodes[self.nodes.len() - 1]
    }
}

impl Index<NodeId> for Expression {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id]
    }
}
