//! One run of the method from one start point, which can be paused and taken up again.

use super::active_set::Finish;
use super::barrier::BarrierUpdate;
use super::model::Model;
use super::newton::Newton;
use super::point::Point;
use super::relaxed::{AugmentedLagrangian, Restoration, RestorationFailure};
use super::search::{Search, Workspace};
use super::settings::SETTINGS;
use super::start::first_point;
use super::strategy::Strategy;
use super::termination::Iterate;
use crate::linear::vector::{norm_1, norm_inf};
use crate::methods::best_point::BestPoint;
use crate::methods::{Algorithm, Begun, End, Setup};
use crate::optimality::{Errors, PROMISED_TOLERANCE, Tolerances};
use crate::run::Run;
use crate::{Counts, Iteration, Method, Solution, Start, Status};

enum Driver {
    Filter(BarrierUpdate),
    Relaxed(AugmentedLagrangian),
}

pub(crate) struct Attempt<'p> {
    workspace: Workspace<'p>,
    search: Search,
    driver: Driver,
    restoration: Option<Restoration>,
    restorations: usize,
    has_tried_finish: bool,
    /// Whether the multipliers are still to be estimated. That takes a factorisation, so it waits for the first turn.
    needs_multipliers: bool,
    tolerances: Tolerances,
    iterations: usize,
    /// The current point in the problem's own terms.
    current: Start,
    best: BestPoint,
}

