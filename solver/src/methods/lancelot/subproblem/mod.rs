//! The subproblem of each iteration: lower the model within the bounds and the trust region.

mod automatic;
mod barrier;
mod cauchy;
mod conjugate_gradient;
mod context;
mod faces;
mod path;
mod region;
mod shift;
mod shifted;
#[cfg(test)]
mod tests;

pub(super) use context::Ending;
pub(super) use region::Region;

use self::automatic::Automatic;
use self::context::{Context, Workspace};
use self::faces::FaceMinimizer;
use self::path::PathSearch;
use super::model::{Face, Model, Step};
use super::{LinearSolver, Options};
use crate::{Counts, Status, Stop};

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
            Minimizer::Chosen(minimizer) => minimizer.minimize(&context, work),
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
