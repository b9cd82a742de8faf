//! Walks a graph into normal form, one branch after another.

use std::cmp::Ordering;

use super::algebra::{Atom, Failure, Outcome};
use super::functions::{Branch, number};
use super::polynomial::Polynomial;
use crate::graph::{Graph, Id, Node};
use crate::operator::{Binary, Unary};

/// The most terms that one prover forms, which takes some milliseconds.
const BUDGET: usize = 100_000;
/// Atoms are made of atoms, and are walked by recursion.
const MOST_ATOMS: usize = 1500;

/// A node that a proof does not look into.
#[derive(Clone, Copy, Debug)]
pub struct Leaf {
    /// The node.
    pub node: Id,
    /// Its least and its greatest value. If they are the same, it is that number.
    pub bounds: [f64; 2],
    /// What holds only at single values of a variable is ignored. What holds at one of a parameter is not.
    pub is_variable: bool,
}

/// Proves that nodes of a graph are equal for all values of its leaves, but for rounding in their constants.
///
/// ```
/// use sif_expr::{Binary, Graph, Leaf, Node, Prover, Unary};
///
/// let mut graph = Graph::default();
/// let x = graph.add(Node::Input(0));
/// let square = graph.binary(Binary::Multiply, x, x);
/// let (root, size) = (graph.unary(Unary::Sqrt, square), graph.unary(Unary::Abs, x));
/// let mut prover = Prover::new(&graph, &[Leaf { node: x, bounds: [-1.0, 1.0], is_variable: true }]);
/// assert!(prover.proves(root, size, x));
/// assert!(!prover.proves(root, x, x));
/// ```
pub struct Prover<'g> {
    graph: &'g Graph,
    branch: Branch,
    /// By node.
    forms: Vec<Option<Outcome>>,
    is_conditional: Vec<bool>,
    /// The nodes whose forms hold on this branch only.
    conditional: Vec<Id>,
}

impl<'g> Prover<'g> {
    /// Nothing is proved of a node that depends on an input which is not among `leaves`.
    pub fn new(graph: &'g Graph, leaves: &[Leaf]) -> Self {
        let (mut branch, mut forms) = (Branch::default(), vec![None; graph.len()]);
        branch.algebra.budget = BUDGET;
        for (index, &Leaf { node, bounds: [lower, upper], is_variable }) in leaves.iter().enumerate() {
            branch.signs.leaves.push(([lower, upper], is_variable));
            forms[node] =
                Some(if lower == upper { number(lower) } else { Ok(branch.algebra.atom(Atom::Leaf(index))) });
        }
        Self { graph, branch, forms, is_conditional: vec![false; graph.len()], conditional: Vec::new() }
    }

    /// Whether `claim` has a value and equals `truth` wherever both `truth` and `domain` have values.
    ///
    /// False also if the proof is beyond the prover, or its budget is spent.
    pub fn proves(&mut self, claim: Id, truth: Id, domain: Id) -> bool {
        if claim == truth {
            return true;
        }
        self.branch.signs.restart();
        loop {
            self.conditional
                .drain(..)
                .for_each(|node| (self.forms[node], self.is_conditional[node]) = (None, false));
            let holds = match self.agree(claim, truth) {
                Ok(true) => true,
                _ => self.form(domain).is_err_and(|failure| failure == Failure::Undefined),
            };
            if !holds || !self.branch.signs.advance() {
                return holds;
            }
        }
    }

    fn agree(&mut self, claim: Id, truth: Id) -> Outcome<bool> {
        self.branch.algebra.spend(1)?;
        let truth = match self.form(truth) {
            Err(Failure::Undefined) => return Ok(true),
            form => form?,
        };
        let difference = self.form(claim)?.plus(-1.0, &truth);
        self.branch.algebra.is_zero(&difference)
    }

    /// Only the side of a choice that this branch takes is visited.
    fn form(&mut self, root: Id) -> Outcome {
        let mut stack = vec![root];
        while let Some(&id) = stack.last() {
            if self.forms[id].is_some() {
                stack.pop();
                continue;
            }
            let consulted = self.branch.signs.consulted;
            match self.step(id) {
                Err(operand) => stack.push(operand),
                Ok(form) => {
                    let inherits = self.graph.node(id).operands().any(|operand| self.is_conditional[operand]);
                    if inherits || self.branch.signs.consulted != consulted {
                        self.is_conditional[id] = true;
                        self.conditional.push(id);
                    }
                    self.forms[id] = Some(form);
                }
            }
        }
        self.forms[root].clone().unwrap_or(Err(Failure::TooHard))
    }

    /// A node's form, or else an operand that is needed first.
    fn step(&mut self, id: Id) -> Result<Outcome, Id> {
        let (forms, branch) = (&self.forms, &mut self.branch);
        let of = |operand: Id| {
            forms[operand].as_ref().map(|form| form.as_ref().map_err(|&failure| failure)).ok_or(operand)
        };
        if branch.algebra.atoms.len() > MOST_ATOMS || branch.algebra.spend(1).is_err() {
            return Ok(Err(Failure::TooHard));
        }
        Ok(match self.graph.node(id) {
            Node::Constant(bits) => number(f64::from_bits(bits)),
            Node::Input(_) => Err(Failure::TooHard),
            Node::Unknown => Err(Failure::Undefined),
            Node::Alias(_, a) => of(a)?.cloned(),
            Node::Unary(operator, a) => of(a)?.and_then(|a| branch.unary(operator, a)),
            Node::Binary(operator, a, b) => match (of(a)?, of(b)?) {
                (Ok(a), Ok(b)) => branch.binary(operator, a, b),
                (Ok(a), _) if operator == Binary::Weighted && a.0.is_empty() => Ok(Polynomial::default()),
                // Comparisons, `MAX` and `MIN` give values for what has none, and which ones is up to the compiler.
                (Err(Failure::Undefined), _) | (_, Err(Failure::Undefined))
                    if !operator.is_logical() && !matches!(operator, Binary::Max | Binary::Min) =>
                {
                    Err(Failure::Undefined)
                }
                _ => Err(Failure::TooHard),
            },
            Node::Select(condition, then, otherwise)
                if is_overflow_check(self.graph, [condition, then, otherwise]) =>
            {
                of(then)?.cloned()
            }
            Node::Select(condition, then, otherwise) => {
                match of(condition)?.and_then(|test| branch.sign(test)) {
                    Ok(sign) => of(if sign == Ordering::Equal { otherwise } else { then })?.cloned(),
                    Err(failure) => Err(failure),
                }
            }
        })
    }
}

/// `if |n| <= limit then n else Unknown`, which stands around integer arithmetic.
fn is_overflow_check(graph: &Graph, [condition, then, otherwise]: [Id; 3]) -> bool {
    let is_limit =
        |size, limit| graph.node(size) == Node::Unary(Unary::Abs, then) && graph.value(limit) >= Some(1e9);
    graph.node(otherwise) == Node::Unknown
        && matches!(graph.node(condition), Node::Binary(Binary::LessOrEqual, size, limit) if is_limit(size, limit))
}
