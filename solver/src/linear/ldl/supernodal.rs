//! Left-looking supernodal `L D L'` (Ng and Peyton, SIAM J. Sci. Comput. 14, 1993).
//!
//! Each panel gathers the updates of earlier ones in a fixed order, so any core can compute it, with the same
//! result. The cores take the independent subtrees first and then the rest in order, waiting for a source
//! only when they come to it.

use std::sync::{Mutex, OnceLock};

use super::kernels::{Scratch, Source, eliminate};
use super::pivots::Pivots;
use super::symbolic::{Panel, Symbolic, Task};
use crate::linear::assembly_tree::AssemblyTree;
use crate::linear::dense::{dot, subtract_combination, subtract_multiple, vectorized};
use crate::linear::{Ordering, SymmetricMatrix, TooLarge};

/// The clock is looked at after this many entries of the factor.
const POLL_EVERY: usize = 1 << 16;

pub(super) struct Supernodal {
    symbolic: Symbolic,
    values: Vec<f64>,
    /// The part of a right-hand side that belongs to one panel.
    gathered: Vec<f64>,
}

/// A task's part of the factor once it has ended; None if it was abandoned.
type Published<'v> = OnceLock<Option<&'v [f64]>>;

/// Releases the cores that wait for a task, however that ends.
struct Release<'a, 'v>(&'a Published<'v>);

impl Drop for Release<'_, '_> {
    fn drop(&mut self) {
        self.0.get_or_init(|| None);
    }
}

/// One core's share of a factorisation.
struct Worker<'a, 'v> {
    symbolic: &'a Symbolic,
    matrix: &'a [f64],
    pivots: &'a Pivots<'a>,
    published: &'a [Published<'v>],
    /// For each step, its row in the current panel; and those of one source's rows.
    position_of: Vec<u32>,
    positions: Vec<u32>,
    scratch: Scratch,
}

impl Supernodal {
    /// Also gives the unknown of each step.
    pub(super) fn new(matrix: &SymmetricMatrix, ordering: Ordering) -> Result<(Self, Vec<u32>), TooLarge> {
        let (symbolic, unknowns) = Symbolic::new(AssemblyTree::new(matrix, ordering)?);
        let values = vec![0.0; symbolic.panels.last().map_or(0, |last| last.values.end)];
        Ok((Self { symbolic, values, gathered: vec![0.0; matrix.size()] }, unknowns))
    }

    pub(super) fn factorize(&mut self, matrix: &[f64], pivots: &Pivots<'_>) {
        let (symbolic, mut rest) = (&self.symbolic, &mut self.values[..]);
        let published: Vec<Published<'_>> = symbolic.tasks.iter().map(|_| OnceLock::new()).collect();
        let storage =
            symbolic.tasks.iter().map(|task| rest.split_off_mut(..task.values.len()).unwrap_or_default());
        let mut queue: Vec<_> = symbolic.tasks.iter().zip(&published).zip(storage).collect();
        queue.sort_by_key(|((task, _), _)| !task.is_independent);
        let queue = Mutex::new(queue.into_iter());
        let work = || {
            let (position_of, positions, scratch) =
                (vec![0; symbolic.entries.len()], Vec::new(), Scratch::default());
            let mut worker =
                Worker { symbolic, matrix, pivots, published: &published, position_of, positions, scratch };
            while let Some(((task, result), values)) = queue.lock().ok().and_then(|mut queue| queue.next()) {
                let _release = Release(result);
                let outcome = vectorized(
                    #[inline(always)]
                    || worker.run(task, values),
                );
                result.get_or_init(|| outcome.map(|()| &*values));
            }
        };
        if symbolic.tasks.len() <= 1 {
            return work();
        }
        rayon::in_place_scope(|scope| {
            (1..rayon::current_num_threads().min(symbolic.tasks.len())).for_each(|_| scope.spawn(|_| work()));
            work();
        });
    }

    pub(super) fn solve(&mut self, vector: &mut [f64]) {
        vectorized(
            #[inline(always)]
            || {
                for panel in &self.symbolic.panels {
                    let (rows, values) = (self.symbolic.rows_of(panel), &self.values[panel.values.clone()]);
                    solve_forwards(panel, rows, values, vector, &mut self.gathered);
                }
                for panel in self.symbolic.panels.iter().rev() {
                    let (rows, values) = (self.symbolic.rows_of(panel), &self.values[panel.values.clone()]);
                    solve_backwards(panel, rows, values, vector, &mut self.gathered);
                }
            },
        );
    }
}

