//! `sif-check info`.

use std::path::PathBuf;
use std::process::ExitCode;

use sif_check::Description;
use sif_check::report::printable;

use crate::input::{Input, InputArgs, locate};
use crate::output;

/// How many rows of each list, and terms of each sum, are shown without `--all`.
const SHOWN: usize = 12;

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  sif-check info BANANA.SIF\n  sif-check info CHAIN.SIF --param N=100 --json"
)]
pub(super) struct Args {
    /// The problem
    file: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Show every formula in full, not only the first
    #[arg(long)]
    all: bool,
}

pub(super) fn run(args: &Args, input_args: &InputArgs) -> anyhow::Result<ExitCode> {
    let (input, options) = (Input::read(&locate(&args.file)?, input_args)?, input_args.options()?);
    let most = if args.all { usize::MAX } else { SHOWN };
    let description =
        Description::of(&input.tree, &options, most, most).map_err(|error| input.refusal(error))?;
    let text = if args.json {
        serde_json::to_string_pretty(&description)? + "\n"
    } else {
        let lines = description.lines("`--all` shows them").into_iter();
        printable(&lines.map(|(line, _)| line + "\n").collect::<String>())
    };
    output::print(text.as_bytes())
}
