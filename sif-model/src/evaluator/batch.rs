//! The elements, or the groups, of a problem: sorted by type, with their values and derivatives.

use std::ops::Range;

use super::{Derivatives, EvaluationError, Order};
use crate::function::{Function, triangle};
use crate::{Cancel, ElementType, GroupType};

/// What element types and group types have in common.
#[derive(Clone, Copy)]
pub(crate) struct Shape<'p> {
    pub(crate) function: &'p Function,
    /// The number of elemental variables.
    pub(crate) slots: usize,
    /// The number of variables that the function is written in.
    pub(crate) dimension: usize,
    pub(crate) parameters: usize,
    /// Empty if there are no internal variables.
    pub(crate) range: &'p [f64],
}

impl<'p> Shape<'p> {
    pub(crate) fn of_element(kind: &'p ElementType) -> Self {
        Self {
            function: &kind.function,
            slots: kind.variables.len(),
            dimension: kind.dimension(),
            parameters: kind.parameters.len(),
            range: &kind.range,
        }
    }

    pub(crate) fn of_group(kind: &'p GroupType) -> Self {
        Self {
            function: &kind.function,
            slots: 1,
            dimension: 1,
            parameters: kind.parameters.len(),
            range: &[],
        }
    }

    fn internal(&self) -> usize {
        if self.range.is_empty() { 0 } else { self.dimension }
    }

    /// Gathers the elemental variables from `x` and takes them to the function's own variables.
    pub(super) fn gather(&self, slots: &[u32], x: &[f64], out: &mut [f64]) {
        if self.range.is_empty() {
            out.iter_mut().zip(slots).for_each(|(out, &slot)| *out = x[slot as usize]);
            return;
        }
        for (out, row) in out.iter_mut().zip(self.range.chunks_exact(self.slots)) {
            let terms = row.iter().zip(slots).filter(|(factor, _)| **factor != 0.0);
            *out = terms.fold(0.0, |sum, (factor, &slot)| sum + factor * x[slot as usize]);
        }
    }

    /// Takes derivatives in the function's own variables to the elemental ones.
    pub(super) fn spread(&self, internal: &[f64], out: &mut [f64]) {
        if self.range.is_empty() {
            return out.copy_from_slice(internal);
        }
        out.fill(0.0);
        for (derivative, row) in internal.iter().zip(self.range.chunks_exact(self.slots)) {
            for (out, factor) in out.iter_mut().zip(row).filter(|(_, factor)| **factor != 0.0) {
                *out += factor * derivative;
            }
        }
    }
}

/// An element or a group, with the index of its type.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub(super) index: u32,
    pub(super) shape: u32,
}

/// Where a member's data start in each array of its batch.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub(super) position: usize,
    pub(super) slot: usize,
    pub(super) parameter: usize,
    pub(super) internal: usize,
    pub(super) hessian: usize,
}

impl Place {
    /// The place `count` members further on.
    #[inline]
    pub(super) fn after(self, shape: &Shape, count: usize) -> Self {
        Self {
            position: self.position + count,
            slot: self.slot + count * shape.slots,
            parameter: self.parameter + count * shape.parameters,
            internal: self.internal + count * shape.internal(),
            hessian: self.hessian + count * triangle(shape.dimension),
        }
    }
}

/// The members of one type, which lie side by side.
#[derive(Clone, Copy)]
pub(super) struct Run<'p> {
    pub(super) shape: Shape<'p>,
    pub(super) start: Place,
    pub(super) count: usize,
}

pub(super) struct Batch<'p> {
    runs: Vec<Run<'p>>,
    /// By a member's index: its run and its position.
    whereabouts: Vec<(u32, u32)>,
    /// For each elemental variable of each member, its index in the point.
    slots: Vec<u32>,
    /// For each slot, the position of its member.
    owners: Vec<u32>,
    parameters: Vec<f64>,
    values: Vec<f64>,
    slot_gradients: Vec<f64>,
    /// Only of members that have internal variables.
    internal_gradients: Vec<f64>,
    /// Empty until second derivatives are asked for.
    hessians: Vec<f64>,
    end: Place,
    inputs: Vec<f64>,
    outputs: Vec<f64>,
}

