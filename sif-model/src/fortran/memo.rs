//! Remembers long calls, so that one that is repeated with nothing changed need not run.
//!
//! Files often have one function for all entries of a Hessian, which computes the whole matrix
//! anew for each.

use std::ops::Range;

use super::program::Storage;

/// A call is remembered once it has taken this many steps for each cell that has to be copied.
const STEPS_PER_CELL: u64 = 16;
/// The most cells that all memos together hold.
const MOST_CELLS: usize = 1 << 22;

/// The last run from one call site.
pub(super) struct Memo<N> {
    /// The routine and its arguments.
    bindings: Vec<Storage>,
    /// The cells that the call can reach.
    reach: Vec<Range<usize>>,
    before: Vec<N>,
    /// Empty until the call has returned.
    after: Vec<N>,
}

pub(super) struct Memos<N> {
    /// By call site.
    sites: Vec<Option<Memo<N>>>,
    cells: usize,
}

fn gather<'m, N: Copy>(reach: &'m [Range<usize>], memory: &'m [N]) -> impl Iterator<Item = N> + 'm {
    reach.iter().flat_map(|cells| &memory[cells.clone()]).copied()
}

impl<N: Copy + PartialEq> Memos<N> {
    pub(super) fn new(sites: usize) -> Self {
        Self { sites: std::iter::repeat_with(|| None).take(sites).collect(), cells: 0 }
    }

    pub(super) fn watches(&self, site: usize) -> bool {
        self.sites[site].is_some()
    }

    /// Gives the memory the effect of the call and returns true, or else starts to record it.
    pub(super) fn replay(
        &mut self,
        site: usize,
        bindings: Vec<Storage>,
        reach: Vec<Range<usize>>,
        memory: &mut [N],
    ) -> bool {
        let Some(memo) = &mut self.sites[site] else { return false };
        let is_same_call = !memo.after.is_empty() && memo.bindings == bindings && memo.reach == reach;
        if is_same_call && gather(&reach, memory).eq(memo.before.iter().copied()) {
            let mut after = &memo.after[..];
            for cells in reach {
                memory[cells.clone()].copy_from_slice(after.split_off(..cells.len()).unwrap_or_default());
            }
            return true;
        }
        memo.after.clear();
        memo.before.clear();
        memo.before.extend(gather(&reach, memory));
        (memo.bindings, memo.reach) = (bindings, reach);
        false
    }

    /// Notes that a call has returned after `steps` steps.
    pub(super) fn finish(&mut self, site: usize, steps: u64, memory: &[N]) {
        let (is_long, size) = (steps > STEPS_PER_CELL * memory.len() as u64, 2 * memory.len());
        match &mut self.sites[site] {
            Some(memo) if is_long => memo.after.extend(gather(&memo.reach, memory)),
            memo @ Some(_) => (*memo, self.cells) = (None, self.cells - size),
            memo if is_long && self.cells + size <= MOST_CELLS => {
                *memo = Some(Memo { bindings: vec![], reach: vec![], before: vec![], after: vec![] });
                self.cells += size;
            }
            None => {}
        }
    }
}
