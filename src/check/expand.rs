//! `sif-check expand`.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::input::{Input, InputArgs, locate};
use crate::output;

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  sif-check expand CHAIN.SIF --param N=4\n  sif-check expand CHAIN.SIF > FLAT.SIF"
)]
pub(super) struct Args {
    /// The problem
    file: PathBuf,
}

pub(super) fn run(args: &Args, input_args: &InputArgs) -> anyhow::Result<ExitCode> {
    let (input, options) = (Input::read(&locate(&args.file)?, input_args)?, input_args.options()?);
    if !options.vectors.is_empty() {
        anyhow::bail!("`expand` keeps all vectors, so none can be chosen");
    }
    input.decode(&options)?;
    let expanded = if sif_check::has_only_formulas(&input.tree) {
        let written =
            sif_check::write_cards(&input.tree, "", &options).map_err(|error| input.refusal(error))?;
        sif_check::expand(&written.tree, &written.options)?
    } else {
        sif_check::expand(&input.tree, &options)?
    };
    // Columns count the bytes of the saved file, so a name that is not ASCII must keep its width.
    output::print(&input.pieces[0].encoding.plain().encode(&expanded))
}
