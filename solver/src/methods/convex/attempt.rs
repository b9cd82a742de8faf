//! The method as the portfolio sees it: turns of iterations, their reports, and the verdict.

use std::rc::Rc;

use super::certificate::{Prover, Refutation};
use super::program::{PrimalDual, QuadraticProgram};
use super::search::{Progress, Search};
use super::settings::SETTINGS;
use crate::linear::vector::{clip, max_abs};
use crate::methods::{Algorithm, Begun, Setup};
use crate::optimality::{Minimum, Tolerances, stationarity_unit};
use crate::run::Run;
use crate::{Certificate, Counts, Iteration, Method, Solution, Start, Status};

struct Attempt {
    program: Rc<QuadraticProgram>,
    search: Search,
    start: Start,
}

pub(crate) fn begin<'p>(setup: &Setup<'p>, run: &Run<'_>) -> Begun<'p> {
    let fail =
        |cause: &str| Solution::of_failure(Method::Convex, run, &setup.start, Status::Stalled, cause.into());
    let program =
        setup.program.clone().ok_or_else(|| fail("the problem is not a convex quadratic program"))?;
    let search = Search::new(Rc::clone(&program), Tolerances::of(run.options), run.stop)
        .map_err(|_| fail("the factors of the Newton equations would not fit in memory"))?;
    Ok(Box::new(Attempt { program, search, start: setup.start.clone() }))
}

/// The reference minimum, with which other methods' objectives are checked.
pub(crate) fn minimum(program: Rc<QuadraticProgram>, run: &Run<'_>) -> Minimum {
    let (tolerances, stop) = (Tolerances::of(run.options), run.stop.clone());
    Minimum::new(Box::new(move || {
        if program.hessian.values.is_empty() && program.cost.iter().all(|&cost| cost == 0.0) {
            return Some(program.constant);
        }
        let mut search = Search::new(Rc::clone(&program), tolerances, &stop).ok()?;
        if search.stepper.kkt.multiplications() > SETTINGS.costliest_reference {
            return None;
        }
        let mut point = search.run(&stop).ok()?;
        (search.excess(&mut point) <= 1.0).then(|| program.objective(&point.x))
    }))
}

impl Algorithm for Attempt {
    fn advance(&mut self, run: &mut Run<'_>, iterations: usize) -> Solution {
        let done = |search: &Search| (search.iterations.unwrap_or(0), search.stepper.kkt.factorizations);
        let (before, mut counts) = (done(&self.search), Counts::default());
        let outcome = self.iterate(run, before.0.saturating_add(iterations), &mut counts);
        let after = done(&self.search);
        counts += Counts {
            iterations: after.0 - before.0,
            factorizations: after.1 - before.1,
            ..Counts::default()
        };
        Solution { counts, ..outcome.unwrap_or_else(|status| self.at_best_point(status)) }
    }

    fn factorization_cost(&self) -> Option<f64> {
        Some(self.search.stepper.kkt.multiplications())
    }
}

impl Attempt {
    /// An `Err` is the status to report with the best point so far.
    fn iterate(&mut self, run: &mut Run<'_>, last: usize, counts: &mut Counts) -> Result<Solution, Status> {
        if self.search.iterations.is_none() {
            if let Some(point) = self.optimal_start() {
                return Ok(self.solution(Status::Converged, point));
            }
            let (variables, rows) = self.search.reduced_size();
            if variables + rows < self.program.width() + self.program.height() && self.program.squares == 0 {
                run.observer.note(&format!(
                    "presolve leaves {variables} of the variables and {rows} of the constraints"
                ));
            }
        }
        while self.search.iterations.is_none_or(|done| done < last) {
            let progress = self.search.advance(run.stop)?;
            self.report(run);
            match progress {
                Progress::Going => {}
                Progress::Solved => return Ok(self.at_best_point(Status::Converged)),
                Progress::Stalled => return Err(Status::Stalled),
                Progress::Diverging => {
                    run.observer.note("looking for a proof that there is no solution");
                    let tolerances = Tolerances::of(run.options);
                    let mut prover = Prover { program: &self.program, tolerances, stop: run.stop, counts };
                    if let Some(refutation) = prover.refute()? {
                        return Ok(self.refuted(refutation));
                    }
                }
            }
        }
        Err(Status::IterationLimit)
    }

    /// The caller's start point, if it is a solution already. An interior-point method has no other use for it.
    fn optimal_start(&self) -> Option<PrimalDual> {
        let (bounds, Start { x, y, .. }) = (&self.program.variables, &self.start);
        let x = (0..self.program.width())
            .map(|j| clip(*x.get(j).unwrap_or(&0.0), bounds.lower[j], bounds.upper[j]));
        let mut point = PrimalDual { x: x.collect(), y: y.clone() };
        point.y.resize(self.program.height(), 0.0);
        (self.search.excess(&mut point) <= SETTINGS.aim).then_some(point)
    }

    fn at_best_point(&self, status: Status) -> Solution {
        if self.search.iterations.is_none() {
            return Solution::at_start(Method::Convex, status, &self.start);
        }
        self.solution(status, self.search.best_point())
    }

    fn solution(&self, status: Status, PrimalDual { mut x, mut y }: PrimalDual) -> Solution {
        x.truncate(self.start.x.len());
        y.truncate(self.start.y.len());
        Solution { x, y, penalty: None, ..Solution::at_start(Method::Convex, status, &self.start) }
    }

    fn refuted(&self, Refutation { x, certificate }: Refutation) -> Solution {
        let (status, y) = match &certificate {
            Certificate::Infeasible { y, .. } => (Status::Infeasible, y.clone()),
            Certificate::Unbounded { .. } => (Status::Unbounded, vec![0.0; self.start.y.len()]),
        };
        Solution { certificate: Some(certificate), ..self.solution(status, PrimalDual { x, y }) }
    }

    fn report(&self, run: &mut Run<'_>) {
        let (stepper, PrimalDual { x, y }) = (&self.search.stepper, self.search.current_point());
        let (form, residuals) = (&stepper.form, &stepper.residuals);
        let unscaled = |values: &[f64], scales: &[f64]| {
            max_abs(values.iter().zip(scales).map(|(value, scale)| value / scale))
        };
        let of_bounds = form.bounds.iter().zip(&residuals.bounds).zip(&stepper.point.s);
        let of_bounds = of_bounds
            .map(|((bound, residual), s)| (residual + s).min(0.0) * form.column_scales[bound.variable]);
        run.observer.iteration(&Iteration {
            number: self.search.iterations.unwrap_or(0),
            objective: run.options.sign() * residuals.objective,
            infeasibility: unscaled(&residuals.primal, &form.row_scales).max(max_abs(of_bounds)),
            optimality: unscaled(&residuals.dual, &form.column_scales).max(residuals.mu)
                / stationarity_unit(residuals.gradient_norm, residuals.y_norm),
            step: stepper.lengths.primal
                * max_abs(stepper.direction.x.iter().zip(&form.column_scales).map(|(dx, scale)| dx * scale)),
            parameter: (!form.bounds.is_empty()).then_some(residuals.mu),
            details: &[
                ("primal length", stepper.lengths.primal),
                ("dual length", stepper.lengths.dual),
                ("correctors", stepper.correctors as f64),
            ],
            x: &x[..self.start.x.len()],
            y: &y[..self.start.y.len()],
            ..Iteration::default()
        });
    }
}
