//! `sif-check fmt`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::batch;
use crate::input::{Found, InputArgs, is_problem_file, is_standard_input, read_source};
use crate::output::{self, COULD_NOT_RUN, counted};

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:\n  sif-check fmt problems/\n  sif-check fmt --check --diff BANANA.SIF\n\n\
    Text in the wrong columns is left where it is: `sif-check --fix --unsafe-fixes --select column` moves it.")]
pub(super) struct Args {
    /// Files, folders, or - to format standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Change no file, and exit with 1 if one would change
    #[arg(long)]
    check: bool,
    /// Like --check, and print the changes
    #[arg(long)]
    diff: bool,
    /// Skip a named file of another format, such as Elmer's, as is done in a folder
    #[arg(long)]
    skip_foreign: bool,
}

pub(super) fn run(args: &Args, input: &InputArgs) -> anyhow::Result<ExitCode> {
    let options = input.options()?;
    if !options.parameters.is_empty() || !options.vectors.is_empty() {
        anyhow::bail!("`fmt` never changes a problem, so it takes no parameter or vector");
    }
    let batch = batch::for_each_file(&args.paths, args.skip_foreign, is_problem_file, |found| {
        format_file(found, args, input)
    });
    let changes: Vec<_> = batch.results.iter().flatten().collect();
    changes.iter().try_for_each(|change| output::print(change).map(drop))?;
    let is_trial = args.check || args.diff;
    if !batch.results.is_empty() && !args.paths.iter().any(|path| is_standard_input(path)) {
        let verb = if is_trial { "would be reformatted" } else { "reformatted" };
        output::remark(&format!(
            "{} {verb}, {} unchanged.",
            counted(changes.len(), "file"),
            batch.results.len() - changes.len()
        ));
    }
    Ok(ExitCode::from(if batch.failures > 0 {
        COULD_NOT_RUN
    } else {
        u8::from(is_trial && !changes.is_empty())
    }))
}

/// What to print if the file is not formatted yet.
fn format_file(found: &Found, args: &Args, input: &InputArgs) -> anyhow::Result<Option<Vec<u8>>> {
    let path = &found.path;
    let source = read_source(path, input)?;
    let (encoding, tree) = (source.encoding, source.parse_as(input.dialect(path)));
    // A model has no cards to lay out.
    let formatted = if input.is_model(path) { tree.text().to_owned() } else { sif_check::format(&tree) };
    let is_changed = formatted != tree.text();
    if !args.check && !args.diff && (is_changed || is_standard_input(path)) {
        batch::save(path, !found.is_in_folder, encoding, &formatted)?;
    }
    Ok(is_changed.then(|| match (args.diff, args.check) {
        (true, _) => batch::diff(path, encoding, tree.text(), &formatted),
        (_, true) => format!("{}\n", path.display()).into_bytes(),
        _ => Vec::new(),
    }))
}
