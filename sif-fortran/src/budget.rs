//! Limits on the work that a file can ask for, and a way to stop that work.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// How much a file may ask for. The defaults are above anything in CUTEst.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Cards carried out, with each trip of a loop counted.
    pub executed_cards: u64,
    /// Variables, groups, elements and array parameters together; also the cells of Fortran arrays.
    pub entities: usize,
    /// Depth of brackets and operators in an expression.
    pub nesting: usize,
    /// Fortran statements carried out for one element or group.
    pub fortran_steps: u64,
    /// Depth of Fortran calls.
    pub call_depth: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            executed_cards: 150_000_000,
            entities: 10_000_000,
            nesting: 200,
            fortran_steps: 300_000_000,
            call_depth: 100,
        }
    }
}

/// A flag that asks long work to stop. Clones share the flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel {
    flag: Arc<AtomicBool>,
    poll: Option<fn() -> bool>,
}

impl Cancel {
    /// A flag that also counts as raised while `poll` says so, for a caller with no second thread to
    /// raise it. The thread that does the work calls `poll` often, so it must be quick.
    pub fn polling(poll: fn() -> bool) -> Self {
        Self { poll: Some(poll), ..Self::default() }
    }

    /// Asks all work that holds a clone to stop.
    pub fn cancel(&self) {
        self.flag.store(true, Ordering::Relaxed);
    }

    /// Whether the work is to stop.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.flag.load(Ordering::Relaxed) || self.poll.is_some_and(|poll| poll())
    }
}
