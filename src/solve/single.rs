//! Solving one problem in this process.

use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use anyhow::{Context, ensure};
use sif_check::Loaded;
use sif_check::report::printable;
use sif_model::Cancel;
use sif_page::History;
use sif_run::{Model, Report, Warning};
use sif_solver::{JobError, Log, Stop};
use sif_syntax::{Finding, PartKind, Span};

use super::args::Args;
use super::page::PageFile;
use super::settings::Settings;
use super::{describe, process, result, status};
use crate::input::{Input, is_standard_input, read_source};
use crate::output;

const FORGIVING: &str = "IGNORE-DERIVATIVE-WARNINGS in a spec file solves all the same";

/// A problem that is ready to be solved.
pub(super) struct Task<'a> {
    input: Input,
    loaded: Loaded,
    settings: Settings,
    args: &'a Args,
}

impl<'a> Task<'a> {
    pub(super) fn read(path: &Path, mut settings: Settings, args: &'a Args) -> anyhow::Result<Self> {
        let input = Input::read(path, &args.input)?;
        let config = input.config().unwrap_or_else(|error| {
            output::remark(&format!("note: warnings are shown as if there were no settings, since {error}"));
            sif_check::Config::default()
        });
        let loaded = input.load(&config, &args.input.options()?)?;
        settings.warnings.retain(|warning| {
            sif_run::rules().iter().any(|rule| rule.code() == warning.code && config.is_on(rule))
        });
        if args.decoding_level > 0 {
            let findings = sif_check::check(&input.tree, &config, &loaded.options)?.findings;
            output::print_findings(&input.reports(findings))?;
            output::remark(&describe::structure(&loaded.decoded.problem));
        }
        let task = Self { input, loaded, settings, args };
        if args.check_derivatives {
            task.check_derivatives()?;
        }
        Ok(task)
    }

    fn model(&self) -> Model<'_> {
        self.input.model(&self.loaded)
    }

    fn warnings(&self) -> Vec<Warning> {
        [self.model().warnings(), self.settings.warnings.clone()].concat()
    }

    /// Fails on the checker's errors in derivatives, but for those that the spec file forgives.
    fn check_derivatives(&self) -> anyhow::Result<()> {
        let check = &self.settings.job.check;
        let is_forgiven = |finding: &Finding| {
            let section = self.input.tree.section_at(finding.span.start);
            let is_of_group = section.is_some_and(|section| section.context.part == PartKind::Groups);
            if is_of_group { check.forgive_groups } else { check.forgive_elements }
        };
        let mut wrong = self.model().check_derivatives().err().unwrap_or_default();
        wrong.retain(|finding| !is_forgiven(finding));
        if wrong.is_empty() {
            return Ok(());
        }
        Err(self.input.mistakes(wrong)).context(format!("wrong derivatives ({FORGIVING})"))
    }

    /// Solves, and writes the files. The log's own failure comes second, since it spoils neither.
    pub(super) fn solve(
        &self,
        folder: &Path,
        cancel: Cancel,
        history: &mut History,
        log_output: impl Write,
    ) -> anyhow::Result<(Report, io::Result<()>)> {
        let (problem, mut job) = (&self.loaded.decoded.problem, self.settings.job.clone());
        job.stop = Stop::new(cancel, self.args.time_limit);
        let mut log = Log::new(problem, job.printing.clone(), Printable(log_output));
        let began = Instant::now();
        let solution = job
            .run(problem, folder, &mut sif_run::in_model_sign(&self.loaded, &mut history.beside(&mut log)))
            .map_err(advise)?;
        let mut report = self.model().report(&job.options, &solution, began.elapsed().as_secs_f64());
        report.warnings.extend_from_slice(&self.settings.warnings);
        Ok((report, log.finish().map(drop)))
    }

    /// Solves with the log on standard output, and the result after it.
    fn solve_for_people(
        &self,
        cancel: Cancel,
        history: &mut History,
    ) -> anyhow::Result<(Report, io::Result<()>)> {
        let (folder, warnings) = (&self.args.out, self.warnings());
        let is_doubted = warnings.iter().any(|warning| warning.code.starts_with("derivative-"));
        let heading =
            describe::write_heading(&mut anstream::stdout(), &self.loaded, &warnings).and_then(|()| {
                let verdict = "note: the derivatives that were checked are right at every sample point";
                if self.args.check_derivatives && !is_doubted {
                    writeln!(io::stdout(), "{verdict}")
                } else {
                    Ok(())
                }
            });
        let (report, logged) = self.solve(folder, cancel, history, output::stdout())?;
        let level = self.settings.job.printing.level;
        let written = heading.and(logged).and_then(|()| {
            let mut text = Vec::new();
            result::write(&mut text, &self.model(), &report, level, folder)?;
            anstream::stdout().write_all(&text)
        });
        Ok((report, written))
    }

    /// Writes what flags ask for beyond the usual files.
    fn deliver(&self, report: &Report) -> anyhow::Result<()> {
        match self.args.write_solution {
            true if report.summary.has_converged() => self.write_solution(report)?,
            true => output::remark("the file is as it was: there is no solution to write into it"),
            false => {}
        }
        Ok(())
    }

    fn write_solution(&self, report: &Report) -> anyhow::Result<()> {
        let (piece, path) = (&self.input.pieces[0], self.input.path());
        let failure = || format!("cannot write the solution into {}", path.display());
        let edits = self.model().solution_edits(report).with_context(failure)?;
        let old = self.input.tree.slice(piece.span);
        let is_unchanged = read_source(path, &self.args.input)?.text == old;
        let is_inside = |span: Span| span.end <= piece.span.end;
        ensure!(is_unchanged, "{}: it has changed since it was read", failure());
        ensure!(
            edits.iter().all(|edit| is_inside(edit.span)),
            "{}: its data part goes on in another file",
            failure()
        );
        output::replace_file(path, &piece.encoding.encode(&sif_check::apply_edits(old, &edits)))?;
        output::remark(&format!(
            "wrote the START POINT vector SOLUTION{} into {}",
            if report.is_maximized { "" } else { " and *LO SOLTN" },
            path.display()
        ));
        Ok(())
    }
}

