//! The child process: reads an order, solves, and writes events.

use std::io::{self, Write};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use sif_check::{Config, quick_check};
use sif_model::{Cancel, DecodeError, DecodeOptions, Names, decode};
use sif_solver::{Iteration, Job, Log, Method, Observer, Status, Stop, spec};
use sif_syntax::Tree;

use super::messages::{Event, GRACE, LOG_FILE, Order, SPEC_FILE};
use super::tables;
use crate::document::{parse, saved_encoding};
use crate::extension::{Outcome, Point, real};
use crate::scratch::replace_file;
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
    send(&Event::Ended(Box::new(solve(order, cancel).unwrap_or_else(Outcome::failure))))?;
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

fn solve(order: Order, cancel: Cancel) -> Result<Outcome, String> {
    let job = job(&order, cancel.clone())?;
    let tree = parse(order.text, saved_encoding(order.path.as_deref()));
    let mut options = DecodeOptions::default();
    options.cancel = cancel;
    let decoded = match decode(&tree, &options) {
        Err(DecodeError::Cancelled) => {
            return Ok(Outcome { status: Status::Cancelled.to_string(), ..Outcome::default() });
        }
        decoded => decoded.map_err(|error| error.to_string())?,
    };
    if let Some(error) = first_error(&tree, &decoded.findings) {
        // The decoder trips over what a slip of the columns leads to; the editor shows the slip.
        let shown = quick_check(&tree, &Names::read(&tree), &Config::default());
        return Err(first_error(&tree, &shown).unwrap_or(error));
    }
    let log = Log::new(&decoded.problem, job.printing.clone(), Vec::new());
    let mut relay = Relay { log, iterations_before: 0, latest: None, unsent: None, sent_at: Instant::now() };
    let solution = job.run(&decoded.problem, &order.folder, &mut relay).map_err(|error| error.to_string())?;
    relay.flush();
    let path = order.folder.join(LOG_FILE);
    let written = relay.log.finish().and_then(|log| replace_file(&path, &String::from_utf8_lossy(&log)));
    written.map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    Ok(tables::outcome(&tree, &decoded, &solution, job.options.constraint_accuracy))
}

fn job(order: &Order, cancel: Cancel) -> Result<Job, String> {
    let mut job = match &order.spec {
        Some(text) => {
            let spec = spec::parse(text);
            if let Some(error) = first_error(&Tree::parse(text), &spec.findings) {
                return Err(format!("{SPEC_FILE}, {error}"));
            }
            spec.job
        }
        None => Job::default(),
    };
    if let Some(name) = order.settings.method.as_deref().filter(|&name| name != Method::Auto.as_str()) {
        job.options.method = Method::from_name(name)
            .ok_or_else(|| format!("the setting solve.method names no method: `{name}`"))?;
    }
    let limit = order.settings.time_limit.map(Duration::try_from_secs_f64).transpose();
    job.stop =
        Stop::new(cancel, limit.map_err(|error| format!("the setting solve.timeLimit is wrong: {error}"))?);
    Ok(job)
}

/// Writes the log, and passes iterations on to the server.
struct Relay<'p> {
    log: Log<'p, Vec<u8>>,
    /// Each method counts from 0, and a plot needs one count for all.
    iterations_before: usize,
    latest: Option<usize>,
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
        self.iterations_before = self.latest.map_or(0, |latest| latest + 1);
        self.log.method_started(method, reason);
    }

    fn iteration(&mut self, iteration: &Iteration<'_>) {
        let number =
            (self.iterations_before + iteration.number).max(self.latest.map_or(0, |latest| latest + 1));
        let [objective, infeasibility, optimality] =
            [iteration.objective, iteration.infeasibility, iteration.optimality].map(real);
        (self.latest, self.unsent) =
            (Some(number), Some(Point { iteration: number, objective, infeasibility, optimality }));
        if number < FIRST_ITERATIONS || self.sent_at.elapsed() >= INTERVAL {
            self.flush();
        }
        self.log.iteration(iteration);
    }

    fn note(&mut self, text: &str) {
        self.log.note(text);
    }
}
