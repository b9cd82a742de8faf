//! One run of the method from one start point, which can be paused and taken up again.

use super::barrier::BarrierUpdate;
use super::gauss_newton::GaussNewton;
use super::model::Model;
use super::newton::Newton;
use super::point::Point;
use super::relaxed::{MultiplierMethod, Restoration, RestorationFailure};
use super::search::{Search, Workspace};
use super::start::first_point;
use crate::linear::vector::norm_inf;
use crate::methods::{Algorithm, Begun, Setup};
use crate::optimality::{DIVERGENCE, Errors, Tolerances};
use crate::run::Run;
use crate::{Counts, Iteration, Method, Solution, Start, Status};

const FIRST_BARRIER: f64 = 0.1;
/// After this many steps in a row that were cut to a sliver, feasibility is restored.
const MOST_SLIVERS: usize = 10;
/// The share of the tolerances that is aimed for.
const AIM: f64 = 0.1;
/// A Hessian that needs a larger shift is not merely singular.
const CLEAR_SHIFT: f64 = 1e-2;
const MOST_RESTORATIONS: usize = 30;
/// A turn ends early after a quarter of it has brought no better point, but not before so many steps.
const LEAST_PATIENCE: usize = 80;

/// How an attempt goes about its work.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Strategy {
    /// The filter method, with the barrier parameter chosen by a predictor.
    Predictor,
    /// The filter method, with each barrier function minimised before the next.
    Monotone,
    /// As `Monotone`, with an indefinite Hessian shifted in proportion to its diagonal.
    Scaled,
    /// As `Monotone`, with Gauss-Newton steps where the Hessian is indefinite.
    GaussNewton,
    /// An augmented Lagrangian, which needs no regular constraints.
    Relaxed,
    /// The filter method, from the point of least violation.
    FeasibilityFirst,
}

enum Driver {
    Filter(BarrierUpdate),
    Relaxed(MultiplierMethod),
}

