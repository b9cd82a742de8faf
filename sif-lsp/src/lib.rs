//! A language server for SIF files and LANCELOT spec files.
//!
//! The server solves in a child process, so that a solve that crashes or runs out of memory spares
//! it. That child is the same program, started with [`WORKER_FLAG`]:
//!
//! ```no_run
//! fn main() -> std::io::Result<std::process::ExitCode> {
//!     match std::env::args().nth(1).as_deref().and_then(|first| first.strip_prefix("--")) {
//!         Some(sif_lsp::WORKER_FLAG) => sif_lsp::work(),
//!         _ => sif_lsp::serve(),
//!     }
//! }
//! ```

mod action;
mod capabilities;
mod commands;
mod document;
mod extension;
mod failure;
mod fallback;
mod features;
mod markdown;
mod peer;
mod scratch;
mod server;
mod session;
mod settings;
mod solve;
mod solved;
mod solves;
mod transport;
mod uri;
mod words;

use tower_lsp_server::ls_types as lsp;

pub use crate::solve::{WORKER_FLAG, work};
pub use crate::transport::serve;
