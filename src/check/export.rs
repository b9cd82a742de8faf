//! `sif-check export`: a problem in another program's format.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, anyhow, ensure};
use sif_ampl::{FormulaError, nl};
use sif_check::{RecoverError, has_only_formulas, recover_formulas};

use crate::input::{Input, InputArgs, locate};
use crate::output;
use crate::output_file::{Flag, OutputFile, failure};

const NL_FLAG: Flag = Flag { name: "--out", signature: Some("# variables, constraints, objectives") };
const FORMULAS_FLAG: Flag = Flag { name: "--out", signature: None };

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  sif-check export CHAIN.SIF --to ampl > chain.mod\n  sif-check export CHAIN.SIF --to latex --standalone > chain.tex\n  sif-check export CHAIN.SIF --to nl > chain.nl\n  sif-check export CHAIN.SIF --to nl --param N=50 --out chain.nl --names"
)]
pub(super) struct Args {
    /// The problem
    file: PathBuf,
    /// The format
    #[arg(long, value_name = "FORMAT")]
    to: Format,
    /// Write this file, not standard output
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    /// ampl: leave out the start values, which glpsol cannot read
    #[arg(long)]
    no_start: bool,
    /// latex: write a whole document, not only the display
    #[arg(long)]
    standalone: bool,
    /// nl: beside STUB.nl, also write the names of constraints and variables, to STUB.row and STUB.col
    #[arg(long, requires = "out")]
    names: bool,
    /// nl: tell the solver of all that is linear, as AMPL does: put it last, and move the constants of
    /// linear constraints into their bounds
    #[arg(long)]
    linear_last: bool,
    /// nl: ask for a maximum
    #[arg(long)]
    maximize: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
enum Format {
    /// Indexed formulas in AMPL's notation, with the file's sizes, loops and names
    Ampl,
    /// The same formulas as a display of amsmath
    Latex,
    /// AMPL's format for solvers, which Ipopt, Knitro, Uno, CasADi and JuMP read
    Nl,
}

pub(super) fn run(args: &Args, input_args: &InputArgs) -> anyhow::Result<ExitCode> {
    let has_nl_flag = args.names || args.linear_last || args.maximize;
    ensure!(args.to == Format::Nl || !has_nl_flag, "--names, --linear-last and --maximize need --to nl");
    ensure!(args.to == Format::Ampl || !args.no_start, "--no-start needs --to ampl");
    ensure!(args.to == Format::Latex || !args.standalone, "--standalone needs --to latex");
    let input = Input::read(&locate(&args.file)?, input_args)?;
    match args.to {
        Format::Ampl | Format::Latex => write_formulas(args, &input, input_args),
        Format::Nl => write_nl(args, &input, input_args),
    }
}

fn write_formulas(args: &Args, input: &Input, input_args: &InputArgs) -> anyhow::Result<ExitCode> {
    let out =
        args.out.as_deref().map(|path| OutputFile::open(FORMULAS_FLAG, path, input.paths())).transpose()?;
    // The cards of a model are not in any file, so they have no lines to name.
    let place = |line: Option<usize>| match line.filter(|_| !has_only_formulas(&input.tree)) {
        Some(line) => {
            let start = input.tree.lines()[line].span.start;
            let piece =
                input.pieces.iter().rfind(|piece| piece.span.start <= start).unwrap_or(&input.pieces[0]);
            format!("{}:{}", piece.path.display(), line + 1 - input.tree.line_of(piece.span.start))
        }
        None => input.path().display().to_string(),
    };
    let formulas = recover_formulas(&input.tree, &input_args.options()?).map_err(|error| match error {
        RecoverError::Load(error) => input.refusal(error).into(),
        RecoverError::Formulas(FormulaError::Type { card: Some(card), .. })
            if !has_only_formulas(&input.tree) =>
        {
            anyhow!("cannot export {}: {error}", place(Some(input.tree.card(card).line())))
        }
        _ => anyhow!("cannot export {}: {error}", place(None)),
    })?;
    for note in formulas.notes() {
        output::remark(&format!("note: {}: {}", place(Some(note.line)), note.message));
    }
    let text = match args.to {
        Format::Latex if args.standalone => formulas.latex_document(),
        Format::Latex => formulas.latex(),
        _ if args.no_start => formulas.ampl_without_start(),
        _ => formulas.ampl().to_owned(),
    };
    let Some(out) = out else { return output::print(text.as_bytes()) };
    out.write(|out| out.write_all(text.as_bytes()))?;
    Ok(ExitCode::SUCCESS)
}

fn write_nl(args: &Args, input: &Input, input_args: &InputArgs) -> anyhow::Result<ExitCode> {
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
