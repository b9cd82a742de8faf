//! `sif-check import`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use sif_ampl::{Model, SourceFile, Sources, SymbolKind};
use sif_check::report::FileReport;

use crate::input::{InputArgs, is_standard_input, read_source};
use crate::output;

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  sif-check import ball.mod > BALL.SIF
  sif-check import ball.mod --param N=1000 --name BIGBALL
  sif-check import diet.mod diet.dat > DIET.SIF

Exit status: 0 written, 1 the model has errors, 2 could not run.")]
pub(super) struct Args {
    /// The model in AMPL's notation, or - for standard input
    model: PathBuf,
    /// Its data files
    data: Vec<PathBuf>,
    /// The problem's name [default: the file's]
    #[arg(long)]
    name: Option<String>,
}

pub(super) fn run(args: &Args, input_args: &InputArgs) -> anyhow::Result<ExitCode> {
    let options = input_args.options()?;
    if !options.vectors.is_empty() || input_args.chooses_parts_or_dialect() {
        anyhow::bail!("a model has no vectors, parts or dialect to choose");
    }
    let read = |path: &PathBuf| read_source(path, input_args).map(|it| SourceFile::new(path, it.text));
    let (model, data) = (read(&args.model)?, args.data.iter().map(read).collect::<Result<_, _>>()?);
    let mut read_named = |folder: &Path, path: &Path| {
        let real = |path: &Path| Path::new(".").join(path).canonicalize().map_err(|error| error.to_string());
        if !real(path)?.starts_with(real(folder)?) || !path.is_file() {
            return Err("it is not a file in the model's folder or below".to_owned());
        }
        read_source(path, input_args).map(|source| source.text).map_err(|error| error.to_string())
    };
    let sources = Sources::gather(model, data, &mut read_named, &options);
    let print = |findings| {
        let report = |(file, findings): (&SourceFile, _)| {
            FileReport::new(file.path.display().to_string(), &file.text, findings)
        };
        output::print_findings(&sources.by_file(findings).into_iter().map(report).collect::<Vec<_>>())
    };
    let (model, path) = (Model::from_sources(&sources, &options), args.model.display().to_string());
    let stem = args.model.file_prefix().filter(|_| !is_standard_input(&args.model)).unwrap_or_default();
    let name = args.name.clone().unwrap_or_else(|| stem.to_string_lossy().into_owned());
    let written = model
        .instantiate(&options)
        .and_then(|instance| Ok((instance.cards(&name).map_err(|finding| vec![*finding])?, instance)));
    let (cards, instance) = match written {
        Ok(written) => written,
        Err(findings) => {
            print(findings)?;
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
    print([instance.warnings(), cards.warnings()].concat())?;
    output::print(cards.text.as_bytes())
}
