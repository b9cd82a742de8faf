//! `sif-check export`: a problem in another program's format.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Context;
use sif_ampl::nl;

use crate::input::{Input, InputArgs, locate};
use crate::output;
use crate::output_file::{Flag, OutputFile, failure};

const NL_FLAG: Flag = Flag { name: "--out", signature: Some("# variables, constraints, objectives") };

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  sif-check export CHAIN.SIF --to nl > chain.nl\n  sif-check export CHAIN.SIF --to nl --param N=50 --out chain.nl --names"
)]
pub(super) struct Args {
    /// The problem
    file: PathBuf,
    /// The format
    #[arg(long, value_name = "FORMAT")]
    to: Format,
    /// Write this file, not standard output
    #[arg(long, short, value_name = "STUB.nl")]
    out: Option<PathBuf>,
    /// Also write the names of constraints and variables, to STUB.row and STUB.col
    #[arg(long, requires = "out")]
    names: bool,
    /// Tell the solver of all that is linear, as AMPL does: put it last, and move the constants of
    /// linear constraints into their bounds
    #[arg(long)]
    linear_last: bool,
    /// Ask for a maximum
    #[arg(long)]
    maximize: bool,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Format {
    /// AMPL's format for solvers, which Ipopt, Knitro, Uno, CasADi and JuMP read
    Nl,
}

pub(super) fn run(args: &Args, input_args: &InputArgs) -> anyhow::Result<ExitCode> {
    let Format::Nl = args.to;
    let input = Input::read(&locate(&args.file)?, input_args)?;
    let problem = input.decode(&input_args.options()?)?.problem;
    let mut options = nl::Options::default();
    (options.linear_last, options.maximize) = (args.linear_last, args.maximize);
    let export =
        nl::export(&problem, options).with_context(|| format!("cannot export {}", input.path().display()))?;
    let Some(path) = &args.out else { return output::print(export.nl.as_bytes()) };

    OutputFile::open(NL_FLAG, path, input.paths())?.write(|out| out.write_all(export.nl.as_bytes()))?;
    if args.names {
        for (ending, names) in [(".row", &export.row), (".col", &export.col)] {
            let path = beside(path, ending);
            sif_io::write_own(&path, |out| out.write_all(names.as_bytes()))
                .with_context(|| failure(&path))?;
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// Where solvers look for a file of the same stub: only `.nl` is taken off.
fn beside(path: &Path, ending: &str) -> PathBuf {
    let is_nl = path.extension().is_some_and(|ending| ending == "nl");
    let mut stub = if is_nl { path.with_extension("") } else { path.to_owned() }.into_os_string();
    stub.push(ending);
    stub.into()
}
