//! `sif-check cards`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::ensure;
use sif_check::report::FileReport;
use sif_check::{LoadError, read_formulas, write_cards};

use super::batch;
use crate::input::{InputArgs, is_standard_input, read_source};
use crate::output;

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  sif-check cards BALL.SIF
  sif-check cards --diff BALL.SIF

Comments, the sizes on offer, the chosen size and recorded solutions are kept.

Exit status: 0 written or up to date, 1 the formulas have errors or something would be lost, 2 could not run.")]
pub(super) struct Args {
    /// A SIF file with formulas on `*>` lines, or - for standard input
    file: PathBuf,
    /// Write the cards even if edits by hand are lost
    #[arg(long)]
    force: bool,
    /// Change no file, print the changes, and exit with 1 if there are any
    #[arg(long, conflicts_with = "force")]
    diff: bool,
}

pub(super) fn run(args: &Args, input: &InputArgs) -> anyhow::Result<ExitCode> {
    let (options, path, shown) = (input.options()?, &args.file, args.file.display());
    ensure!(
        options.parameters.is_empty() && options.vectors.is_empty(),
        "`cards` takes no parameter or vector: change the value in the formulas, or choose an offered size"
    );
    ensure!(!input.is_model(path), "{shown} is a model; `sif-check import` writes its cards");
    let source = read_source(path, input)?;
    let (encoding, tree) = (source.encoding, source.parse_as(input.dialect(path)));
    ensure!(read_formulas(&tree, &options).is_some(), "{shown} has no formulas, which stand on `*>` lines");
    let report =
        |findings| output::print_findings(&[FileReport::new(shown.to_string(), tree.text(), findings)]);
    let name = path.file_prefix().filter(|_| !is_standard_input(path)).unwrap_or_default().to_string_lossy();
    let written = match write_cards(&tree, &name, &options) {
        Ok(written) => written,
        Err(LoadError::Mistakes(errors)) => return Ok(report(errors).map(|()| ExitCode::FAILURE)?),
        Err(LoadError::Options(error)) => return Err(error.into()),
    };
    report(written.warnings().to_vec())?;
    let (text, losses) = (written.tree.text(), written.losses());
    let (is_changed, verb) = (text != tree.text(), if args.force { "loses" } else { "would lose" });
    losses.iter().for_each(|loss| output::remark(&format!("{shown}: writing the cards {verb} {loss}")));
    if args.diff {
        output::print(&batch::diff(path, encoding, tree.text(), text))?;
        return Ok(ExitCode::from(u8::from(is_changed)));
    }
    if !losses.is_empty() && !args.force {
        output::remark("Nothing was written. `--diff` shows the changes, and `--force` makes them.");
        return Ok(ExitCode::FAILURE);
    }
    if is_changed || is_standard_input(path) {
        batch::save(path, true, encoding, text)?;
    }
    output::remark(&format!(
        "{shown}: the cards {}.",
        if is_changed { "were written" } else { "are up to date" }
    ));
    Ok(ExitCode::SUCCESS)
}
