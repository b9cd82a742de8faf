//! A solve with its files. This is the only part of the crate that does I/O.

mod folder;
mod log;
mod number;
mod saved_data;
mod solution_file;
mod summary_file;
mod survey;
mod watch;

use std::io;
use std::path::{Path, PathBuf};
use std::time::Instant;

pub use log::{Log, Printing};
pub(crate) use number::parse_real;
use sif_model::Problem;
pub use survey::DerivativeCheck;

use self::folder::Folder;
use crate::{
    Iteration, Method, Observer, Options, Solution, SolveError, Solver, Start, Status, Stop, lancelot,
};

const SOLUTION: &str = "SOLUTION.d";
const SUMMARY: &str = "SUMMARY.d";
const SAVED_DATA: &str = "SAVEDATA.d";

/// A solve that writes `SOLUTION.d`, `SUMMARY.d` and `SAVEDATA.d`, and that deleting `ALIVE.d` stops.
///
/// Start from [`Job::default`], or from a [spec file](crate::spec::parse).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Job {
    /// The settings of the solve.
    pub options: Options,
    /// What ends it from outside. Default: nothing but `ALIVE.d`.
    pub stop: Stop,
    /// What to pass to a [`Log`].
    pub printing: Printing,
    /// The derivatives to check first.
    pub check: DerivativeCheck,
    /// Whether to start from the folder's `SAVEDATA.d`. Default: no.
    pub restart: bool,
    /// The iterations between writings of `SAVEDATA.d`. Default: 0, for only at the end.
    pub save_every: usize,
    /// The part of the book's method that is insisted on. Default: whichever the problem needs.
    pub optimizer: Option<Optimizer>,
}

/// The two parts of the book's method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optimizer {
    /// The trust-region method alone, which takes no constraints but bounds.
    Sbmin,
    /// The augmented Lagrangian around it.
    Auglg,
}

/// Why a job could not run, or could not keep its result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages say what the fields are")]
pub enum JobError {
    /// The output folder cannot be made or written. Nothing has been solved.
    #[error("cannot write to the folder {}: {source}", path.display())]
    Folder { path: PathBuf, source: io::Error },
    /// Another solve holds the output folder.
    #[error("another solve is writing to the folder {}", path.display())]
    Busy { path: PathBuf },
    /// A result could not be written. The earlier files are as they were.
    #[error("cannot write {}: {source}", path.display())]
    Write { path: PathBuf, source: io::Error },
    /// There is no saved point to restart from.
    #[error("cannot restart from {}: {source}", path.display())]
    NoSavedData { path: PathBuf, source: io::Error },
    /// The saved point is damaged, or belongs to another problem.
    #[error("cannot restart from {}, line {line}: {reason}", path.display())]
    WrongSavedData { path: PathBuf, line: usize, reason: String },
    /// The check found these derivatives wrong.
    #[error("wrong derivatives:\n  {}", .0.join("\n  "))]
    WrongDerivatives(Vec<String>),
    /// [`Optimizer::Sbmin`] was asked for.
    #[error("SBMIN takes no constraints but bounds, and the problem has {0}")]
    Constraints(usize),
    /// The solve could not begin.
    #[error(transparent)]
    Solve(#[from] SolveError),
}

impl Job {
    /// What an empty spec file asks for.
    pub(crate) fn book() -> Self {
        let lancelot = lancelot::Options::book();
        Self {
            options: Options {
                method: Method::Lancelot,
                max_iterations: 100,
                lancelot,
                ..Options::default()
            },
            printing: Printing { last: 100, interval: Some(1), ..Printing::default() },
            ..Self::default()
        }
    }

