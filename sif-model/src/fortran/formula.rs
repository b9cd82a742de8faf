//! Expressions with their names resolved, their types checked and their intrinsics spelt out.

use sif_syntax::Span;
use sif_syntax::fortran::{Expression, Node, NodeId, NodeKind, Operator, Type};

use super::intrinsic::{Intrinsic, Meaning, intrinsic};
use super::{Binary, Checked, Class, Scope, Symbol, SymbolId, Unary, refuse, rules};

/// One operation of a formula. Operands are the indices of earlier steps.
#[derive(Clone, Debug)]
pub(crate) enum Step {
    Constant(f64),
    /// A scalar; as the argument of a call, also an array or a routine.
    Symbol(SymbolId),
    Element(SymbolId, Vec<usize>),
    Call(SymbolId, Vec<usize>),
    /// A value that no call can write through.
    Copy(usize),
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
    /// Arithmetic on integers, which truncates and can fail.
    Integer(Binary, usize, usize),
}

/// Steps in the order of evaluation. The last gives the value.
#[derive(Clone, Debug)]
pub(crate) struct Formula {
    pub(crate) steps: Vec<(Step, Span)>,
    pub(crate) kind: Type,
    /// The step of a real that an assignment cuts to an integer.
    pub(crate) truncated: Option<usize>,
}

impl Formula {
    pub(crate) fn of_step(step: Step, span: Span, kind: Type) -> Self {
        Self { steps: vec![(step, span)], kind, truncated: None }
    }

    pub(crate) fn resolve(expression: &Expression, scope: &Scope) -> Checked<Self> {
        let mut resolver = Resolver { expression, scope, steps: Vec::new(), operands: Vec::new() };
        for node in expression.nodes() {
            let operand = resolver.node(node)?;
            resolver.operands.push(operand);
        }
        let kind = resolver.value(expression.nodes().len() - 1)?.kind;
        Ok(Self { steps: resolver.steps, kind, truncated: None })
    }

    pub(crate) fn last(&self) -> &Step {
        &self.steps[self.steps.len() - 1].0
    }

    pub(crate) fn span(&self) -> Span {
        self.steps[self.steps.len() - 1].1
    }

    pub(crate) fn constant(&self) -> Option<f64> {
        if let Step::Constant(value) = self.last() { Some(*value) } else { None }
    }

    /// The formula as the value of an assignment to something of type `target`.
    pub(crate) fn converted(mut self, target: Type) -> Checked<Self> {
        let span = self.span();
        match (self.kind, target) {
            (Type::Real, Type::Integer) => {
                self.truncated = Some(self.steps.len() - 1);
                let whole = self.constant().map(|value| Step::Constant(Unary::Truncate.apply(value)));
                self.steps.push((whole.unwrap_or(Step::Unary(Unary::Truncate, self.steps.len() - 1)), span));
            }
            (Type::Integer, Type::Real) => {}
            (own, _) if own == target => {}
            (own, _) => {
                return refuse(
                    &rules::OPERANDS,
                    span,
                    format!("this is {}, where {} is needed", noun(own), noun(target)),
                );
            }
        }
        Ok(Self { kind: target, ..self })
    }
}

fn noun(kind: Type) -> &'static str {
    match kind {
        Type::Integer => "an integer",
        Type::Real => "a real",
        Type::Logical => "a logical",
        Type::Character => "text",
    }
}

#[derive(Clone, Copy)]
struct Operand {
    step: usize,
    kind: Type,
}

struct Resolver<'r> {
    expression: &'r Expression,
    scope: &'r Scope,
    steps: Vec<(Step, Span)>,
    /// By node.
    operands: Vec<Operand>,
}

