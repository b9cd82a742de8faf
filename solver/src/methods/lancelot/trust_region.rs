//! One iteration of the trust-region method: model, step, trial, verdict.

use super::acceptance::Outcome;
use super::model::Model;
use super::modelling::Modelling;
use super::scaling::curvature_factors;
use super::settings::SETTINGS;
use super::state::{Halt, State};
use super::subproblem::{Ending, Region, Subproblem};
use super::trial::{Amendment, Trial};
use crate::linear::vector::clip;
use crate::run::Run;
use crate::{Counts, Iteration};

pub(super) struct TrustRegionMethod<'p> {
    modelling: Modelling<'p>,
    model: Model,
    is_model_current: bool,
    subproblem: Subproblem,
    pub region: Region,
    trial: Trial,
    is_refined: bool,
    pub iterations: usize,
    next_rescaling: usize,
}

impl<'p> TrustRegionMethod<'p> {
    pub(super) fn new(run: &mut Run<'_>, state: &State<'p>, scales: Vec<f64>) -> Self {
        let options = &run.options.lancelot;
        let (modelling, mut model) = Modelling::new(&state.functions);
        model.scales = scales;
        let subproblem = Subproblem::new(&model, &options.linear_solver, run.stop);
        if subproblem.is_too_large() && run.stop.check().is_ok() {
            run.observer.note("the Hessian's factors would not fit in memory; its diagonal stands in");
        }
        let mut method = Self {
            region: Region { shape: options.trust_region, radius: 1.0 },
            trial: Trial::new(&state.point, &model),
            is_model_current: false,
            is_refined: options.refinements,
            iterations: 0,
            next_rescaling: if options.refinements { SETTINGS.first_rescaling } else { usize::MAX },
            modelling,
            subproblem,
            model,
        };
        method.region.radius = options.initial_radius.unwrap_or_else(|| method.first_radius(state));
        method.report(run, state, None, "");
        method
    }

    fn first_radius(&self, state: &State<'_>) -> f64 {
        if self.is_refined {
            return SETTINGS.first_radius * self.size_of_point(state);
        }
        let gradient =
            state.estimated.gradient.iter().zip(&self.model.scales).map(|(slope, scale)| slope * scale);
        clip(SETTINGS.first_radius * self.region.norm(&gradient.collect::<Vec<_>>()), 1e-5, 1e20)
    }

    /// The norm of the scaled point, with no variable counted as less than 1.
    pub(super) fn size_of_point(&self, state: &State<'_>) -> f64 {
        let sizes = state.point.x.iter().zip(&self.model.scales).map(|(x, scale)| (x / scale).abs().max(1.0));
        clip(self.region.norm(&sizes.collect::<Vec<_>>()), 1.0, 1e20)
    }

    pub(super) fn counts(&self) -> Counts {
        Counts { iterations: self.iterations, ..self.subproblem.counts() }
    }

    /// The merit function or its derivatives have changed.
    pub(super) fn forget_model(&mut self) {
        self.is_model_current = false;
    }

    /// Tries one step, and moves to its end if it is good enough.
    pub(super) fn iterate(&mut self, run: &mut Run<'_>, state: &mut State<'p>) -> Result<Outcome, Halt> {
        if self.iterations >= self.next_rescaling {
            self.rescale();
        }
        if !std::mem::replace(&mut self.is_model_current, true) {
            self.modelling.fill(&mut self.model, state, self.is_refined);
        }
        let ending = self.subproblem.solve(
            &self.model,
            self.region,
            state.optimality(),
            &run.options.lancelot,
            run.stop,
        )?;
        self.iterations += 1;
        let mut outcome = self.trial.take(state, &self.model, self.subproblem.step(), self.region)?;
        let amendment = if self.is_refined { self.amend(state, &mut outcome)? } else { None };
        if outcome.is_accepted(self.is_refined) && !self.move_to_trial(state, amendment)? {
            outcome.after = f64::NAN;
        }
        let remark = if outcome.is_accepted(self.is_refined) {
            amendment.map_or(ending.as_str(), Amendment::as_str)
        } else {
            self.distrust_predictions(state);
            if outcome.after.is_finite() { "rejected" } else { "not finite" }
        };
        let radius = match amendment {
            _ if !self.is_refined => outcome.next_radius(self.region.radius),
            Some(Amendment::Shortened) => {
                outcome.next_refined_radius(outcome.length, false).min(2.0 * outcome.length)
            }
            _ => outcome.next_refined_radius(self.region.radius, ending != Ending::Interior),
        };
        self.region.radius = clip(radius, 1e-100, 1e100);
        self.report(run, state, Some(outcome), remark);
        Ok(outcome)
    }