impl Worker<'_, '_> {
    /// None if the factorisation is given up.
    #[inline(always)]
    fn run(&mut self, task: &Task, values: &mut [f64]) -> Option<()> {
        let mut next_poll = 0;
        for number in task.panels.clone() {
            let panel = &self.symbolic.panels[number];
            if panel.values.end > next_poll {
                self.pivots.poll();
                self.pivots.count(0).then_some(())?;
                next_poll = panel.values.end + POLL_EVERY;
            }
            let (earlier, rest) = values.split_at_mut(panel.values.start - task.values.start);
            let block = &mut rest[..panel.values.len()];
            self.assemble(panel, block);
            self.apply_updates(number, earlier, block)?;
            let negatives =
                eliminate(block, panel.rows.len(), panel.steps.start, self.pivots, &mut self.scratch);
            self.pivots.count(negatives).then_some(())?;
        }
        Some(())
    }

    #[inline(always)]
    fn assemble(&self, panel: &Panel, block: &mut [f64]) {
        block.fill(0.0);
        for (column, step) in block.chunks_exact_mut(panel.rows.len()).zip(panel.steps.clone()) {
            for entry in &self.symbolic.entries[step] {
                column[entry.row as usize - panel.rows_above] = self.matrix[entry.place as usize];
            }
        }
    }

    /// `earlier` is the part of the factor that this task has computed so far.
    #[inline(always)]
    fn apply_updates(&mut self, number: usize, earlier: &[f64], block: &mut [f64]) -> Option<()> {
        let symbolic = self.symbolic;
        let (panel, updates) = (&symbolic.panels[number], &symbolic.updates[number]);
        if updates.is_empty() {
            return Some(());
        }
        symbolic.rows_of(panel).iter().zip(0..).for_each(|(&row, at)| self.position_of[row as usize] = at);
        for update in updates {
            let from = &symbolic.panels[update.source as usize];
            let of_task =
                if from.task == panel.task { earlier } else { (*self.published[from.task].wait())? };
            let source = Source {
                values: &of_task[from.values.start - symbolic.tasks[from.task].values.start..],
                height: from.rows.len(),
                width: from.steps.len(),
                diagonal: 0,
                first: update.first as usize,
                count: update.count as usize,
            };
            let rows = &symbolic.rows_of(from)[source.first..];
            let [top, bottom] =
                [rows[0], rows[rows.len() - 1]].map(|row| self.position_of[row as usize] as usize);
            if bottom - top < rows.len() {
                source.subtract_in_place(block, panel.rows.len(), (top, top), &mut self.scratch);
            } else {
                self.positions.clear();
                self.positions.extend(rows.iter().map(|&row| self.position_of[row as usize]));
                source.subtract_scattered(block, panel.rows.len(), &self.positions, &mut self.scratch);
            }
        }
        Some(())
    }
}

/// Applies the inverse of a panel's `L D`.
#[inline(always)]
fn solve_forwards(panel: &Panel, rows: &[u32], values: &[f64], vector: &mut [f64], gathered: &mut [f64]) {
    let (width, height) = (panel.steps.len(), rows.len());
    if width == 1 {
        let own = vector[panel.steps.start];
        rows[1..].iter().zip(&values[1..]).for_each(|(&row, entry)| vector[row as usize] -= own * entry);
        vector[panel.steps.start] = own / values[0];
        return;
    }
    let (own, below) = (&mut vector[panel.steps.clone()], &mut gathered[width..height]);
    for (at, column) in values.chunks_exact(height).enumerate() {
        let entry = own[at];
        subtract_multiple(&mut own[at + 1..], entry, &column[at + 1..]);
    }
    below.fill(0.0);
    subtract_combination(below, &values[width..], height, own);
    own.iter_mut().zip(values.iter().step_by(height + 1)).for_each(|(entry, pivot)| *entry /= pivot);
    rows[width..].iter().zip(below).for_each(|(&row, entry)| vector[row as usize] += *entry);
}

/// Applies the inverse of a panel's `L'`.
#[inline(always)]
fn solve_backwards(panel: &Panel, rows: &[u32], values: &[f64], vector: &mut [f64], gathered: &mut [f64]) {
    if panel.steps.len() == 1 {
        let sum: f64 =
            rows[1..].iter().zip(&values[1..]).map(|(&row, entry)| vector[row as usize] * entry).sum();
        vector[panel.steps.start] -= sum;
        return;
    }
    let local = &mut gathered[..rows.len()];
    local.iter_mut().zip(rows).for_each(|(entry, &row)| *entry = vector[row as usize]);
    for (at, column) in values.chunks_exact(rows.len()).enumerate().rev() {
        local[at] -= dot(&local[at + 1..], &column[at + 1..]);
    }
    vector[panel.steps.clone()].copy_from_slice(&local[..panel.steps.len()]);
}
