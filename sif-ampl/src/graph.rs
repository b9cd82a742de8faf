//! Expressions with their names looked up. Equal expressions are one node, so comparing them is free.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use sif_syntax::Span;

use crate::value::{self, TextId, Value};
use crate::vocabulary::{Builtin, Function};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Id(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    /// A number, as its bits.
    Number(u64),
    Text(TextId),
    Truth(bool),
    Index(usize),
    /// These three name a declaration, and their operands are subscripts.
    Param(usize),
    Var(usize),
    Set(usize),

    /// Any number of operands, as for `Min` and `Max`.
    Add,
    Min,
    Max,
    Neg,
    Mul,
    Div,
    Pow,
    Mod,
    /// Division that drops the remainder.
    Quotient,
    Atan2,
    Function(Function),
    /// Only the evaluator knows these, so no variable stands in one.
    Builtin(Builtin),
    If,
    /// The number of members of a set.
    Card,

    Less,
    LessEq,
    Equal,
    Not,
    And,
    Or,
    /// A set, then the values of a tuple.
    In,

    /// First, last and step.
    Range,
    /// A set of the operands, which are tuples.
    List,
    Tuple,
    Union,
    Diff,
    Inter,
    Cross,
    /// The set of what a generator yields.
    Collect,

    /// A *generator* is a `For`, a `When`, a `Yield` or `Nothing`. `For` has a set, a generator, and its indices.
    For,
    /// A condition and a generator.
    When,
    Yield,
    Nothing,
    /// Combines what a generator yields.
    Fold(Fold),

    /// A group or an element of the plan, with its subscripts.
    Group(usize),
    Element(usize),
    /// A variable of a type's function.
    Input(usize),
    /// A parameter of a type's function.
    Slot(usize),
    /// A parameter in which a loop gathers a sum or a product. The operands are the indices that it depends on.
    Total(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fold {
    Sum,
    Product,
    Min,
    Max,
    Exists,
}

impl Op {
    /// The declaration that it names.
    pub(crate) fn entity(self) -> Option<usize> {
        if let Self::Param(entity) | Self::Var(entity) | Self::Set(entity) = self {
            Some(entity)
        } else {
            None
        }
    }

    pub(crate) fn is_logical(self) -> bool {
        use Op::*;
        matches!(self, Truth(_) | Less | LessEq | Equal | Not | And | Or | In | Fold(self::Fold::Exists))
    }

    /// The value of an arithmetic operation or a comparison of two numbers; true is 1.
    pub(crate) fn apply(self, a: f64, b: f64) -> Option<f64> {
        Some(match self {
            Self::Add => a + b,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Pow if b == 2.0 => a * a,
            Self::Pow => a.powf(b),
            Self::Mod => a % b,
            Self::Quotient => (a / b).trunc(),
            Self::Atan2 => a.atan2(b),
            Self::Less => f64::from(a < b),
            Self::LessEq => f64::from(a <= b),
            Self::Equal => f64::from(a == b),
            _ => return None,
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) op: Op,
    pub(crate) operands: Arc<[Id]>,
    /// The indices that it depends on and does not bind itself, sorted.
    pub(crate) free: Box<[Id]>,
    /// Whether it depends on a variable.
    pub(crate) varies: bool,
    /// Whether it is made of numbers alone.
    pub(crate) is_numeric: bool,
    pub(crate) depth: usize,
    /// The text that was being worked on when the node was first made.
    pub(crate) span: Span,
}

/// What a search does at a node.
pub(crate) enum Visit<T> {
    Found(T),
    Enter,
    Skip,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    nodes: Vec<Node>,
    known: HashMap<(Op, Arc<[Id]>), Id>,
    /// Given to new nodes.
    pub(crate) span: Span,
}

impl std::ops::Index<Id> for Graph {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id.0 as usize]
    }
}

impl Graph {
    pub(crate) fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub(crate) fn operands(&self, id: Id) -> Arc<[Id]> {
        self[id].operands.clone()
    }

    pub(crate) fn literal(&self, id: Id) -> Option<f64> {
        if let Op::Number(bits) = self[id].op { Some(f64::from_bits(bits)) } else { None }
    }

    /// The number or the string that a node is.
    pub(crate) fn as_constant(&self, id: Id) -> Option<Value> {
        match self[id].op {
            Op::Number(bits) => Some(Value::Number(f64::from_bits(bits))),
            Op::Text(text) => Some(Value::Text(text)),
            _ => None,
        }
    }

    pub(crate) fn constant(&mut self, value: Value) -> Id {
        match value {
            Value::Number(number) => self.number(number),
            Value::Text(text) => self.leaf(Op::Text(text)),
        }
    }

    pub(crate) fn is(&self, id: Id, number: f64) -> bool {
        self.literal(id) == Some(number)
    }

    pub(crate) fn number(&mut self, number: f64) -> Id {
        self.leaf(Op::Number(value::bits(number)))
    }

    pub(crate) fn leaf(&mut self, op: Op) -> Id {
        self.verbatim(op, &[])
    }

    /// The node as it is asked for, with nothing simplified.
    pub(crate) fn verbatim(&mut self, op: Op, operands: &[Id]) -> Id {
        let key = (op, Arc::<[Id]>::from(operands));
        if let Some(&id) = self.known.get(&key) {
            return id;
        }
        let id = Id(self.nodes.len() as u32);
        let mut free: Vec<_> =
            operands.iter().flat_map(|&operand| self[operand].free.iter().copied()).collect();
        match op {
            Op::Index(_) => free.push(id),
            Op::For => free.retain(|index| !operands[2..].contains(index)),
            _ => {}
        }
        free.sort_unstable();
        free.dedup();
        self.nodes.push(Node {
            op,
            operands: key.1.clone(),
            free: free.into(),
            varies: matches!(op, Op::Var(_) | Op::Input(_)) || operands.iter().any(|&it| self[it].varies),
            is_numeric: op.entity().is_none()
                && !matches!(
                    op,
                    Op::Text(_)
                        | Op::Builtin(_)
                        | Op::Index(_)
                        | Op::Group(_)
                        | Op::Element(_)
                        | Op::Input(_)
                        | Op::Slot(_)
                        | Op::Total(_)
                )
                && operands.iter().all(|&it| self[it].is_numeric),
            depth: 1 + operands.iter().map(|&operand| self[operand].depth).max().unwrap_or(0),
            span: self.span,
        });
        self.known.insert(key, id);
        id
    }

    /// The node, or a simpler one with the same value.
    pub(crate) fn make(&mut self, op: Op, operands: &[Id]) -> Id {
        if op == Op::Add {
            return self.sum(operands);
        }
        self.folded(op, operands)
            .or_else(|| self.shortened(op, operands))
            .unwrap_or_else(|| self.verbatim(op, operands))
    }

    fn sum(&mut self, terms: &[Id]) -> Id {
        let terms: Vec<_> = terms.iter().copied().filter(|&term| !self.is(term, 0.0)).collect();
        match terms[..] {
            [] => self.number(0.0),
            [only] => only,
            _ => self.folded(Op::Add, &terms).unwrap_or_else(|| self.verbatim(Op::Add, &terms)),
        }
    }

    /// The value of an operation on numbers. One that a field cannot hold stays a formula, such as `1/3`.
    fn folded(&mut self, op: Op, operands: &[Id]) -> Option<Id> {
        if let (Op::Equal, &[a, b]) = (op, operands) {
            let holds = self.as_constant(a)? == self.as_constant(b)?;
            return Some(self.leaf(Op::Truth(holds)));
        }
        let mut numbers = operands.iter().map(|&operand| self.literal(operand));
        let first = numbers.next()??;
        let result = match op {
            Op::Neg => return Some(self.number(-first)),
            Op::Function(function) => function.apply(first),
            _ if operands.len() < 2 => return None,
            _ => numbers.try_fold(first, |result, next| op.apply(result, next?))?,
        };
        if op.is_logical() {
            return Some(self.leaf(Op::Truth(result != 0.0)));
        }
        (result.is_finite() && value::is_short(result)).then(|| self.number(result))
    }

    fn shortened(&mut self, op: Op, operands: &[Id]) -> Option<Id> {
        let truth = |id: Id| if let Op::Truth(truth) = self[id].op { Some(truth) } else { None };
        Some(match (op, operands) {
            (Op::Neg | Op::Not, &[a]) if self[a].op == op => self[a].operands[0],
            (Op::Mul, &[a, b] | &[b, a]) if self.is(a, 0.0) || self.is(b, 1.0) => a,
            (Op::Mul, &[a, b] | &[b, a]) if self.is(b, -1.0) => self.make(Op::Neg, &[a]),
            (Op::Div | Op::Pow, &[a, b]) if self.is(b, 1.0) => a,
            (Op::Div, &[a, b]) if self.is(a, 0.0) && !self.is(b, 0.0) => a,
            (Op::Pow, &[_, b]) if self.is(b, 0.0) => self.number(1.0),
            (Op::Min | Op::Max, &[only]) => only,
            (Op::If, &[_, a, b]) if a == b => a,
            (Op::If, &[test, a, b]) => truth(test).map(|holds| if holds { a } else { b })?,
            (Op::Not, &[a]) => {
                let holds = truth(a)?;
                self.leaf(Op::Truth(!holds))
            }
            (Op::And | Op::Or, &[a, b] | &[b, a]) if truth(a).is_some() => {
                if truth(a)? == (op == Op::Or) {
                    a
                } else {
                    b
                }
            }
            (Op::When, &[test, inner]) => {
                if truth(test)? {
                    inner
                } else {
                    self.leaf(Op::Nothing)
                }
            }
            _ => return None,
        })
    }

    pub(crate) fn minus(&mut self, a: Id, b: Id) -> Id {
        let negative = self.make(Op::Neg, &[b]);
        self.make(Op::Add, &[a, negative])
    }

    pub(crate) fn plus(&mut self, a: Id, number: f64) -> Id {
        let number = self.number(number);
        self.make(Op::Add, &[a, number])
    }

    /// A node like `id`, with other operands. It points at the same text.
    pub(crate) fn rebuild(&mut self, id: Id, operands: &[Id]) -> Id {
        if *self[id].operands == *operands {
            return id;
        }
        let (op, own, outer) = (self[id].op, self[id].span, self.span);
        self.span = own;
        let rebuilt = self.make(op, operands);
        self.span = outer;
        rebuilt
    }

    /// `root` with the second node of each pair in place of the first.
    pub(crate) fn replace(&mut self, root: Id, pairs: &[(Id, Id)]) -> Id {
        let mut done: HashMap<_, _> = pairs.iter().copied().collect();
        self.replace_within(root, pairs, &mut done)
    }

    fn replace_within(&mut self, id: Id, pairs: &[(Id, Id)], done: &mut HashMap<Id, Id>) -> Id {
        if let Some(&new) = done.get(&id) {
            return new;
        }
        let node = &self[id];
        let may_hold = |&(old, _): &(Id, Id)| {
            self[old].depth < node.depth && self[old].free.iter().all(|index| node.free.contains(index))
        };
        if !pairs.iter().any(may_hold) {
            return id;
        }
        let operands: Vec<_> =
            self.operands(id).iter().map(|&operand| self.replace_within(operand, pairs, done)).collect();
        let new = self.rebuild(id, &operands);
        done.insert(id, new);
        new
    }

    /// The first thing found, going from the outside in and from left to right. Each node is seen once.
    pub(crate) fn search<T>(&self, root: Id, mut visit: impl FnMut(Id, &Node) -> Visit<T>) -> Option<T> {
        let (mut seen, mut pending) = (HashSet::default(), vec![root]);
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                match visit(id, &self[id]) {
                    Visit::Found(found) => return Some(found),
                    Visit::Enter => pending.extend(self[id].operands.iter().rev()),
                    Visit::Skip => {}
                }
            }
        }
        None
    }

    /// The nodes that `wanted` accepts, in the order of a search.
    pub(crate) fn all(&self, root: Id, wanted: impl Fn(&Node) -> bool) -> Vec<Id> {
        let mut found = Vec::new();
        self.search::<()>(root, |id, node| {
            found.extend(wanted(node).then_some(id));
            Visit::Enter
        });
        found
    }

    pub(crate) fn contains(&self, root: Id, wanted: impl Fn(&Node) -> bool) -> bool {
        self.search(root, |_, node| if wanted(node) { Visit::Found(()) } else { Visit::Enter }).is_some()
    }
}
