//! The point that a step leads to, and cheap ways to better it before a new step is sought.

use sif_model::EvaluationError;

use super::acceptance::Outcome;
use super::functions::Point;
use super::model::{Model, Step};
use super::modelling::Modelling;
use super::settings::SETTINGS;
use super::state::State;
use super::subproblem::{Region, Subproblem};
use crate::Status;
use crate::linear::vector::{clip, dot};

/// What was done to the subproblem's step.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Amendment {
    Corrected,
    Extended,
    Shortened,
}

impl Amendment {
    pub(super) fn as_str(self) -> &'static str {
        match self {
            Self::Corrected => "corrected",
            Self::Extended => "extended",
            Self::Shortened => "shortened",
        }
    }
}

pub(super) struct Trial {
    pub point: Point,
    rival: Point,
    row_errors: Vec<f64>,
    correction: Vec<f64>,
}

impl Trial {
    pub(super) fn new(point: &Point, model: &Model) -> Self {
        let (row_errors, correction) = (vec![0.0; model.terms.len()], vec![0.0; model.size()]);
        Self { point: point.clone(), rival: point.clone(), row_errors, correction }
    }

    /// Goes to the end of `step`.
    pub(super) fn take(
        &mut self,
        state: &mut State<'_>,
        model: &Model,
        step: &Step,
        region: Region,
    ) -> Result<Outcome, Status> {
        let before = state.merit.value(&state.point);
        let is_near_noise = -step.value < SETTINGS.near_noise * (before.abs() + state.point.magnitude + 1.0);
        Ok(Outcome {
            length: region.norm(&step.change),
            before,
            after: merit_after(state, model, step.change.iter().copied(), &mut self.point)?,
            linear: dot(&model.gradient, &step.change),
            predicted: step.value.min(0.0),
            noise: if is_near_noise { 4.0 * state.noise() } else { 0.0 },
        })
    }

    /// Bends a poor step to follow the curved valley of the rows: a second-order correction.
    pub(super) fn correct(
        &mut self,
        state: &mut State<'_>,
        (modelling, model): (&Modelling<'_>, &Model),
        subproblem: &mut Subproblem,
        region: Region,
        outcome: &mut Outcome,
    ) -> Result<bool, Status> {
        if outcome.ratio() >= SETTINGS.very_successful
            || !outcome.after.is_finite()
            || self.row_errors.is_empty()
        {
            return Ok(false);
        }
        modelling.row_errors(&state.point, &self.point, subproblem.step(), &mut self.row_errors);
        if !subproblem.correct(model, &self.row_errors, &mut self.correction)
            || !(1e-10..0.5).contains(&(region.norm(&self.correction) / outcome.length))
        {
            return Ok(false);
        }
        let changes = subproblem.step().change.iter().zip(&self.correction).map(|(step, bend)| step + bend);
        let after = merit_after(state, model, changes, &mut self.rival)?;
        Ok(self.prefer_rival(outcome, Outcome { after, ..*outcome }))
    }

    /// Doubles a promising step for as long as that pays.
    pub(super) fn extend(
        &mut self,
        state: &mut State<'_>,
        model: &Model,
        step: &Step,
        outcome: &mut Outcome,
    ) -> Result<bool, Status> {
        let plain = *outcome;
        for factor in SETTINGS.extensions.into_iter().filter(|_| plain.ratio() > SETTINGS.promising_ratio) {
            let after =
                merit_after(state, model, step.change.iter().map(|change| factor * change), &mut self.rival)?;
            if !self.prefer_rival(outcome, Outcome { after, ..plain }) {
                break;
            }
        }
        Ok(outcome.after < plain.after)
    }

    /// Tries a part of a step that has failed.
    pub(super) fn shorten(
        &mut self,
        state: &mut State<'_>,
        model: &Model,
        step: &Step,
        outcome: &mut Outcome,
    ) -> Result<bool, Status> {
        let after = merit_after(
            state,
            model,
            step.change.iter().map(|change| SETTINGS.shortening * change),
            &mut self.rival,
        )?;
        let shortened = outcome.shortened(SETTINGS.shortening, after);
        Ok(after < outcome.before && self.prefer_rival(outcome, shortened))
    }

    fn prefer_rival(&mut self, outcome: &mut Outcome, rival: Outcome) -> bool {
        let is_better =
            rival.after + rival.noise < if outcome.after.is_nan() { f64::INFINITY } else { outcome.after };
        if is_better {
            *outcome = rival;
            std::mem::swap(&mut self.point, &mut self.rival);
        }
        is_better
    }
}

/// Sets `point` to the model's origin plus a step, and evaluates it. A variable that reaches a bound
/// lands exactly on it. A fault in the problem's code counts as a value that is not finite.
fn merit_after(
    state: &mut State<'_>,
    model: &Model,
    changes: impl Iterator<Item = f64>,
    point: &mut Point,
) -> Result<f64, Status> {
    let variables = state.problem.variables();
    for (j, (x, change)) in point.x.iter_mut().zip(changes).enumerate() {
        let (lower, upper) = (variables.lower[j], variables.upper[j]);
        *x = match change {
            _ if change <= model.lower[j] => lower,
            _ if change >= model.upper[j] => upper,
            _ => clip(model.origin[j] + change * model.scales[j], lower, upper),
        };
    }
    match state.functions.evaluate(point) {
        Err(EvaluationError::Cancelled) => Err(Status::Cancelled),
        Ok(()) if point.is_finite() => Ok(state.merit.value(point)),
        _ => Ok(f64::NAN),
    }
}
