//! Gives an expression its meaning in a scope.

use sif_expr::{Binary, Unary};
use sif_syntax::Span;
use sif_syntax::fortran::{Expression, Node, NodeId, NodeKind, Operator, Type};

use super::formula::{Builder, Formula, Operand, Step, SymbolId, mismatch};
use super::intrinsic::{Intrinsic, intrinsic};
use super::scope::{Class, Scope, Symbol};
use crate::checked::{Checked, refuse};
use crate::rules;

/// Statement functions are written out where they are called, so their depth and their size are limited.
const DEEPEST_EXPANSION: usize = 32;
const LONGEST_EXPANSION: usize = 20_000;

impl Formula {
    /// The meaning of an expression, or the first mistake in it.
    pub fn resolve(expression: &Expression, scope: &Scope) -> Checked<Self> {
        Self::resolve_at(expression, scope, &[])
    }

    /// As [`Formula::resolve`], where the indices of implied loops have these values.
    pub(crate) fn resolve_at(
        expression: &Expression,
        scope: &Scope,
        indices: &[(&str, f64)],
    ) -> Checked<Self> {
        let mut steps = Vec::new();
        let mut builder = Builder { steps: &mut steps, span: expression.root().span };
        let bound =
            indices.iter().map(|&(name, value)| (name, builder.constant(value, Type::Integer))).collect();
        let resolver =
            Resolver { expression, scope, steps: &mut steps, operands: Vec::new(), bound, depth: 0 };
        let kind = resolver.run()?.kind;
        Ok(Self { steps, kind, truncated: None })
    }
}

struct Resolver<'r> {
    expression: &'r Expression,
    scope: &'r Scope,
    steps: &'r mut Vec<(Step, Span)>,
    /// By node.
    operands: Vec<Operand>,
    /// The names that hide those of the scope: a statement function's arguments, or loop indices.
    bound: Vec<(&'r str, Operand)>,
    /// The statement functions that are being written out.
    depth: usize,
}

