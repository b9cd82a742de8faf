//! `sif-check import`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{bail, ensure};
use sif_ampl::{Model, SymbolKind};
use sif_check::report::FileReport;
use sif_check::{LoadError, read_formulas, write_cards};
use sif_model::DecodeOptions;
use sif_run::{ModelFiles, ReadOptions};

use crate::input::{Input, InputArgs, is_problem_file};
use crate::output;

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  sif-check import ball.mod > BALL.SIF
  sif-check import ball.mod --param N=1000 --name BIGBALL
  sif-check import diet.mod diet.dat prices.csv > DIET.SIF
  sif-check import pyomo.nl > PYOMO.SIF

Exit status: 0 written, 1 the model has errors, 2 could not run.")]
pub(super) struct Args {
    /// A model or run file in AMPL's notation, a .nl file, a SIF file with formulas, or - for standard input
    model: PathBuf,
    /// Its data files, in AMPL's notation or as CSV
    data: Vec<PathBuf>,
    /// The problem's name [default: the file's]
    #[arg(long)]
    name: Option<String>,
}

pub(super) fn run(args: &Args, input_args: &InputArgs) -> anyhow::Result<ExitCode> {
    let (options, mut reading) = (input_args.options()?, ReadOptions::from(input_args));
    if !options.vectors.is_empty() || !reading.parts.is_empty() || reading.dialect.is_some() {
        bail!("a model has no vectors, parts or dialect to choose");
    }
    reading.data.splice(..0, args.data.iter().cloned());
    let (cards, findings) = if is_problem_file(&args.model) {
        of_formulas(&Input::read(&args.model, reading)?, args.name.as_deref(), &options)?
    } else {
        of_model(&ModelFiles::read(&args.model, reading)?, &args.model, args.name.as_deref(), &options)?
    };
    output::print_findings(&findings)?;
    cards.map_or(Ok(ExitCode::FAILURE), |cards| output::print(cards.as_bytes()))
}

/// The SIF file unless there are errors, and the findings.
type Imported = (Option<String>, Vec<FileReport>);

fn of_formulas(input: &Input, name: Option<&str>, options: &DecodeOptions) -> anyhow::Result<Imported> {
    let path = input.path().display();
    ensure!(
        read_formulas(&input.tree, options).is_some(),
        "{path} has no formulas, which stand on `*>` lines"
    );
    ensure!(name.is_none(), "{path} is named by its NAME card, and takes no --name");
    let stem = input.path().file_prefix().unwrap_or_default().to_string_lossy();
    match write_cards(&input.tree, &stem, options) {
        Ok(written) => {
            written
                .losses()
                .iter()
                .for_each(|loss| output::remark(&format!("{path}: the output lacks {loss}")));
            Ok((Some(written.tree.text().to_owned()), input.reports(written.warnings().to_vec())))
        }
        Err(LoadError::Mistakes(errors)) => Ok((None, input.reports(errors))),
        Err(error) => Err(input.refusal(error).into()),
    }
}

fn of_model(
    files: &ModelFiles,
    path: &Path,
    name: Option<&str>,
    options: &DecodeOptions,
) -> anyhow::Result<Imported> {
    let (model, name) =
        (Model::from_sources(files.sources(), options), name.map_or_else(|| files.name(), str::to_owned));
    let written = model
        .instantiate(options)
        .and_then(|instance| Ok((instance.cards(&name).map_err(|finding| vec![*finding])?, instance)));
    let (cards, instance) = match written {
        Ok(written) => written,
        Err(findings) => return Ok((None, files.reports(findings))),
    };
    let scalars = model.symbols().iter().filter(|symbol| symbol.kind == SymbolKind::Parameter);
    let scalars: Vec<_> =
        scalars.map(|symbol| &symbol.name).filter(|name| instance.value_of(name).is_some()).collect();
    for (name, _) in &options.parameters {
        if !scalars.iter().any(|scalar| scalar.eq_ignore_ascii_case(name)) {
            bail!("{}: the model has no scalar parameter `{name}`", path.display());
        }
    }
    let warnings = files.reports([instance.warnings(), cards.warnings()].concat());
    Ok((Some(cards.text), warnings))
}
