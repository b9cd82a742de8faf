//! The `sif-check` command.

mod eval;

use std::process::ExitCode;

use clap::Parser;

use crate::input::InputArgs;
use crate::output;

#[derive(Debug, Parser)]
struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    input: InputArgs,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// Evaluate a problem and its derivatives at a point
    Eval(eval::Args),
}

/// Runs the command on the process's arguments.
pub fn main() -> ExitCode {
    let args = Args::parse();
    output::exit(match &args.command {
        Command::Eval(eval) => eval::run(eval, &args.input),
    })
}
