//! Solving several problems side by side.

use std::collections::{BTreeMap, HashSet};
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::{ChildStdin, ExitCode, Output};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use anyhow::Context;
use indicatif::{ProgressBar, ProgressStyle};
use sif_check::report::printable_line;
use sif_model::Cancel;
use sif_run::Report;
use sif_solver::Status;

use super::args::Args;
use super::table::{self, CsvFile};
use super::{process, status, worker};
use crate::input::Found;
use crate::output;

/// How often the workers are told of an interrupt that only this process got.
const POLL: Duration = Duration::from_millis(50);

/// A problem, and the name of its folder.
struct Task {
    file: anyhow::Result<Found>,
    name: String,
}

/// What became of a task.
struct Finished {
    report: Report,
    /// The worker's line of JSON, if it got so far.
    json: Option<Vec<u8>>,
    remarks: String,
}

/// The workers that are running. Closing one's input stops it.
#[derive(Default)]
struct Crew {
    cancel: Cancel,
    inputs: Mutex<BTreeMap<usize, ChildStdin>>,
}

impl Crew {
    fn inputs(&self) -> std::sync::MutexGuard<'_, BTreeMap<usize, ChildStdin>> {
        self.inputs.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn dismiss(&self) {
        self.cancel.cancel();
        self.inputs().clear();
    }

    fn run(&self, index: usize, path: &Path, folder: &Path) -> io::Result<Output> {
        let mut child = worker::spawn(path, folder)?;
        self.inputs().extend(child.stdin.take().map(|input| (index, input)));
        if self.cancel.is_cancelled() {
            self.dismiss();
        }
        let output = child.wait_with_output();
        self.inputs().remove(&index);
        output
    }

    /// None for a file in a folder that turns out to be of another format.
    fn solve(&self, index: usize, task: &Task, out: &Path) -> Option<Finished> {
        let failed = |message: String| {
            Some(Finished {
                report: Report::failure(&task.name, message),
                json: None,
                remarks: String::new(),
            })
        };
        let file = match &task.file {
            Ok(file) => file,
            Err(error) => return failed(format!("{error:#}")),
        };
        let output = match self.run(index, &file.path, &out.join(&task.name)) {
            Ok(output) => output,
            Err(error) => {
                return failed(format!("cannot start a solver for {}: {error}", file.path.display()));
            }
        };
        if file.is_in_folder && output.status.code() == Some(worker::FOREIGN.into()) {
            return None;
        }
        let remarks = String::from_utf8_lossy(&output.stderr).trim_end().to_owned();
        let (mut report, json) = match worker::parse(&output.stdout) {
            Some((report, json)) => (report, json.ends_with(b"\n").then(|| json.to_vec())),
            None if self.cancel.is_cancelled() => {
                let mut report = Report::default();
                report.summary.status = Status::Cancelled.to_string();
                (report, None)
            }
            None => (
                Report::failure(
                    "",
                    format!("the solver died on {} ({})", file.path.display(), output.status),
                ),
                None,
            ),
        };
        report.summary.name.clone_from(&task.name);
        Some(Finished { report, json, remarks })
    }

    /// What arrives, until all workers have ended. An interrupt meanwhile stops them.
    fn arrivals<T>(&self, receiver: Receiver<T>) -> impl Iterator<Item = T> {
        std::iter::from_fn(move || {
            loop {
                if self.cancel.is_cancelled() {
                    self.dismiss();
                }
                match receiver.recv_timeout(POLL) {
                    Err(RecvTimeoutError::Timeout) => {}
                    arrival => return arrival.ok(),
                }
            }
        })
    }
}

