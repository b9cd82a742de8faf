//! `sif-check PATH...`: checks files, and perhaps mends them.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Context;
use sif_check::report::{self, FileReport, Format};
use sif_check::{Config, Fixed};
use sif_model::DecodeOptions;
use sif_run::InputError;
use sif_syntax::{Encoding, Safety, Severity, Span};

use super::batch;
use crate::input::{Found, Input, InputArgs, ending, is_problem_file, is_standard_input, read_source};
use crate::output::{self, COULD_NOT_RUN, counted};

#[derive(Debug, Default, PartialEq, clap::Args)]
#[group(skip)]
#[command(group = clap::ArgGroup::new("fixing").args(["fix", "diff"]).multiple(true))]
pub(super) struct Args {
    /// Files, models, folders, bare problem names, or - for standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// How to report the findings
    #[arg(long, value_enum, default_value_t)]
    format: Style,
    /// Report only these codes or families
    #[arg(long, value_name = "RULE,..", value_delimiter = ',')]
    select: Vec<String>,
    /// Do not report these codes or families
    #[arg(long, value_name = "RULE,..", value_delimiter = ',')]
    ignore: Vec<String>,
    /// Exit with 1 on warnings too
    #[arg(long)]
    deny_warnings: bool,
    /// Apply the fixes that keep the problem as it is
    #[arg(long)]
    fix: bool,
    /// With --fix or --diff: also the fixes that change the problem to what was meant
    #[arg(long, requires = "fixing")]
    unsafe_fixes: bool,
    /// Print the fixes as a diff and change no file. Exits with 1 if there are any
    #[arg(long, conflicts_with = "format")]
    diff: bool,
    /// Take the severities from this file, not from the nearest sif.toml
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Skip a named file of another format, such as Elmer's, as is done in a folder
    #[arg(long)]
    skip_foreign: bool,
}

impl Args {
    fn allowed(&self) -> Safety {
        if self.unsafe_fixes { Safety::Unsafe } else { Safety::Safe }
    }

