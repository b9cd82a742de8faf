//! Ways to end a solve from outside.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use sif_model::Cancel;

use crate::Status;

/// A cancel flag and a deadline, which the methods poll even inside an iteration.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Stop {
    /// Ends the solve with [`Status::Cancelled`].
    pub cancel: Cancel,
    /// Ends the solve with [`Status::TimeLimit`].
    pub deadline: Option<Instant>,
}

impl Stop {
    /// Stops when `cancel` is raised, or when `time_limit` has passed from now.
    pub fn new(cancel: Cancel, time_limit: Option<Duration>) -> Self {
        Self { cancel, deadline: time_limit.and_then(|limit| Instant::now().checked_add(limit)) }
    }

    /// Runs work that cannot poll on a thread of its own, and abandons it if the solve must end.
    pub(crate) fn wait_for<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Status> {
        let (sender, receiver) = mpsc::channel();
        std::thread::spawn(move || sender.send(work()).is_ok());
        loop {
            match receiver.recv_timeout(Duration::from_millis(20)) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => self.check()?,
                Err(RecvTimeoutError::Disconnected) => return Err(Status::Stalled),
            }
        }
    }

    /// Fails with the status to report, if the solve must end. The deadline is looked at first,
    /// so that a watchdog can raise the flag to interrupt an evaluation that outlasts it.
    pub(crate) fn check(&self) -> Result<(), Status> {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Status::TimeLimit)
        } else if self.cancel.is_cancelled() {
            Err(Status::Cancelled)
        } else {
            Ok(())
        }
    }
}
