//! The inner iteration: a trust-region method that minimises the merit function within the bounds.

use super::acceptance::{Acceptance, Outcome, VERY_SUCCESSFUL};
use super::functions::Point;
use super::knob;
use super::model::Model;
use super::modelling::Modelling;
use super::state::{Halt, State};
use super::subproblem::{Ending, Region, Subproblem};
use super::vector::{clip, dot, largest};
use crate::run::Run;
use crate::{Counts, Iteration, Status};

/// Forward differences give way to central ones below this projected gradient.
const FORWARD_DIFFERENCE_LIMIT: f64 = 1e-2;
/// So many steps in a row that change neither the function nor its gradient are a stall.
const MOST_IDLE_STEPS: usize = 15;
/// An objective below this, with its sign, has no bound.
const BOTTOMLESS: f64 = -1e20;

/// How a minimisation ended, if the solve goes on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Minimization {
    Finished,
    /// Steps have become too short to matter.
    Stalled,
    /// The function falls by leaving the constraints behind.
    Diverged,
    /// It has taken so long that another function may be easier.
    Unfinished,
}

pub(super) struct TrustRegionMethod<'p> {
    modelling: Modelling<'p>,
    model: Model,
    subproblem: Subproblem,
    region: Region,
    trial: Point,
    /// Room for a second-order correction, the errors that it mends and the point that it leads to.
    correction: Vec<f64>,
    row_errors: Vec<f64>,
    corrected: Point,
    iterations: usize,
    patience: usize,
    next_rescaling: usize,
    /// The multiple of the subproblem's step that leads to the trial point.
    stretch: f64,
    /// The size of the start point, and its objective, against which to tell a flight to infinity.
    start: (f64, f64),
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
            trial: state.point.clone(),
            corrected: state.point.clone(),
            correction: vec![0.0; model.size()],
            row_errors: vec![0.0; model.terms.len()],
            iterations: 0,
            patience: knob!("CAP", 50.0) as usize,
            next_rescaling: knob!("RESCALE", 40.0) as usize,
            stretch: 1.0,
            start: (largest(state.point.x.iter().copied()).max(1.0), state.point.objective),
            modelling,
            subproblem,
            model,
        };
        method.region.radius =
            options.initial_radius.unwrap_or_else(|| method.natural_radius(state, options.refinements));
        method.report(run, state, None, "");
        method
    }

    /// A share of the gradient, as in the book; or, refined, the size of the point.
    fn natural_radius(&mut self, state: &State<'_>, is_refined: bool) -> f64 {
        for (j, (entry, scale)) in self.correction.iter_mut().zip(&self.model.scales).enumerate() {
            *entry = if is_refined {
                (state.point.x[j] / scale).abs().max(1.0)
            } else {
                state.estimated.gradient[j] * scale
            };
        }
        let share = if is_refined { knob!("RAD", 0.2) } else { 0.1 };
        clip(share * self.region.norm(&self.correction), 1e-5, 1e20)
    }

    pub(super) fn counts(&self) -> Counts {
        Counts { iterations: self.iterations, ..self.subproblem.counts() }
    }

    /// Gives a changed merit function room again, if the last one left hardly any.
    pub(super) fn widen(&mut self, state: &State<'_>, ending: Minimization) {
        let natural = self.natural_radius(state, true);
        self.region.radius = match ending {
            Minimization::Finished | Minimization::Unfinished => self.region.radius.max(1e-5 * natural),
            Minimization::Stalled => 1e-2 * natural,
            Minimization::Diverged => 0.1 * natural,
        };
    }

    /// Iterates until the merit function's optimality is within `tolerance`, or the solve is over.
    pub(super) fn minimize(
        &mut self,
        run: &mut Run<'_>,
        state: &mut State<'p>,
        tolerance: Option<f64>,
    ) -> Result<Minimization, Halt> {
        let is_refined = run.options.lancelot.refinements;
        let mut acceptance = Acceptance::new(is_refined);
        let mut idleness = Idleness::default();
        let mut is_unhindered = false;
        let most_violation = knob!("DIV", 1e4)
            * state.merit.squared_violation(&state.point).max(largest(state.merit.weights.iter().copied()));
        let (first, mut is_model_current) = (self.iterations, false);
        loop {
            if state.optimality() < FORWARD_DIFFERENCE_LIMIT && state.functions.sharpen_differences() {
                is_model_current = !state.differentiate()?;
            }
            if state.has_converged() {
                return Err(Status::Converged.into());
            }
            let has_tried = is_unhindered || state.optimality() == 0.0 || !is_refined;
            if has_tried && tolerance.is_some_and(|tolerance| state.is_minimized(tolerance)) {
                return Ok(Minimization::Finished);
            }
            if is_refined
                && tolerance.is_some()
                && !state.is_system()
                && self.iterations - first >= self.patience
            {
                self.patience *= 2;
                return Ok(Minimization::Unfinished);
            }
            if is_refined && self.iterations >= self.next_rescaling {
                self.rescale(state);
                is_model_current = false;
            }
            if self.is_fleeing(state)?
                || (is_refined
                    && !state.is_system()
                    && state.merit.squared_violation(&state.point) > most_violation)
            {
                return Ok(Minimization::Diverged);
            }
            if self.iterations >= run.options.max_iterations {
                return Err(Status::IterationLimit.into());
            }
            run.stop.check()?;
            if !is_model_current {
                self.remodel(state, is_refined);
            }
            let radius = self.region.radius;
            let (outcome, has_moved) = self.iterate(run, state, &mut acceptance)?;
            is_unhindered = (outcome.ratio() > 0.0 && outcome.length < 0.7 * radius)
                || self.iterations - first >= knob!("HIND", 10.0) as usize;
            is_model_current = !has_moved;
            if idleness.is_stalled(outcome, state.optimality()) {
                if !state.functions.sharpen_differences() {
                    return if state.has_converged() {
                        Err(Status::Converged.into())
                    } else {
                        Ok(Minimization::Stalled)
                    };
                }
                (idleness, is_model_current) = (Idleness::default(), !state.differentiate()?);
                self.widen(state, Minimization::Stalled);
            }
        }
    }

    /// Whether the objective is falling without end. Among feasible points, that ends the solve.
    fn is_fleeing(&self, state: &State<'_>) -> Result<bool, Halt> {
        let (size, objective) =
            (largest(state.point.x.iter().copied()), state.merit.sign * state.point.objective);
        let unit = self.start.1.abs().max(1.0);
        let is_fleeing =
            objective < BOTTOMLESS * unit || (size > 1e12 * self.start.0 && objective < -1e9 * unit);
        if is_fleeing && state.merit.violation(&state.point) <= state.tolerances.violation.max(1e-14 * size) {
            return Err(Status::Unbounded.into());
        }
        Ok(is_fleeing)
    }

    fn remodel(&mut self, state: &mut State<'_>, is_refined: bool) {
        let State { functions, merit, point, estimated, predicted, .. } = state;
        let curvature = if is_refined && knob!("PRED", 1.0) > 0.0 { &*predicted } else { &*estimated };
        self.modelling.fill(&mut self.model, functions, merit, point, estimated, &curvature.multipliers);
    }

    /// Tries one step. Says how it went, and whether the model is out of date.
    fn iterate(
        &mut self,
        run: &mut Run<'_>,
        state: &mut State<'p>,
        acceptance: &mut Acceptance,
    ) -> Result<(Outcome, bool), Halt> {
        let options = &run.options.lancelot;
        let ending =
            self.subproblem.solve(&self.model, self.region, state.optimality(), options, run.stop)?;
        self.iterations += 1;
        let step = self.subproblem.step();
        take_step(&self.model, state, step.change.iter().copied(), &mut self.trial);
        let mut outcome = Outcome {
            length: self.region.norm(&step.change),
            before: state.merit.value(&state.point),
            after: merit_at(state, &mut self.trial)?,
            linear: dot(&self.model.gradient, &step.change),
            predicted: step.value.min(0.0),
            noise: 0.0,
        };
        if -outcome.predicted < 1e-6 * (outcome.before.abs() + state.point.magnitude + 1.0) {
            outcome.noise = knob!("NOISE", 4.0) * state.noise();
        }
        let mut remark = ending.as_str();
        if options.refinements
            && outcome.ratio() < knob!("SOC", VERY_SUCCESSFUL)
            && self.correct(state, &mut outcome)?
        {
            remark = "corrected";
        }
        self.stretch = 1.0;
        if options.refinements && remark != "corrected" && outcome.ratio() > knob!("EXT", 1.15) {
            let straight = outcome;
            while self.stretch < knob!("EXTMAX", 8.0)
                && self.try_stretch(state, straight, &mut outcome, 2.0 * self.stretch)?
            {
                remark = "extended";
            }
        } else if options.refinements && !acceptance.accepts(outcome) && knob!("BACK", 0.0) > 0.0 {
            let straight = outcome;
            if self.try_stretch(state, straight, &mut outcome, knob!("BACK", 0.0))? {
                remark = "shortened";
                self.region.radius = outcome.length;
            }
        }
        let mut has_changed = acceptance.accepts(outcome);
        if has_changed && !self.move_to_trial(state)? {
            outcome.after = f64::NAN;
        }
        if acceptance.accepts(outcome) {
            acceptance.remember(outcome);
        } else {
            remark = if outcome.after.is_finite() { "rejected" } else { "not finite" };
            has_changed |= self.modelling.forget_slopes();
            // The predicted multipliers may be to blame; the estimates give the true Hessian.
            if options.refinements
                && knob!("RESET", 1.0) > 0.0
                && state.predicted.multipliers != state.estimated.multipliers
            {
                state.predicted.multipliers.clone_from(&state.estimated.multipliers);
                has_changed = true;
            }
        }
        let radius = acceptance.next_radius(self.region.radius, outcome, ending != Ending::Interior);
        self.region.radius = clip(radius, 1e-100, 1e100);
        self.report(run, state, Some(outcome), remark);
        Ok((outcome, has_changed))
    }

    /// Bends the step to follow the curved valley of the rows, if that lowers the merit function.
    fn correct(&mut self, state: &mut State<'_>, outcome: &mut Outcome) -> Result<bool, Halt> {
        if !outcome.after.is_finite() || self.row_errors.is_empty() {
            return Ok(false);
        }
        self.modelling.row_errors(&state.point, &self.trial, self.subproblem.step(), &mut self.row_errors);
        if !self.subproblem.correct(&self.model, &self.row_errors, &mut self.correction) {
            return Ok(false);
        }
        let length = self.region.norm(&self.correction);
        if !(length > 1e-10 * outcome.length && length <= knob!("SOCLEN", 0.5) * outcome.length) {
            return Ok(false);
        }
        let changes =
            self.subproblem.step().change.iter().zip(&self.correction).map(|(step, bend)| step + bend);
        take_step(&self.model, state, changes, &mut self.corrected);
        let after = merit_at(state, &mut self.corrected)?;
        let is_better = after < outcome.after;
        if is_better {
            outcome.after = after;
            std::mem::swap(&mut self.trial, &mut self.corrected);
        }
        Ok(is_better)
    }

    /// Makes a multiple of the step the trial, if the merit function is lower there.
    fn try_stretch(
        &mut self,
        state: &mut State<'_>,
        straight: Outcome,
        outcome: &mut Outcome,
        stretch: f64,
    ) -> Result<bool, Halt> {
        take_step(
            &self.model,
            state,
            self.subproblem.step().change.iter().map(|change| stretch * change),
            &mut self.corrected,
        );
        let after = merit_at(state, &mut self.corrected)?;
        let is_better = after + straight.noise < outcome.after.min(outcome.before);
        if is_better {
            outcome.after = after;
            if stretch < 1.0 {
                outcome.length *= stretch;
                outcome.predicted =
                    stretch * straight.linear + stretch * stretch * (straight.predicted - straight.linear);
                outcome.predicted = outcome.predicted.min(stretch * stretch * straight.predicted);
            }
            self.stretch = stretch;
            std::mem::swap(&mut self.trial, &mut self.corrected);
        }
        Ok(is_better)
    }

    /// Gives each variable the scale at which its curvature is like the others', in case the trust
    /// region's shape is what makes the solve slow.
    fn rescale(&mut self, state: &State<'_>) {
        self.next_rescaling = (self.next_rescaling as f64 * knob!("RESCALE2", 1.5)) as usize + 1;
        let weights: Vec<f64> = self.model.terms.iter().map(|term| term.curvature(0.0)).collect();
        let factors = &mut self.correction;
        self.model.diagonal(&weights, factors);
        let known = factors.iter().filter(|curvature| curvature.is_normal());
        let mean =
            known.clone().map(|curvature| curvature.abs().ln()).sum::<f64>() / known.count().max(1) as f64;
        for factor in factors.iter_mut() {
            *factor = if factor.is_normal() {
                (knob!("RSPOW", 0.5) * (mean - factor.abs().ln())).exp().clamp(1e-4, 1e4)
            } else {
                1.0
            };
        }
        let spread = largest(factors.iter().map(|factor| factor.ln()));
        if spread < knob!("SPREAD", 3.0)
            || (state.problem.constraint_count() > 0 && !state.is_system() && knob!("RSCON", 0.0) == 0.0)
        {
            return;
        }
        let step = &self.subproblem.step().change;
        for ((scale, factor), change) in self.model.scales.iter_mut().zip(factors.iter_mut()).zip(step) {
            *scale *= *factor;
            *factor = change / *factor;
        }
        let growth = self.region.norm(factors) / self.region.norm(step);
        self.region.radius *= if growth.is_normal() { growth } else { 1.0 };
    }

    /// Makes the trial point the current one, unless its gradient is not finite.
    fn move_to_trial(&mut self, state: &mut State<'_>) -> Result<bool, Halt> {
        let rows = self.model.terms.iter().zip(&self.subproblem.step().row_values);
        for ((predicted, estimate), (term, &value)) in
            state.predicted.multipliers.iter_mut().zip(&state.estimated.multipliers).zip(rows)
        {
            *predicted = if term.curvature(value) == 0.0 { 0.0 } else { estimate + term.slope(value) };
        }
        self.modelling.predict_slopes(&self.model, self.subproblem.step(), &state.functions);
        std::mem::swap(&mut state.point, &mut self.trial);
        if state.differentiate()? {
            if self.stretch != 1.0 {
                self.modelling.forget_slopes();
                if knob!("EXTRESET", 0.0) > 0.0 {
                    state.predicted.multipliers.clone_from(&state.estimated.multipliers);
                }
            }
            return Ok(true);
        }
        std::mem::swap(&mut state.point, &mut self.trial);
        state.differentiate()?;
        Ok(false)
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
        });
    }
}

