//! Preconditioned conjugate gradients on one face of the model.

use super::context::{Context, Ending, Workspace};
use crate::Status;
use crate::linear::vector::{add_multiple, dot, two_norm};
use crate::methods::lancelot::linear::Preconditioning;
use crate::methods::lancelot::model::Model;
use crate::methods::lancelot::settings::SETTINGS;

pub(super) struct ConjugateGradient {
    /// The step with the iterate added.
    position: Vec<f64>,
    residual: Vec<f64>,
    conjugate: Vec<f64>,
    scratch: Vec<f64>,
    /// All iterations so far.
    pub iterations: usize,
    pub is_preconditioned: bool,
}

impl ConjugateGradient {
    pub(super) fn new(model: &Model) -> Self {
        let zeros = || vec![0.0; model.size()];
        Self {
            position: zeros(),
            residual: zeros(),
            conjugate: zeros(),
            scratch: zeros(),
            iterations: 0,
            is_preconditioned: true,
        }
    }

    /// Sets `work.search.direction` to a step towards the face's minimum, ignoring bounds. The projected search that
    /// follows may stop at the first bound, so a minimum beyond the bounds is found only roughly (Moré and Toraldo,
    /// 1991).
    pub(super) fn compute_direction(
        &mut self,
        context: &Context<'_>,
        work: &mut Workspace,
        preconditioning: &mut Preconditioning,
        tolerance: f64,
        most_iterations: usize,
    ) -> Result<Ending, Status> {
        let (model, region, face) = (context.model, context.region, &work.face);
        let direction = &mut work.search.direction;
        direction.fill(0.0);
        self.position.copy_from_slice(&work.step.change);
        self.conjugate.fill(0.0);
        self.residual.iter_mut().zip(&work.step.gradient).for_each(|(entry, slope)| *entry = -slope);
        face.restrict(&mut self.residual);
        let (mut last_alignment, mut best_gain) = (f64::INFINITY, 0.0);
        for _ in 0..most_iterations {
            context.stop.check()?;
            self.iterations += 1;
            self.scratch.copy_from_slice(&self.residual);
            if self.is_preconditioned {
                preconditioning.apply(model, face, &mut self.scratch);
            }
            let alignment = dot(&self.residual, &self.scratch);
            if !(alignment > 0.0 && alignment.is_finite()) {
                return Ok(Ending::Unfinished);
            }
            let kept = alignment / std::mem::replace(&mut last_alignment, alignment);
            self.conjugate
                .iter_mut()
                .zip(&self.scratch)
                .for_each(|(entry, new)| *entry = new + kept * *entry);

            model.multiply(face, &self.conjugate, &mut self.scratch);
            let curvature = dot(&self.conjugate, &self.scratch);
            let length = if curvature > 0.0 { alignment / curvature } else { f64::INFINITY };
            let to_edge = region.distance_to_edge(&self.position, &self.conjugate);
            add_multiple(direction, length.min(to_edge), &self.conjugate);
            if length >= to_edge {
                return Ok(if curvature > 0.0 { Ending::Boundary } else { Ending::NegativeCurvature });
            }
            add_multiple(&mut self.position, length, &self.conjugate);
            add_multiple(&mut self.residual, -length, &self.scratch);
            let gain = length * alignment;
            best_gain = gain.max(best_gain);
            let is_outside = || {
                let bounds = model.lower.iter().zip(&model.upper);
                self.position
                    .iter()
                    .zip(bounds)
                    .any(|(change, (lower, upper))| change < lower || change > upper)
            };
            if two_norm(&self.residual) <= tolerance
                || (gain < SETTINGS.worthwhile_iteration * best_gain && is_outside())
            {
                return Ok(Ending::Interior);
            }
        }
        Ok(Ending::Unfinished)
    }
}
