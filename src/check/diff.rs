//! `sif-check diff`.

use std::fmt::Write as _;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{bail, ensure};
use sif_check::report::printable;
use sif_check::{Diff, DiffOptions, Size};
use sif_run::ReadOptions;

use crate::input::{Input, InputArgs, is_standard_input, locate};
use crate::output::{self, COULD_NOT_RUN, counted};

/// How many changes are shown without `--all`.
const SHOWN: usize = 40;

#[derive(Debug, clap::Args)]
#[command(
    override_usage = "sif-check diff [OPTIONS] <OLD> <NEW>",
    after_help = "Examples:
  sif-check diff old/CHAIN.SIF CHAIN.SIF
  sif-check diff ball.mod BALL.SIF --param N=100 --json
  git show HEAD:CHAIN.SIF | sif-check diff - CHAIN.SIF
  git config diff.sif.command 'sif-check diff --git --'

Exit status: 0 the same problem, 1 different ones, 2 cannot tell."
)]
pub(super) struct Args {
    /// The old problem and the new one: SIF, MPS or a model
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Data for the old model, in place of that of --data
    #[arg(long, value_name = "FILE")]
    old_data: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Show every change, not only the first 40
    #[arg(long)]
    all: bool,
    /// Compare at one size only, not at the others that $-PARAMETER cards offer
    #[arg(long)]
    one_size: bool,
    /// The relative difference up to which two numbers are the same
    #[arg(long, value_name = "NUMBER", default_value = "1e-12")]
    tolerance: f64,
    /// Take the arguments that Git gives a diff driver, and exit with 0 so that Git goes on
    #[arg(long, conflicts_with = "json")]
    git: bool,
}

pub(super) fn run(args: &Args, input_args: &InputArgs) -> anyhow::Result<ExitCode> {
    ensure!((0.0..1.0).contains(&args.tolerance), "--tolerance must be at least 0 and below 1");
    if args.git {
        return for_git(args, input_args);
    }
    let [old, new] = &args.files[..] else {
        bail!("diff takes two problems, OLD and NEW, not {}", args.files.len())
    };
    ensure!(
        !is_standard_input(old) || !is_standard_input(new),
        "only one problem can come from standard input"
    );
    let found = compare([&locate(old)?, &locate(new)?], args, input_args)?;
    let text = if args.json { serde_json::to_string_pretty(&found)? + "\n" } else { report(&found, args) };
    output::print(text.as_bytes())?;
    Ok(ExitCode::from(found.same.map_or(COULD_NOT_RUN, |is_same| u8::from(!is_same))))
}

fn compare(paths: [&Path; 2], args: &Args, input_args: &InputArgs) -> anyhow::Result<Diff> {
    let mut reading = [(); 2].map(|()| ReadOptions::from(input_args));
    // Data is for the sides that are models. If neither is, reading says so.
    if paths.iter().any(|path| input_args.is_model(path)) {
        reading
            .iter_mut()
            .zip(paths)
            .filter(|(_, path)| !input_args.is_model(path))
            .for_each(|(own, _)| own.data.clear());
    }
    if !args.old_data.is_empty() {
        reading[0].data.clone_from(&args.old_data);
    }
    let (old, new) = (Input::read(paths[0], &reading[0])?, Input::read(paths[1], &reading[1])?);
    let mut options = DiffOptions::default();
    (options.decode, options.tolerance, options.other_sizes) =
        (input_args.options()?, args.tolerance, !args.one_size);
    Ok(sif_run::diff(&old, &new, &options)?)
}

/// Git gives the path, and then each side's file, hash and mode. A side that does not exist has the mode `.`.
fn for_git(args: &Args, input_args: &InputArgs) -> anyhow::Result<ExitCode> {
    let (path, text) = match &args.files[..] {
        [path] => (path, Ok("not merged yet\n".to_owned())),
        [path, _, _, mode, _, _, _] if mode == Path::new(".") => (path, Ok("a new problem\n".to_owned())),
        [path, _, _, _, _, _, mode] if mode == Path::new(".") => (path, Ok("deleted\n".to_owned())),
        [path, old, _, _, new, _, _] | [_, old, _, _, new, _, _, path, ..] => {
            (path, compare([old, new], args, input_args).map(|found| report(&found, args)))
        }
        _ => bail!("--git takes the arguments that Git gives a diff driver"),
    };
    let text = text.unwrap_or_else(|error| printable(&format!("cannot tell: {error:#}\n")));
    output::print(format!("{}\n{text}\n", printable(&path.display().to_string())).as_bytes())
}

fn report(found: &Diff, args: &Args) -> String {
    let mut text = String::new();
    let shown = if args.all { found.changes.len() } else { found.changes.len().min(SHOWN) };
    found.changes[..shown].iter().for_each(|change| _ = writeln!(text, "{change}"));
    if shown < found.changes.len() {
        _ = writeln!(text, "({} more; `--all` shows them)", found.changes.len() - shown);
    }
    found.undecided.iter().for_each(|remark| _ = writeln!(text, "undecided: {remark}"));
    found.notes.iter().for_each(|note| _ = writeln!(text, "note: {note}"));
    text += &match found.same {
        Some(true) => "The same problem.".to_owned(),
        Some(false) => format!("{}.", counted(found.changes.len(), "change")),
        None => "Cannot tell whether it is the same problem.".to_owned(),
    };
    printable(&(text + &sizes(&found.sizes) + "\n"))
}

/// ` Compared at N=10, and with N=5, N=50. Not with N=9000 (too large).`
fn sizes(sizes: &[Size]) -> String {
    let Some((default, others)) = sizes.split_first().filter(|(first, _)| !first.parameters.is_empty())
    else {
        return String::new();
    };
    let tried: Vec<_> = others.iter().filter(|size| size.skipped.is_none()).map(Size::to_string).collect();
    let skipped: Vec<_> =
        others.iter().filter_map(|size| Some(format!("{size} ({})", size.skipped.as_ref()?))).collect();
    let listed = |lead: &str, sizes: &[String]| {
        if sizes.is_empty() { String::new() } else { lead.to_owned() + &sizes.join(", ") }
    };
    format!(" Compared at {default}{}{}.", listed(", and with ", &tried), listed(". Not with ", &skipped))
}
