//! Long work that answers Ctrl-C.

use std::cell::Cell;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use sif_model::Cancel;

use crate::fork;

const POLL: Duration = Duration::from_millis(25);
/// What a main thread has, since the limits on nesting are set for that.
const STACK: usize = 8 << 20;

thread_local! {
    static NEXT_POLL: Cell<Instant> = Cell::new(Instant::now());
    static IS_IN_HANDLER: Cell<bool> = const { Cell::new(false) };
    /// What a signal handler raised during the evaluation under way.
    static RAISED: Cell<Option<PyErr>> = const { Cell::new(None) };
}

/// A flag for evaluations, which stay on the caller's thread since they are too frequent to start one.
///
/// It runs the signal handlers now and then, and stops the work if one raises: see [`take_raised`].
pub(crate) fn on_signal() -> Cancel {
    Cancel::polling(|| {
        let mut raised = RAISED.take();
        if raised.is_none() && Instant::now() >= NEXT_POLL.get() {
            let was_in_handler = IS_IN_HANDLER.replace(true);
            raised = Python::try_attach(|py| py.check_signals()).and_then(Result::err);
            IS_IN_HANDLER.set(was_in_handler);
            NEXT_POLL.set(Instant::now() + POLL);
        }
        let stops = raised.is_some();
        RAISED.set(raised);
        stops
    })
}

/// The exception that stopped this thread's last evaluation.
pub(crate) fn take_raised() -> PyResult<()> {
    RAISED.take().map_or(Ok(()), Err)
}

/// Whether the caller is a signal handler that has broken into an evaluation.
pub(crate) fn is_in_handler() -> bool {
    IS_IN_HANDLER.get()
}

/// Runs `work`, which heeds `cancel`, without the GIL.
///
/// Python runs signal handlers only in its main thread, so the caller waits and polls while another
/// thread works. If a handler raises, the work is cancelled and the exception goes on.
pub(crate) fn watched<T: Send>(py: Python, cancel: &Cancel, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    watched_until(py, cancel, None, work)
}

/// As [`watched`], and raises `cancel` at a deadline too, which stops even one long evaluation.
pub(crate) fn watched_until<T: Send>(
    py: Python,
    cancel: &Cancel,
    deadline: Option<Instant>,
    work: impl FnOnce() -> T + Send,
) -> PyResult<T> {
    py.detach(|| {
        std::thread::scope(|scope| {
            let (running, finished) = mpsc::channel::<()>();
            let worker = std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, move || {
                let _running = running;
                fork::with_pool(STACK, work)
            })?;
            while finished.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                Python::try_attach(|py| py.check_signals()).transpose().inspect_err(|_| cancel.cancel())?;
                if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                    cancel.cancel();
                }
            }
            Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?)
        })
    })
}
