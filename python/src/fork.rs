//! Work in a child of `fork`, which `multiprocessing` makes.
//!
//! Such a child has rayon's global pool without its threads, and would wait for them for ever.
//! It works on one thread instead, as suits a member of a process pool.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};

use pyo3::prelude::*;
use rayon::ThreadPoolBuilder;

static IS_CHILD: AtomicBool = AtomicBool::new(false);

/// For `os.register_at_fork`.
#[pyfunction]
pub(crate) fn note_fork() {
    IS_CHILD.store(true, Ordering::Relaxed);
}

/// In a child, makes the calling thread a pool of its own, for good.
pub(crate) fn prepare_thread() -> io::Result<()> {
    if IS_CHILD.load(Ordering::Relaxed) && rayon::current_thread_index().is_none() {
        let pool = ThreadPoolBuilder::new().num_threads(1).use_current_thread().build();
        std::mem::forget(pool.map_err(io::Error::other)?);
    }
    Ok(())
}

/// Does `work`: in a child, on a pool that lasts only as long.
pub(crate) fn with_pool<T: Send>(stack: usize, work: impl FnOnce() -> T + Send) -> io::Result<T> {
    if !IS_CHILD.load(Ordering::Relaxed) {
        return Ok(work());
    }
    let pool = ThreadPoolBuilder::new().num_threads(1).stack_size(stack).build();
    Ok(pool.map_err(io::Error::other)?.install(work))
}
