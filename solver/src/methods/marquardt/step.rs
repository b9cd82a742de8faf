//! One damped step, bent to follow the valley that it is in.

use super::damping::{Damping, Stuck};
use super::merit::{Merit, project};
use super::model::{Curvature, Model};
use super::settings::SETTINGS;
use crate::Stop;
use crate::linear::RowView;
use crate::linear::TooLarge;
use crate::linear::vector::{dot, max_abs};

/// How the last step went.
#[derive(Clone, Copy, Default)]
pub(super) struct Outcome {
    pub(super) is_taken: bool,
    pub(super) remark: &'static str,
    /// The largest change of a variable.
    pub(super) size: f64,
    /// The steps in a row whose gain rounding would hide.
    pub(super) flat_streak: usize,
}

pub(super) struct Stepper {
    pub(super) model: Model,
    pub(super) damping: Damping,
    /// The curvature to model next; none while the model is that of the current point.
    due: Option<Curvature>,
    pub(super) last: Outcome,
    /// The least point of the damped model, and the part of the way there that is tried.
    direction: Vec<f64>,
    step: Vec<f64>,
    /// The best point for this step so far, and another.
    trial: Vec<f64>,
    candidate: Vec<f64>,
    scratch: Vec<f64>,
}

/// What a trial point gained.
struct Trial {
    length: f64,
    gain: f64,
    predicted: f64,
    ratio: f64,
    is_corrected: bool,
}

impl Stepper {
    pub(super) fn new(merit: &Merit<'_>, stop: &Stop) -> Result<Self, TooLarge> {
        let by_variable = || vec![0.0; merit.point.x.len()];
        Ok(Self {
            model: Model::new(merit, stop)?,
            damping: Damping::new(merit.point.x.len()),
            due: Some(Curvature::Convex),
            last: Outcome::default(),
            direction: by_variable(),
            step: by_variable(),
            trial: by_variable(),
            candidate: by_variable(),
            scratch: by_variable(),
        })
    }

    /// Tries one step, and moves the merit's point if it pays.
    pub(super) fn step(&mut self, merit: &mut Merit<'_>) -> Result<(), Stuck> {
        if let Some(curvature) = self.due.take() {
            self.damping.reweigh(merit, &mut self.scratch);
            self.model.assemble(merit, curvature);
        }
        self.model.factorize(merit, &mut self.damping)?;
        self.direction.iter_mut().zip(&merit.point.gradient).for_each(|(entry, slope)| *entry = -slope);
        self.model.solve(&mut self.direction);

        let (trial, scale) = (self.search(merit), merit.point.value.abs());
        let size = max_abs(self.trial.iter().zip(&merit.point.x).map(|(trial, x)| trial - x));
        let is_taken =
            trial.predicted >= 0.0 && trial.ratio > SETTINGS.acceptable_ratio && self.move_to_trial(merit);
        let remark = match (is_taken, trial.is_corrected, self.model.curvature) {
            (false, ..) => "rejected",
            (true, true, _) => "corrected",
            (true, false, Curvature::Convex) => "convex",
            (true, false, Curvature::Hessian) => "",
        };
        let flat_streak =
            if trial.predicted.abs() <= SETTINGS.noise * scale { self.last.flat_streak + 1 } else { 0 };
        self.last = Outcome { is_taken, remark, size, flat_streak };
        self.damping.shorten(trial.length);
        if !is_taken {
            return self.damping.raise();
        }
        self.damping.relax(trial.ratio, trial.length);
        self.due = Some(if trial.gain > SETTINGS.rapid_gain * scale {
            Curvature::Convex
        } else {
            Curvature::Hessian
        });
        Ok(())
    }