impl<'p> Batch<'p> {
    /// `describe` appends a member's slots and returns its parameters.
    pub(super) fn new(
        shapes: Vec<Shape<'p>>,
        members: Vec<Member>,
        describe: impl Fn(usize, &mut Vec<u32>) -> &'p [f64],
        _: Derivatives,
    ) -> Self {
        let by_type = crate::Rows::from_pairs(shapes.len(), members.iter().map(|m| (m.shape, m.index)));
        let mut whereabouts = vec![(0, 0); members.last().map_or(0, |last| last.index as usize + 1)];
        let (mut runs, mut slots, mut owners, mut parameters) = (vec![], vec![], vec![], vec![]);
        let mut end = Place::default();
        for (shape, indices) in shapes.iter().zip(by_type.iter()).filter(|(_, indices)| !indices.is_empty()) {
            for (&index, position) in indices.iter().zip(end.position as u32..) {
                whereabouts[index as usize] = (runs.len() as u32, position);
                parameters.extend(describe(index as usize, &mut slots));
                owners.resize(slots.len(), position);
            }
            runs.push(Run { shape: *shape, start: end, count: indices.len() });
            end = end.after(shape, indices.len());
        }
        let most = |size: fn(&Shape) -> usize| runs.iter().map(|run| size(&run.shape)).max().unwrap_or(0);
        Self {
            inputs: vec![0.0; most(|shape| shape.dimension + shape.parameters)],
            outputs: vec![0.0; most(|shape| 1 + shape.dimension + triangle(shape.dimension))],
            runs,
            whereabouts,
            slots,
            owners,
            parameters,
            values: vec![0.0; end.position],
            slot_gradients: vec![0.0; end.slot],
            internal_gradients: vec![0.0; end.internal],
            hessians: Vec::new(),
            end,
        }
    }

    pub(super) fn evaluate(&mut self, x: &[f64], order: Order, _: &Cancel) -> Result<(), EvaluationError> {
        if order == Order::Hessian {
            self.hessians.resize(self.end.hessian, 0.0);
        }
        for run in &self.runs {
            let (shape, Function::Closure(function)) = (&run.shape, run.shape.function);
            let n = shape.dimension;
            let inputs = &mut self.inputs[..n + shape.parameters];
            let outputs = &mut self.outputs[..1 + n + triangle(n)];
            for member in 0..run.count {
                let (at, next) = (run.start.after(shape, member), run.start.after(shape, member + 1));
                shape.gather(&self.slots[at.slot..next.slot], x, &mut inputs[..n]);
                inputs[n..].copy_from_slice(&self.parameters[at.parameter..next.parameter]);
                function(inputs, outputs);
                self.values[at.position] = outputs[0];
                if order >= Order::Gradient {
                    shape.spread(&outputs[1..=n], &mut self.slot_gradients[at.slot..next.slot]);
                    self.internal_gradients[at.internal..next.internal]
                        .copy_from_slice(&outputs[1..=shape.internal()]);
                }
                if order == Order::Hessian {
                    self.hessians[at.hessian..next.hessian].copy_from_slice(&outputs[1 + n..]);
                }
            }
        }
        Ok(())
    }

    pub(super) fn runs(&self) -> &[Run<'p>] {
        &self.runs
    }

    pub(super) fn slots(&self) -> &[u32] {
        &self.slots
    }

    pub(super) fn owners(&self) -> &[u32] {
        &self.owners
    }

    pub(super) fn values(&self) -> &[f64] {
        &self.values
    }

    pub(super) fn slot_gradients(&self) -> &[f64] {
        &self.slot_gradients
    }

    pub(super) fn hessians(&self) -> &[f64] {
        &self.hessians
    }

    #[inline]
    pub(super) fn position(&self, member: usize) -> u32 {
        self.whereabouts[member].1
    }

    #[inline]
    fn extent(&self, member: usize) -> Range<Place> {
        let (run, position) = self.whereabouts[member];
        let run = &self.runs[run as usize];
        let start = run.start.after(&run.shape, position as usize - run.start.position);
        start..start.after(&run.shape, 1)
    }

    /// In the elemental variables.
    #[inline]
    pub(super) fn slot_gradient(&self, member: usize) -> &[f64] {
        let Range { start, end } = self.extent(member);
        &self.slot_gradients[start.slot..end.slot]
    }

    /// In the function's own variables.
    pub(super) fn gradient(&self, member: usize) -> &[f64] {
        let Range { start, end } = self.extent(member);
        match &self.internal_gradients[start.internal..end.internal] {
            [] => &self.slot_gradients[start.slot..end.slot],
            internal => internal,
        }
    }

    #[inline]
    pub(super) fn hessian(&self, member: usize) -> &[f64] {
        let Range { start, end } = self.extent(member);
        &self.hessians[start.hessian..end.hessian]
    }

    pub(super) fn hessian_mut(&mut self, member: usize) -> &mut [f64] {
        let Range { start, end } = self.extent(member);
        self.hessians.resize(self.end.hessian, 0.0);
        &mut self.hessians[start.hessian..end.hessian]
    }
}
