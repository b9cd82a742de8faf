//! The iterations on one program, from presolve to the decision to stop.

use std::rc::Rc;

use super::iterate::Residuals;
use super::postsolve::Postsolve;
use super::presolve::{Presolved, presolve};
use super::program::{Accuracy, PrimalDual, QuadraticProgram};
use super::settings::SETTINGS;
use super::standard_form::StandardForm;
use super::step::Stepper;
use crate::linear::TooLarge;
use crate::optimality::Tolerances;
use crate::{Status, Stop};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Progress {
    Going,
    /// The best point meets the tolerances.
    Solved,
    /// The iterates behave as those of an infeasible or unbounded program do. Reported only once.
    Diverging,
    Stalled,
}

/// A point of the original program, and the factor by which it misses the tolerances.
struct Candidate {
    point: PrimalDual,
    excess: f64,
}

pub(super) struct Search {
    program: Rc<QuadraticProgram>,
    postsolve: Postsolve,
    pub(super) stepper: Stepper,
    tolerances: Tolerances,
    best: Option<Candidate>,
    has_conflict: bool,
    has_diverged: bool,
    /// The `size` for [`Stepper::start`], if the next iteration is to compute a start point.
    start_size: Option<f64>,
    has_started_again: bool,
    /// The least primal residual, dual residual and complementarity so far, and the iterations since one fell.
    records: [f64; 3],
    idle: usize,
    /// The iterations since the tolerances were first met.
    extra: usize,
    /// None until the start point has been found.
    pub(super) iterations: Option<usize>,
}

impl Search {
    pub(super) fn new(
        program: Rc<QuadraticProgram>,
        tolerances: Tolerances,
        stop: &Stop,
    ) -> Result<Self, TooLarge> {
        let Presolved { program: reduced, postsolve, has_conflict } = presolve(&program);
        Ok(Self {
            stepper: Stepper::new(StandardForm::new(reduced), stop)?,
            program,
            postsolve,
            tolerances,
            best: None,
            has_conflict,
            has_diverged: false,
            records: [f64::INFINITY; 3],
            idle: 0,
            extra: 0,
            start_size: Some(1.0),
            has_started_again: false,
            iterations: None,
        })
    }

    /// The variables and rows that presolve has left.
    pub(super) fn reduced_size(&self) -> (usize, usize) {
        (self.postsolve.columns.len(), self.postsolve.rows.len())
    }

    /// Finds the start point, or takes one step. Fails only if the solve must end.
    pub(super) fn advance(&mut self, stop: &Stop) -> Result<Progress, Status> {
        stop.check()?;
        let outcome = match self.start_size.take() {
            Some(size) => self.stepper.start(size, stop),
            None => self.stepper.step(stop),
        };
        stop.check()?;
        let iterations = *self.iterations.insert(self.iterations.map_or(0, |count| count + 1));
        let before = self.best_excess();
        if outcome.is_ok() && self.relative_complementarity() <= SETTINGS.measured_from {
            self.offer(self.current_point());
        }
        let excess = self.best_excess();
        self.update_records(excess < SETTINGS.least_progress * before);
        let is_stuck = outcome.is_err()
            || self.idle >= SETTINGS.most_idle_iterations
            || iterations >= SETTINGS.most_iterations;
        self.extra += usize::from(before <= 1.0);
        let is_good_enough = excess <= SETTINGS.aim
            || (excess <= SETTINGS.second_aim && excess > 0.5 * before)
            || (excess <= 1.0 && (is_stuck || self.extra >= SETTINGS.most_extra_iterations));
        if is_good_enough {
            self.finish(stop);
            return Ok(Progress::Solved);
        }
        let Residuals { farkas_error, ray_error, .. } = self.stepper.residuals;
        let is_diverging = self.has_conflict || farkas_error.min(ray_error) < SETTINGS.divergence;
        if (is_diverging || is_stuck) && !std::mem::replace(&mut self.has_diverged, true) {
            return Ok(Progress::Diverging);
        }
        if !is_stuck {
            return Ok(Progress::Going);
        }
        self.finish(stop);
        if self.best_excess() <= 1.0 {
            return Ok(Progress::Solved);
        }
        if self.stepper.form.bounds.is_empty() || std::mem::replace(&mut self.has_started_again, true) {
            return Ok(Progress::Stalled);
        }
        (self.start_size, self.records, self.idle) = (Some(SETTINGS.second_start), [f64::INFINITY; 3], 0);
        Ok(Progress::Going)
    }

    /// Iterates to the end, whether or not the iterates diverge.
    pub(super) fn run(&mut self, stop: &Stop) -> Result<PrimalDual, Status> {
        while matches!(self.advance(stop)?, Progress::Going | Progress::Diverging) {}
        Ok(self.best_point())
    }

    fn relative_complementarity(&self) -> f64 {
        self.stepper.residuals.complementarity / self.stepper.residuals.objective.abs().max(1.0)
    }

    fn update_records(&mut self, mut has_improved: bool) {
        let it = &self.stepper.residuals;
        let noise = [it.x_norm, it.gradient_norm.max(it.y_norm), it.objective.abs().max(1.0)]
            .map(|size| SETTINGS.rounding * size);
        let values = [it.primal_norm, it.dual_norm, it.complementarity];
        for ((record, value), noise) in self.records.iter_mut().zip(values).zip(noise) {
            if value < SETTINGS.least_progress * *record && *record > noise {
                (*record, has_improved) = (value, true);
            }
        }
        self.idle = if has_improved { 0 } else { self.idle + 1 };
    }

    fn best_excess(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.excess)
    }

    pub(super) fn excess(&self, point: &mut PrimalDual) -> f64 {
        let Accuracy { errors, gap } = self.program.measure(point);
        self.tolerances.excess(errors).max(gap / self.tolerances.gap())
    }

    fn offer(&mut self, mut point: PrimalDual) {
        let excess = self.excess(&mut point);
        if excess < self.best_excess() {
            self.best = Some(Candidate { point, excess });
        }
    }

    /// Keeps the projection on the active set if it is no worse.
    fn finish(&mut self, stop: &Stop) {
        if !self.stepper.form.bounds.is_empty()
            && let Ok(reduced) = self.stepper.project_on_active_set(stop)
        {
            let mut point = self.postsolve.restore(&self.program, &reduced);
            let excess = self.excess(&mut point);
            if excess <= self.best_excess().max(SETTINGS.aim) {
                self.best = Some(Candidate { point, excess });
            }
        }
    }

    pub(super) fn current_point(&self) -> PrimalDual {
        let Stepper { form, point, .. } = &self.stepper;
        self.postsolve.restore(&self.program, &form.unscaled(&point.x, &point.y))
    }

    pub(super) fn best_point(&self) -> PrimalDual {
        self.best.as_ref().map_or_else(|| self.current_point(), |best| best.point.clone())
    }
}
