//! How a request fails: with a message for the user, and without harm to the server.

use std::sync::{Mutex, MutexGuard, PoisonError};

use sif_model::Cancel;
use tower_lsp_server::jsonrpc::{Error, ErrorCode, Result};

use crate::lsp::error_codes::REQUEST_FAILED;

/// The stack size of a main thread, so that the server can read any file that the checker can.
pub(crate) const STACK_BYTES: usize = 8 << 20;

/// Locks a mutex even after a panic, which must cost one request and no more.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A well-formed request that cannot be granted.
pub(crate) fn refusal(message: impl Into<String>) -> Error {
    Error { code: ErrorCode::ServerError(REQUEST_FAILED), message: message.into().into(), data: None }
}

/// Does work off the thread that reads messages. If it panics, only this request is lost.
pub(crate) async fn isolated<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    tokio::task::spawn_blocking(work).await.map_err(fault)
}

/// Like [`isolated`], with a flag that is raised when the request is cancelled.
pub(crate) async fn cancellable<T: Send + 'static>(
    work: impl FnOnce(&Cancel) -> T + Send + 'static,
) -> Result<T> {
    struct CancelOnDrop(Cancel);
    impl Drop for CancelOnDrop {
        fn drop(&mut self) {
            self.0.cancel();
        }
    }
    let cancel = Cancel::default();
    // The protocol library cancels a request by dropping its future.
    let _guard = CancelOnDrop(cancel.clone());
    isolated(move || work(&cancel)).await
}

/// A request that failed through a defect of the server.
pub(crate) fn fault(cause: impl std::fmt::Display) -> Error {
    Error { message: format!("a fault in sif-lsp: {cause}").into(), ..Error::internal_error() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn dropping_a_request_stops_its_work() {
        let (sender, stopped) = tokio::sync::oneshot::channel();
        let work = cancellable(move |cancel| {
            while !cancel.is_cancelled() {
                std::thread::yield_now();
            }
            sender.send(()).ok();
        });
        assert!(tokio::time::timeout(std::time::Duration::ZERO, work).await.is_err());
        assert_eq!(stopped.await, Ok(()));
    }

    #[tokio::test]
    async fn a_panic_costs_one_request() {
        let error = isolated(|| panic!("out of cheese")).await.unwrap_err();
        assert_eq!(error.code, ErrorCode::InternalError);
        assert!(error.message.contains("out of cheese"));
        assert_eq!(isolated(|| 7).await, Ok(7));
    }
}
