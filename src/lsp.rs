//! The `sif-lsp` command line.

use std::io::IsTerminal;
use std::process::ExitCode;

use anyhow::Context;
use clap::{CommandFactory, Parser};

use crate::manual::ManualArgs;
use crate::output;

const EXAMPLES: &str = "\
Examples:
  Neovim 0.11   vim.lsp.config('sif', { cmd = { 'sif-lsp' }, filetypes = { 'cutest-sif' } })
  Helix         [language-server.sif] command = \"sif-lsp\"";

/// A language server for SIF files and LANCELOT spec files. Editors start it, and speak the Language
/// Server Protocol on its standard input and output.
#[derive(Parser)]
#[command(name = "sif-lsp", version, after_help = EXAMPLES)]
struct Args {
    /// Use standard input and output, as is done anyway
    #[arg(long)]
    stdio: bool,
    /// Some clients add this. The server needs no watch on them: it ends with its input
    #[arg(long = "clientProcessId", hide = true)]
    client_process: Option<u32>,
    #[arg(long = sif_lsp::WORKER_FLAG, hide = true)]
    is_worker: bool,
    #[command(flatten)]
    manual: ManualArgs,
}

/// Runs `sif-lsp`.
pub fn main() -> ExitCode {
    let args = Args::parse();
    output::exit(args.manual.print(Args::command).unwrap_or_else(|| run(&args)))
}

fn run(args: &Args) -> anyhow::Result<ExitCode> {
    if args.is_worker {
        return sif_lsp::work().context("cannot talk to the server");
    }
    if std::io::stdin().is_terminal() {
        output::remark("sif-lsp is waiting for an editor. To check a file by hand, use sif-check.");
    }
    sif_lsp::serve().context("cannot start the server")
}
