//! A thread for one document's heavy work.
//!
//! Work on an old version ends before work on a new one starts, so that a large problem is never decoded twice at
//! once. One thread also uses the least memory, since allocators keep freed memory for each thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;

use tokio::sync::oneshot;
use tower_lsp_server::jsonrpc::Result;

use crate::failure::{STACK_BYTES, fault};

/// The thread ends when this is dropped and its work is done.
pub(super) struct Lane(mpsc::Sender<Box<dyn FnOnce() + Send>>);

impl Lane {
    pub(super) fn new() -> Self {
        let (sender, jobs) = mpsc::channel::<Box<dyn FnOnce() + Send>>();
        let work = || jobs.into_iter().for_each(|job| drop(catch_unwind(AssertUnwindSafe(job))));
        // If no thread can be had, every job fails, and says so.
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work).ok();
        Self(sender)
    }

    /// Runs `work` on the thread, unless the caller has stopped waiting by the time its turn comes.
    pub(super) async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T> {
        let (sender, result) = oneshot::channel();
        self.start(move || {
            if !sender.is_closed() {
                sender.send(work()).ok();
            }
        });
        result.await.map_err(|_| fault("the check of a document panicked, or could not start"))
    }

    pub(super) fn start(&self, work: impl FnOnce() + Send + 'static) {
        self.0.send(Box::new(work)).ok();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_lane_outlives_a_panic() {
        let lane = Lane::new();
        assert!(lane.run(|| panic!("out of cheese")).await.is_err());
        assert_eq!(lane.run(|| 7).await, Ok(7));
    }
}
