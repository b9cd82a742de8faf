//! The child process: reads an order, solves, and writes events.

use std::collections::HashMap;
use std::io::{self, Write};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use sif_check::Config;
use sif_check::report::FileReport;
use sif_model::{Cancel, DecodeOptions, Problem};
use sif_page::Point;
use sif_run::Warning;
use sif_solver::{Iteration, Job, Log, Method, Observer, Start, Stop, spec};
use sif_syntax::{SectionKind, Tree};

use super::messages::{Ending, Event, GRACE, LOG_FILE, Order, SPEC_FILE, StartPoint};
use super::problem::Source;
use super::tables;
use crate::document::config_of;
use crate::words::first_error;

/// Every one of the first iterations is sent, and after those only one in each interval.
const FIRST_ITERATIONS: usize = 1000;
const INTERVAL: Duration = Duration::from_millis(10);

/// Carries out one solve for the server that started this process.
pub fn work() -> io::Result<ExitCode> {
    let mut line = String::new();
    io::stdin().read_line(&mut line)?;
    let order = serde_json::from_str(&line)?;
    let cancel = Cancel::default();
    stop_at_end_of_input(cancel.clone());
    send(&Event::Ended(Box::new(solve(order, cancel).unwrap_or_else(Ending::failure))))?;
    Ok(ExitCode::SUCCESS)
}

fn stop_at_end_of_input(cancel: Cancel) {
    std::thread::spawn(move || {
        io::copy(&mut io::stdin(), &mut io::sink()).ok();
        cancel.cancel();
        // If the server is gone, nobody else will end a solve that does not stop.
        std::thread::sleep(2 * GRACE);
        std::process::exit(1);
    });
}

fn send(event: &Event) -> io::Result<()> {
    writeln!(io::stdout(), "{}", serde_json::to_string(event)?)
}

fn solve(order: Order, cancel: Cancel) -> Result<Ending, String> {
    let (path, folder) = (order.path.as_deref(), &order.folder);
    // The server has told the user of a `sif.toml` that cannot be read.
    let config = config_of(path.unwrap_or(folder)).unwrap_or_default();
    let (mut job, ignored_keywords) = job(&order, &config, cancel.clone())?;
    let mut options = DecodeOptions::default();
    options.cancel = cancel;
    if let StartPoint::Vector(name) = &order.start {
        options.vectors.push((SectionKind::StartPoint, name.clone()));
    }
    let read = Source::read(&order).and_then(|source| Ok((source.load(&config, &options)?, source)));
    let (loaded, source) = match read {
        Ok(read) => read,
        Err(ending) => return Ok(*ending),
    };
    let unwritable = |error| format!("cannot write to the folder {}: {error}", folder.display());
    sif_io::make_own_folder(folder).map_err(unwritable)?;
    let (problem, began) = (&loaded.decoded.problem, Instant::now());
    if let StartPoint::Last { x, y } = &order.start {
        job.start = Some(start_by_name(problem, x, y));
    }
    let log = Log::new(problem, job.printing.clone(), Vec::new());
    let mut relay = Relay { log, method: None, unsent: None, sent_at: began };
    let solution = job
        .run(problem, folder, &mut sif_run::in_model_sign(&loaded, &mut relay))
        .map_err(|error| error.to_string())?;
    let seconds = began.elapsed().as_secs_f64();
    relay.flush();
    let log = relay.log.finish().map_err(unwritable)?;
    sif_io::write_own(&folder.join(LOG_FILE), |out| out.write_all(&log)).map_err(unwritable)?;

    let mut report = source.report(&loaded, &job.options, &solution, seconds);
    report.warnings.extend(ignored_keywords);
    let structure = source.structure(&order.text, &loaded, &report);
    Ok(Ending { outcome: tables::outcome(&report, problem), report, structure })
}

/// Variables and constraints that have no value in `x` and `y` start as the file says.
fn start_by_name(problem: &Problem, x: &HashMap<String, f64>, y: &HashMap<String, f64>) -> Start {
    let mut start = Start::of(problem);
    for (value, name) in start.x.iter_mut().zip(&problem.variables().names) {
        *value = x.get(name.as_str()).copied().unwrap_or(*value);
    }
    for (constraint, value) in start.y.iter_mut().enumerate() {
        *value = y.get(problem.constraint_name(constraint).as_str()).copied().unwrap_or(*value);
    }
    start
}

/// The job, and a warning for each keyword of the spec file that its method does not read.
fn job(order: &Order, config: &Config, cancel: Cancel) -> Result<(Job, Vec<Warning>), String> {
    let method = order.settings.method.as_deref().filter(|&name| name != Method::Auto.as_str());
    let method = method.map(|name| {
        Method::from_name(name).ok_or_else(|| format!("the setting solve.method names no method: `{name}`"))
    });
    let method = method.transpose()?;
    let (mut job, warnings) = match &order.spec {
        Some(text) => {
            let spec = spec::parse(text);
            if let Some(error) = first_error(&Tree::parse(text), &spec.findings) {
                return Err(format!("{SPEC_FILE}, {error}"));
            }
            let mut ignored = spec.inapplicable(method.unwrap_or(spec.job.options.method));
            config.apply(&mut ignored);
            (spec.job, FileReport::new(SPEC_FILE, text, ignored).located().collect())
        }
        None => Default::default(),
    };
    job.options.method = method.unwrap_or(job.options.method);
    let limit = order.settings.time_limit.map(Duration::try_from_secs_f64).transpose();
    job.stop =
        Stop::new(cancel, limit.map_err(|error| format!("the setting solve.timeLimit is wrong: {error}"))?);
    Ok((job, warnings))
}

/// Writes the log, and passes iterations on to the server.
struct Relay<'p> {
    log: Log<'p, Vec<u8>>,
    method: Option<Method>,
    unsent: Option<Point>,
    sent_at: Instant,
}

impl Relay<'_> {
    fn flush(&mut self) {
        if let Some(point) = self.unsent.take() {
            // Without a server, the end of the input stops the solve.
            send(&Event::Iteration(point)).ok();
            self.sent_at = Instant::now();
        }
    }
}

impl Observer for Relay<'_> {
    fn method_started(&mut self, method: Method, reason: &str) {
        self.log.method_started(method, reason);
    }

    fn iteration(&mut self, iteration: &Iteration<'_>) {
        // Both ends of each method's turn are sent, so that a plot shows where it hands over.
        let takes_over = self.method.replace(iteration.method) != Some(iteration.method);
        if takes_over {
            self.flush();
        }
        self.unsent = Some(iteration.into());
        if takes_over || iteration.total < FIRST_ITERATIONS || self.sent_at.elapsed() >= INTERVAL {
            self.flush();
        }
        self.log.iteration(iteration);
    }

    fn note(&mut self, text: &str) {
        self.log.note(text);
    }
}