    /// Solves `problem` and writes the files into `folder`, whatever the status.
    pub fn run(
        &self,
        problem: &Problem,
        folder: &Path,
        observer: &mut dyn Observer,
    ) -> Result<Solution, JobError> {
        self.options.validate().map_err(SolveError::from)?;
        if self.optimizer == Some(Optimizer::Sbmin) && problem.constraint_count() > 0 {
            return Err(JobError::Constraints(problem.constraint_count()));
        }
        let start = if self.restart { read_saved_data(problem, folder)? } else { Start::of(problem) };
        let folder = Folder::claim(folder)?;
        self.note_reservations(problem, observer);
        let began = Instant::now();
        let mut solution = watch::watching(problem, &folder, &self.stop, |stop| {
            survey::check_derivatives(self, problem, &stop, observer)?;
            survey::note_scale_factors(self, problem, &start.x, &stop, observer);
            let mut saver =
                Saver { job: self, problem, folder: &folder, observer, method: self.options.method };
            Ok::<_, JobError>(Solver::new(problem, &self.options).start(start).stop(stop).solve(&mut saver)?)
        })?;
        let is_alive = folder.life_sign();
        if solution.status == Status::Cancelled && !is_alive() {
            solution.message = Some("ALIVE.d was deleted".to_owned());
        }
        let (time, point) = (began.elapsed(), Start::from(&solution));
        folder.replace(&[
            (SAVED_DATA, &|output| saved_data::write(output, problem, &point, &solution.constraints)),
            (SOLUTION, &|output| solution_file::write(output, problem, &solution, self.options.maximize)),
            (SUMMARY, &|output| summary_file::write(output, problem, self, &solution, time)),
        ])?;
        Ok(solution)
    }

    /// Says where the solve departs from what was asked.
    fn note_reservations(&self, problem: &Problem, observer: &mut dyn Observer) {
        let integers = problem.variables().integer.iter().filter(|&&is_integer| is_integer).count();
        if integers > 0 {
            observer.note(&format!(
                "integer variables ({integers}) are relaxed: they may take any value within their bounds"
            ));
        }
        let promised = crate::optimality::PROMISED_TOLERANCE;
        if self.options.gradient_accuracy.max(self.options.constraint_accuracy) > promised {
            observer.note(&format!(
                "an accuracy looser than {promised:e} is tightened to it, which `converged` promises"
            ));
        }
    }
}

fn read_saved_data(problem: &Problem, folder: &Path) -> Result<Start, JobError> {
    let path = folder.join(SAVED_DATA);
    match std::fs::read_to_string(&path) {
        Ok(text) => saved_data::read(&text, problem).map_err(|(line, reason)| JobError::WrongSavedData {
            path,
            line,
            reason,
        }),
        Err(source) => Err(JobError::NoSavedData { path, source }),
    }
}

/// Passes everything on, and saves the point every so often.
struct Saver<'a> {
    job: &'a Job,
    problem: &'a Problem,
    folder: &'a Folder,
    observer: &'a mut dyn Observer,
    method: Method,
}

impl Observer for Saver<'_> {
    fn method_started(&mut self, method: Method, reason: &str) {
        self.method = method;
        self.observer.method_started(method, reason);
    }

    fn iteration(&mut self, iteration: &Iteration<'_>) {
        let is_due = iteration.number > 0 && iteration.number.is_multiple_of(self.job.save_every);
        if is_due && iteration.x.len() == self.problem.variable_count() {
            let mut y: Vec<f64> = iteration.y.iter().map(|y| y * self.job.options.sign()).collect();
            y.resize(self.problem.constraint_count(), 0.0);
            let penalty = iteration.parameter.filter(|_| self.method == Method::Lancelot);
            let point = Start { x: iteration.x.to_vec(), y, penalty };
            if let Err(error) = self
                .folder
                .replace(&[(SAVED_DATA, &|output| saved_data::write(output, self.problem, &point, &[]))])
            {
                self.observer.note(&error.to_string());
            }
        }
        self.observer.iteration(iteration);
    }

    fn note(&mut self, text: &str) {
        self.observer.note(text);
    }
}
