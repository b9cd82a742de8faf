//! Solving one problem in this process.

use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use anyhow::Context;
use sif_check::report::{self, Format, printable};
use sif_model::{Cancel, Problem};
use sif_solver::{Job, JobError, Log, Solution, Stop};

use super::args::Args;
use super::record::Record;
use super::{describe, exit_status, process};
use crate::input::Input;
use crate::output;

/// A problem that is ready to be solved.
pub(super) struct Loaded {
    pub problem: Problem,
    recorded_objective: Option<f64>,
}

impl Loaded {
    pub(super) fn read(path: &Path, args: &Args) -> anyhow::Result<Self> {
        let input = Input::read(path, &args.input)?;
        let decoded = input.decode(&args.input.options()?)?;
        let recorded_objective = sif_check::recorded_solution(&input.tree, &decoded);
        if args.decoding_level > 0 {
            report::write(
                Format::Human { colour: true },
                &input.reports(decoded.findings),
                &mut anstream::stderr(),
            )?;
            output::remark(&describe::structure(&decoded.problem));
        }
        Ok(Self { problem: decoded.problem, recorded_objective })
    }

    /// Solves, and writes the files. The log's own failure comes second, since it spoils neither.
    pub(super) fn solve(
        &self,
        mut job: Job,
        args: &Args,
        folder: &Path,
        cancel: Cancel,
        log_output: impl Write,
    ) -> anyhow::Result<(Solution, Record, io::Result<()>)> {
        let problem = &self.problem;
        let integers = problem.variables().integer.iter().filter(|&&is_integer| is_integer).count();
        if integers > 0 && job.printing.level == 0 {
            output::remark(&format!(
                "{}: {} relaxed to real values",
                problem.name(),
                output::counted(integers, "integer variable")
            ));
        }
        job.stop = Stop::new(cancel, args.time_limit);
        let mut log = Log::new(problem, job.printing.clone(), Printable(log_output));
        let began = Instant::now();
        let solution = job.run(problem, folder, &mut log).map_err(explain)?;
        let record = Record::new(problem, &solution, began.elapsed().as_secs_f64(), self.recorded_objective);
        Ok((solution, record, log.finish().map(drop)))
    }
}

pub(super) fn run(path: &Path, job: Job, args: &Args) -> anyhow::Result<ExitCode> {
    // The process ends next, which frees the problem sooner than dropping it would.
    let loaded = ManuallyDrop::new(Loaded::read(path, args)?);
    let (problem, cancel) = (&loaded.problem, Cancel::default());
    process::cancel_on_interrupt(&cancel);
    let options = job.options.clone();
    let (record, written) = if args.json {
        let (solution, record, _) =
            loaded.solve(job, args, &args.out, cancel, io::BufWriter::new(io::stderr()))?;
        let written = record.write_json(Some((problem, &solution)), &mut output::stdout());
        (record, written)
    } else {
        let mut stdout = output::stdout();
        let heading =
            writeln!(stdout, "{}", printable(&describe::sizes(problem))).and_then(|()| stdout.flush());
        let (solution, record, logged) = loaded.solve(job, args, &args.out, cancel, stdout)?;
        let result = || {
            describe::write_result(&mut anstream::stdout(), problem, &options, &solution, &record, &args.out)
        };
        let written = heading.and(logged).and_then(|()| result());
        (record, written)
    };
    super::unless_closed(written).context("the files are written, but standard output cannot be")?;
    Ok(exit_status(&[record]))
}

/// Adds what a user of the command can do about a failure.
fn explain(error: JobError) -> anyhow::Error {
    let advice = match error {
        JobError::Folder { .. } | JobError::Busy { .. } => "; --out chooses another folder",
        JobError::WrongDerivatives(_) => {
            "\n`sif-check` shows the cards; IGNORE-DERIVATIVE-WARNINGS in a spec file solves all the same"
        }
        _ => "",
    };
    anyhow::anyhow!("{error}{advice}")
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
