//! Runs the server on standard input and output, and sees that it ends when the client does.

mod frames;
mod repair;

use std::cell::RefCell;
use std::io;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use tokio::io::{BufReader, DuplexStream, Stdout, duplex};
use tokio::sync::Mutex;
use tower_lsp_server::LspService;

use self::repair::Repairs;
use crate::extension::{ALIGN_REQUEST, FIELD_REQUEST, NEXT_FIELD_REQUEST, PAGE_REQUEST, TYPESET_REQUEST};
use crate::failure::STACK_BYTES;
use crate::server::Server;

/// A solve holds its request open, and must not keep others waiting.
const CONCURRENT_REQUESTS: usize = 1024;
const PIPE_BYTES: usize = 1 << 20;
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
        .custom_method(ALIGN_REQUEST, Server::align_card)
        .custom_method(PAGE_REQUEST, Server::result_page)
        .custom_method(TYPESET_REQUEST, Server::typeset)
        .custom_method("window/workDoneProgress/cancel", Server::cancel_progress)
        .finish();
    let session = Arc::clone(service.inner().session());
    runtime.block_on(async {
        let relay = Relay { repairs: RefCell::default(), output: Mutex::new(tokio::io::stdout()) };
        let ((to_service, input), (output, from_service)) = (duplex(PIPE_BYTES), duplex(PIPE_BYTES));
        let transport = tower_lsp_server::Server::new(input, output, socket);
        let serving = transport.concurrency_level(CONCURRENT_REQUESTS).serve(service);
        let client_gone = async {
            relay.pass_in(to_service).await.ok();
            tokio::time::sleep(LAST_ANSWERS).await;
        };
        tokio::select! {
            _ = async { tokio::join!(serving, relay.pass_out(from_service)) } => {}
            () = client_gone => {}
        }
        session.end().await;
    });
    // A read of standard input cannot be interrupted, so its thread is not waited for.
    runtime.shutdown_background();
    Ok(if session.was_shut_down() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Stands between the client and the protocol library.
struct Relay {
    repairs: RefCell<Repairs>,
    output: Mutex<Stdout>,
}

impl Relay {
    async fn pass_in(&self, mut service: DuplexStream) -> io::Result<()> {
        let mut input = BufReader::new(tokio::io::stdin());
        while let Some(body) = frames::read(&mut input).await {
            let mended = self.repairs.borrow_mut().incoming(&body);
            match mended {
                Ok(message) => frames::write(&mut service, &serde_json::to_vec(&message)?).await?,
                Err(refusal) => self.send(&serde_json::to_vec(&refusal)?).await?,
            }
        }
        Ok(())
    }

    async fn pass_out(&self, service: DuplexStream) -> io::Result<()> {
        let mut service = BufReader::new(service);
        while let Some(body) = frames::read(&mut service).await {
            let body = self.repairs.borrow().outgoing(body);
            self.send(&body).await?;
        }
        Ok(())
    }

    async fn send(&self, body: &[u8]) -> io::Result<()> {
        frames::write(&mut *self.output.lock().await, body).await
    }
}
