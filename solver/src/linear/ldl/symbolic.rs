//! The layout of a supernodal factor: its panels, which updates which, and the tasks that the cores share.
//!
//! Unknowns are numbered by their steps.

use std::ops::Range;

use sif_model::Rows;

use crate::linear::assembly_tree::{AssemblyTree, Entry, front_cost};

/// Wider supernodes are cut into panels, so that the next can be updated while this one is factorised.
const WIDEST_PANEL: usize = 192;
/// Above the subtrees, a task has at least this many nanoseconds of work: a hand-over wakes a thread.
const LEAST_TASK: f64 = 2e5;

/// Consecutive columns with the same rows, stored as one dense block.
pub(super) struct Panel {
    pub(super) steps: Range<usize>,
    /// Where [`Symbolic::rows`] lists its rows. Its own steps are the first.
    pub(super) rows: Range<usize>,
    /// The rows of its supernode that lie above it.
    pub(super) rows_above: usize,
    /// Where its block lies in the factor.
    pub(super) values: Range<usize>,
    pub(super) task: usize,
}

/// What an earlier panel adds to a later one: `count` of the source's rows, from `first` on, are its columns.
#[derive(Clone, Copy, Default)]
pub(super) struct Update {
    pub(super) source: u32,
    pub(super) first: u32,
    pub(super) count: u32,
}

/// Consecutive panels that one core factorises.
pub(super) struct Task {
    pub(super) panels: Range<usize>,
    pub(super) values: Range<usize>,
    /// Whether it waits for no other task.
    pub(super) is_independent: bool,
}

pub(super) struct Symbolic {
    /// The matrix's entries for each step, with rows counted within its supernode.
    pub(super) entries: Rows<Entry>,
    pub(super) panels: Vec<Panel>,
    pub(super) rows: Vec<u32>,
    /// For each panel, in the order of their sources.
    pub(super) updates: Rows<Update>,
    pub(super) tasks: Vec<Task>,
}

impl Symbolic {
    /// Also gives the unknown of each step.
    pub(super) fn new(tree: AssemblyTree) -> (Self, Vec<u32>) {
        let subtrees = tree.subtrees().unwrap_or_else(|| std::iter::once(0..tree.nodes.len()).collect());
        let (mut panels, mut rows, mut first_panels) = (Vec::<Panel>::new(), Vec::new(), vec![0]);
        for (node, border) in tree.nodes.iter().zip(tree.borders.iter()) {
            let (steps, start) = (node.steps.clone(), rows.len());
            rows.extend((steps.start as u32..steps.end as u32).chain(border.iter().copied()));
            let width = steps.len().div_ceil(steps.len().div_ceil(WIDEST_PANEL)).next_multiple_of(12);
            for first in steps.clone().step_by(width) {
                let (rows_above, offset) =
                    (first - steps.start, panels.last().map_or(0, |last| last.values.end));
                let (steps, rows) = (first..steps.end.min(first + width), start + rows_above..rows.len());
                let values = offset..offset + steps.len() * rows.len();
                panels.push(Panel { steps, rows, rows_above, values, task: 0 });
            }
            first_panels.push(panels.len());
        }
        let updates = find_updates(&panels, &rows);
        let mut symbolic = Self { entries: tree.entries, panels, rows, updates, tasks: Vec::new() };
        let mut done = 0;
        for nodes in subtrees {
            symbolic.add_dependent_tasks(done..first_panels[nodes.start]);
            done = first_panels[nodes.end];
            symbolic.add_task(first_panels[nodes.start]..done, true);
        }
        symbolic.add_dependent_tasks(done..symbolic.panels.len());
        (symbolic, tree.unknowns)
    }

    pub(super) fn rows_of(&self, panel: &Panel) -> &[u32] {
        &self.rows[panel.rows.clone()]
    }

    fn add_dependent_tasks(&mut self, panels: Range<usize>) {
        let (mut first, mut cost) = (panels.start, 0.0);
        for at in panels.clone() {
            let Panel { steps, rows, .. } = &self.panels[at];
            cost += front_cost(steps.len(), rows.len() - steps.len());
            if cost >= LEAST_TASK || at + 1 == panels.end {
                self.add_task(first..at + 1, false);
                (first, cost) = (at + 1, 0.0);
            }
        }
    }

    fn add_task(&mut self, panels: Range<usize>, is_independent: bool) {
        let members = &mut self.panels[panels.clone()];
        members.iter_mut().for_each(|panel| panel.task = self.tasks.len());
        if let (Some(first), Some(last)) = (members.first(), members.last()) {
            self.tasks.push(Task { panels, values: first.values.start..last.values.end, is_independent });
        }
    }
}

fn find_updates(panels: &[Panel], rows: &[u32]) -> Rows<Update> {
    let owners =
        panels.iter().zip(0u32..).flat_map(|(panel, number)| panel.steps.clone().map(move |_| number));
    let panel_of: Vec<u32> = owners.collect();
    let mut updates = Vec::new();
    for (panel, source) in panels.iter().zip(0..) {
        let mut first = panel.steps.len();
        let below = &rows[panel.rows.clone()][first..];
        for run in below.chunk_by(|&one, &next| panel_of[one as usize] == panel_of[next as usize]) {
            updates.push((
                panel_of[run[0] as usize],
                Update { source, first: first as u32, count: run.len() as u32 },
            ));
            first += run.len();
        }
    }
    Rows::from_pairs(panels.len(), updates.iter().copied())
}
