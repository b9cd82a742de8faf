//! The book's way beyond the Cauchy point: minimise on a face, fix what meets a bound, and repeat.

use super::cauchy;
use super::conjugate_gradient::ConjugateGradient;
use super::context::{Context, Ending, Workspace};
use crate::linear::vector::{add_multiple, dot, two_norm};
use crate::methods::lancelot::linear::Preconditioning;
use crate::methods::lancelot::model::Model;
use crate::methods::lancelot::settings::SETTINGS;
use crate::methods::lancelot::{LinearSolver, TrustRegion};
use crate::{Counts, Status, Stop};

pub(super) struct FaceMinimizer {
    pub preconditioning: Preconditioning,
    iteration: ConjugateGradient,
    is_direct: bool,
    /// Whether the diagonal was asked for, which can make the conditioning far worse.
    may_drop_preconditioner: bool,
}

impl FaceMinimizer {
    pub(super) fn new(model: &Model, solver: &LinearSolver, stop: &Stop) -> Self {
        Self {
            preconditioning: Preconditioning::new(model, solver, stop),
            iteration: ConjugateGradient::new(model),
            may_drop_preconditioner: matches!(solver, LinearSolver::Diagonal),
            is_direct: matches!(solver, LinearSolver::Multifrontal | LinearSolver::ModifiedMultifrontal),
        }
    }

    pub(super) fn counts(&self) -> Counts {
        let (cg_iterations, factorizations) =
            (self.iteration.iterations, self.preconditioning.factorizations);
        Counts { cg_iterations, factorizations, ..Counts::default() }
    }

    /// Improves on the Cauchy point with the solver that was asked for.
    ///
    /// In exact arithmetic a face takes at most `n` iterations. Where the diagonal leaves a subproblem
    /// unfinished after twice as many, the next ones go without it, until that fails likewise.
    pub(super) fn minimize(&mut self, context: &Context<'_>, work: &mut Workspace) -> Result<Ending, Status> {
        let before = self.iteration.iterations;
        let ending = self.improve(context, work, usize::MAX)?;
        let is_slow = self.iteration.iterations - before > 2 * context.model.size();
        if self.may_drop_preconditioner && is_slow && ending == Ending::Unfinished {
            self.iteration.is_preconditioned ^= true;
        }
        Ok(ending)
    }

    /// Improves on the Cauchy point, with at most `budget` conjugate-gradient iterations.
    pub(super) fn improve(
        &mut self,
        context: &Context<'_>,
        work: &mut Workspace,
        budget: usize,
    ) -> Result<Ending, Status> {
        let (model, region, tolerance) = (context.model, context.region, context.tolerance());
        let is_accurate = context.options.accurate_subproblems;
        let can_slide = is_accurate && region.shape == TrustRegion::Box;
        let last_iteration = self.iteration.iterations.saturating_add(budget);
        let (mut ending, mut is_sliding) = (Ending::Interior, false);
        self.preconditioning.forget();
        work.hold_bounds(model, region);
        for face in 0..SETTINGS.most_faces {
            // On the boundary of a box trust region, only the variables at that boundary are fixed. The others may
            // still move.
            let may_go_on = can_slide || (face == 0 && region.shape == TrustRegion::Box);
            if !may_go_on && region.is_reached_by(&work.step.change) {
                return Ok(if ending == Ending::NegativeCurvature { ending } else { Ending::Boundary });
            }
            let before = work.step.value;
            if work.free_gradient_norm() > tolerance {
                ending = self.descend(context, work, last_iteration - self.iteration.iterations)?;
            } else if is_accurate && work.projected_gradient_norm(model, region, 0.0) > tolerance {
                cauchy::advance(context, work)?;
            } else {
                return Ok(if is_sliding { Ending::Boundary } else { Ending::Interior });
            }
            let is_new_face = work.hold_bounds(model, region);
            let least_gain = if is_sliding { -SETTINGS.worthwhile_slide * work.step.value } else { 0.0 };
            is_sliding = region.is_reached_by(&work.step.change);
            let is_stuck = ending == Ending::Unfinished && !is_new_face;
            if is_stuck
                || before - work.step.value <= least_gain
                || self.iteration.iterations >= last_iteration
            {
                break;
            }
        }
        Ok(if is_sliding { Ending::Boundary } else { Ending::Unfinished })
    }

    /// Finds a direction on the face, and follows its projected path.
    fn descend(
        &mut self,
        context: &Context<'_>,
        work: &mut Workspace,
        budget: usize,
    ) -> Result<Ending, Status> {
        let model = context.model;
        self.preconditioning.prepare(model, &work.face, context.optimality, context.stop)?;
        let ending = if self.is_direct {
            self.newton_direction(model, work)
        } else {
            let most = budget.min(2 * model.size() + 10);
            self.iteration.compute_direction(
                context,
                work,
                &mut self.preconditioning,
                context.tolerance(),
                most,
            )?
        };
        work.search.run(model, context.region, 0.0, &mut work.step, context.stop)?;
        Ok(ending)
    }

    /// Sets the (modified) Newton direction, plus a direction of negative curvature of the same length if there is
    /// one.
    fn newton_direction(&mut self, model: &Model, work: &mut Workspace) -> Ending {
        work.search.steepest_descent(&work.step);
        let (direction, bending) = (&mut work.search.direction, &mut work.trial.change);
        work.face.restrict(direction);
        self.preconditioning.apply(model, &work.face, direction);
        if !self.preconditioning.negative_curvature(&work.face, bending) {
            return Ending::Interior;
        }
        let downhill = -dot(bending, &work.step.gradient);
        let factor = (two_norm(direction) / two_norm(bending)).copysign(downhill);
        add_multiple(direction, factor, bending);
        Ending::NegativeCurvature
    }
}
