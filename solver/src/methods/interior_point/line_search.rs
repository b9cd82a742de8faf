//! The filter line search, with second-order corrections and a watchdog.

use std::mem::swap;

use super::filter::Origin;
use super::history::LastStep;
use super::model::Model;
use super::point::Point;
use super::search::{Search, Workspace};
use super::settings::SETTINGS;
use crate::linear::vector::{dot, longest_step, norm_1, norm_inf, step_from};

/// No acceptable point was found.
pub(super) struct Blocked;

impl Search {
    /// The share of the way to a bound that a step may go.
    pub(super) fn boundary_fraction(&self) -> f64 {
        (1.0 - self.barrier).clamp(SETTINGS.boundary_fraction, 1.0 - 1e-10)
    }

    /// Moves along `step` to a point that the filter accepts.
    pub(super) fn search_line(&mut self, workspace: &mut Workspace<'_>) -> Result<(), Blocked> {
        let mut longest = self.step.longest(&self.point, self.boundary_fraction()).0;
        if self.is_step_negligible() && self.try_length(&mut workspace.model, longest) {
            let streak = self.last.negligible_streak + 1;
            self.accept(&mut workspace.model, longest, "negligible")?;
            self.last.negligible_streak = streak;
            return Ok(());
        }
        if self.watchdog.shortened_streak >= SETTINGS.watchdog_patience && !self.watchdog.is_watching() {
            self.start_watch(longest);
        }
        if self.watchdog.is_watching() {
            if self.watchdog_step(&mut workspace.model, longest).is_ok() {
                return Ok(());
            }
            self.return_to_saved(&workspace.model);
            longest = self.step.longest(&self.point, self.boundary_fraction()).0;
        } else {
            let origin = self.origin();
            let is_finite = self.try_length(&mut workspace.model, longest);
            if is_finite && self.accept_or_extend(workspace, origin, longest).is_ok() {
                self.watchdog.shortened_streak = 0;
                self.least_shift.decay();
                return Ok(());
            }
            if is_finite && self.correct(workspace, origin, longest).is_ok() {
                self.watchdog.shortened_streak = 0;
                return Ok(());
            }
        }
        self.backtrack(workspace, longest)
    }

    /// Takes the longest step if the filter accepts it.
    pub(super) fn take_whole_step(&mut self, workspace: &mut Workspace<'_>) -> Result<(), Blocked> {
        let longest = self.step.longest(&self.point, self.boundary_fraction()).0;
        if !self.try_length(&mut workspace.model, longest) {
            return Err(Blocked);
        }
        self.accept_or_extend(workspace, self.origin(), longest)
    }

    /// Accepts `trial` if it is progress. Step extension: a step from a shifted Hessian is doubled while the merit
    /// falls.
    fn accept_or_extend(
        &mut self,
        Workspace { model, newton }: &mut Workspace<'_>,
        origin: Origin,
        longest: f64,
    ) -> Result<(), Blocked> {
        let mut best = self.filter_point(&self.trial);
        let is_steep = |length: f64, merit: f64| {
            merit - origin.point.merit < SETTINGS.extension_gain * length * origin.slope
        };
        let is_feasible = |point: &Point| norm_inf(&point.residuals) <= SETTINGS.extension_residual;
        if newton.shift == 0.0
            || longest < 1.0
            || origin.slope >= 0.0
            || !is_steep(1.0, best.merit)
            || !is_feasible(&self.point)
            || !is_feasible(&self.trial)
        {
            return self.accept_if_progress(model, origin, longest, longest, "");
        }
        let limit = SETTINGS.most_extension
            * longest_step(&self.point.gaps, &self.step.gaps, 0.9 / SETTINGS.most_extension);
        let mut length = 1.0;
        while 2.0 * length <= limit
            && self.try_length(model, 2.0 * length)
            && is_feasible(&self.trial)
            && self.trial.merit(self.barrier) < best.merit
        {
            (length, best) = (2.0 * length, self.filter_point(&self.trial));
        }
        self.try_length(model, length);
        self.accept_if_progress(model, origin, 1.0, length, if length > 1.0 { "extended" } else { "" })
    }

