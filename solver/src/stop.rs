//! Ways to end a solve from outside.

use std::cell::LazyCell;
use std::fmt;
use std::panic::resume_unwind;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, LazyLock};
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
    alarm: Option<Arc<Alarm>>,
}

/// Something to do at the first poll after a given time.
struct Alarm {
    time: Instant,
    action: LazyLock<(), Box<dyn FnOnce() + Send>>,
}

impl fmt::Debug for Alarm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.time.fmt(formatter)
    }
}

impl Stop {
    /// Stops when `cancel` is raised, or when `time_limit` has passed from now.
    pub fn new(cancel: Cancel, time_limit: Option<Duration>) -> Self {
        Self { cancel, deadline: time_limit.and_then(|limit| Instant::now().checked_add(limit)), alarm: None }
    }

    /// Lets the first poll after `delay` call `action`.
    pub(crate) fn set_alarm(&mut self, delay: Duration, action: impl FnOnce() + Send + 'static) {
        self.alarm =
            Some(Arc::new(Alarm { time: Instant::now() + delay, action: LazyLock::new(Box::new(action)) }));
    }

    /// Runs work that cannot poll on a thread of its own, and abandons it if the solve must end.
    pub(crate) fn wait_for<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Status> {
        let (sender, receiver) = mpsc::channel();
        let worker = std::thread::spawn(move || sender.send(work()).is_ok());
        loop {
            match receiver.recv_timeout(Duration::from_millis(20)) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => self.check()?,
                // The work has panicked, which must not pass for a result.
                Err(RecvTimeoutError::Disconnected) => {
                    return worker.join().map_or_else(|panic| resume_unwind(panic), |_| Err(Status::Stalled));
                }
            }
        }
    }

    /// Fails with the status to report, if the solve must end. The deadline is looked at first,
    /// so that a watchdog can raise the flag to interrupt an evaluation that outlasts it.
    pub(crate) fn check(&self) -> Result<(), Status> {
        let now = LazyCell::new(Instant::now);
        if let Some(alarm) = self.alarm.as_ref().filter(|alarm| *now >= alarm.time) {
            LazyLock::force(&alarm.action);
        }
        if self.deadline.is_some_and(|deadline| *now >= deadline) {
            Err(Status::TimeLimit)
        } else if self.cancel.is_cancelled() {
            Err(Status::Cancelled)
        } else {
            Ok(())
        }
    }
}

/// Runs the last work of a solve that has been stopped, under a flag of its own that is raised if it takes long.
pub(crate) fn with_grace<T>(work: impl FnOnce(Cancel) -> T) -> T {
    with_time_limit(Duration::from_millis(200), work)
}

/// Runs work under a flag that is raised once `limit` has passed.
pub(crate) fn with_time_limit<T>(limit: Duration, work: impl FnOnce(Cancel) -> T) -> T {
    let cancel = Cancel::default();
    let (_working, finished) = mpsc::channel::<()>();
    let raised = cancel.clone();
    std::thread::spawn(move || {
        if finished.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
            raised.cancel();
        }
    });
    work(cancel)
}

#[cfg(test)]
mod tests {
    #[test]
    #[should_panic(expected = "a fault of ours")]
    fn a_panic_on_the_other_thread_is_passed_on() {
        super::Stop::default().wait_for::<()>(|| panic!("a fault of ours")).ok();
    }
}
