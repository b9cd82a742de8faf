//! Expressions with their names resolved, their types checked and their intrinsics spelt out.

use sif_expr::{Binary, Unary};
use sif_syntax::Span;
use sif_syntax::fortran::Type;

use crate::checked::{Checked, refuse};
use crate::integer::apply_to_integers;
use crate::rules;

/// A symbol's place in its scope.
pub type SymbolId = usize;

/// One operation of a formula. Operands are the indices of earlier steps.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "the plain ones are as their names say")]
pub enum Step {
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
    /// The second operand where the first is true, and else the third.
    Select(usize, usize, usize),
}

/// Steps in the order of evaluation. The last gives the value.
#[derive(Clone, Debug)]
pub struct Formula {
    /// Each with its place in the text.
    pub steps: Vec<(Step, Span)>,
    /// The type of the value.
    pub kind: Type,
    /// The step of a real that an assignment cuts to an integer.
    pub truncated: Option<usize>,
}

impl Formula {
    /// A formula of one step.
    pub fn of_step(step: Step, span: Span, kind: Type) -> Self {
        Self { steps: vec![(step, span)], kind, truncated: None }
    }

    /// The step that gives the value.
    pub fn last(&self) -> &Step {
        &self.steps[self.steps.len() - 1].0
    }

    /// Its place in the text.
    pub fn span(&self) -> Span {
        self.steps[self.steps.len() - 1].1
    }

    pub(crate) fn constant(&self) -> Option<f64> {
        if let Step::Constant(value) = self.last() { Some(*value) } else { None }
    }

    /// The formula as the value of an assignment to something of type `target`.
    pub fn converted(mut self, target: Type) -> Checked<Self> {
        let span = self.span();
        match (self.kind, target) {
            (Type::Real, Type::Integer) => {
                self.truncated = Some(self.steps.len() - 1);
                let whole = self.constant().map(|value| Step::Constant(Unary::Truncate.apply(value)));
                self.steps.push((whole.unwrap_or(Step::Unary(Unary::Truncate, self.steps.len() - 1)), span));
            }
            (Type::Integer, Type::Real) => {}
            (own, _) if own == target => {}
            (own, _) => return mismatch(own, target, span),
        }
        Ok(Self { kind: target, ..self })
    }
}

pub(crate) fn mismatch<T>(own: Type, wanted: Type, span: Span) -> Checked<T> {
    refuse(&rules::OPERANDS, span, format!("this is {}, where {} is needed", noun(own), noun(wanted)))
}

pub(crate) fn noun(kind: Type) -> &'static str {
    match kind {
        Type::Integer => "an integer",
        Type::Real => "a real",
        Type::Logical => "a logical",
        Type::Character => "text",
    }
}

/// A step, and the type of its value.
#[derive(Clone, Copy)]
pub(crate) struct Operand {
    pub(crate) step: usize,
    pub(crate) kind: Type,
}

/// Appends steps for the text at one span, and folds constants.
pub(crate) struct Builder<'b> {
    pub(crate) steps: &'b mut Vec<(Step, Span)>,
    pub(crate) span: Span,
}

impl Builder<'_> {
    pub(crate) fn known(&self, step: usize) -> Option<f64> {
        if let Step::Constant(value) = self.steps[step].0 { Some(value) } else { None }
    }

    /// Appends a step, or its value if its operands are constant.
    pub(crate) fn push(&mut self, step: Step, kind: Type) -> Checked<Operand> {
        let both = |a, b| self.known(a).zip(self.known(b));
        let value = match step {
            Step::Copy(a) => self.known(a),
            Step::Unary(operation, a) => self.known(a).map(|a| operation.apply(a)),
            Step::Binary(operation, a, b) => both(a, b).map(|(a, b)| operation.apply(a, b)),
            Step::Integer(operation, a, b) => {
                let result = both(a, b).map(|(a, b)| apply_to_integers(operation, a, b));
                result.transpose().or_else(|fault| refuse(&rules::INTEGER_FAULT, self.span, fault))?
            }
            Step::Select(condition, a, b) => {
                self.known(condition).and_then(|holds| self.known(if holds != 0.0 { a } else { b }))
            }
            Step::Constant(_) | Step::Symbol(_) | Step::Element(..) | Step::Call(..) => None,
        };
        self.steps.push((value.map_or(step, Step::Constant), self.span));
        Ok(Operand { step: self.steps.len() - 1, kind })
    }

    pub(crate) fn constant(&mut self, value: f64, kind: Type) -> Operand {
        self.steps.push((Step::Constant(value), self.span));
        Operand { step: self.steps.len() - 1, kind }
    }

    pub(crate) fn unary(&mut self, operation: Unary, a: Operand) -> Checked<Operand> {
        self.push(Step::Unary(operation, a.step), a.kind)
    }

    /// Arithmetic in the type that Fortran gives it, or a comparison.
    pub(crate) fn binary(&mut self, operation: Binary, a: Operand, b: Operand) -> Checked<Operand> {
        match (a.kind, b.kind) {
            _ if operation.is_logical() => self.push(Step::Binary(operation, a.step, b.step), Type::Logical),
            (Type::Integer, Type::Integer) => {
                self.push(Step::Integer(operation, a.step, b.step), Type::Integer)
            }
            _ => self.push(Step::Binary(operation, a.step, b.step), Type::Real),
        }
    }

    /// A number as one of this type. The result is the last step, and no call can write through it.
    pub(crate) fn converted(&mut self, a: Operand, kind: Type) -> Checked<Operand> {
        match (a.kind, kind) {
            (Type::Real, Type::Integer) => self.push(Step::Unary(Unary::Truncate, a.step), kind),
            (Type::Integer, Type::Real) => self.push(Step::Copy(a.step), kind),
            (own, _) if own == kind => self.push(Step::Copy(a.step), kind),
            (own, _) => mismatch(own, kind, self.span),
        }
    }
}