    fn backtrack(
        &mut self,
        Workspace { model, newton }: &mut Workspace<'_>,
        longest: f64,
    ) -> Result<(), Blocked> {
        let origin = self.origin();
        let shortest = self.filter.shortest_step(origin).min(0.25 * longest);
        let mut length = 0.5 * longest;
        while length >= shortest && !newton.is_stopped() {
            if self.try_length(model, length)
                && self.accept_if_progress(model, origin, length, length, "shortened").is_ok()
            {
                self.watchdog.shortened_streak += 1;
                self.damp_after_cut(newton.shift, origin.slope, longest / length);
                return Ok(());
            }
            length *= 0.5;
        }
        Err(Blocked)
    }

    /// Raises the least shift toward that which would have made a step of this `slope` shorter by the factor `cut`.
    /// With constraints beside an objective the filter cuts steps for other reasons too, so it does nothing there.
    fn damp_after_cut(&mut self, shift: f64, slope: f64, cut: f64) {
        let minimizes_one_function = self.subproblem.objective_weight == 0.0 || self.defects.is_empty();
        if minimizes_one_function && cut >= SETTINGS.damped_cut && slope < 0.0 {
            let variables = &self.step.unknowns[..self.subproblem.first_elastic()];
            let curvature = -slope / dot(variables, variables);
            self.least_shift.raise(shift + SETTINGS.damping_share * curvature * (cut - 1.0));
        }
    }

    /// Second-order correction: bends the step that was just rejected, to make up for the curvature of the rows.
    fn correct(
        &mut self,
        Workspace { model, newton }: &mut Workspace<'_>,
        origin: Origin,
        longest: f64,
    ) -> Result<(), Blocked> {
        let is_relaxed = self.subproblem.relaxation.is_some();
        if self.defects.is_empty() || (!is_relaxed && self.trial.infeasibility < origin.point.infeasibility) {
            return Err(Blocked);
        }
        self.centres.fill(self.barrier);
        self.defects.copy_from_slice(&self.point.residuals);
        self.other_step.unknowns.copy_from_slice(&self.step.unknowns);
        let (mut length, mut last_residual) = (longest, f64::INFINITY);
        for _ in 0..SETTINGS.most_corrections {
            let residual = self.add_residuals_to_defects(length);
            if residual > SETTINGS.correction_progress * last_residual || residual == 0.0 {
                break;
            }
            last_residual = residual;
            self.solve(newton).map_err(|_| Blocked)?;
            swap(&mut self.step, &mut self.other_step);
            length = self.step.longest(&self.point, self.boundary_fraction()).0;
            let is_finite = self.try_length(model, length);
            if is_finite && self.accept_if_progress(model, origin, longest, length, "corrected").is_ok() {
                return Ok(());
            }
            swap(&mut self.step, &mut self.other_step);
            if !is_finite {
                break;
            }
        }
        Err(Blocked)
    }

    /// Adds what `trial`, a step of `length` along `other_step`, left in the rows. Returns its size.
    fn add_residuals_to_defects(&mut self, length: f64) -> f64 {
        let elastics = self.subproblem.first_elastic()..;
        if self.subproblem.relaxation.is_some() {
            // The elastics absorb the residuals, so measure how far they moved beyond their linear prediction.
            let (planned, taken) = (&mut self.trial.residuals, &self.trial.unknowns[elastics.clone()]);
            step_from(
                planned,
                &self.point.unknowns[elastics.clone()],
                length,
                &self.other_step.unknowns[elastics],
            );
            planned.iter_mut().zip(taken).for_each(|(planned, taken)| *planned = taken - *planned);
        }
        for (defect, residual) in self.defects.iter_mut().zip(&self.trial.residuals) {
            *defect = length * *defect + residual;
        }
        norm_1(&self.trial.residuals)
    }

