//! The steps of a job: claim the folder, check, solve, and write the files.

use std::path::Path;
use std::time::Instant;

use sif_model::Problem;

use super::error::JobError;
use super::folder::Folder;
use super::settings::{Job, Optimizer};
use super::{saved_data, solution_file, summary_file, survey, watch};
use crate::{Iteration, Method, Observer, Solution, SolveError, Solver, Start, Status};

const SOLUTION: &str = "SOLUTION.d";
const SUMMARY: &str = "SUMMARY.d";
const SAVED_DATA: &str = "SAVEDATA.d";

impl Job {
    /// Solves `problem` and writes the files into `folder`, whatever the status.
    pub fn run(
        &self,
        problem: &Problem,
        folder: &Path,
        observer: &mut dyn Observer,
    ) -> Result<Solution, JobError> {
        let job = Self { options: self.options.for_problem(problem), ..self.clone() };
        job.run_as_posed(&problem.relaxed(), folder, observer)
    }

    fn run_as_posed(
        &self,
        problem: &Problem,
        folder: &Path,
        observer: &mut dyn Observer,
    ) -> Result<Solution, JobError> {
        self.options.validate().map_err(SolveError::from)?;
        if self.optimizer == Some(Optimizer::Sbmin) && problem.constraint_count() > 0 {
            return Err(JobError::Constraints(problem.constraint_count()));
        }
        let start = match &self.start {
            Some(start) => start.clone(),
            None if self.restart => read_saved_data(problem, folder)?,
            None => Start::of(problem),
        };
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
        if problem.is_maximized() {
            observer.note("the objective is maximised, as the file asks");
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