/// How an attempt ended, and the cause in words.
type End = (Status, Option<&'static str>);

pub(crate) struct Attempt<'p> {
    workspace: Workspace<'p>,
    search: Search,
    driver: Driver,
    restoration: Option<Restoration>,
    restorations: usize,
    /// Estimating them takes a factorisation, which waits until the attempt is known to be wanted.
    needs_multipliers: bool,
    tolerances: Tolerances,
    iterations: usize,
    /// The current point in the problem's own terms.
    current: Start,
    /// The point with the smallest errors so far, what is minimised there, and when it last improved much.
    best: (Start, Errors),
    best_objective: f64,
    last_improvement: usize,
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
        if let Some(constraint) = model.hopeless_constraint(tolerances.violation) {
            let name = run.problem.constraint_name(constraint);
            return Err(failure(
                Status::Infeasible,
                format!("{name} is violated, and all its variables are fixed"),
            ));
        }
        let newton = Newton::new(&model, run.stop).map_err(|_| {
            failure(Status::Stalled, "the factors of the Newton equations would not fit in memory".into())
        })?;
        let search = Search::new(&model, subproblem, point, FIRST_BARRIER);
        let driver = match strategy {
            Strategy::Relaxed => Driver::Relaxed(MultiplierMethod::new()),
            _ => Driver::Filter(BarrierUpdate::new(&search, strategy == Strategy::Predictor)),
        };
        let mut attempt = Self {
            workspace: Workspace { model, newton },
            search,
            driver,
            restoration: None,
            restorations: 0,
            needs_multipliers: false,
            tolerances,
            iterations: 0,
            current: start.clone(),
            best: (start.clone(), Errors::UNDEFINED),
            best_objective: f64::INFINITY,
            last_improvement: 0,
        };
        attempt.prepare(strategy, &start.y);
        Ok(Box::new(attempt))
    }

    fn prepare(&mut self, strategy: Strategy, multipliers: &[f64]) {
        let (search, model) = (&mut self.search, &self.workspace.model);
        match strategy {
            Strategy::Relaxed => {}
            Strategy::Scaled => self.workspace.newton.weigh_shifts(),
            Strategy::GaussNewton => search.gauss_newton = Some(GaussNewton::new()),
            Strategy::FeasibilityFirst => self.restoration = Some(Restoration::new(model, search, 1e-6)),
            Strategy::Predictor | Strategy::Monotone if norm_inf(multipliers) > 0.0 => {
                search.point.multipliers = model.scaled_multipliers(multipliers);
                search.refresh(model);
            }
            Strategy::Predictor | Strategy::Monotone => self.needs_multipliers = true,
        }
    }

    fn iterate(&mut self, run: &mut Run<'_>, limit: usize) -> Result<(), End> {
        let errors = self.record_iterate(run);
        self.judge(errors)?;
        run.stop.check().map_err(|status| (status, None))?;
        if self.iterations >= limit {
            return Err((Status::IterationLimit, None));
        }
        self.iterations += 1;
        if self.restoration.is_some() { self.restore(errors) } else { self.optimize(errors) }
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
        self.keep_if_best(errors, functions.objective / model.objective_scale.abs());
        errors
    }

    /// Keeps the current point, which has these errors and this value of what is minimised, if it is the best.
    fn keep_if_best(&mut self, errors: Errors, objective: f64) {
        let (error, best) = (self.tolerances.excess(errors), self.tolerances.excess(self.best.1));
        // A flat stretch can pass for a solution until the search has gone on to something much lower.
        let is_lower = errors.violation <= self.best.1.violation.max(self.tolerances.violation)
            && objective < self.best_objective - 1e-4 * self.best_objective.abs().max(1.0);
        if error < 0.9 * best || is_lower {
            self.last_improvement = self.iterations;
        }
        if error <= best.max(1.0) || is_lower {
            self.best_objective = objective;
            self.best.0.x.copy_from_slice(&self.current.x);
            self.best.0.y.copy_from_slice(&self.current.y);
            self.best.1 = errors;
        }
    }

    /// Ends the attempt if the current point is a solution, or shows that there is none.
    fn judge(&self, errors: Errors) -> Result<(), End> {
        let (model, point) = (&self.workspace.model, &self.search.point);
        let is_gap_closed = model.is_feasibility_problem || point.complementarity() <= self.allowed_gap();
        let idle = self.iterations - self.last_improvement;
        let excess = self.tolerances.excess(errors);
        if (excess <= AIM && is_gap_closed) || (excess <= 1.0 && idle >= if is_gap_closed { 3 } else { 30 }) {
            return Err((Status::Converged, None));
        }
        let objective = point.functions.objective / model.objective_scale.abs();
        let has_left_best = objective < self.best_objective - 0.5 * self.best_objective.abs().max(1.0);
        if self.tolerances.are_nearly_met(self.best.1) && idle >= 50 && !has_left_best {
            return Err((Status::Stalled, Some("the errors have stopped falling")));
        }
        if idle >= 10
            && self.search.last.flat_streak >= 10
            && is_gap_closed
            && self.restoration.is_none()
            && !model.is_feasibility_problem
            && errors.violation <= self.tolerances.violation
        {
            return Err((Status::Stalled, Some("rounding hides any further progress")));
        }
        let size = norm_inf(&point.unknowns[..model.width()]);
        if objective < -DIVERGENCE && errors.violation <= self.tolerances.violation.max(1e-12 * size) {
            return Err((Status::Unbounded, None));
        }
        if size > DIVERGENCE * 1e10 {
            return Err((Status::Stalled, Some("the variables grow without end")));
        }
        Ok(())
    }

    /// The barrier's share in the scaled objective that a solution may have.
    fn allowed_gap(&self) -> f64 {
        let objective = self.search.point.functions.objective.abs();
        AIM * self.tolerances.stationarity * objective.max(self.workspace.model.objective_scale.abs())
    }

    fn optimize(&mut self, errors: Errors) -> Result<(), End> {
        let of_each_bound = AIM * self.tolerances.stationarity * self.workspace.model.objective_scale.abs();
        let floor = 0.1 * of_each_bound.min(self.allowed_gap() / self.search.point.gaps.len().max(1) as f64);
        let Self { search, workspace, .. } = self;
        let outcome = match &mut self.driver {
            Driver::Filter(update) => update.step(search, workspace, floor),
            Driver::Relaxed(method) => method.step(search, workspace, floor),
        };
        let is_jammed = search.last.sliver_streak >= MOST_SLIVERS && norm_inf(&search.point.residuals) > 1e-4;
        if outcome.is_ok() && search.last.negligible_streak < 5 && !is_jammed {
            return Ok(());
        }
        if workspace.newton.is_stopped() {
            return Err((Status::Stalled, None));
        }
        let is_feasible =
            norm_inf(&search.point.residuals) <= 1e-10 && errors.violation <= self.tolerances.violation;
        if is_feasible && search.barrier > 2.0 * floor && !search.subproblem.bounds.is_empty() {
            search.lower_barrier(floor);
            return Ok(());
        }
        if is_feasible || search.point.residuals.is_empty() {
            return Err((Status::Stalled, Some("no step along the Newton direction makes progress")));
        }
        search.filter.remember(search.filter_point(&search.point));
        // Each return to the restoration asks more of it.
        let share = 0.9 * 0.5f64.powi(self.restorations.min(10) as i32);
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
            Ok(()) if can_resume && restoration.hand_back(&mut self.search) => {}
            Ok(()) if errors.violation > 1e-3 * self.tolerances.violation => return Ok(()),
            _ if is_feasible && can_resume && self.restorations < MOST_RESTORATIONS => {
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

    fn has_negative_curvature(&self) -> bool {
        !self.workspace.model.is_feasibility_problem && self.workspace.newton.shift > CLEAR_SHIFT
    }

    fn advance(&mut self, run: &mut Run<'_>, iterations: usize) -> Solution {
        let first = self.iterations;
        let patience = (iterations / 4).max(LEAST_PATIENCE);
        if std::mem::take(&mut self.needs_multipliers) {
            self.search.estimate_multipliers(&mut self.workspace);
        }
        let (status, message) = loop {
            let limit = first.saturating_add(iterations).min(self.last_improvement.max(first) + patience);
            if let Err(end) = self.iterate(run, limit) {
                break run.stop.check().map_or_else(|stop| (stop, None), |()| end);
            }
        };
        let point = if status != Status::Converged && self.tolerances.are_nearly_met(self.best.1) {
            &self.best.0
        } else {
            &self.current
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