    /// Saves a mended text or, with `--diff`, returns the change.
    fn deliver(&self, path: &Path, encoding: Encoding, old: &str, new: &str) -> anyhow::Result<Vec<u8>> {
        if self.diff {
            return Ok(batch::diff(path, encoding, old, new));
        }
        if new != old || is_standard_input(path) {
            let is_named =
                self.paths.iter().any(|named| named == path || named.as_os_str() == path.with_extension(""));
            batch::save(path, is_named, encoding, new)?;
        }
        Ok(Vec::new())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
enum Style {
    #[default]
    Human,
    Json,
    Github,
    Sarif,
}

#[derive(Default)]
struct Outcome {
    reports: Vec<FileReport>,
    fixes: usize,
    diff: Vec<u8>,
}

pub(super) fn run(args: &Args, input: &InputArgs) -> anyhow::Result<ExitCode> {
    let options = input.options()?;
    // A wrong flag is reported once, not for each file.
    Config::default().narrowed(&args.select, &args.ignore, &sif_run::rules())?;
    let batch = batch::for_each_file(
        &args.paths.iter().map(|path| whole_problem(path)).collect::<Vec<_>>(),
        args.skip_foreign,
        |path| is_problem_file(path) || is_spec_file(path),
        |found: &Found| check_file(&found.path, args, input, &options),
    );
    let (files, fixes) = (batch.results.len(), batch.results.iter().map(|outcome| outcome.fixes).sum());
    let diff: Vec<u8> = batch.results.iter().flat_map(|outcome| outcome.diff.iter().copied()).collect();
    let reports: Vec<_> = batch.results.into_iter().flat_map(|outcome| outcome.reports).collect();
    let count = |severity| reports.iter().map(|report| report.count(severity)).sum::<usize>();
    if args.diff {
        output::print(&diff)?;
    } else if args.fix && args.paths.iter().any(|path| is_standard_input(path)) {
        // Standard output holds the mended text.
        write_reports(args, &reports, &mut std::io::stderr())?;
    } else {
        write_reports(args, &reports, &mut std::io::stdout())?;
    }
    if args.format == Style::Human && files > 0 {
        output::remark(&summary(args, &reports, files, fixes));
    }
    let fails =
        count(Severity::Error) > 0 || args.deny_warnings && count(Severity::Warning) > 0 || !diff.is_empty();
    Ok(ExitCode::from(if batch.failures > 0 { COULD_NOT_RUN } else { fails.into() }))
}

/// The data part, for a file that holds a later part of a problem.
fn whole_problem(path: &Path) -> PathBuf {
    sif_run::data_part_of(path)
        .filter(|data| data.is_file() && path.is_file())
        .unwrap_or_else(|| path.to_owned())
}

/// A path from the root of the Git repository that holds it, which is how code scanning knows a file.
fn from_repository_root(path: &str) -> String {
    let inside = || {
        // The file itself may be a link, and is known by its own name.
        let whole = std::path::absolute(path).ok().filter(|_| !is_standard_input(Path::new(path)))?;
        let whole = whole.parent()?.canonicalize().ok()?.join(whole.file_name()?);
        let root = whole.ancestors().find(|folder| folder.join(".git").exists()).map(Path::to_owned);
        let root = root.or_else(|| Path::new(".").canonicalize().ok())?;
        Some(whole.strip_prefix(root).ok()?.display().to_string())
    };
    inside().unwrap_or_else(|| path.to_owned())
}

fn write_reports(
    args: &Args,
    reports: &[FileReport],
    out: &mut impl anstream::stream::RawStream,
) -> anyhow::Result<()> {
    let format = match args.format {
        Style::Human => Format::Human { colour: true },
        Style::Json => Format::Json,
        Style::Github => Format::Github,
        Style::Sarif => Format::Sarif,
    };
    let mut text = Vec::new();
    if args.format == Style::Sarif {
        let reports: Vec<_> =
            reports.iter().map(|report| report.clone().renamed(from_repository_root)).collect();
        report::write(format, &reports, &mut text)?;
    } else {
        report::write(format, reports, &mut text)?;
    }
    let choice = if args.format == Style::Human {
        anstream::AutoStream::choice(out)
    } else {
        anstream::ColorChoice::AlwaysAnsi
    };
    let text = if choice == anstream::ColorChoice::Never {
        anstream::adapter::strip_bytes(&text).into_vec()
    } else {
        text
    };
    out.write_all(&text).and_then(|()| out.flush()).context("cannot write the report")
}

fn config_for(path: &Path, args: &Args) -> anyhow::Result<Config> {
    let rules = sif_run::rules();
    let file = args.config.clone().or_else(|| Config::find(path));
    let config = file.map(|file| Config::load(&file, &rules)).transpose()?.unwrap_or_default();
    Ok(config.narrowed(&args.select, &args.ignore, &rules)?)
}

fn check_file(
    path: &Path,
    args: &Args,
    input_args: &InputArgs,
    options: &DecodeOptions,
) -> anyhow::Result<Outcome> {
    let config = config_for(path, args)?;
    if is_spec_file(path) {
        return check_spec(path, args, input_args, &config);
    }
    let input = match Input::read(path, input_args) {
        Err(InputError::Mistakes(mistakes)) => {
            return Ok(Outcome { reports: mistakes.reports, ..Outcome::default() });
        }
        input => input?,
    };
    let name = || path.display().to_string();
    // Fixes are edits of cards, which a model has not.
    if !args.fix && !args.diff || input.model_files().is_some() {
        let findings = sif_check::check(&input.tree, &config, options).with_context(name)?.findings;
        let of_files = input.model_files().map_or_else(Vec::new, |model| {
            let mut warnings = model.sources().findings().to_vec();
            config.apply(&mut warnings);
            model.reports(warnings)
        });
        return Ok(Outcome { reports: [of_files, input.reports(findings)].concat(), ..Outcome::default() });
    }
    let fixed = sif_check::fix_all(&input.tree, &config, options, args.allowed()).with_context(name)?;
    write_back(&input, fixed, args)
}

fn is_spec_file(path: &Path) -> bool {
    ending(path) == "SPC"
}

fn check_spec(path: &Path, args: &Args, input_args: &InputArgs, config: &Config) -> anyhow::Result<Outcome> {
    let source = read_source(path, input_args)?;
    let check = |text: &str| {
        let mut findings = sif_solver::spec::parse(text).findings;
        config.apply(&mut findings);
        findings
    };
    let (edits, fixes) = if args.fix || args.diff {
        sif_check::choose_fixes(&check(&source.text), args.allowed())
    } else {
        Default::default()
    };
    let text = sif_check::apply_edits(&source.text, &edits);
    let diff = args.deliver(path, source.encoding, &source.text, &text)?;
    Ok(Outcome {
        reports: vec![FileReport::new(path.display().to_string(), &text, check(&text))],
        fixes,
        diff,
    })
}

/// Saves or compares each of a problem's files, and reports what is left to mend.
fn write_back(input: &Input, fixed: Fixed, args: &Args) -> anyhow::Result<Outcome> {
    let mut outcome = Outcome { fixes: fixed.count, ..Outcome::default() };
    let mut pieces = input.pieces.clone();
    let mut end = fixed.tree.text().len() as u32;
    for piece in pieces.iter_mut().rev() {
        let old = input.tree.slice(piece.span);
        piece.span = Span { start: fixed.moved(piece.span.start), end };
        // One line end joins it to the piece before.
        end = piece.span.start.saturating_sub(1);
        outcome
            .diff
            .splice(..0, args.deliver(&piece.path, piece.encoding, old, fixed.tree.slice(piece.span))?);
    }
    outcome.reports = Input { tree: fixed.tree, pieces }.reports(fixed.findings);
    Ok(outcome)
}

fn summary(args: &Args, reports: &[FileReport], files: usize, fixes: usize) -> String {
    let findings = || reports.iter().flat_map(FileReport::findings);
    let counts = [Severity::Error, Severity::Warning, Severity::Hint].map(|severity| {
        (findings().filter(|finding| finding.severity == severity).count(), severity.as_str())
    });
    let found: Vec<_> =
        counts.iter().filter(|(count, _)| *count > 0).map(|&(count, noun)| counted(count, noun)).collect();
    let found = if found.is_empty() { "no findings".to_owned() } else { found.join(", ") };
    let mut text = match (args.diff, args.fix) {
        (true, _) if fixes > 0 => {
            format!("Checked {}: {} would leave {found}.", counted(files, "file"), counted(fixes, "fix"))
        }
        (false, true) if fixes > 0 => {
            format!("Checked {} and applied {}: {found} left.", counted(files, "file"), counted(fixes, "fix"))
        }
        _ => format!("Checked {}: {found}.", counted(files, "file")),
    };
    for (safety, flags) in [(Safety::Safe, "--fix"), (Safety::Unsafe, "--fix --unsafe-fixes")] {
        let count = findings()
            .filter(|finding| finding.fixes.iter().map(|fix| fix.safety).min() == Some(safety))
            .count();
        if count > 0 {
            text += &format!(" `{flags}` mends {count}.");
        }
    }
    text
}
