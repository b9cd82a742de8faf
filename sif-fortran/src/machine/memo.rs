//! Remembers long calls, so that one that is repeated with nothing changed need not run.
//!
//! Files often have one function for all entries of a Hessian, which computes the whole matrix
//! anew for each.

use std::ops::Range;

use super::program::{Binding, Entry};

/// A call is remembered once it has taken this many steps for each cell that has to be copied.
const STEPS_PER_CELL: usize = 4;
/// A shorter call is never worth remembering.
const LEAST_STEPS: usize = 500;
/// The most cells that all memos together hold.
const MOST_CELLS: usize = 1 << 21;
/// A site is given up after this many calls that were not repeats, and a few more for each that was.
const FIRST_MISSES: u64 = 16;
const MISSES_PER_HIT: u64 = 8;

/// The last run from one call site.
struct Memo<N> {
    /// The routine's first instruction.
    routine: u32,
    arguments: Vec<Binding>,
    before: Vec<N>,
    /// Empty until the call has returned.
    after: Vec<N>,
    misses_left: u64,
}

enum Site<N> {
    /// No call has returned yet.
    Untried,
    /// The last call was too short to remember.
    Short,
    Remembered(Memo<N>),
    GivenUp,
}

/// A routine with its arguments bound.
#[derive(Clone, Copy)]
pub(crate) struct Invocation<'i> {
    site: usize,
    entry: &'i Entry,
    arguments: &'i [Binding],
}

impl<'i> Invocation<'i> {
    #[inline]
    pub(crate) fn new(site: usize, entry: &'i Entry, slots: &'i [Binding]) -> Self {
        Self { site, entry, arguments: &slots[entry.first_slot as usize..][..entry.arguments] }
    }

    /// All cells that the call can read or write, and that can change.
    fn reach(self) -> impl Iterator<Item = Range<usize>> {
        let passed = self.arguments.iter().map(|argument| argument.cells());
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

pub(crate) struct Memos<N> {
    /// Each with the machine's steps at its last call.
    sites: Vec<(Site<N>, u64)>,
    cells: usize,
}

impl<N: Copy + PartialEq> Memos<N> {
    pub(crate) fn new(sites: usize) -> Self {
        Self { sites: std::iter::repeat_with(|| (Site::Untried, 0)).take(sites).collect(), cells: 0 }
    }

    /// Whether the calls from a site are remembered, or may yet be.
    pub(crate) fn watches(&self, site: usize) -> bool {
        matches!(self.sites[site].0, Site::Untried | Site::Remembered(_))
    }

    /// Gives the memory the effect of the call, at a step for each cell, or else starts to record it.
    #[inline]
    pub(crate) fn replay(&mut self, call: Invocation, steps: &mut u64, memory: &mut [N]) -> bool {
        let (site, began) = &mut self.sites[call.site];
        *began = *steps;
        let Site::Remembered(memo) = site else { return false };
        let is_same_call =
            !memo.after.is_empty() && memo.routine == call.entry.start && memo.arguments == call.arguments;
        if is_same_call && call.beside(&memo.before).all(|(cells, before)| memory[cells] == *before) {
            call.beside(&memo.after).for_each(|(cells, after)| memory[cells].copy_from_slice(after));
            memo.misses_left += MISSES_PER_HIT;
            *steps += memo.after.len() as u64;
            return true;
        }
        if memo.misses_left == 0 {
            *site = Site::GivenUp;
            return false;
        }
        memo.misses_left -= 1;
        memo.after.clear();
        memo.routine = call.entry.start;
        call.arguments.clone_into(&mut memo.arguments);
        call.copy(memory, &mut memo.before);
        false
    }

    /// Notes that a call has returned, when the machine's count of steps is `steps`.
    #[inline]
    pub(crate) fn finish(&mut self, call: Invocation, steps: u64, memory: &[N]) {
        let (site, began) = &mut self.sites[call.site];
        let taken = steps.saturating_sub(*began) as usize;
        if matches!(site, Site::GivenUp) {
            return;
        }
        let is_long = taken >= LEAST_STEPS && call.entry.reach.is_some();
        let size = is_long.then(|| call.reach().map(|cells| cells.len()).sum::<usize>());
        match (&mut *site, size.filter(|size| taken >= STEPS_PER_CELL * size)) {
            (Site::Remembered(memo), Some(_)) => call.copy(memory, &mut memo.after),
            (_, Some(size)) if self.cells + 2 * size <= MOST_CELLS => {
                let (arguments, before, after) = Default::default();
                *site = Site::Remembered(Memo {
                    routine: 0,
                    arguments,
                    before,
                    after,
                    misses_left: FIRST_MISSES,
                });
                self.cells += 2 * size;
            }
            _ => *site = Site::Short,
        }
    }
}
