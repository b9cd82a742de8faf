//! A type's `F` card as elementary operations, for writing it in another language.

use sif_expr::{Binary, Graph, Id, Node, Unary};

use crate::function::FunctionGraph;
pub use crate::function::NoExpression;
use crate::{ElementType, GroupType};

/// The value of an element type or a group type, with its temporaries put in place.
#[derive(Clone, Debug)]
pub struct Expression {
    function: FunctionGraph,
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

/// Declares [`Operator`] with the names that these have in the table of operators.
macro_rules! elementary {
    ($($kind:ident: $($name:ident)*;)*) => {
        /// An elementary operation. `If` takes a condition and two values; `Remainder` has its dividend's sign.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(missing_docs, reason = "each is the operation that its name says")]
        pub enum Operator { $($($name,)*)* If }

        impl Operator {
            /// Its opcode in `.nl` files.
            pub fn nl(self) -> u8 {
                match self { $($(Self::$name => $kind::$name.nl(),)*)* Self::If => None }.unwrap_or(NL_IF)
            }

            fn of(node: Node) -> Result<Self, NoExpression> {
                match node {
                    $($(Node::$kind($kind::$name, ..) => Ok(Self::$name),)*)*
                    Node::Select(..) => Ok(Self::If),
                    _ => Err(NoExpression::Intrinsic(intrinsics(node))),
                }
            }
        }
    };
}

elementary! {
    Unary: Negate Abs Floor Ceiling Sqrt Exp Log Log10 Sin Cos Tan Asin Acos Atan Sinh Cosh Tanh Asinh Acosh Atanh;
    Binary: Add Subtract Multiply Divide Power Remainder Atan2 Less LessOrEqual Equal NotEqual;
    Unary: Not;
    Binary: And Or;
}

const NL_IF: u8 = 35;

impl ElementType {
    /// The function, in the elemental variables.
    pub fn expression(&self) -> Result<Expression, NoExpression> {
        Ok(Expression { function: self.graph()?, variables: self.variables.len() })
    }
}

impl GroupType {
    /// The function, in the group's argument.
    pub fn expression(&self) -> Result<Expression, NoExpression> {
        Ok(Expression { function: self.graph()?, variables: 1 })
    }
}

impl Expression {
    /// The steps for one element or group, whose last is the value. What the parameters settle is
    /// worked out, branches included, and equal subexpressions are one step.
    pub fn steps(&self, parameters: &[f64]) -> Result<Vec<Step>, NoExpression> {
        let (graph, value) =
            self.function.graph.rewritten(&[self.function.value], |graph, node| match node {
                Node::Input(index) if index >= self.variables => {
                    Some(graph.constant(parameters.get(index - self.variables).copied().unwrap_or(0.0)))
                }
                _ if node.operands().all(|operand| graph.value(operand).is_some()) => None,
                Node::Unary(operation, a) => elementary_unary(graph, operation, a),
                Node::Binary(operation, a, b) => elementary_binary(graph, operation, a, b),
                _ => None,
            });
        let unconditional = graph.reachable([value[0]], |id| matches!(graph.node(id), Node::Select(..)));
        if unconditional.into_iter().any(|id| graph.node(id) == Node::Unknown) {
            return Err(NoExpression::SharedState);
        }
        let nodes = graph.reachable(value, |_| false);
        let place = |operand| nodes.partition_point(|&other| other < operand);
        let step = |&id: &Id| {
            Ok(match graph.node(id) {
                Node::Constant(bits) => Step::Constant(f64::from_bits(bits)),
                Node::Unknown => Step::Constant(f64::NAN),
                Node::Input(index) => Step::Variable(index),
                node => Step::Apply(Operator::of(node)?, node.operands().map(place).collect()),
            })
        };
        nodes.iter().map(step).collect()
    }
}

/// Spells what rounds towards or away from zero as a choice by the sign.
fn elementary_unary(graph: &mut Graph, operation: Unary, a: Id) -> Option<Id> {
    let (below, above) = match operation {
        Unary::Signum => (graph.constant(-1.0), graph.constant(1.0)),
        Unary::Truncate | Unary::Round => {
            let shift = graph.constant(if operation == Unary::Round { 0.5 } else { 0.0 });
            let (down, up) = (graph.binary(Binary::Subtract, a, shift), graph.binary(Binary::Add, a, shift));
            (graph.unary(Unary::Ceiling, down), graph.unary(Unary::Floor, up))
        }
        _ => return None,
    };
    let zero = graph.constant(0.0);
    let is_negative = graph.binary(Binary::Less, a, zero);
    Some(graph.select(is_negative, below, above))
}

fn elementary_binary(graph: &mut Graph, operation: Binary, a: Id, b: Id) -> Option<Id> {
    let two = graph.constant(2.0);
    Some(match operation {
        // A square names its operand once, and shows a reader that it is convex.
        Binary::Multiply if a == b => graph.binary(Binary::Power, a, two),
        // With its own `max`, the AMPL solver library gives wrong second derivatives.
        Binary::Max | Binary::Min => {
            let (low, high) = if operation == Binary::Max { (a, b) } else { (b, a) };
            let takes_second = graph.binary(Binary::Less, low, high);
            graph.select(takes_second, b, a)
        }
        Binary::Hypot => {
            let [a, b] = [a, b].map(|side| graph.binary(Binary::Power, side, two));
            let sum = graph.binary(Binary::Add, a, b);
            graph.unary(Unary::Sqrt, sum)
        }
        Binary::Modulo => {
            let quotient = graph.binary(Binary::Divide, a, b);
            let periods = graph.unary(Unary::Floor, quotient);
            let whole = graph.binary(Binary::Multiply, periods, b);
            graph.binary(Binary::Subtract, a, whole)
        }
        _ => return None,
    })
}

/// The intrinsic functions that give rise to a node.
fn intrinsics(node: Node) -> &'static str {
    match node {
        Node::Unary(Unary::Exponent, _) => "EXPONENT, FRACTION, SET_EXPONENT, SPACING or RRSPACING",
        Node::Binary(Binary::BesselJ, ..) => "BESSEL_J0, BESSEL_J1 or BESSEL_JN",
        Node::Binary(Binary::BesselY, ..) => "BESSEL_Y0, BESSEL_Y1 or BESSEL_YN",
        Node::Binary(Binary::BitAnd | Binary::Shift, ..) => "IAND, IOR, IEOR, ISHFT or BTEST",
        Node::Unary(operation, _) => operation.fortran().next().unwrap_or_default(),
        Node::Binary(operation, ..) => operation.fortran().next().unwrap_or_default(),
        _ => "",
    }
}