impl Resolver<'_> {
    fn run(mut self) -> Checked<Operand> {
        for node in self.expression.nodes() {
            let operand = self.node(node)?;
            self.operands.push(operand);
        }
        self.value(self.operands.len() - 1)
    }

    fn at(&mut self, span: Span) -> Builder<'_> {
        Builder { steps: self.steps, span }
    }

    fn node(&mut self, node: &Node) -> Checked<Operand> {
        let (step, kind) = match &node.kind {
            NodeKind::Integer(value) => (Step::Constant(f64::from(*value)), Type::Integer),
            NodeKind::Real { value, .. } => (Step::Constant(*value), Type::Real),
            NodeKind::Logical(value) => (Step::Constant(f64::from(*value)), Type::Logical),
            NodeKind::Text => (Step::Constant(0.0), Type::Character),
            NodeKind::Name(name) => self.name(name, node.span)?,
            NodeKind::Call { name, name_span, arguments } => {
                return self.call(name, *name_span, arguments, node.span);
            }
            NodeKind::Bracket(inner) => {
                self.value(*inner).map(|inner| (Step::Copy(inner.step), inner.kind))?
            }
            NodeKind::Negate(inner) => match self.number(*inner)? {
                Operand { step, kind: Type::Integer } => {
                    let zero = self.at(node.span).constant(0.0, Type::Integer);
                    (Step::Integer(Binary::Subtract, zero.step, step), Type::Integer)
                }
                Operand { step, kind } => (Step::Unary(Unary::Negate, step), kind),
            },
            NodeKind::Not(inner) => (Step::Unary(Unary::Not, self.logical(*inner)?.step), Type::Logical),
            NodeKind::Binary(operator, left, right) => {
                let (operation, left, right) = self.operator(*operator, *left, *right)?;
                return self.at(node.span).binary(operation, left, right);
            }
        };
        self.at(node.span).push(step, kind)
    }

    /// A node as something with a value, which a whole array or a routine is not.
    fn value(&self, node: NodeId) -> Checked<Operand> {
        let operand = self.operands[node];
        let (Step::Symbol(symbol), span) = self.steps[operand.step] else { return Ok(operand) };
        let Symbol { name, class, .. } = &self.scope[symbol];
        match class {
            Class::Array(_) => refuse(&rules::OPERANDS, span, format!("the array `{name}` needs subscripts")),
            Class::Routine | Class::Intrinsic | Class::Statement(..) => {
                refuse(&rules::OPERANDS, span, format!("the function `{name}` needs arguments"))
            }
            Class::Scalar | Class::Constant(_) => Ok(operand),
        }
    }

    fn number(&self, node: NodeId) -> Checked<Operand> {
        let (operand, span) = (self.value(node)?, self.expression[node].span);
        match operand.kind {
            Type::Integer | Type::Real => Ok(operand),
            Type::Logical => refuse(&rules::OPERANDS, span, "this is a logical, where a number is needed"),
            Type::Character => refuse(&rules::UNSUPPORTED, span, "operations on text are not supported"),
        }
    }

    fn logical(&self, node: NodeId) -> Checked<Operand> {
        self.of_type(node, Type::Logical)
    }

    fn of_type(&self, node: NodeId, kind: Type) -> Checked<Operand> {
        let operand = self.value(node)?;
        if operand.kind == kind {
            Ok(operand)
        } else {
            mismatch(operand.kind, kind, self.expression[node].span)
        }
    }

    fn symbol(&self, name: &str, span: Span) -> Checked<SymbolId> {
        let symbol = self.scope.find(name);
        symbol.map_or_else(|| refuse(&rules::UNKNOWN_NAME, span, format!("`{name}` is not declared")), Ok)
    }

    fn name(&self, name: &str, span: Span) -> Checked<(Step, Type)> {
        if let Some((_, operand)) = self.bound.iter().rfind(|(own, _)| *own == name) {
            return Ok((Step::Copy(operand.step), operand.kind));
        }
        let id = self.symbol(name, span)?;
        let symbol = &self.scope[id];
        Ok((
            if let Class::Constant(value) = symbol.class { Step::Constant(value) } else { Step::Symbol(id) },
            symbol.kind,
        ))
    }

    fn operator(
        &self,
        operator: Operator,
        left: NodeId,
        right: NodeId,
    ) -> Checked<(Binary, Operand, Operand)> {
        let connective = |operation| Ok((operation, self.logical(left)?, self.logical(right)?));
        let (operation, left, right) = match operator {
            Operator::Add => (Binary::Add, left, right),
            Operator::Subtract => (Binary::Subtract, left, right),
            Operator::Multiply => (Binary::Multiply, left, right),
            Operator::Divide => (Binary::Divide, left, right),
            Operator::Power => (Binary::Power, left, right),
            Operator::Less => (Binary::Less, left, right),
            Operator::LessOrEqual => (Binary::LessOrEqual, left, right),
            Operator::Greater => (Binary::Less, right, left),
            Operator::GreaterOrEqual => (Binary::LessOrEqual, right, left),
            Operator::Equal => (Binary::Equal, left, right),
            Operator::NotEqual => (Binary::NotEqual, left, right),
            Operator::And => return connective(Binary::And),
            Operator::Or => return connective(Binary::Or),
            Operator::Equivalent => return connective(Binary::Equal),
            Operator::NotEquivalent => return connective(Binary::NotEqual),
        };
        Ok((operation, self.number(left)?, self.number(right)?))
    }

    fn call(&mut self, name: &str, name_span: Span, arguments: &[NodeId], span: Span) -> Checked<Operand> {
        let scope = self.scope;
        if let Some(intrinsic) = intrinsic(name, arguments.len())
            .filter(|_| !scope.find(name).is_some_and(|id| scope[id].hides_intrinsic()))
        {
            return self.intrinsic(name, intrinsic, arguments, span);
        }
        let id = self.symbol(name, name_span)?;
        let step = match &scope[id].class {
            Class::Array(bounds) if bounds.len() != arguments.len() => {
                let message = format!("`{name}` has {} subscripts, not {}", bounds.len(), arguments.len());
                return refuse(&rules::OPERANDS, span, message);
            }
            Class::Array(_) => {
                Step::Element(id, arguments.iter().map(|&node| self.subscript(node)).collect::<Checked<_>>()?)
            }
            Class::Constant(_) => {
                return refuse(&rules::OPERANDS, name_span, format!("`{name}` is a constant"));
            }
            Class::Statement(dummies, body) => {
                let value = self.statement_function(name, dummies, body, arguments, span)?;
                return self.at(span).converted(value, scope[id].kind);
            }
            Class::Scalar | Class::Routine | Class::Intrinsic => {
                Step::Call(id, arguments.iter().map(|&node| self.operands[node].step).collect())
            }
        };
        self.at(span).push(step, scope[id].kind)
    }

    /// Compilers take a real subscript, and truncate it.
    fn subscript(&mut self, node: NodeId) -> Checked<usize> {
        match (self.number(node)?, self.expression[node].span) {
            (Operand { step, kind: Type::Integer }, _) => Ok(step),
            (real, span) => Ok(self.at(span).converted(real, Type::Integer)?.step),
        }
    }

    fn statement_function(
        &mut self,
        name: &str,
        dummies: &[SymbolId],
        body: &Expression,
        arguments: &[NodeId],
        span: Span,
    ) -> Checked<Operand> {
        if dummies.len() != arguments.len() {
            let message = format!("`{name}` takes {} arguments, not {}", dummies.len(), arguments.len());
            return refuse(&rules::OPERANDS, span, message);
        }
        if self.depth >= DEEPEST_EXPANSION || (self.depth > 0 && self.steps.len() > LONGEST_EXPANSION) {
            let message = format!("the statement function `{name}` calls itself, or too many others");
            return refuse(&rules::ROUTINE, span, message);
        }
        let scope = self.scope;
        let bind = |(&dummy, &node): (&SymbolId, &NodeId)| {
            Ok((scope[dummy].name.as_str(), self.of_type(node, scope[dummy].kind)?))
        };
        let bound = dummies.iter().zip(arguments).map(bind).collect::<Checked<_>>()?;
        let depth = self.depth + 1;
        Resolver { expression: body, scope, steps: self.steps, operands: Vec::new(), bound, depth }.run()
    }

    fn intrinsic(
        &mut self,
        name: &str,
        intrinsic: Intrinsic,
        nodes: &[NodeId],
        span: Span,
    ) -> Checked<Operand> {
        let mut operands = Vec::with_capacity(nodes.len());
        for &node in nodes {
            let operand = self.operands[node];
            // Only the type is asked for, so the argument may be an array, or have no value yet.
            if intrinsic.is_inquiry() {
                self.steps[operand.step].0 = Step::Constant(0.0);
            }
            operands.push((self.value(node)?, self.expression[node].span));
        }
        intrinsic.apply(name, &operands, &mut self.at(span))
    }
}