impl<'p> Attempt<'p> {
    /// Analyses the problem and evaluates the start point. An error is the solution to report.
    pub(crate) fn begin(setup: &Setup<'p>, run: &Run<'_>, strategy: Strategy) -> Begun<'p> {
        let Setup { problem, ref start, derivatives, .. } = *setup;
        let failure = |status, cause| Solution::of_failure(Method::InteriorPoint, run, start, status, cause);
        let mut model = Model::new(problem, run, derivatives);
        let tolerances = Tolerances::of(run.options);
        let Some((subproblem, point)) = first_point(&mut model, start, strategy, tolerances) else {
            let cause = model
                .fault
                .unwrap_or_else(|| "a function or its gradient is not finite at the start point".into());
            return Err(failure(Status::EvaluationError, cause));
        };
        if let Some(constraint) = model.violated_constant_constraint(tolerances.violation) {
            let name = run.problem.constraint_name(constraint);
            return Err(failure(
                Status::Infeasible,
                format!("{name} is violated, and all its variables are fixed"),
            ));
        }
        let newton = Newton::new(&model, run.stop).map_err(|_| {
            failure(Status::Stalled, "the factors of the Newton equations would not fit in memory".into())
        })?;
        let search = Search::new(&model, subproblem, point, SETTINGS.first_barrier);
        let driver = match strategy {
            Strategy::Relaxed => Driver::Relaxed(AugmentedLagrangian::new()),
            _ => Driver::Filter(BarrierUpdate::new(&search, strategy == Strategy::Predictor)),
        };
        let mut attempt = Self {
            workspace: Workspace { model, newton },
            search,
            driver,
            restoration: None,
            restorations: 0,
            has_tried_finish: false,
            needs_multipliers: false,
            tolerances,
            iterations: 0,
            current: start.clone(),
            best: BestPoint::new(start, tolerances),
        };
        attempt.prepare(strategy, &start.y);
        Ok(Box::new(attempt))
    }

    fn prepare(&mut self, strategy: Strategy, multipliers: &[f64]) {
        let (search, model) = (&mut self.search, &self.workspace.model);
        match strategy {
            Strategy::Relaxed => {}
            Strategy::FeasibilityFirst => {
                self.restoration = Some(Restoration::new(model, search, SETTINGS.first_restoration_goal))
            }
            Strategy::Predictor | Strategy::Monotone if norm_inf(multipliers) > 0.0 => {
                search.point.multipliers = model.scaled_multipliers(multipliers);
                search.refresh(model);
            }
            Strategy::Predictor | Strategy::Monotone => self.needs_multipliers = true,
        }
    }

    fn iterate(&mut self, run: &mut Run<'_>, limit: usize) -> Result<(), End> {
        let errors = self.record_iterate(run);
        let ending = self.current_iterate(errors, run.options.divergence).ending(&self.best, self.tolerances);
        let is_converged = matches!(ending, Some((Status::Converged, _)));
        // Once the tolerances are met, one step on the active set may spare the last iterations.
        let is_shortcut_due =
            ending.is_none() && !self.has_tried_finish && self.tolerances.excess(errors) <= 1.0;
        if (is_converged || is_shortcut_due) && self.finish_on_bounds(run, errors, is_converged) {
            return Err((Status::Converged, None));
        }
        ending.map_or(Ok(()), Err)?;
        run.stop.check().map_err(|status| (status, None))?;
        if self.iterations >= limit {
            return Err((Status::IterationLimit, None));
        }
        self.iterations += 1;
        if self.restoration.is_some() { self.restore(errors) } else { self.optimize(errors) }
    }

    /// Makes the point on the active bounds the current one, unless it is worse. The current one has these `errors`.
    fn finish_on_bounds(&mut self, run: &mut Run<'_>, errors: Errors, is_converged: bool) -> bool {
        if !self.is_optimizing() || self.search.subproblem.bounds.is_empty() {
            return false;
        }
        self.has_tried_finish = true;
        let excess = if is_converged { self.tolerances.excess(errors) } else { 0.0 };
        let point = &self.search.point;
        // The objective may rise by as much as the current point gains from violating constraints.
        let violation = errors.violation.max(SETTINGS.bound_relaxation * self.tolerances.violation);
        let of_violations = (norm_1(&point.multipliers) + norm_1(&point.bound_multipliers)) * violation;
        let highest = point.functions.objective + self.allowed_gap() + of_violations;
        let can_step = self.workspace.newton.multiplications() < SETTINGS.costliest_optional_factorization;
        let finishes = [can_step.then_some(Finish::NewtonStep), is_converged.then_some(Finish::Projection)];
        for finish in finishes.into_iter().flatten() {
            let Some(errors) = self.search.move_to_active_set(&mut self.workspace, finish) else { continue };
            let (model, trial) = (&self.workspace.model, &self.search.trial);
            if self.tolerances.excess(errors) <= excess.max(SETTINGS.aim)
                && trial.functions.objective <= highest
            {
                model.unscale(&trial.unknowns, &trial.multipliers, &mut self.current.x, &mut self.current.y);
                run.observer.iteration(&Iteration {
                    number: self.iterations,
                    objective: trial.functions.objective / model.objective_scale,
                    infeasibility: errors.violation,
                    optimality: errors.stationarity,
                    remark: "on the active set",
                    parameter: Some(0.0),
                    x: &self.current.x,
                    y: &self.current.y,
                    ..Iteration::default()
                });
                return true;
            }
        }
        false
    }

    /// Whether the steps are for an objective, and not for feasibility alone.
    fn is_optimizing(&self) -> bool {
        !self.workspace.model.is_feasibility_problem && self.restoration.is_none()
    }

    fn is_far_from_feasible(&self) -> bool {
        self.restoration.is_some()
            || self.workspace.model.violation(&self.search.point.functions) >= PROMISED_TOLERANCE
    }

    /// Measures the current point, reports it, and keeps it if it is the best.
    fn record_iterate(&mut self, run: &mut Run<'_>) -> Errors {
        let model = &self.workspace.model;
        let search = self.restoration.as_ref().map_or(&self.search, |restoration| &restoration.search);
        let Point { unknowns, functions, multipliers, .. } = &search.point;
        model.unscale(unknowns, multipliers, &mut self.current.x, &mut self.current.y);
        let errors = if model.is_feasibility_problem || self.restoration.is_some() {
            // With no objective, any feasible point is optimal with zero multipliers.
            self.current.y.fill(0.0);
            let stationarity = if model.is_feasibility_problem { 0.0 } else { f64::INFINITY };
            Errors { violation: model.violation(functions), stationarity }
        } else {
            model.errors(unknowns, functions, multipliers, &search.jt_y[..model.width()])
        };
        run.observer.iteration(&Iteration {
            number: self.iterations,
            objective: functions.objective / model.objective_scale,
            infeasibility: errors.violation,
            optimality: if self.restoration.is_some() { search.error(0.0) } else { errors.stationarity },
            step: search.last.size,
            parameter: (!search.subproblem.bounds.is_empty()).then_some(search.barrier),
            remark: if self.restoration.is_some() { "restoring" } else { search.last.remark },
            details: &[("length", search.last.length), ("shift", self.workspace.newton.shift)],
            x: &self.current.x,
            y: &self.current.y,
            ..Iteration::default()
        });
        self.best.offer(
            self.iterations,
            &self.current,
            errors,
            Some(functions.objective / model.objective_scale.abs()),
        );
        errors
    }

    fn current_iterate(&self, errors: Errors, divergence: f64) -> Iterate {
        let (model, point) = (&self.workspace.model, &self.search.point);
        Iterate {
            errors,
            objective: point.functions.objective / model.objective_scale.abs(),
            divergence,
            size: norm_inf(&point.unknowns[..model.width()]),
            is_gap_closed: model.is_feasibility_problem || point.complementarity() <= self.allowed_gap(),
            idle_iterations: self.iterations - self.best.last_progress,
            flat_steps: if self.is_optimizing() { self.search.last.flat_streak } else { 0 },
        }
    }

    /// The largest duality gap (total complementarity) that a solution may have, in the scaled objective.
    fn allowed_gap(&self) -> f64 {
        let objective = self.search.point.functions.objective.abs();
        SETTINGS.aim
            * self.tolerances.stationarity
            * objective.max(self.workspace.model.objective_scale.abs())
    }

    fn optimize(&mut self, errors: Errors) -> Result<(), End> {
        let of_each_bound =
            SETTINGS.aim * self.tolerances.stationarity * self.workspace.model.objective_scale.abs();
        let floor = SETTINGS.least_barrier_share
            * of_each_bound.min(self.allowed_gap() / self.search.point.gaps.len().max(1) as f64);
        let Self { search, workspace, .. } = self;
        let outcome = match &mut self.driver {
            Driver::Filter(update) => update.step(search, workspace, floor),
            Driver::Relaxed(method) => method.step(search, workspace, floor),
        };
        if outcome.is_ok() && search.last.negligible_streak < SETTINGS.most_negligible_steps {
            return Ok(());
        }
        if workspace.newton.is_stopped() {
            return Err((Status::Stalled, None));
        }
        let is_feasible = norm_inf(&search.point.residuals) <= SETTINGS.feasible_residual
            && errors.violation <= self.tolerances.violation;
        if is_feasible && search.barrier > 2.0 * floor && !search.subproblem.bounds.is_empty() {
            search.lower_barrier(floor);
            return Ok(());
        }
        if is_feasible || search.point.residuals.is_empty() {
            return Err((Status::Stalled, Some("no step along the Newton direction makes progress")));
        }
        search.filter.remember(search.filter_point(&search.point));
        // Each later restoration must reduce the infeasibility further.
        let share = SETTINGS.restoration_goal * 0.5f64.powi(self.restorations.min(10) as i32);
        self.restoration = Some(Restoration::new(&workspace.model, search, share));
        self.restorations += 1;
        workspace.newton.forget();
        Ok(())
    }

    fn restore(&mut self, errors: Errors) -> Result<(), End> {
        let Some(restoration) = &mut self.restoration else { return Ok(()) };
        let outcome = restoration.step(&mut self.workspace);
        let is_feasible = errors.violation <= self.tolerances.violation;
        let can_resume = matches!(self.driver, Driver::Filter(_));
        match outcome {
            Ok(()) if can_resume && restoration.resume_main(&mut self.search) => {}
            Ok(()) if errors.violation > 1e-3 * self.tolerances.violation => return Ok(()),
            _ if is_feasible && can_resume && self.restorations < SETTINGS.most_restorations => {
                restoration.move_main(&mut self.search);
                self.search.filter.clear();
            }
            Err(RestorationFailure::Minimum) if !is_feasible => return Err((Status::Infeasible, None)),
            _ => return Err((Status::Stalled, Some("the restoration of feasibility makes no progress"))),
        }
        self.restoration = None;
        self.search.estimate_multipliers(&mut self.workspace);
        self.workspace.newton.forget();
        Ok(())
    }
}

