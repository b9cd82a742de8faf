//! The elements, or the groups, of a problem, with their values and derivatives.

use std::ops::Range;

use super::blocks::Plan;
use super::layout::Layout;
use super::results::Results;
use super::serial::Serial;
use crate::{Cancel, Derivatives, EvaluationError, Order};

pub(super) struct Batch<'p> {
    pub(super) layout: Layout<'p>,
    pub(super) results: Results,
    derivatives: Derivatives,
    /// By order, made on first use.
    plans: [Option<Plan>; 3],
    serial: Serial<'p>,
}

impl<'p> Batch<'p> {
    pub(super) fn new(layout: Layout<'p>, derivatives: Derivatives) -> Self {
        let results = Results {
            values: vec![0.0; layout.end.position],
            slot_gradients: vec![0.0; layout.end.slot],
            internal_gradients: vec![0.0; layout.end.internal],
            hessians: Vec::new(),
        };
        Self {
            serial: Serial::new(&layout, derivatives),
            layout,
            results,
            derivatives,
            plans: Default::default(),
        }
    }

    pub(super) fn evaluate(
        &mut self,
        x: &[f64],
        order: Order,
        cancel: &Cancel,
    ) -> Result<(), EvaluationError> {
        let Self { layout, results, serial, .. } = self;
        if order == Order::Hessian {
            results.hessians.resize(layout.end.hessian, 0.0);
        }
        let plan =
            self.plans[order as usize].get_or_insert_with(|| Plan::new(layout, self.derivatives, order));
        let is_settled = plan.run(layout, x, results);
        // What an element that needs the machine reads may come from any element before it.
        let members = if is_settled { &plan.left_out } else { &layout.members };
        serial.evaluate(layout, members, x, order, results, cancel)
    }

    pub(super) fn set_patience(&mut self, steps: u64) {
        self.serial.set_patience(steps);
    }

    /// Needs the values at `x`.
    pub(super) fn estimate_gradients(
        &mut self,
        x: &[f64],
        central: bool,
        cancel: &Cancel,
    ) -> Result<(), EvaluationError> {
        self.serial.estimate_gradients(&self.layout, x, central, &mut self.results, cancel)
    }

    /// In the elemental variables.
    #[inline]
    pub(super) fn slot_gradient(&self, member: usize) -> &[f64] {
        let Range { start, end } = self.layout.extent(member);
        &self.results.slot_gradients[start.slot..end.slot]
    }

    /// In the function's own variables.
    pub(super) fn gradient(&self, member: usize) -> &[f64] {
        let Range { start, end } = self.layout.extent(member);
        match &self.results.internal_gradients[start.internal..end.internal] {
            [] => &self.results.slot_gradients[start.slot..end.slot],
            internal => internal,
        }
    }

    #[inline]
    pub(super) fn hessian(&self, member: usize) -> &[f64] {
        let Range { start, end } = self.layout.extent(member);
        &self.results.hessians[start.hessian..end.hessian]
    }

    pub(super) fn hessian_mut(&mut self, member: usize) -> &mut [f64] {
        let Range { start, end } = self.layout.extent(member);
        self.results.hessians.resize(self.layout.end.hessian, 0.0);
        &mut self.results.hessians[start.hessian..end.hessian]
    }
}
