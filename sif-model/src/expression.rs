//! A type's `F` card as elementary operations, for writing it in another language.

use crate::fortran::{Binary, Unary};
use crate::function::{Entry, Function, Graph, Id, Lowered, Node};
use crate::{ElementType, GroupType};

/// The value of an element type or a group type, with its temporaries put in place.
#[derive(Clone, Debug)]
pub struct Expression {
    graph: Graph,
    /// What the value depends on, in order; the value is last.
    nodes: Vec<Id>,
    variables: usize,
}

/// One step of an [`Expression`]. True is 1 and false is 0.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    /// A number. It is NaN in a branch where the cards leave a temporary unset.
    Constant(f64),
    /// The elemental variable with this index, or a group's argument.
    Variable(usize),
    /// An operator, and the indices of the earlier steps that it takes.
    Apply(Operator, Vec<usize>),
}

/// An elementary operation. `If` takes a condition and two values; `Remainder` has its dividend's sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is the operation that its name says")]
#[rustfmt::skip]
pub enum Operator {
    Negate, Abs, Floor, Ceiling, Sqrt, Exp, Log, Log10, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh,
    Asinh, Acosh, Atanh, Add, Subtract, Multiply, Divide, Power, Remainder, Atan2, Less, LessOrEqual,
    Equal, NotEqual, Not, And, Or, If,
}

/// Why a type has no [`Expression`]. The text goes on from the type's name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NoExpression {
    /// It is a closure, or its cards have an error.
    #[error("is not written on cards")]
    NoCards,
    /// It calls a routine or uses an array.
    #[error("calls Fortran routines or uses arrays")]
    Routines,
    /// Its value depends on what was evaluated before it.
    #[error("shares temporaries with other elements or groups")]
    SharedState,
    /// It uses this intrinsic, which is not elementary.
    #[error("uses {0}")]
    Intrinsic(&'static str),
}

impl ElementType {
    /// The function, in the elemental variables.
    pub fn expression(&self) -> Result<Expression, NoExpression> {
        Expression::of(&self.function, self.variables.len())
    }
}

impl GroupType {
    /// The function, in the group's argument.
    pub fn expression(&self) -> Result<Expression, NoExpression> {
        Expression::of(&self.function, 1)
    }
}

impl Expression {
    fn of(function: &Function, variables: usize) -> Result<Self, NoExpression> {
        let cards = function.cards().ok_or(NoExpression::NoCards)?;
        let Lowered { graph, written, .. } = Lowered::with_names(cards).ok_or(NoExpression::Routines)?;
        if cards.definition.needs_machine {
            return Err(NoExpression::SharedState);
        }
        let value = *written.get(&Entry::Value).ok_or(NoExpression::NoCards)?;
        Ok(Self { nodes: graph.reachable([value], |_| false), graph, variables })
    }

    /// The steps for one element or group, whose last is the value. What the parameters settle is
    /// worked out, branches included, and equal subexpressions are one step.
    pub fn steps(&self, parameters: &[f64]) -> Result<Vec<Step>, NoExpression> {
        let (graph, value) = self.folded(parameters);
        if graph.has_unguarded_unknown(value) {
            return Err(NoExpression::SharedState);
        }
        let nodes = graph.reachable([value], |_| false);
        let step = |&id: &Id| {
            let node = graph.node(id);
            let operator = match node {
                Node::Constant(bits) => return Ok(Step::Constant(f64::from_bits(bits))),
                Node::Unknown => return Ok(Step::Constant(f64::NAN)),
                Node::Input(index) => return Ok(Step::Variable(index)),
                Node::Alias(..) => unreachable!("folding removes aliases"),
                Node::Unary(operation, _) => unary_operator(operation)?,
                Node::Binary(operation, ..) => binary_operator(operation)?,
                Node::Select(..) => Operator::If,
            };
            let operands = node.operands().map(|operand| nodes.partition_point(|&other| other < operand));
            Ok(Step::Apply(operator, operands.collect()))
        };
        nodes.iter().map(step).collect()
    }

    /// A new graph with the parameters as constants, and its value.
    fn folded(&self, parameters: &[f64]) -> (Graph, Id) {
        let (mut graph, mut new, mut last) = (Graph::default(), vec![0; self.graph.len()], 0);
        for &id in &self.nodes {
            last = match self.graph.node(id) {
                Node::Input(index) if index >= self.variables => {
                    graph.constant(parameters.get(index - self.variables).copied().unwrap_or(0.0))
                }
                leaf @ (Node::Constant(_) | Node::Input(_) | Node::Unknown) => graph.add(leaf),
                Node::Alias(_, a) => new[a],
                Node::Unary(operation, a) => graph.elementary_unary(operation, new[a]),
                Node::Binary(operation, a, b) => graph.elementary_binary(operation, new[a], new[b]),
                Node::Select(condition, a, b) => graph.select(new[condition], new[a], new[b]),
            };
            new[id] = last;
        }
        (graph, last)
    }
}

impl Graph {
    /// Whether `value` reads an unset temporary whichever branches are taken.
    fn has_unguarded_unknown(&self, value: Id) -> bool {
        let nodes = self.reachable([value], |id| matches!(self.node(id), Node::Select(..)));
        nodes.into_iter().any(|id| self.node(id) == Node::Unknown)
    }

