//! Stops a solve from outside, wherever it is: even within one long evaluation.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use sif_model::{Cancel, Problem};

use super::folder::Folder;
use crate::Stop;

const POLL: Duration = Duration::from_millis(50);
/// The watching thread starts only after this delay, since starting it takes as long as a small solve.
const UNWATCHED: Duration = Duration::from_millis(20);

/// Runs `work` with a stop that follows `outer` and also heeds the deletion of `ALIVE.d`.
pub(super) fn watching<T>(
    problem: &Problem,
    folder: &Folder,
    outer: &Stop,
    work: impl FnOnce(Stop) -> T,
) -> T {
    // A flag of its own, since the caller's may serve other solves too.
    let mut inner = outer.clone();
    inner.cancel = Cancel::default();
    let cancel = inner.cancel.clone();
    if outer.cancel.is_cancelled() {
        cancel.cancel();
    }
    let (_running, finished) = mpsc::channel::<()>();
    let (outer, is_alive) = (outer.clone(), folder.life_sign());
    // It ends by itself, and nothing waits for it.
    let start_watch = move || {
        std::thread::spawn(move || {
            while outer.check().is_ok() && is_alive() {
                if finished.recv_timeout(POLL) != Err(RecvTimeoutError::Timeout) {
                    return;
                }
            }
            cancel.cancel();
        });
    };
    if problem.calls_routines() {
        // The very first evaluation may be a long one.
        start_watch();
    } else {
        inner.set_alarm(UNWATCHED, start_watch);
    }
    work(inner)
}
