//! One run of the method from one start point, which can be paused and taken up again.

use super::damping::Stuck;
use super::merit::Merit;
use super::settings::SETTINGS;
use super::stages::{Infeasible, Stages};
use super::step::Stepper;
use crate::methods::best_point::BestPoint;
use crate::methods::{Algorithm, Begun, End, Setup};
use crate::optimality::{Errors, Tolerances};
use crate::run::Run;
use crate::{Counts, Iteration, Method, Solution, Start, Status};

pub(crate) struct Attempt<'p> {
    merit: Merit<'p>,
    stepper: Stepper,
    stages: Stages,
    tolerances: Tolerances,
    iterations: usize,
    /// The current point, with its multipliers as they are reported.
    current: Start,
    best: BestPoint,
}

impl<'p> Attempt<'p> {
    /// Analyses the problem and evaluates the start point. An error is the solution to report.
    pub(crate) fn begin(setup: &Setup<'p>, run: &Run<'_>) -> Begun<'p> {
        let Setup { problem, ref start, derivatives, .. } = *setup;
        let failure = |status, message| Solution::of_failure(Method::Marquardt, run, start, status, message);
        let mut merit = Merit::new(problem, run, start, derivatives);
        let start = Start { x: merit.point.x.clone(), ..start.clone() };
        if !merit.move_to(&start.x) {
            let not_finite = || "a function or its gradient is not finite at the start point".into();
            return Err(failure(Status::EvaluationError, merit.fault.unwrap_or_else(not_finite)));
        }
        let stepper = Stepper::new(&merit, run.stop).map_err(|_| {
            failure(Status::Stalled, "the normal equations would be too full to form and factorise".into())
        })?;
        Ok(Box::new(Self {
            stages: Stages::begin(&mut merit),
            merit,
            stepper,
            tolerances: Tolerances::of(run.options),
            iterations: 0,
            current: start.clone(),
            best: BestPoint::new(&start, Tolerances::of(run.options)),
        }))
    }

    fn iterate(&mut self, run: &mut Run<'_>, limit: usize) -> Result<(), End> {
        let errors = self.record_iterate(run);
        if self.tolerances.excess(errors) <= 1.0 {
            return Err((Status::Converged, None));
        }
        if run.options.sign() * self.merit.point.objective < -run.options.divergence
            && errors.violation <= self.tolerances.violation
        {
            return Err((Status::Unbounded, None));
        }
        run.stop.check().map_err(|status| (status, None))?;
        if self.iterations >= limit {
            return Err((Status::IterationLimit, None));
        }
        if self.best.acceptable().is_some()
            && self.iterations >= self.best.last_progress + SETTINGS.patience_when_acceptable
        {
            return Err((Status::Stalled, Some("the errors have stopped falling")));
        }
        if self.stepper.last.flat_streak >= SETTINGS.most_flat_steps {
            return Err((Status::Stalled, Some("rounding hides any further progress")));
        }
        if self.stepper.last.is_taken {
            self.stages
                .revise(&mut self.merit, self.tolerances)
                .map_err(|Infeasible| (Status::Infeasible, None))?;
        }
        self.iterations += 1;
        self.stepper.step(&mut self.merit).map_err(|Stuck| (Status::Stalled, Some("no step makes progress")))
    }

    /// Measures the current point, reports it, and keeps it if it is the best.
    fn record_iterate(&mut self, run: &mut Run<'_>) -> Errors {
        let (point, mut errors) = (&self.merit.point, self.merit.errors());
        self.current.x.copy_from_slice(&point.x);
        self.current.y.copy_from_slice(&point.multipliers);
        if !self.stages.has_objective {
            // Any feasible point is optimal with zero multipliers.
            self.current.y.fill(0.0);
            errors.stationarity = 0.0;
        }
        run.observer.iteration(&Iteration {
            number: self.iterations,
            objective: point.objective,
            infeasibility: errors.violation,
            optimality: errors.stationarity,
            step: self.stepper.last.size,
            parameter: (!point.multipliers.is_empty()).then(|| self.merit.penalty.recip()),
            remark: self.stepper.last.remark,
            details: &[("damping", self.stepper.damping.factor), ("ridge", self.merit.ridge)],
            x: &self.current.x,
            y: &self.current.y,
            ..Iteration::default()
        });
        self.best.offer(self.iterations, &self.current, errors, None);
        errors
    }
}

impl Algorithm for Attempt<'_> {
    fn factorization_cost(&self) -> Option<f64> {
        Some(self.stepper.model.multiplications())
    }

    fn advance(&mut self, run: &mut Run<'_>, iterations: usize) -> Solution {
        let first = self.iterations;
        let (status, message) = loop {
            match self.iterate(run, first.saturating_add(iterations)) {
                Ok(()) => {}
                Err((Status::Stalled, _))
                    if run.stop.check().is_ok()
                        && self.stages.is_violation_least(&self.merit, self.tolerances) =>
                {
                    break (Status::Infeasible, None);
                }
                Err(end) => break run.stop.check().map_or_else(|stop| (stop, None), |()| end),
            }
        };
        let point = self.best.acceptable().filter(|_| status != Status::Converged).unwrap_or(&self.current);
        let counts = Counts {
            iterations: self.iterations - first,
            derivative_evaluations: std::mem::take(&mut self.merit.derivative_evaluations),
            factorizations: std::mem::take(&mut self.stepper.model.factorizations),
            ..Counts::default()
        };
        let solution = Solution::at_start(Method::Marquardt, status, point);
        Solution { message: message.map(String::from), counts, penalty: None, ..solution }
    }
}