    /// Spells what rounds towards or away from zero as a choice by the sign.
    fn elementary_unary(&mut self, operation: Unary, a: Id) -> Id {
        if self.value(a).is_some() || !matches!(operation, Unary::Signum | Unary::Truncate | Unary::Round) {
            return self.unary(operation, a);
        }
        let zero = self.constant(0.0);
        let is_negative = self.binary(Binary::Less, a, zero);
        let (below, above) = if operation == Unary::Signum {
            (self.constant(-1.0), self.constant(1.0))
        } else {
            let shift = self.constant(if operation == Unary::Round { 0.5 } else { 0.0 });
            let (down, up) = (self.binary(Binary::Subtract, a, shift), self.binary(Binary::Add, a, shift));
            (self.unary(Unary::Ceiling, down), self.unary(Unary::Floor, up))
        };
        self.select(is_negative, below, above)
    }

    fn elementary_binary(&mut self, operation: Binary, a: Id, b: Id) -> Id {
        let is_constant = self.value(a).and(self.value(b)).is_some();
        match operation {
            // A square names its operand once, and shows a reader that it is convex.
            Binary::Multiply if a == b && !is_constant => {
                let two = self.constant(2.0);
                self.binary(Binary::Power, a, two)
            }
            // With its own `max`, the AMPL solver library gives wrong second derivatives.
            Binary::Max | Binary::Min if !is_constant => {
                let (low, high) = if operation == Binary::Max { (a, b) } else { (b, a) };
                let takes_second = self.binary(Binary::Less, low, high);
                self.select(takes_second, b, a)
            }
            Binary::Hypot if !is_constant => {
                let [a, b] = [a, b].map(|side| self.elementary_binary(Binary::Multiply, side, side));
                let sum = self.binary(Binary::Add, a, b);
                self.unary(Unary::Sqrt, sum)
            }
            Binary::Modulo if !is_constant => {
                let quotient = self.binary(Binary::Divide, a, b);
                let periods = self.unary(Unary::Floor, quotient);
                let whole = self.binary(Binary::Multiply, periods, b);
                self.binary(Binary::Subtract, a, whole)
            }
            _ => self.binary(operation, a, b),
        }
    }
}

fn unary_operator(operation: Unary) -> Result<Operator, NoExpression> {
    Ok(match operation {
        Unary::Negate => Operator::Negate,
        Unary::Not => Operator::Not,
        Unary::Abs => Operator::Abs,
        Unary::Floor => Operator::Floor,
        Unary::Ceiling => Operator::Ceiling,
        Unary::Sqrt => Operator::Sqrt,
        Unary::Exp => Operator::Exp,
        Unary::Log => Operator::Log,
        Unary::Log10 => Operator::Log10,
        Unary::Sin => Operator::Sin,
        Unary::Cos => Operator::Cos,
        Unary::Tan => Operator::Tan,
        Unary::Asin => Operator::Asin,
        Unary::Acos => Operator::Acos,
        Unary::Atan => Operator::Atan,
        Unary::Sinh => Operator::Sinh,
        Unary::Cosh => Operator::Cosh,
        Unary::Tanh => Operator::Tanh,
        Unary::Asinh => Operator::Asinh,
        Unary::Acosh => Operator::Acosh,
        Unary::Atanh => Operator::Atanh,
        Unary::Erf => return Err(NoExpression::Intrinsic("ERF")),
        Unary::Erfc => return Err(NoExpression::Intrinsic("ERFC")),
        Unary::ErfcScaled(_) => return Err(NoExpression::Intrinsic("ERFC_SCALED")),
        Unary::Gamma => return Err(NoExpression::Intrinsic("GAMMA")),
        Unary::LogGamma(_) => return Err(NoExpression::Intrinsic("LOG_GAMMA")),
        Unary::Exponent => {
            return Err(NoExpression::Intrinsic("EXPONENT, FRACTION, SET_EXPONENT, SPACING or RRSPACING"));
        }
        Unary::Signum | Unary::Truncate | Unary::Round => unreachable!("folding spells these as choices"),
    })
}

fn binary_operator(operation: Binary) -> Result<Operator, NoExpression> {
    Ok(match operation {
        Binary::Add => Operator::Add,
        Binary::Subtract => Operator::Subtract,
        Binary::Multiply | Binary::Weighted => Operator::Multiply,
        Binary::Divide => Operator::Divide,
        Binary::Power => Operator::Power,
        Binary::Remainder => Operator::Remainder,
        Binary::Atan2 => Operator::Atan2,
        Binary::Less => Operator::Less,
        Binary::LessOrEqual => Operator::LessOrEqual,
        Binary::Equal => Operator::Equal,
        Binary::NotEqual => Operator::NotEqual,
        Binary::And => Operator::And,
        Binary::Or => Operator::Or,
        Binary::BesselJ => return Err(NoExpression::Intrinsic("BESSEL_J0, BESSEL_J1 or BESSEL_JN")),
        Binary::BesselY => return Err(NoExpression::Intrinsic("BESSEL_Y0, BESSEL_Y1 or BESSEL_YN")),
        Binary::Nearest => return Err(NoExpression::Intrinsic("NEAREST")),
        Binary::BitAnd | Binary::Shift => {
            return Err(NoExpression::Intrinsic("IAND, IOR, IEOR, ISHFT or BTEST"));
        }
        Binary::Hypot | Binary::Modulo | Binary::Max | Binary::Min => {
            unreachable!("folding spells these as formulas")
        }
    })
}
