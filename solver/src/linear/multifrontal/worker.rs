//! Assembles and eliminates a run of fronts on one core.

use std::ops::Range;

use super::columns::Columns;
use super::front::Front;
use crate::linear::assembly_tree::AssemblyTree;
use crate::linear::dense::vectorized;
use crate::linear::dense::{scatter_add, subtract_multiple};
use crate::linear::{Breakdown, SymmetricMatrix};

/// What all workers of one factorisation share.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub(super) tree: &'a AssemblyTree,
    pub(super) matrix: &'a SymmetricMatrix,
    /// What each unknown's row and column are multiplied by.
    pub(super) scales: &'a [f64],
    pub(super) growth_limit: f64,
    pub(super) work_limit: f64,
    pub(super) most_negatives: usize,
    pub(super) is_stopped: &'a (dyn Fn() -> bool + Sync),
}

/// One core's storage. It is reused, and grows only when pivots are delayed.
#[derive(Default)]
pub(super) struct Worker {
    pub(super) columns: Columns,
    pub(super) negatives: usize,
    work: f64,
    front: Front,
    /// The front before. Its update is not copied to the stack if the next front is its parent.
    last_front: Front,
    updates: Updates,
    front_scales: Vec<f64>,
}

impl Worker {
    pub(super) fn clear(&mut self) {
        self.updates.clear();
        self.columns.clear();
        (self.negatives, self.work) = (0, 0.0);
    }

    /// Goes on as if it had eliminated the fronts of `other` itself.
    pub(super) fn absorb(&mut self, other: &Self, job: &Job<'_>) -> Result<(), Breakdown> {
        self.updates.append(&other.updates);
        self.negatives += other.negatives;
        self.work += other.work;
        if self.work > job.work_limit {
            return Err(Breakdown::Crowded);
        }
        if self.negatives > job.most_negatives { Err(Breakdown::TooManyNegatives) } else { Ok(()) }
    }

    /// Eliminates `nodes`, and leaves on its stack what they pass to later nodes.
    pub(super) fn run(&mut self, job: &Job<'_>, nodes: Range<usize>) -> Result<(), Breakdown> {
        vectorized(
            #[inline(always)]
            || self.eliminate(job, nodes),
        )
    }

    #[inline(always)]
    fn eliminate(&mut self, job: &Job<'_>, nodes: Range<usize>) -> Result<(), Breakdown> {
        let (tree, mut entries_since_poll) = (job.tree, 0);
        for node in nodes.clone() {
            let children = self.updates.owners.iter().rev().take(tree.nodes[node].children);
            let delayed: usize = children.map(|owner| owner.1).sum();
            let candidates = delayed + tree.nodes[node].steps.len();
            self.work += front_work(candidates, candidates + tree.borders[node].len());
            if self.work > job.work_limit {
                return Err(Breakdown::Crowded);
            }
            self.assemble(job, node, delayed, node > nodes.start);
            let is_root = candidates == self.front.size();

            self.front.eliminate(
                candidates,
                job.growth_limit,
                job.most_negatives - self.negatives,
                job.is_stopped,
            )?;
            self.negatives += self.front.negatives;
            self.columns.push(&self.front);
            if !is_root {
                self.updates.push_owner(node, &self.front, candidates);
                if node + 1 == nodes.end || tree.nodes[node + 1].children == 0 {
                    self.updates.push_values(&self.front);
                }
            } else if let Some(&step) = self.front.steps.get(self.front.pivots.len()) {
                return Err(Breakdown::Singular { unknown: step as usize });
            }
            entries_since_poll += self.front.size().pow(2);
            if entries_since_poll > 1 << 20 {
                entries_since_poll = 0;
                if (job.is_stopped)() {
                    return Err(Breakdown::Stopped);
                }
            }
        }
        Ok(())
    }