    fn start_watch(&mut self, longest: f64) {
        self.watchdog.watch = Some((0, self.origin(), longest));
        if let Some((point, step)) = &mut self.watchdog.saved {
            point.copy_from(&self.subproblem, &self.point);
            step.copy_from(&self.step);
        } else {
            self.watchdog.saved = Some((self.point.clone(), self.step.clone()));
        }
    }

    fn watchdog_step(&mut self, model: &mut Model<'_>, longest: f64) -> Result<(), Blocked> {
        let (steps, origin, first_length) = self.watchdog.watch.ok_or(Blocked)?;
        if !self.try_length(model, longest) {
            return Err(Blocked);
        }
        if self.accept_if_progress(model, origin, first_length, longest, "").is_ok() {
            self.watchdog.call_off();
            return Ok(());
        }
        if steps >= SETTINGS.watchdog_steps {
            return Err(Blocked);
        }
        self.watchdog.watch = Some((steps + 1, origin, first_length));
        self.accept(model, longest, "on trust")
    }

    /// Undoes the watchdog's unchecked steps.
    pub(super) fn return_to_saved(&mut self, model: &Model<'_>) {
        if let (Some(_), Some((point, step))) = (self.watchdog.watch, &mut self.watchdog.saved) {
            swap(&mut self.point, point);
            swap(&mut self.step, step);
            self.refresh(model);
        }
        self.watchdog.call_off();
    }

    fn is_step_negligible(&self) -> bool {
        let mut changes = self.step.unknowns.iter().zip(&self.point.unknowns);
        changes.all(|(change, value)| change.abs() <= 10.0 * f64::EPSILON * (value.abs() + 1e-3))
            && norm_inf(&self.point.residuals) <= 1e-4
    }

    fn try_length(&mut self, model: &mut Model<'_>, length: f64) -> bool {
        self.trial.move_unknowns(model, &self.subproblem, &self.point, &self.step, length)
    }

    /// Accepts `trial`, a step of `length`, if it is progress for a step of `judged_length` from `origin`.
    fn accept_if_progress(
        &mut self,
        model: &mut Model<'_>,
        origin: Origin,
        judged_length: f64,
        length: f64,
        remark: &'static str,
    ) -> Result<(), Blocked> {
        let trial = self.filter_point(&self.trial);
        if !(self.filter.is_progress(origin, judged_length, trial) && self.filter.admits(trial)) {
            return Err(Blocked);
        }
        self.accept(model, length, remark)?;
        self.filter.record(origin, judged_length, trial);
        Ok(())
    }

    /// Makes `trial` the point, unless its derivatives are not finite.
    fn accept(&mut self, model: &mut Model<'_>, length: f64, remark: &'static str) -> Result<(), Blocked> {
        if !model.differentiate(&self.trial.unknowns, &mut self.trial.functions) {
            return Err(Blocked);
        }
        let dual_length = self.step.longest(&self.point, self.boundary_fraction()).1;
        self.trial.move_multipliers(&self.point, &self.step, length.min(1.0), dual_length, self.barrier);
        swap(&mut self.point, &mut self.trial);
        self.refresh(model);
        let gain = (self.trial.merit(self.barrier) - self.point.merit(self.barrier)).abs();
        let is_idle = gain < SETTINGS.idle_gain * self.barrier * self.point.gaps.len() as f64
            && norm_inf(&self.point.residuals) <= 10.0 * self.barrier;
        let is_flat = gain <= SETTINGS.flat_gain * self.point.merit(self.barrier).abs();
        self.last = LastStep {
            length,
            size: length * norm_inf(&self.step.unknowns),
            remark,
            idle_streak: if is_idle { self.last.idle_streak + 1 } else { 0 },
            flat_streak: if is_flat { self.last.flat_streak + 1 } else { 0 },
            negligible_streak: 0,
        };
        Ok(())
    }
}
