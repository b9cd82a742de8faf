//! The subproblem of each iteration: lower the model within the bounds and the trust region.

mod automatic;
mod barrier;
mod cauchy;
mod conjugate_gradient;
mod faces;
mod path;
mod region;
mod shift;
mod shifted;
#[cfg(test)]
mod tests;

pub(super) use region::Region;

use self::automatic::Automatic;
use self::faces::FaceMinimizer;
use self::path::PathSearch;
use super::model::{Face, Model, Step};
use super::{LinearSolver, Options};
use crate::{Counts, Status, Stop};

/// Why the search for a step ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Interior,
    Boundary,
    NegativeCurvature,
    Unfinished,
}

impl Ending {
    pub(super) fn as_str(self) -> &'static str {
        match self {
            Self::Interior => "interior",
            Self::Boundary => "boundary",
            Self::NegativeCurvature => "negative curvature",
            Self::Unfinished => "unfinished",
        }
    }
}

/// What stays the same throughout one subproblem.
struct Context<'a> {
    model: &'a Model,
    region: Region,
    options: &'a Options,
    stop: &'a Stop,
    /// The two-norm of the gradient, without what the bounds hold back.
    projected_gradient: f64,
    /// The merit function's distance from stationarity, in the problem's own terms.
    optimality: f64,
}

impl Context<'_> {
    /// The curvature under which a step down the gradient would be as long as the radius.
    fn pressure(&self) -> f64 {
        self.projected_gradient / self.region.radius
    }

    /// The model's gradient at which to stop, tight enough for superlinear convergence.
    fn tolerance(&self) -> f64 {
        self.projected_gradient * self.projected_gradient.sqrt().min(0.01)
    }
}

/// The step so far, and what is needed to move it.
struct Workspace {
    step: Step,
    trial: Step,
    face: Face,
    search: PathSearch,
}

impl Workspace {
    /// Makes the face that of the step. Says whether it changed.
    fn hold_bounds(&mut self, model: &Model, region: Region) -> bool {
        self.face.update(model, &self.step, |j| region.is_inside(model, j, self.step.change[j]))
    }

    /// The same, but with the variables free that the shifted gradient pulls off their bounds.
    fn release_bounds(&mut self, model: &Model, region: Region, shift: f64) -> bool {
        let Step { change, gradient, .. } = &self.step;
        self.face.update(model, &self.step, |j| {
            region.has_room(model, j, change[j], -gradient[j] - shift * change[j])
        })
    }

    fn free_gradient_norm(&self) -> f64 {
        let slopes = self.step.gradient.iter().zip(&self.face.free);
        slopes.map(|(slope, &free)| if free { slope * slope } else { 0.0 }).sum::<f64>().sqrt()
    }

    fn projected_gradient_norm(&self, model: &Model, region: Region, shift: f64) -> f64 {
        let square = |(variable, (slope, &change)): (usize, (&f64, &f64))| {
            let slope = slope + shift * change;
            if region.has_room(model, variable, change, -slope) { slope * slope } else { 0.0 }
        };
        self.step.gradient.iter().zip(&self.step.change).enumerate().map(square).sum::<f64>().sqrt()
    }
}

enum Minimizer {
    Chosen(Box<FaceMinimizer>),
    Automatic(Box<Automatic>),
}

pub(super) struct Subproblem {
    work: Workspace,
    minimizer: Minimizer,
}

impl Subproblem {
    /// Prepares for models with the pattern of `model`.
    pub(super) fn new(model: &Model, solver: &LinearSolver, stop: &Stop) -> Self {
        let (step, trial) = (Step::new(model), Step::new(model));
        let minimizer = match solver {
            LinearSolver::Automatic => Minimizer::Automatic(Box::new(Automatic::new(model, stop))),
            _ => Minimizer::Chosen(Box::new(FaceMinimizer::new(model, solver, stop))),
        };
        Self {
            work: Workspace { step, trial, face: Face::new(model), search: PathSearch::new(model) },
            minimizer,
        }
    }

    /// Finds the Cauchy point and improves on it.
    pub(super) fn solve(
        &mut self,
        model: &Model,
        region: Region,
        optimality: f64,
        options: &Options,
        stop: &Stop,
    ) -> Result<Ending, Status> {
        let work = &mut self.work;
        work.step.clear(model);
        let projected_gradient = work.projected_gradient_norm(model, region, 0.0);
        let context = Context { model, region, options, stop, projected_gradient, optimality };
        cauchy::advance(&context, work)?;
        match &mut self.minimizer {
            Minimizer::Chosen(minimizer) => minimizer.improve(&context, work, usize::MAX),
            Minimizer::Automatic(minimizer) => minimizer.improve(&context, work),
        }
    }

    /// The last step found.
    pub(super) fn step(&self) -> &Step {
        &self.work.step
    }

    pub(super) fn free_variables(&self) -> usize {
        self.work.face.free.iter().filter(|&&free| free).count()
    }

    /// The change of the step that makes up for `errors` in its rows' values. False if there are
    /// no factors to find it with.
    pub(super) fn correct(&mut self, model: &Model, errors: &[f64], correction: &mut [f64]) -> bool {
        let Minimizer::Automatic(minimizer) = &mut self.minimizer else { return false };
        let Workspace { step, face, .. } = &self.work;
        correction.fill(0.0);
        for (row, (weight, error)) in face.weights.iter().zip(errors).enumerate() {
            if *weight > 0.0 {
                let (term, value) = (model.terms[row], step.row_values[row]);
                model.rows.row(row).add_to(correction, term.slope(value) - term.slope(value + error));
            }
        }
        minimizer.solve(model, face, correction)
    }

    /// Whether the solver that was asked for had to give way to a diagonal preconditioner.
    pub(super) fn is_too_large(&self) -> bool {
        matches!(&self.minimizer, Minimizer::Chosen(minimizer) if minimizer.preconditioning.is_too_large)
    }

    pub(super) fn counts(&self) -> Counts {
        match &self.minimizer {
            Minimizer::Chosen(minimizer) => minimizer.counts(),
            Minimizer::Automatic(minimizer) => minimizer.counts(),
        }
    }
}
