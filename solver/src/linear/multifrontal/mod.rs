//! A multifrontal `L D L'` factorisation with pivots of order one and two (Duff and Reid, ACM TOMS 9, 1983).
//!
//! A matrix with zeros on its diagonal does not survive a fixed order of pivots. Here a pivot that is
//! too small waits for its parent's front.

mod columns;
mod front;
mod update;
mod worker;

use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use self::worker::{Job, Worker, front_work};
use super::assembly_tree::AssemblyTree;
use super::dense::vectorized;
use super::{Breakdown, Ordering, SymmetricMatrix, TooLarge};
use crate::Stop;

/// The largest multiplier allowed at first. Iterative refinement makes up for the loss.
const LOOSEST_GROWTH: f64 = 1e8;
const UNCHECKED_GROWTH: f64 = 1e15;
const STRICTEST_GROWTH: f64 = 1e2;
/// Delayed pivots may multiply the planned work by this, plus `DELAY_ALLOWANCE` multiplications (for each unknown,
/// and in all).
const DELAY_FACTOR: f64 = 2.5;
const DELAY_ALLOWANCE: (f64, f64) = (500.0, 2e6);

/// The factors of symmetric matrices of one pattern.
pub(super) struct Multifrontal {
    tree: AssemblyTree,
    /// The largest multiplier of any pivot.
    growth_limit: f64,
    work_limit: f64,
    /// What each unknown's row and column are multiplied by.
    scales: Vec<f64>,
    /// The runs of nodes that the cores share.
    subtrees: Vec<Range<usize>>,
    /// One for each of the `subtrees`, and the last for all other nodes.
    workers: Vec<Worker>,
    /// The right-hand side by steps, and the part of it that belongs to one front.
    permuted: Vec<f64>,
    gathered: Vec<f64>,
}

impl Multifrontal {
    pub(super) fn new(matrix: &SymmetricMatrix, ordering: Ordering) -> Result<Self, TooLarge> {
        let tree = AssemblyTree::new(matrix, ordering)?;
        let subtrees = tree.subtrees().filter(|subtrees| subtrees.len() > 1).unwrap_or_default();
        Ok(Self {
            tree,
            growth_limit: LOOSEST_GROWTH,
            work_limit: f64::INFINITY,
            scales: vec![1.0; matrix.size()],
            workers: (0..=subtrees.len()).map(|_| Worker::default()).collect(),
            subtrees,
            permuted: vec![0.0; matrix.size()],
            gathered: vec![0.0; matrix.size()],
        })
    }

    /// Tightens the pivot threshold. False if it is at its tightest already.
    pub(super) fn pivot_more_strictly(&mut self) -> bool {
        let before = self.growth_limit;
        self.growth_limit = (before / 1e3).max(STRICTEST_GROWTH);
        self.growth_limit < before
    }

    /// Loosens the pivot threshold, so that only nearly zero pivots are delayed. False if that was so already.
    pub(super) fn pivot_loosely(&mut self) -> bool {
        std::mem::replace(&mut self.growth_limit, UNCHECKED_GROWTH) < UNCHECKED_GROWTH
    }

    /// Gives up with [`Breakdown::Crowded`], or not, when delays multiply the work.
    pub(super) fn limit_delays(&mut self, is_limited: bool) {
        let planned = self.tree.nodes.iter().zip(self.tree.borders.iter());
        let planned: f64 =
            planned.map(|(node, border)| front_work(node.steps.len(), node.steps.len() + border.len())).sum();
        let allowance = DELAY_ALLOWANCE.0 * self.scales.len() as f64 + DELAY_ALLOWANCE.1;
        self.work_limit = if is_limited {
            DELAY_FACTOR * planned + allowance
        } else {
            (20.0 * planned + allowance).max(1e11)
        };
    }