    fn amend(&mut self, state: &mut State<'_>, outcome: &mut Outcome) -> Result<Option<Amendment>, Halt> {
        let Self { trial, modelling, model, subproblem, region, .. } = self;
        let is_corrected = trial.correct(state, (modelling, model), subproblem, *region, outcome)?;
        Ok(if !outcome.is_accepted(true) {
            trial.shorten(state, model, subproblem.step(), outcome)?.then_some(Amendment::Shortened)
        } else if is_corrected {
            Some(Amendment::Corrected)
        } else {
            trial.extend(state, model, subproblem.step(), outcome)?.then_some(Amendment::Extended)
        })
    }

    /// Makes the trial point the current one, unless its gradient is not finite.
    fn move_to_trial(&mut self, state: &mut State<'_>, amendment: Option<Amendment>) -> Result<bool, Halt> {
        if self.is_refined {
            self.modelling.predict(&self.model, self.subproblem.step(), state);
        }
        self.is_model_current = false;
        std::mem::swap(&mut state.point, &mut self.trial.point);
        let is_finite = state.differentiate()?;
        if !is_finite {
            std::mem::swap(&mut state.point, &mut self.trial.point);
            state.differentiate()?;
        }
        match amendment {
            Some(Amendment::Shortened) => self.distrust_predictions(state),
            Some(Amendment::Extended) => _ = self.modelling.forget_slopes(),
            _ => {}
        }
        Ok(is_finite)
    }

    /// Goes back to the merit function's true Hessian, since the predictions may be what failed.
    fn distrust_predictions(&mut self, state: &mut State<'_>) {
        let had_slopes = self.modelling.forget_slopes();
        if self.is_refined && (had_slopes || state.predicted.multipliers != state.estimated.multipliers) {
            state.predicted.multipliers.clone_from(&state.estimated.multipliers);
            self.is_model_current = false;
        }
    }

    /// Diagonal scaling: evens out the Hessian's diagonal, in case poor scaling is what makes the solve slow.
    fn rescale(&mut self) {
        self.next_rescaling += self.next_rescaling / 2;
        let Some(factors) = curvature_factors(&self.model) else { return };
        let step = &self.subproblem.step().change;
        let rescaled: Vec<f64> = step.iter().zip(&factors).map(|(change, factor)| change / factor).collect();
        let growth = self.region.norm(&rescaled) / self.region.norm(step);
        self.region.radius *= if growth.is_normal() { growth } else { 1.0 };
        self.model.scales.iter_mut().zip(factors).for_each(|(scale, factor)| *scale *= factor);
        self.is_model_current = false;
    }

    fn report(&self, run: &mut Run<'_>, state: &State<'_>, outcome: Option<Outcome>, remark: &'static str) {
        let counts = self.subproblem.counts();
        run.observer.iteration(&Iteration {
            number: self.iterations,
            objective: state.point.objective,
            infeasibility: state.merit.violation(&state.point),
            optimality: state.optimality(),
            step: outcome.map_or(0.0, |outcome| outcome.length),
            parameter: (state.problem.constraint_count() > 0).then_some(state.merit.penalty),
            remark,
            details: &[
                ("radius", self.region.radius),
                ("ratio", outcome.map_or(f64::NAN, Outcome::ratio)),
                ("free", self.subproblem.free_variables() as f64),
                ("cg", counts.cg_iterations as f64),
                ("factors", counts.factorizations as f64),
            ],
            x: &state.point.x,
            y: &state.estimated.multipliers,
            ..Iteration::default()
        });
    }
}