pub(super) fn run(path: &Path, settings: Settings, args: &Args) -> anyhow::Result<ExitCode> {
    ensure!(!(args.write_solution && is_standard_input(path)), "--write-solution needs a file to write into");
    ensure!(
        !(args.write_solution && args.input.is_model(path)),
        "--write-solution writes cards, and {} is a model; `sif-check import` makes it a SIF file",
        path.display()
    );
    // The process ends next, which frees the problem sooner than dropping it would.
    let task = ManuallyDrop::new(Task::read(path, settings, args)?);
    let page = args.report.as_deref().map(|path| PageFile::open(path, &task.input)).transpose()?;
    let (cancel, mut history) = (Cancel::default(), History::default());
    process::cancel_on_interrupt(&cancel);
    let (report, written) = if args.json {
        describe::write_warnings(&mut anstream::stderr(), &task.warnings()).ok();
        let (report, _) = task.solve(&args.out, cancel, &mut history, io::BufWriter::new(io::stderr()))?;
        let written = report.write_json(&mut output::stdout());
        (report, written)
    } else {
        task.solve_for_people(cancel, &mut history)?
    };
    let report = ManuallyDrop::new(report);
    if let Some(page) = page {
        page.write(&task.input, &task.loaded.decoded, &report, history)?;
    }
    task.deliver(&report)?;
    output::unless_closed(written).context("the files are written, but standard output cannot be")?;
    Ok(status::of([&*report]))
}

/// Adds what a user of the command can do about a failure.
fn advise(error: JobError) -> anyhow::Error {
    match error {
        JobError::Folder { .. } | JobError::Busy { .. } => {
            anyhow::anyhow!("{error}; --out chooses another folder")
        }
        JobError::WrongDerivatives(_) => anyhow::anyhow!("{error}\n`sif-check` shows the cards; {FORGIVING}"),
        _ => anyhow::anyhow!("{error}"),
    }
}

/// Keeps control characters in a file's names from reaching the terminal.
struct Printable<W>(W);

impl<W: Write> Write for Printable<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write_all(printable(&String::from_utf8_lossy(bytes)).as_bytes()).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
