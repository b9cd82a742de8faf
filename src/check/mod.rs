//! The `sif-check` command.

mod batch;
mod cards;
mod diff;
mod eval;
mod expand;
mod explain;
mod export;
mod fmt;
mod import;
mod info;
mod lint;
mod matrix_market;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::input::InputArgs;
use crate::manual::ManualArgs;
use crate::output;

const EXAMPLES: &str = "\
Examples:
  sif-check BANANA.SIF                    check one problem, derivatives included
  sif-check --format github problems/     check a folder in GitHub Actions
  sif-check --diff --unsafe-fixes .       show the fixes, those that change a problem too
  sif-check info CHAIN --param N=8        describe CHAIN.SIF, from here or $MASTSIF
  sif-check import ball.mod > BALL.SIF    write the cards of an AMPL model
  sif-check explain column-overflow       read about a rule

Exit status: 0 no error found, 1 errors found, 2 could not run.";

/// Finds mistakes in SIF files, tests their derivatives, and mends them
#[derive(Debug, Parser)]
#[command(name = "sif-check", version, after_help = EXAMPLES, propagate_version = true)]
#[command(subcommand_negates_reqs = true, disable_help_subcommand = true, arg_required_else_help = true)]
#[command(override_usage = "sif-check [OPTIONS] <PATH>...\n       sif-check <COMMAND> [OPTIONS] ...")]
struct Args {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    lint: lint::Args,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    manual: ManualArgs,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// Format files in place, without changing their problems
    Fmt(fmt::Args),
    /// Print the same problem as SIF without loops
    Expand(expand::Args),
    /// Describe a problem: sizes, parameters, classification and formulas
    Info(info::Args),
    /// Evaluate a problem and its derivatives at a point
    Eval(eval::Args),
    /// Say what differs between two problems, whatever differs in their texts
    Diff(diff::Args),
    /// Print a model in AMPL's notation as SIF
    Import(import::Args),
    /// Write the cards again from a file's formulas, in place
    Cards(cards::Args),
    /// Write a problem as formulas in AMPL or LaTeX, or as a .nl file for another solver
    Export(export::Args),
    /// Explain a rule, or list them all
    Explain(explain::Args),
}

/// Runs the command on the process's arguments.
pub fn main() -> ExitCode {
    let args: Args = output::parse_arguments();
    output::exit(args.manual.print(Args::command).unwrap_or_else(|| run(&args)))
}

fn run(args: &Args) -> anyhow::Result<ExitCode> {
    if args.command.is_some() && args.lint != lint::Args::default() {
        anyhow::bail!("the paths and options of a check cannot stand before a command");
    }
    match &args.command {
        None => lint::run(&args.lint, &args.input),
        Some(Command::Fmt(fmt)) => fmt::run(fmt, &args.input),
        Some(Command::Expand(expand)) => expand::run(expand, &args.input),
        Some(Command::Info(info)) => info::run(info, &args.input),
        Some(Command::Eval(eval)) => eval::run(eval, &args.input),
        Some(Command::Diff(diff)) => diff::run(diff, &args.input),
        Some(Command::Import(import)) => import::run(import, &args.input),
        Some(Command::Cards(cards)) => cards::run(cards, &args.input),
        Some(Command::Export(export)) => export::run(export, &args.input),
        Some(Command::Explain(explain)) => explain::run(explain),
    }
}
