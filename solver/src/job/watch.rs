//! Stops a solve from outside, wherever it is: even within one long evaluation.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use sif_model::Cancel;

use super::folder::Folder;
use crate::Stop;

const POLL: Duration = Duration::from_millis(50);

/// Runs `work` with a stop that follows `outer` and also heeds the deletion of `ALIVE.d`.
pub(super) fn watching<T>(folder: &Folder, outer: &Stop, work: impl FnOnce(Stop) -> T) -> T {
    // A flag of its own, since the caller's may serve other solves too.
    let inner = Stop { cancel: Cancel::default(), ..outer.clone() };
    let cancel = inner.cancel.clone();
    if outer.cancel.is_cancelled() {
        cancel.cancel();
    }
    let (_running, finished) = mpsc::channel::<()>();
    let (outer, is_alive) = (outer.clone(), folder.life_sign());
    // It ends by itself. Waiting for it would take longer than a small solve does.
    std::thread::spawn(move || {
        while finished.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
            if outer.check().is_err() || !is_alive() {
                return cancel.cancel();
            }
        }
    });
    work(inner)
}