impl Algorithm for Attempt<'_> {
    fn factorization_cost(&self) -> Option<f64> {
        Some(self.workspace.newton.multiplications())
    }

    fn advance(&mut self, run: &mut Run<'_>, iterations: usize) -> Solution {
        let first = self.iterations;
        let patience = (iterations / 4).max(SETTINGS.least_patience);
        if std::mem::take(&mut self.needs_multipliers) {
            self.search.estimate_multipliers(&mut self.workspace);
        }
        let (status, message) = loop {
            let limit = first.saturating_add(iterations).min(self.best.last_progress.max(first) + patience);
            if let Err(end) = self.iterate(run, limit) {
                break run.stop.check().map_or_else(|stop| (stop, None), |()| end);
            }
        };
        let (status, message, point) = match (status, self.best.acceptable(), self.best.feasible()) {
            (Status::Converged, ..) => (status, message, &self.current),
            (_, Some(acceptable), _) => (status, message, acceptable),
            (Status::Infeasible, _, Some(feasible)) => {
                (Status::Stalled, Some("the steps left the feasible points and found no way back"), feasible)
            }
            // Report the feasible point: it shows the portfolio that the problem is not infeasible.
            (Status::IterationLimit | Status::Stalled, _, Some(feasible)) if self.is_far_from_feasible() => {
                (status, message, feasible)
            }
            _ => (status, message, &self.current),
        };
        let solution = Solution::at_start(Method::InteriorPoint, status, point);
        let counts = Counts {
            iterations: self.iterations - first,
            derivative_evaluations: std::mem::take(&mut self.workspace.model.derivative_evaluations),
            factorizations: std::mem::take(&mut self.workspace.newton.factorizations),
            ..Counts::default()
        };
        let objective = self.search.point.functions.objective / self.workspace.model.objective_scale;
        Solution { message: message.map(String::from), objective, counts, penalty: None, ..solution }
    }
}
