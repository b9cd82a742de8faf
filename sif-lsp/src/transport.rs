//! Runs the server on standard input and output, and sees that it ends when the client does.

use std::io;
use std::pin::Pin;
use std::process::ExitCode;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncReadExt, ReadBuf};
use tokio::sync::Notify;
use tower_lsp_server::LspService;

use crate::extension::{FIELD_REQUEST, NEXT_FIELD_REQUEST};
use crate::server::Server;

/// A solve holds its request open, and must not keep others waiting.
const CONCURRENT_REQUESTS: usize = 1024;
/// As much as a main thread has, so that the server reads whatever the checker can.
pub(crate) const STACK_BYTES: usize = 8 << 20;
/// How long open requests may take once the input has ended.
const LAST_ANSWERS: Duration = Duration::from_secs(1);

/// Serves one client on standard input and output, until it sends `exit` or goes away.
///
/// As the protocol asks, the exit code is success only if the client sent `shutdown` first.
pub fn serve() -> io::Result<ExitCode> {
    let runtime =
        tokio::runtime::Builder::new_current_thread().thread_stack_size(STACK_BYTES).enable_all().build()?;
    let (service, socket) = LspService::build(Server::new)
        .custom_method(FIELD_REQUEST, Server::field)
        .custom_method(NEXT_FIELD_REQUEST, Server::next_field)
        .custom_method("window/workDoneProgress/cancel", Server::cancel_progress)
        .finish();
    let session = Arc::clone(service.inner().session());
    runtime.block_on(async {
        let input_ended = Notify::new();
        let input = tokio::io::stdin().chain(EndSignal(&input_ended));
        let transport = tower_lsp_server::Server::new(input, tokio::io::stdout(), socket);
        let client_gone = async {
            input_ended.notified().await;
            tokio::time::sleep(LAST_ANSWERS).await;
        };
        tokio::select! {
            () = transport.concurrency_level(CONCURRENT_REQUESTS).serve(service) => {}
            () = client_gone => {}
        }
        session.end().await;
    });
    // A read of standard input cannot be interrupted, so its thread is not waited for.
    runtime.shutdown_background();
    Ok(if session.was_shut_down() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// An empty stream that tells when it is read.
struct EndSignal<'a>(&'a Notify);

impl AsyncRead for EndSignal<'_> {
    fn poll_read(self: Pin<&mut Self>, _: &mut Context<'_>, _: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        self.0.notify_one();
        Poll::Ready(Ok(()))
    }
}
