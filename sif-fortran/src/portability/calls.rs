//! Holds each call against the routine that it calls. Fortran converts neither arguments nor results.

use sif_syntax::fortran::{NodeId, NodeKind, Type};
use sif_syntax::{Finding, Span};

use super::fault::Fault;
use super::interface::{Dummy, Interface, Interfaces, Shape, Write};
use super::intrinsics::double_name;
use super::kind::{DOUBLE, INTEGER, SINGLE};
use super::typing::Typed;
use super::widening::insertion;
use crate::resolve::scope::{Class, Symbol};
use crate::rules;

/// A fault, and the routine whose widening mends it, if the remedy lies there.
pub(super) type CallFault<'i> = (Fault, Option<&'i Interface>);

impl Typed<'_> {
    /// The first fault of each call.
    pub(super) fn call_faults<'i>(&self, interfaces: &'i Interfaces) -> Vec<CallFault<'i>> {
        let calls = self.expression.nodes().iter().enumerate();
        calls.filter_map(|(id, _)| self.call_fault(id, interfaces)).collect()
    }

    fn symbol(&self, id: NodeId) -> Option<&Symbol> {
        let (NodeKind::Name(name) | NodeKind::Call { name, .. }) = &self.expression[id].kind else {
            return None;
        };
        Some(&self.environment.scope[self.environment.scope.find(name)?])
    }

    /// The compiler sees a mismatch only within one file, and the cards go to another than the routines.
    fn mismatch(&self, span: Span, cause: String) -> Finding {
        let effect = match self.environment.routine {
            Some(_) => "gfortran refuses this call",
            None => "CUTEst computes with garbage here",
        };
        Finding::new(&rules::KIND_MISMATCH, span, format!("{effect}: {cause}"))
    }

    fn call_fault<'i>(&self, id: NodeId, interfaces: &'i Interfaces) -> Option<CallFault<'i>> {
        let NodeKind::Call { name, name_span, arguments } = &self.expression[id].kind else { return None };
        let symbol = self.symbol(id).filter(|symbol| symbol.argument.is_none())?;
        if let Class::Statement(dummies, _) = &symbol.class {
            let kinds = dummies.iter().map(|&dummy| self.environment.kind(dummy));
            let (&argument, wanted) = arguments.iter().zip(kinds).find(|&(&argument, wanted)| {
                self.values[argument].kind.0 == wanted.0 && self.values[argument].kind != wanted
            })?;
            let (span, given) = (self.expression[argument].span, self.values[argument].kind);
            let fault =
                Fault::new(self.mismatch(span, format!("this is {given}, and `{name}` takes {wanted}")));
            let fault = self.widened(fault, span);
            return Some((Fault { widens_routine: fault.widens_routine || wanted == SINGLE, ..fault }, None));
        }
        let is_external = matches!(symbol.class, Class::Scalar | Class::Routine)
            && self.environment.intrinsic(name, arguments.len()).is_none();
        let callee = interfaces.0.get(name).filter(|_| is_external)?;
        let expected = self.values[id].kind;
        if let Some(result) = callee.result.filter(|&result| result != expected) {
            let cause = format!("the result of `{name}` is {result}, and is read as {expected}");
            let finding = self.mismatch(*name_span, cause).with_related(callee.span, "the function");
            let fault =
                Fault { widens_routine: (expected, result) == (SINGLE, DOUBLE), ..Fault::new(finding) };
            return Some((fault, ((expected, result) == (DOUBLE, SINGLE)).then_some(callee)));
        }
        arguments.iter().zip(&callee.dummies).find_map(|(&argument, dummy)| {
            let mut fault = self.argument_fault(name, argument, dummy, interfaces)?;
            fault.finding = fault.finding.with_related(dummy.span, "the dummy argument");
            let is_narrower = (self.values[argument].kind, dummy.kind) == (DOUBLE, SINGLE);
            Some((fault, is_narrower.then_some(callee)))
        })
    }

    fn argument_fault(
        &self,
        routine: &str,
        argument: NodeId,
        dummy: &Dummy,
        interfaces: &Interfaces,
    ) -> Option<Fault> {
        let (node, value) = (&self.expression[argument], self.values[argument]);
        let named = self.symbol(argument).filter(|_| matches!(node.kind, NodeKind::Name(_)));
        let (span, own) = (node.span, format!("`{}` of `{routine}`", dummy.name));
        match named {
            Some(Symbol { class: Class::Intrinsic, name, .. }) => {
                let specific = double_name(name).filter(|_| dummy.kind == DOUBLE)?;
                let cause = format!("as an argument, `{name}` is a single-precision function");
                return Some(Fault::new(self.mismatch(span, cause).with_help(format!("pass `{specific}`"))));
            }
            Some(Symbol { class: Class::Routine, name, .. }) => {
                let result = interfaces.0.get(name)?.result.filter(|&result| result != dummy.kind)?;
                let message = format!(
                    "CUTEst misreads the result of `{name}`: it is {result}, and {own} is {}",
                    dummy.kind
                );
                let is_called = dummy.is_used && dummy.shape == Shape::Routine;
                return is_called.then(|| Fault::new(Finding::new(&rules::KIND_MISMATCH, span, message)));
            }
            _ if dummy.shape == Shape::Routine || dummy.kind.0 == Type::Character => return None,
            _ => {}
        }
        let is_checked = self.environment.routine.is_some();
        if value.kind != dummy.kind && (is_checked || dummy.is_used) {
            let fault = Fault::new(
                self.mismatch(span, format!("this is {}, and {own} is {}", value.kind, dummy.kind)),
            );
            return Some(match (value.kind, dummy.kind) {
                (SINGLE, DOUBLE) => self.widened(fault, span),
                (INTEGER, DOUBLE) if matches!(node.kind, NodeKind::Integer(_)) => {
                    Fault { edits: vec![insertion(span.end, ".0D0")], ..fault }
                }
                (INTEGER, DOUBLE) if (dummy.shape, dummy.write) == (Shape::Scalar, Write::Never) => {
                    Fault { edits: vec![insertion(span.start, "DBLE("), insertion(span.end, ")")], ..fault }
                }
                _ => fault,
            });
        }
        if value.is_constant && dummy.write == Write::Always {
            let message = format!("CUTEst crashes here: this is a constant, and {own} is assigned to");
            return Some(Fault::new(Finding::new(&rules::UNDEFINED_VALUE, span, message)));
        }
        let cause = self.shape_fault(argument, dummy, &own).filter(|_| is_checked)?;
        Some(Fault::new(self.mismatch(span, cause)))
    }

    fn shape_fault(&self, argument: NodeId, dummy: &Dummy, own: &str) -> Option<String> {
        let array = self.symbol(argument).filter(|symbol| matches!(symbol.class, Class::Array(_)));
        let is_whole = matches!(self.expression[argument].kind, NodeKind::Name(_));
        match (array, dummy.shape) {
            (Some(_), Shape::Scalar) if is_whole => Some(format!("this is an array, and {own} is not")),
            (None, Shape::Array(_)) => Some(format!("this is no array, and {own} is one")),
            (Some(array), Shape::Array(Some(needed))) if is_whole => {
                let size = array.size().filter(|&size| size < needed)?;
                Some(format!("this array has {size} elements, and {own} has {needed}"))
            }
            _ => None,
        }
    }
}