    /// Sets `trial` to the longest corrected step along `direction` that is acceptable, or else to the shortest.
    fn search(&mut self, merit: &mut Merit<'_>) -> Trial {
        let (before, mut length) = (merit.point.value, 1.0);
        let noise = SETTINGS.noise * before.abs();
        loop {
            let predicted = self.set_trial(merit, length);
            let (after, is_corrected) = self.correct(merit, before - SETTINGS.excellent_ratio * predicted);
            let (gain, ratio) = (before - after, (before - after + noise) / (predicted + noise));
            if ratio > SETTINGS.acceptable_ratio || length <= SETTINGS.shortest_step {
                return Trial { length, gain, predicted, ratio, is_corrected };
            }
            length *= 0.5;
        }
    }

    fn move_to_trial(&mut self, merit: &mut Merit<'_>) -> bool {
        self.candidate.copy_from_slice(&merit.point.x);
        let is_finite = merit.move_to(&self.trial);
        if !is_finite {
            merit.move_to(&self.candidate);
        }
        is_finite
    }

    /// Sets `step` and `trial` to this `length` of the direction, cut off at the bounds. Returns the model's gain there.
    fn set_trial(&mut self, merit: &Merit<'_>, length: f64) -> f64 {
        let point = &merit.point;
        self.step.iter_mut().zip(&self.direction).for_each(|(step, entry)| *step = length * entry);
        self.trial.iter_mut().zip(&point.x).zip(&self.step).for_each(|((trial, x), step)| *trial = x + step);
        self.candidate.copy_from_slice(&self.trial);
        project(merit.problem, &mut self.trial);
        let damped_curvature = if self.trial == self.candidate {
            -length * dot(&point.gradient, &self.step)
        } else {
            self.step
                .iter_mut()
                .zip(&self.trial)
                .zip(&point.x)
                .for_each(|((step, trial), x)| *step = trial - x);
            self.model.multiply(&self.step, &mut self.scratch);
            dot(&self.step, &self.scratch)
        };
        let of_damping: f64 =
            self.step.iter().enumerate().map(|(j, step)| self.damping.of(j) * step * step).sum();
        -dot(&point.gradient, &self.step) - 0.5 * (damped_curvature - of_damping)
    }

    /// Bends the step to make up for the curvature of the groups' arguments, while that lowers a
    /// merit above `goal`. Returns the merit at `trial`, and whether that was moved.
    fn correct(&mut self, merit: &mut Merit<'_>, goal: f64) -> (f64, bool) {
        let (mut lowest, mut is_corrected) = (merit.value(&self.trial), false);
        for _ in 0..SETTINGS.most_corrections {
            if lowest <= goal || !lowest.is_finite() || !self.second_order_correction(merit) {
                break;
            }
            let value = merit.value(&self.candidate);
            if value >= lowest {
                break;
            }
            std::mem::swap(&mut self.trial, &mut self.candidate);
            (lowest, is_corrected) = (value, true);
        }
        (lowest, is_corrected)
    }

    /// Second-order correction: sets `candidate` to the step, corrected for the errors of the linearised arguments
    /// at `trial`. False if there are none.
    fn second_order_correction(&mut self, merit: &Merit<'_>) -> bool {
        let (point, reached) = (&merit.point, merit.evaluator.group_arguments());
        let (moved, correction) = (&mut self.candidate, &mut self.scratch);
        moved.iter_mut().zip(&self.trial).zip(&point.x).for_each(|((moved, trial), x)| *moved = trial - x);
        correction.fill(0.0);
        for (group, curvature) in point.curvatures.iter().enumerate() {
            if *curvature != 0.0 && !merit.problem.groups().elements[group].is_empty() {
                let row = RowView::of_argument(&merit.jacobian, group);
                let error = reached[group] - point.arguments[group] - row.dot(moved);
                if error != 0.0 {
                    row.add_to(correction, curvature.abs() * error);
                }
            }
        }
        if correction.iter().all(|&entry| entry == 0.0) {
            return false;
        }
        self.model.solve(correction);
        for (j, candidate) in self.candidate.iter_mut().enumerate() {
            *candidate = point.x[j] + self.step[j] - correction[j];
        }
        project(merit.problem, &mut self.candidate);
        true
    }
}
