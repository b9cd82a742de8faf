//! Where the elements, or the groups, of a problem lie once they are sorted by type.

use std::ops::Range;

use sif_expr::triangle;

use crate::function::Function;
use crate::{ElementType, GroupType, Rows};

/// What element types and group types have in common.
#[derive(Clone, Copy)]
pub(super) struct Shape<'p> {
    pub(super) function: &'p Function,
    /// The number of elemental variables.
    pub(super) slots: usize,
    /// The number of variables that the function is written in.
    pub(super) dimension: usize,
    pub(super) parameters: usize,
    /// Empty if there are no internal variables.
    pub(super) range: &'p [f64],
}

impl<'p> Shape<'p> {
    pub(super) fn of_element(kind: &'p ElementType) -> Self {
        Self {
            function: &kind.function,
            slots: kind.variables.len(),
            dimension: kind.dimension(),
            parameters: kind.parameters.len(),
            range: &kind.range,
        }
    }

    pub(super) fn of_group(kind: &'p GroupType) -> Self {
        Self {
            function: &kind.function,
            slots: 1,
            dimension: 1,
            parameters: kind.parameters.len(),
            range: &[],
        }
    }

    #[inline]
    pub(super) fn internal(&self) -> usize {
        if self.range.is_empty() { 0 } else { self.dimension }
    }

    /// Gathers the elemental variables from `x` and takes them to the function's own variables.
    #[inline]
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

pub(super) struct Layout<'p> {
    pub(super) runs: Vec<Run<'p>>,
    /// By a member's index: its run and its position.
    pub(super) whereabouts: Vec<(u32, u32)>,
    /// The indices of the members, in rising order.
    pub(super) members: Vec<u32>,
    /// For each elemental variable of each member, its index in the point.
    pub(super) slots: Vec<u32>,
    /// For each slot, the position of its member.
    pub(super) owners: Vec<u32>,
    pub(super) parameters: Vec<f64>,
    pub(super) end: Place,
}

impl<'p> Layout<'p> {
    /// `describe` gives a member's slots and parameters. Those that a faulty file left out are zero.
    pub(super) fn new<S: IntoIterator<Item = u32>>(
        shapes: Vec<Shape<'p>>,
        members: Vec<Member>,
        describe: impl Fn(usize) -> (S, &'p [f64]),
    ) -> Self {
        let by_type =
            Rows::from_pairs(shapes.len(), members.iter().map(|member| (member.shape, member.index)));
        let mut whereabouts = vec![(0, 0); members.last().map_or(0, |last| last.index as usize + 1)];
        let (mut runs, mut slots, mut owners, mut parameters) = (vec![], vec![], vec![], vec![]);
        let mut end = Place::default();
        for (shape, indices) in shapes.iter().zip(by_type.iter()).filter(|(_, indices)| !indices.is_empty()) {
            runs.push(Run { shape: *shape, start: end, count: indices.len() });
            for &index in indices {
                whereabouts[index as usize] = (runs.len() as u32 - 1, end.position as u32);
                let (own_slots, own_parameters) = describe(index as usize);
                owners.extend(std::iter::repeat_n(end.position as u32, shape.slots));
                end = end.after(shape, 1);
                slots.extend(own_slots);
                slots.resize(end.slot, 0);
                parameters.extend(own_parameters);
                parameters.resize(end.parameter, 0.0);
            }
        }
        let members = members.iter().map(|member| member.index).collect();
        Self { runs, whereabouts, members, slots, owners, parameters, end }
    }

    #[inline]
    pub(super) fn position(&self, member: usize) -> u32 {
        self.whereabouts[member].1
    }

    #[inline]
    pub(super) fn extent(&self, member: usize) -> Range<Place> {
        let (run, position) = self.whereabouts[member];
        let run = &self.runs[run as usize];
        let start = run.start.after(&run.shape, position as usize - run.start.position);
        start..start.after(&run.shape, 1)
    }
}
