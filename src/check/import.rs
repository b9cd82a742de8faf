//! `sif-check import`.

use std::path::PathBuf;
use std::process::ExitCode;

use sif_ampl::{Model, SymbolKind};
use sif_check::report::FileReport;

use crate::input::{InputArgs, is_standard_input, read_source};
use crate::output;

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  sif-check import ball.mod > BALL.SIF
  sif-check import ball.mod --param N=1000 --name BIGBALL
  (cat diet.mod; echo 'data;'; cat diet.dat) | sif-check import - --name DIET

Exit status: 0 written, 1 the model has errors, 2 could not run.")]
pub(super) struct Args {
    /// The model in AMPL's notation, with its data, or - for standard input
    model: PathBuf,
    /// The problem's name [default: the file's]
    #[arg(long)]
    name: Option<String>,
}

pub(super) fn run(args: &Args, input_args: &InputArgs) -> anyhow::Result<ExitCode> {
    let options = input_args.options()?;
    if !options.vectors.is_empty() || input_args.chooses_parts_or_dialect() {
        anyhow::bail!("a model has no vectors, parts or dialect to choose");
    }
    let text = read_source(&args.model, input_args)?.text;
    let (model, path) = (Model::read(&text, &options), args.model.display().to_string());
    let stem = args.model.file_prefix().filter(|_| !is_standard_input(&args.model)).unwrap_or_default();
    let name = args.name.clone().unwrap_or_else(|| stem.to_string_lossy().into_owned());
    let written = model
        .instantiate(&options)
        .and_then(|instance| Ok((instance.cards(&name).map_err(|finding| vec![*finding])?, instance)));
    let (cards, instance) = match written {
        Ok(written) => written,
        Err(findings) => {
            output::print_findings(&[FileReport::new(path, &text, findings)])?;
            return Ok(ExitCode::FAILURE);
        }
    };
    let scalars = model.symbols().iter().filter(|symbol| symbol.kind == SymbolKind::Parameter);
    let scalars: Vec<_> =
        scalars.map(|symbol| &symbol.name).filter(|name| instance.value_of(name).is_some()).collect();
    for (name, _) in &options.parameters {
        if !scalars.iter().any(|scalar| scalar.eq_ignore_ascii_case(name)) {
            anyhow::bail!("{path}: the model has no scalar parameter `{name}`");
        }
    }
    output::print(cards.text.as_bytes())
}