    /// Sums a node's front, with the pivots that its children put off first.
    #[inline(always)]
    fn assemble(&mut self, job: &Job<'_>, node: usize, delayed: usize, has_last_front: bool) {
        let Self { front, last_front, updates, front_scales: scales, .. } = self;
        let Job { tree, matrix, .. } = *job;
        let (steps, children) = (tree.nodes[node].steps.clone(), tree.nodes[node].children);
        if children > 0 {
            std::mem::swap(front, last_front);
        }

        front.steps.clear();
        front.steps.extend(updates.delayed_steps.drain(updates.delayed_steps.len() - delayed..));
        front.steps.extend(steps.start as u32..steps.end as u32);
        front.steps.extend_from_slice(&tree.borders[node]);
        front.clear();
        let size = front.size();
        scales.clear();
        scales.extend(
            front.steps[delayed..].iter().map(|&step| job.scales[tree.unknowns[step as usize] as usize]),
        );
        for (step, column) in steps.zip(delayed..) {
            let own = scales[column - delayed];
            let column = &mut front.values[column * size..][delayed..size];
            for entry in &tree.entries[step] {
                column[entry.row as usize] =
                    matrix.values[entry.place as usize] * own * scales[entry.row as usize];
            }
        }
        let mut end_of_delayed = delayed;
        for number in 0..children {
            let Some((child, count)) = updates.owners.pop() else { break };
            let border = &tree.positions_in_parent[tree.borders.range(child)];
            updates.positions.clear();
            updates.positions.extend((end_of_delayed - count) as u32..end_of_delayed as u32);
            updates.positions.extend(border.iter().map(|&position| delayed as u32 + position));
            if number == 0 && has_last_front {
                updates.add_to(front, |first| last_front.column(last_front.pivots.len() + first));
            } else {
                updates.pop_into(front);
            }
            end_of_delayed -= count;
        }
    }
}

/// The multiplications that a front takes, with its assembly counted as several for each entry.
pub(super) fn front_work(pivots: usize, size: usize) -> f64 {
    let (size, border) = (size as f64, (size - pivots) as f64);
    (size.powi(3) - border.powi(3)) / 6.0 + 8.0 * size * size
}

/// A stack of what fronts have left for their parents.
#[derive(Default)]
struct Updates {
    /// The node, and how many of its pivots it put off.
    owners: Vec<(usize, usize)>,
    delayed_steps: Vec<u32>,
    /// Packed lower triangles.
    values: Vec<f64>,
    positions: Vec<u32>,
}

impl Updates {
    fn clear(&mut self) {
        self.owners.clear();
        self.delayed_steps.clear();
        self.values.clear();
    }

    fn append(&mut self, other: &Self) {
        self.owners.extend_from_slice(&other.owners);
        self.delayed_steps.extend_from_slice(&other.delayed_steps);
        self.values.extend_from_slice(&other.values);
    }

    #[inline(always)]
    fn push_owner(&mut self, node: usize, front: &Front, candidates: usize) {
        let done = front.pivots.len();
        self.owners.push((node, candidates - done));
        self.delayed_steps.extend_from_slice(&front.steps[done..candidates]);
    }

    #[inline(always)]
    fn push_values(&mut self, front: &Front) {
        for column in front.pivots.len()..front.size() {
            self.values.extend_from_slice(front.column(column));
        }
    }

    /// Moves the topmost triangle into `front`.
    #[inline(always)]
    fn pop_into(&mut self, front: &mut Front) {
        let count = self.positions.len();
        let triangle = |side: usize| side * (side + 1) / 2;
        let end = self.values.len();
        self.add_to(front, |first| &self.values[end - triangle(count - first)..][..count - first]);
        self.values.truncate(end - triangle(count));
    }

    /// Adds a triangle, given by its columns, to the rows and columns of `front` that `positions` names.
    #[inline(always)]
    fn add_to<'v>(&self, front: &mut Front, triangle: impl Fn(usize) -> &'v [f64]) {
        let size = front.size();
        for (first, &position) in self.positions.iter().enumerate() {
            let (column, rows) =
                (&mut front.values[position as usize * size..][..size], &self.positions[first..]);
            if ((rows[rows.len() - 1] - position) as usize) < rows.len() {
                subtract_multiple(&mut column[position as usize..], -1.0, triangle(first));
            } else {
                scatter_add(column, rows, triangle(first));
            }
        }
    }
}