pub(super) fn run(files: Vec<anyhow::Result<Found>>, args: &Args) -> anyhow::Result<ExitCode> {
    let tasks = name_tasks(files);
    std::fs::create_dir_all(&args.out)
        .with_context(|| format!("cannot make the folder {}", args.out.display()))?;
    let csv =
        CsvFile::prepare(args, tasks.iter().flat_map(|task| &task.file).map(|file| file.path.as_path()))?;
    let crew = Crew::default();
    process::cancel_on_interrupt(&crew.cancel);

    let (reports, printed) = solve_all(&tasks, &crew, args);
    let csv_path = csv.write(&reports)?;
    let printed = printed.and_then(|()| {
        if args.json { Ok(()) } else { table::write(&reports, &csv_path, &mut output::stdout()) }
    });
    output::unless_closed(printed).context("cannot write to standard output")?;
    if crew.cancel.is_cancelled() && reports.len() < tasks.len() {
        output::remark(&format!(
            "stopped early: {} not started",
            output::counted(tasks.len() - reports.len(), "problem")
        ));
    }
    let is_cut_short =
        crew.cancel.is_cancelled() && reports.iter().all(|report| report.summary.has_converged());
    Ok(if is_cut_short { ExitCode::FAILURE } else { status::of(&reports) })
}

/// The reports in the order of the tasks, and whether their JSON could be printed.
fn solve_all(tasks: &[Task], crew: &Crew, args: &Args) -> (Vec<Report>, io::Result<()>) {
    let jobs = args.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} {elapsed} {msg:24}");
    let bar = ProgressBar::new(tasks.len() as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let (next, (sender, receiver)) = (AtomicUsize::new(0), mpsc::channel());
    let (mut reports, mut printed) = (Vec::new(), Ok(()));
    std::thread::scope(|scope| {
        for sender in vec![sender; jobs.min(tasks.len())] {
            let (next, bar) = (&next, &bar);
            scope.spawn(move || {
                let claim = || {
                    Some(next.fetch_add(1, Ordering::Relaxed))
                        .filter(|&index| index < tasks.len() && !crew.cancel.is_cancelled())
                };
                while let Some(index) = claim() {
                    bar.set_message(printable_line(&tasks[index].name));
                    let _ = sender.send((index, crew.solve(index, &tasks[index], &args.out)));
                    bar.inc(1);
                }
            });
        }
        for finished in in_order(crew.arrivals(receiver)).flatten() {
            if printed.is_ok() {
                printed = bar.suspend(|| print(&finished, args.json)).inspect_err(|_| crew.dismiss());
            }
            reports.push(finished.report);
        }
    });
    bar.finish_and_clear();
    (reports, printed)
}

/// Items that arrive numbered from 0 in any order, in the order of their numbers.
fn in_order<T>(mut arrivals: impl Iterator<Item = (usize, T)>) -> impl Iterator<Item = T> {
    let mut early = BTreeMap::new();
    (0..).map_while(move |wanted| {
        while !early.contains_key(&wanted) {
            let (number, item) = arrivals.next()?;
            early.insert(number, item);
        }
        early.remove(&wanted)
    })
}

fn print(finished: &Finished, as_json: bool) -> io::Result<()> {
    if !finished.remarks.is_empty() {
        output::remark(&finished.remarks);
    }
    let summary = &finished.report.summary;
    if let Some(message) = summary.message.as_ref().filter(|_| summary.is_error()) {
        output::print_failure(&anyhow::anyhow!("{message}"));
    }
    match &finished.json {
        _ if !as_json => Ok(()),
        Some(line) => io::stdout().write_all(line),
        None => finished.report.write_json(&mut output::stdout()),
    }
}

/// Names each task after its file, with a number where two would share a folder.
fn name_tasks(files: Vec<anyhow::Result<Found>>) -> Vec<Task> {
    let mut taken = HashSet::new();
    let name = |file: anyhow::Result<Found>| {
        let stem = file.as_ref().map_or_else(|_| "-".to_owned(), |file| stem(&file.path));
        let candidates =
            std::iter::once(stem.clone()).chain((2u64..).map(|number| format!("{stem}-{number}")));
        let is_free = |name: &String| file.is_err() || taken.insert(name.to_lowercase());
        Task { name: candidates.into_iter().find(is_free).unwrap_or_default(), file }
    };
    files.into_iter().map(name).collect()
}

/// The file's name without its endings.
fn stem(path: &Path) -> String {
    let is_compressed = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("gz"));
    let plain = if is_compressed { path.with_extension("") } else { PathBuf::from(path) };
    let stem = plain.file_stem().unwrap_or_default().to_string_lossy();
    // `...SIF` must not name the parent folder.
    if stem.chars().all(|character| character == '.') { "problem".to_owned() } else { stem.into_owned() }
}