impl Resolver<'_> {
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
                    let zero = self.push(Step::Constant(0.0), Type::Integer, node.span)?;
                    (Step::Integer(Binary::Subtract, zero.step, step), Type::Integer)
                }
                Operand { step, kind } => (Step::Unary(Unary::Negate, step), kind),
            },
            NodeKind::Not(inner) => (Step::Unary(Unary::Not, self.logical(*inner)?), Type::Logical),
            NodeKind::Binary(operator, left, right) => self.operator(*operator, *left, *right)?,
        };
        self.push(step, kind, node.span)
    }

    /// Appends a step, or its value if its operands are constant.
    fn push(&mut self, step: Step, kind: Type, span: Span) -> Checked<Operand> {
        let known =
            |index: usize| if let Step::Constant(value) = self.steps[index].0 { Some(value) } else { None };
        let value = match step {
            Step::Copy(a) => known(a),
            Step::Unary(operation, a) => known(a).map(|a| operation.apply(a)),
            Step::Binary(operation, a, b) => known(a).zip(known(b)).map(|(a, b)| operation.apply(a, b)),
            Step::Integer(operation, a, b) => {
                let result = known(a).zip(known(b)).map(|(a, b)| operation.apply_to_integers(a, b));
                result.transpose().or_else(|fault| refuse(&rules::INTEGER_FAULT, span, fault))?
            }
            _ => None,
        };
        self.steps.push((value.map_or(step, Step::Constant), span));
        Ok(Operand { step: self.steps.len() - 1, kind })
    }

    /// A node as something with a value, which a whole array or a routine is not.
    fn value(&self, node: NodeId) -> Checked<Operand> {
        let operand = self.operands[node];
        let (Step::Symbol(symbol), span) = self.steps[operand.step] else { return Ok(operand) };
        let Symbol { name, class, .. } = &self.scope[symbol];
        match class {
            Class::Array(_) => refuse(&rules::OPERANDS, span, format!("the array `{name}` needs subscripts")),
            Class::Routine => {
                refuse(&rules::OPERANDS, span, format!("the function `{name}` needs arguments"))
            }
            _ => Ok(operand),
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

    fn logical(&self, node: NodeId) -> Checked<usize> {
        match self.value(node)? {
            Operand { step, kind: Type::Logical } => Ok(step),
            Operand { kind, .. } => {
                let message = format!("this is {}, where a logical is needed", noun(kind));
                refuse(&rules::OPERANDS, self.expression[node].span, message)
            }
        }
    }

    fn symbol(&self, name: &str, span: Span) -> Checked<SymbolId> {
        let symbol = self.scope.find(name);
        symbol.map_or_else(|| refuse(&rules::UNKNOWN_NAME, span, format!("`{name}` is not declared")), Ok)
    }

    fn name(&self, name: &str, span: Span) -> Checked<(Step, Type)> {
        let id = self.symbol(name, span)?;
        let symbol = &self.scope[id];
        Ok((
            if let Class::Constant(value) = symbol.class { Step::Constant(value) } else { Step::Symbol(id) },
            symbol.kind,
        ))
    }

    fn operator(&mut self, operator: Operator, left: NodeId, right: NodeId) -> Checked<(Step, Type)> {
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
            Operator::And => return self.connective(Binary::And, left, right),
            Operator::Or => return self.connective(Binary::Or, left, right),
            Operator::Equivalent => return self.connective(Binary::Equal, left, right),
            Operator::NotEquivalent => return self.connective(Binary::NotEqual, left, right),
        };
        Ok(arithmetic(operation, self.number(left)?, self.number(right)?))
    }

    fn connective(&self, operation: Binary, left: NodeId, right: NodeId) -> Checked<(Step, Type)> {
        Ok((Step::Binary(operation, self.logical(left)?, self.logical(right)?), Type::Logical))
    }

    fn call(&mut self, name: &str, name_span: Span, arguments: &[NodeId], span: Span) -> Checked<Operand> {
        let hides_intrinsic = |id: SymbolId| {
            matches!(
                self.scope[id],
                Symbol { class: Class::Array(_) | Class::Routine, .. } | Symbol { argument: Some(_), .. }
            )
        };
        if let Some(intrinsic) =
            intrinsic(name).filter(|_| !self.scope.find(name).is_some_and(hides_intrinsic))
        {
            return self.intrinsic(name, intrinsic, arguments, span);
        }
        let id = self.symbol(name, name_span)?;
        let step = match &self.scope[id].class {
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
            _ => Step::Call(id, arguments.iter().map(|&node| self.operands[node].step).collect()),
        };
        self.push(step, self.scope[id].kind, span)
    }

    /// Compilers take a real subscript, and truncate it.
    fn subscript(&mut self, node: NodeId) -> Checked<usize> {
        match self.number(node)? {
            Operand { step, kind: Type::Integer } => Ok(step),
            Operand { step, .. } => Ok(self
                .push(Step::Unary(Unary::Truncate, step), Type::Integer, self.expression[node].span)?
                .step),
        }
    }

    fn intrinsic(
        &mut self,
        name: &str,
        intrinsic: Intrinsic,
        arguments: &[NodeId],
        span: Span,
    ) -> Checked<Operand> {
        let operands = self.intrinsic_arguments(name, intrinsic, arguments, span)?;
        let (first, last) = (operands[0], operands[operands.len() - 1]);
        let mut push = |(step, kind)| self.push(step, kind, span);
        let unary = |operation, of: Operand| (Step::Unary(operation, of.step), of.kind);
        let result = match intrinsic.meaning {
            Meaning::Convert => push((Step::Copy(first.step), first.kind))?,
            Meaning::Unary(operation) => push(unary(operation, first))?,
            Meaning::Binary(operation) | Meaning::Extreme(operation) => operands[1..]
                .iter()
                .try_fold(first, |so_far, &next| push(arithmetic(operation, so_far, next)))?,
            Meaning::Sign => {
                let (size, sign) = (push(unary(Unary::Abs, first))?, push(unary(Unary::Signum, last))?);
                push(arithmetic(Binary::Multiply, size, sign))?
            }
            Meaning::Excess => {
                let difference = push(arithmetic(Binary::Subtract, first, last))?;
                let zero = push((Step::Constant(0.0), first.kind))?;
                push(arithmetic(Binary::Max, difference, zero))?
            }
        };
        match (result.kind, intrinsic.gives.unwrap_or(result.kind)) {
            (Type::Real, Type::Integer) => push((Step::Unary(Unary::Truncate, result.step), Type::Integer)),
            (_, kind) => Ok(Operand { kind, ..result }),
        }
    }

    fn intrinsic_arguments(
        &self,
        name: &str,
        intrinsic: Intrinsic,
        nodes: &[NodeId],
        span: Span,
    ) -> Checked<Vec<Operand>> {
        if let Some(wanted) = intrinsic.meaning.miscount(nodes.len()) {
            return refuse(&rules::OPERANDS, span, format!("`{name}` takes {wanted}, not {}", nodes.len()));
        }
        let operands = nodes.iter().map(|&node| self.number(node)).collect::<Checked<Vec<_>>>()?;
        let has_real = operands.iter().any(|operand| operand.kind == Type::Real);
        let wanted = intrinsic.takes.unwrap_or(if has_real { Type::Real } else { Type::Integer });
        match operands.iter().zip(nodes).find(|(operand, _)| operand.kind != wanted) {
            Some((operand, &node)) => {
                let message =
                    format!("this is {}, where `{name}` needs {}", noun(operand.kind), noun(wanted));
                refuse(&rules::OPERANDS, self.expression[node].span, message)
            }
            None => Ok(operands),
        }
    }
}

fn arithmetic(operation: Binary, left: Operand, right: Operand) -> (Step, Type) {
    match (left.kind, right.kind) {
        _ if operation.is_logical() => (Step::Binary(operation, left.step, right.step), Type::Logical),
        (Type::Integer, Type::Integer) => (Step::Integer(operation, left.step, right.step), Type::Integer),
        _ => (Step::Binary(operation, left.step, right.step), Type::Real),
    }
}