/// Sets `point` to the model's origin plus a step. A variable that reaches a bound lands exactly on it.
fn take_step(model: &Model, state: &State<'_>, changes: impl Iterator<Item = f64>, point: &mut Point) {
    let variables = state.problem.variables();
    for (j, (x, change)) in point.x.iter_mut().zip(changes).enumerate() {
        let (lower, upper) = (variables.lower[j], variables.upper[j]);
        *x = match change {
            _ if change <= model.lower[j] => lower,
            _ if change >= model.upper[j] => upper,
            _ => clip(model.origin[j] + change * model.scales[j], lower, upper),
        };
    }
}

/// Evaluates `point`. A fault in the problem's code counts as a value that is not finite.
fn merit_at(state: &mut State<'_>, point: &mut Point) -> Result<f64, Halt> {
    match state.functions.evaluate(point) {
        Err(sif_model::EvaluationError::Cancelled) => Err(Status::Cancelled.into()),
        Ok(()) if point.is_finite() => Ok(state.merit.value(point)),
        _ => Ok(f64::NAN),
    }
}

/// Counts the steps that achieve nothing that can be measured.
#[derive(Default)]
struct Idleness {
    steps: usize,
    best_optimality: Option<f64>,
}

impl Idleness {
    fn is_stalled(&mut self, outcome: Outcome, optimality: f64) -> bool {
        let is_record = self.best_optimality.is_none_or(|best| optimality < 0.9 * best);
        if is_record {
            self.best_optimality = Some(optimality);
        }
        self.steps = if is_record || -outcome.predicted > outcome.noise { 0 } else { self.steps + 1 };
        self.steps >= MOST_IDLE_STEPS || outcome.length == 0.0 || !outcome.length.is_finite()
    }
}
