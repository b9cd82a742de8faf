//! Remembers long calls, so that one that is repeated with nothing changed need not run.
//!
//! Files often have one function for all entries of a Hessian, which computes the whole matrix
//! anew for each.

use std::ops::Range;

use super::program::{Entry, Storage};

/// A call is remembered once it has taken this many steps for each cell that has to be copied.
const STEPS_PER_CELL: usize = 4;
/// A shorter call is never worth remembering.
const LEAST_STEPS: usize = 500;
/// The most cells that all memos together hold.
const MOST_CELLS: usize = 1 << 21;

/// The last run from one call site.
struct Memo<N> {
    /// The routine's first instruction.
    routine: u32,
    arguments: Vec<Storage>,
    before: Vec<N>,
    /// Empty until the call has returned.
    after: Vec<N>,
}

/// A routine with its arguments bound.
#[derive(Clone, Copy)]
pub(super) struct Invocation<'i> {
    pub(super) site: usize,
    pub(super) entry: &'i Entry,
    pub(super) arguments: &'i [Storage],
}

impl Invocation<'_> {
    /// All cells that the call can read or write.
    fn reach(self) -> impl Iterator<Item = Range<usize>> {
        let passed = self.arguments.iter().filter_map(|argument| match *argument {
            Storage::Cells(first, end) => Some(first as usize..end as usize),
            _ => None,
        });
        passed.chain(self.entry.reach.iter().flatten().cloned())
    }

    fn copy<N: Copy>(self, memory: &[N], to: &mut Vec<N>) {
        to.clear();
        self.reach().for_each(|cells| to.extend_from_slice(&memory[cells]));
    }

    /// Pairs each run of cells with its share of a copy.
    fn beside<N>(self, mut copy: &[N]) -> impl Iterator<Item = (Range<usize>, &[N])> {
        self.reach().map(move |cells| (cells.clone(), copy.split_off(..cells.len()).unwrap_or_default()))
    }
}

pub(super) struct Memos<N> {
    /// By call site.
    sites: Vec<Option<Memo<N>>>,
    cells: usize,
}

impl<N: Copy + PartialEq> Memos<N> {
    pub(super) fn new(sites: usize) -> Self {
        Self { sites: std::iter::repeat_with(|| None).take(sites).collect(), cells: 0 }
    }

    /// Gives the memory the effect of the call and returns the cells copied, or else starts to record it.
    #[inline]
    pub(super) fn replay(&mut self, call: Invocation, memory: &mut [N]) -> Option<usize> {
        let memo = self.sites[call.site].as_mut()?;
        let is_same_call =
            !memo.after.is_empty() && memo.routine == call.entry.start && memo.arguments == call.arguments;
        if is_same_call && call.beside(&memo.before).all(|(cells, before)| memory[cells] == *before) {
            call.beside(&memo.after).for_each(|(cells, after)| memory[cells].copy_from_slice(after));
            return Some(memo.after.len());
        }
        memo.after.clear();
        memo.routine = call.entry.start;
        call.arguments.clone_into(&mut memo.arguments);
        call.copy(memory, &mut memo.before);
        None
    }

    /// Notes that a call has returned after `steps` steps.
    #[inline]
    pub(super) fn finish(&mut self, call: Invocation, steps: usize, memory: &[N]) {
        let site = &mut self.sites[call.site];
        if (site.is_none() && steps < LEAST_STEPS) || call.entry.reach.is_none() {
            return;
        }
        let size: usize = call.reach().map(|cells| cells.len()).sum();
        match site {
            _ if steps < STEPS_PER_CELL * size => *site = None,
            Some(memo) => call.copy(memory, &mut memo.after),
            None if self.cells + 2 * size <= MOST_CELLS => {
                *site =
                    Some(Memo { routine: 0, arguments: Vec::new(), before: Vec::new(), after: Vec::new() });
                self.cells += 2 * size;
            }
            None => {}
        }
    }
}