    /// Factorises `matrix` and counts its negative eigenvalues, unless there are over `most_negatives`.
    pub(super) fn factorize(
        &mut self,
        matrix: &SymmetricMatrix,
        most_negatives: usize,
        stop: &Stop,
    ) -> Result<usize, Breakdown> {
        self.equilibrate(matrix);
        let job = Job {
            tree: &self.tree,
            matrix,
            scales: &self.scales,
            growth_limit: self.growth_limit,
            work_limit: self.work_limit,
            most_negatives,
            is_stopped: &|| stop.check().is_err(),
        };
        eliminate_all(&job, &self.subtrees, &mut self.workers).map_err(|breakdown| match breakdown {
            Breakdown::Singular { unknown: step } => {
                Breakdown::Singular { unknown: self.tree.unknowns[step] as usize }
            }
            other => other,
        })
    }

    /// Turns a right-hand side into the solution.
    pub(super) fn solve(&mut self, vector: &mut [f64]) {
        for (entry, &unknown) in self.permuted.iter_mut().zip(&self.tree.unknowns) {
            *entry = vector[unknown as usize] * self.scales[unknown as usize];
        }
        vectorized(
            #[inline(always)]
            || {
                for worker in &self.workers {
                    worker.columns.solve_forwards(&mut self.permuted, &mut self.gathered);
                }
            },
        );
        self.solve_backwards(vector);
    }

    /// Makes the factors those of a positive definite matrix, by turning the sign of each negative
    /// eigenvalue of a pivot. `direction` becomes one of negative curvature, or zero if there is none.
    pub(super) fn reflect_pivots(&mut self, direction: &mut [f64]) {
        self.workers.iter_mut().for_each(|worker| worker.columns.reflect_pivots(&mut self.permuted));
        self.solve_backwards(direction);
    }

    /// Applies the inverse of `L'` to `permuted`, and puts the result in `solution`.
    fn solve_backwards(&mut self, solution: &mut [f64]) {
        vectorized(
            #[inline(always)]
            || {
                for worker in self.workers.iter().rev() {
                    worker.columns.solve_backwards(&mut self.permuted, &mut self.gathered);
                }
            },
        );
        for (entry, &unknown) in self.permuted.iter().zip(&self.tree.unknowns) {
            solution[unknown as usize] = entry * self.scales[unknown as usize];
        }
    }

    /// Scales the matrix so that no entry is over 1, which makes the test of pivots fair to all rows.
    fn equilibrate(&mut self, matrix: &SymmetricMatrix) {
        for row in 0..matrix.size() {
            let (columns, values) = matrix.row(row);
            let mut largest = 0.0;
            for (&column, value) in columns.iter().zip(values) {
                let (other, size) = (&mut self.scales[column as usize], value.abs());
                *other = if size > *other { size } else { *other };
                largest = if size > largest { size } else { largest };
            }
            self.scales[row] = largest;
        }
        for scale in &mut self.scales {
            *scale = if *scale > 1e-200 { scale.sqrt().recip() } else { 1.0 };
        }
    }
}

/// Eliminates the subtrees on all cores, and then the nodes above them.
fn eliminate_all(
    job: &Job<'_>,
    subtrees: &[Range<usize>],
    workers: &mut [Worker],
) -> Result<usize, Breakdown> {
    workers.iter_mut().for_each(Worker::clear);
    let Some((top, below)) = workers.split_last_mut() else { return Ok(0) };
    // The first breakdown in the order of the nodes is reported, so only later subtrees are abandoned.
    let first_failure = AtomicUsize::new(usize::MAX);
    let run = |(at, worker): (usize, &mut Worker)| {
        let is_stopped = || first_failure.load(Relaxed) < at || (job.is_stopped)();
        if is_stopped() {
            return Err(Breakdown::Stopped);
        }
        let outcome = worker.run(&Job { is_stopped: &is_stopped, ..*job }, subtrees[at].clone());
        outcome.inspect_err(|_| _ = first_failure.fetch_min(at, Relaxed))
    };
    let mut outcomes = Vec::new();
    if !below.is_empty() {
        below.par_iter_mut().enumerate().with_max_len(1).map(run).collect_into_vec(&mut outcomes);
    }
    outcomes.into_iter().collect::<Result<(), _>>()?;
    let mut done = 0;
    for (nodes, worker) in subtrees.iter().zip(&*below) {
        top.run(job, done..nodes.start)?;
        top.absorb(worker, job)?;
        done = nodes.end;
    }
    top.run(job, done..job.tree.nodes.len())?;
    Ok(top.negatives)
}
