//! The elimination tree of an ordered matrix. Unknowns are numbered by their *step*, their place in the order.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::cholesky::simplicial;
use sif_model::Rows;

use super::SymmetricMatrix;

const NO_PARENT: u32 = u32::MAX;

/// For each step, the first later step that it updates, and how many it updates.
pub(super) struct EliminationTree {
    pub(super) parents: Vec<u32>,
    pub(super) borders: Vec<u32>,
}

impl EliminationTree {
    pub(super) fn new(matrix: &SymmetricMatrix, steps: &[u32]) -> Self {
        let size = matrix.size();
        let permuted = matrix.positions().map(|(i, j)| (steps[i as usize], steps[j as usize]));
        let upper = Rows::from_pairs(size, permuted.map(|(i, j)| (i.max(j), i.min(j))));
        let ends = (0..size).map(|column| upper.range(column).end as u32);
        let starts: Vec<u32> = [0].into_iter().chain(ends).collect();
        let pattern =
            SymbolicSparseColMatRef::new_unsorted_checked(size, size, &starts, None, upper.entries());
        let (mut parents, mut counts) = (vec![0i32; size], vec![0u32; size]);
        let mut scratch = MemBuffer::new(simplicial::prefactorize_symbolic_cholesky_scratch::<u32>(
            size,
            upper.entries().len(),
        ));
        simplicial::prefactorize_symbolic_cholesky(
            &mut parents,
            &mut counts,
            pattern,
            MemStack::new(&mut scratch),
        );
        Self {
            parents: parents.into_iter().map(|parent| u32::try_from(parent).unwrap_or(NO_PARENT)).collect(),
            borders: counts.into_iter().map(|count| count - 1).collect(),
        }
    }

    /// Renumbers the steps so that each subtree is consecutive, with the widest child last.
    pub(super) fn postordered(self, unknowns: &mut Vec<u32>, steps: &mut [u32]) -> Self {
        let size = self.parents.len();
        let by_border = Rows::from_pairs(size, self.borders.iter().copied().zip(0u32..));
        let parent_or_top = |step: u32| self.parents[step as usize].min(size as u32);
        let children =
            Rows::from_pairs(size + 1, by_border.entries().iter().map(|&step| (parent_or_top(step), step)));
        let mut old_steps = Vec::with_capacity(size);
        let mut pending = children[size].to_vec();
        while let Some(step) = pending.pop() {
            old_steps.push(step as usize);
            pending.extend_from_slice(&children[step as usize]);
        }
        old_steps.reverse();

        let reordered: Vec<u32> = old_steps.iter().map(|&old| unknowns[old]).collect();
        for (&unknown, step) in reordered.iter().zip(0..) {
            steps[unknown as usize] = step;
        }
        let renumbered =
            |old: u32| unknowns.get(old as usize).map_or(NO_PARENT, |&unknown| steps[unknown as usize]);
        let parents = old_steps.iter().map(|&old| renumbered(self.parents[old])).collect();
        *unknowns = reordered;
        Self { parents, borders: old_steps.iter().map(|&old| self.borders[old]).collect() }
    }

    /// The entries of the factor below its diagonal, and the multiplications that it takes.
    pub(super) fn work(&self) -> (f64, f64) {
        let borders = self.borders.iter().map(|&border| f64::from(border));
        (borders.clone().sum(), borders.map(|border| 0.5 * border * (border + 3.0)).sum())
    }
}
