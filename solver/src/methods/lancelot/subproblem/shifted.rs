//! Newton steps on the Hessian plus a multiple of the identity, the *shift*.
//!
//! The shift makes the model convex on the face and the step about as long as the radius, as in
//! the method of Moré and Sorensen. Unlike a truncated iteration, it does not mind ill-conditioning.

use super::Region;
use super::barrier::Barrier;
use super::context::{Context, Ending, Workspace};
use super::shift::ShiftSearch;
use crate::Status;
use crate::linear::vector::{add_multiple, dot, norm_inf, two_norm};
use crate::methods::lancelot::linear::{ExactFactors, Factors, Schur};
use crate::methods::lancelot::model::{Face, Model, Step};
use crate::methods::lancelot::settings::SETTINGS;

pub(super) struct ShiftedNewton {
    factors: ExactFactors,
    schur: Schur,
    shift: f64,
    /// The shift of the last subproblem, over its [pressure](Context::pressure).
    relative_shift: f64,
    /// Whether this subproblem has shown negative curvature.
    is_indefinite: bool,
    /// The subproblems to let pass before the barrier is tried again, and how many after its next failure.
    barrier_rest: (usize, usize),
    /// The best step so far, while another is tried.
    best: Step,
    scratch: Vec<f64>,
    pub factorizations: usize,
}

/// The trust region, with the allowance that steps on later faces have.
fn wide(context: &Context<'_>) -> Region {
    context.region.widened(SETTINGS.length_tolerance.powi(2))
}

impl ShiftedNewton {
    pub(super) fn new(model: &Model, factors: ExactFactors) -> Self {
        Self {
            factors,
            schur: Schur::new(model),
            shift: 0.0,
            relative_shift: 0.0,
            is_indefinite: false,
            barrier_rest: (0, 1),
            best: Step::new(model),
            scratch: vec![0.0; model.size()],
            factorizations: 0,
        }
    }

    /// About how many multiplications a factorisation takes.
    pub(super) fn cost(&self) -> f64 {
        self.factors.cost()
    }

    /// Improves on the Cauchy point.
    pub(super) fn improve(&mut self, context: &Context<'_>, work: &mut Workspace) -> Result<Ending, Status> {
        self.best.copy_from(&work.step);
        self.schur.forget();
        self.is_indefinite = false;
        self.shift = self.relative_shift * context.pressure();
        work.release_bounds(context.model, wide(context), 0.0);
        let is_settled = self.cross_faces(context, work, SETTINGS.most_shifted_faces, true)?;
        self.keep_best(work, 0.5);
        if !is_settled && context.options.accurate_subproblems && self.is_barrier_due() {
            self.try_barrier(context, work)?;
        }
        self.relative_shift =
            Some(self.shift / context.pressure()).filter(|shift| shift.is_finite()).unwrap_or(0.0);
        if self.shift > 0.0
            && SETTINGS.length_tolerance * context.region.norm(&work.step.change) < context.region.radius
        {
            self.lengthen(context, work)?;
        }
        Ok(if self.shift > 0.0 { Ending::Boundary } else { Ending::Interior })
    }

    /// Goes back to the best step, unless the present one has this share of its decrease.
    fn keep_best(&mut self, work: &mut Workspace, share: f64) -> bool {
        let is_kept = work.step.value <= share * self.best.value;
        if is_kept {
            self.best.copy_from(&work.step)
        } else {
            work.step.copy_from(&self.best)
        }
        is_kept
    }

    /// Takes Newton steps on one face after another. False if `most` of them do not reach a minimum.
    fn cross_faces(
        &mut self,
        context: &Context<'_>,
        work: &mut Workspace,
        most: usize,
        may_lower_shift: bool,
    ) -> Result<bool, Status> {
        let (model, wide) = (context.model, wide(context));
        let tolerance = context.tolerance() * 0.01;
        for face in 0..most {
            if !self.compute_direction(context, work, may_lower_shift && face == 0)? {
                return Ok(true);
            }
            let before = work.step.shifted_value(self.shift);
            let promised = 0.5 * self.slope_along_direction(work);
            let is_new_face = self.advance(context, work)?;
            let after = work.step.shifted_value(self.shift);
            let is_good = !is_new_face || after - before <= SETTINGS.releasing_share * promised;
            if work.projected_gradient_norm(model, wide, self.shift) <= tolerance
                || (face > 0 && promised > SETTINGS.negligible_share * after)
            {
                return Ok(true);
            }
            let has_released = is_good
                && context.options.accurate_subproblems
                && work.release_bounds(model, wide, self.shift);
            if !is_new_face && !has_released {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn is_barrier_due(&mut self) -> bool {
        let is_due = self.barrier_rest.0 == 0;
        self.barrier_rest.0 = self.barrier_rest.0.saturating_sub(1);
        is_due
    }

    /// Guesses the active set by an interior-point iteration. Each time that gains little, it is skipped for twice as
    /// long.
    fn try_barrier(&mut self, context: &Context<'_>, work: &mut Workspace) -> Result<(), Status> {
        let (model, region) = (context.model, context.region);
        let (before, reach) = (work.step.value, region.norm(&work.step.change) / region.radius);
        let margin = two_norm(&work.step.change) / (model.size() as f64).sqrt();
        let shift = if self.is_indefinite { self.shift } else { self.shift * reach.min(1.0) };
        let mut barrier = Barrier::new(context, &mut self.factors, shift, &work.step, margin);
        barrier.follow_path(&mut work.step)?;
        self.shift = barrier.shift;
        self.factorizations += barrier.factorizations;
        self.schur.forget();
        let excess = region.norm(&work.step.change) / wide(context).radius;
        if excess > 1.0 {
            work.step.change.iter_mut().for_each(|change| *change /= excess);
            work.step.evaluate(model);
        } else {
            self.keep_best_aside(work);
            work.hold_bounds(model, wide(context));
            self.cross_faces(context, work, SETTINGS.most_faces_after_barrier, false)?;
        }
        self.keep_best(work, 1.0);
        let rest = self.barrier_rest.1;
        self.barrier_rest = if work.step.value < SETTINGS.worthwhile_barrier * before {
            (0, 1)
        } else {
            (rest, rest.saturating_mul(2))
        };
        Ok(())
    }

    fn keep_best_aside(&mut self, work: &Workspace) {
        if work.step.value < self.best.value {
            self.best.copy_from(&work.step);
        }
    }

    /// Lengthens a step that falls short of the radius: along itself, and then along negative curvature (the hard
    /// case).
    fn lengthen(&mut self, context: &Context<'_>, work: &mut Workspace) -> Result<(), Status> {
        let (model, mut region) = (context.model, context.region);
        region.radius = region.radius.min(SETTINGS.most_lengthening * region.norm(&work.step.change));
        work.search.direction.copy_from_slice(&work.step.change);
        work.search.run(model, region, 0.0, &mut work.step, context.stop)?;
        self.keep_best(work, 1.0);
        if !self.is_indefinite || region.is_reached_by(&work.step.change) {
            return Ok(());
        }
        let Workspace { step, search, face, .. } = work;
        let direction = &mut search.direction;
        direction.iter_mut().enumerate().for_each(|(j, entry)| *entry = (j as f64 * 0.618).fract() - 0.4);
        for _ in 0..SETTINGS.inverse_iterations {
            let size = norm_inf(direction);
            direction.iter_mut().for_each(|entry| *entry /= size);
            self.solve(model, face, direction);
        }
        model.multiply(face, direction, &mut self.scratch);
        if dot(direction, &self.scratch) < -0.1 * self.shift * dot(direction, direction) {
            let downhill = -dot(direction, &step.gradient).signum();
            direction.iter_mut().for_each(|entry| *entry *= downhill);
            search.run(model, region, 0.0, step, context.stop)?;
            self.keep_best(work, 1.0);
        }
        Ok(())
    }

    /// Multiplies by the inverse of the last matrix that was factorised.
    pub(super) fn solve(&mut self, model: &Model, face: &Face, vector: &mut [f64]) {
        self.schur.solve(&mut self.factors, model, face, vector);
    }

    fn slope_along_direction(&self, work: &Workspace) -> f64 {
        let direction = &work.search.direction;
        dot(direction, &work.step.gradient) + self.shift * dot(direction, &work.step.change)
    }

    /// Takes the projected Newton step or the first minimum on the way to it, whichever is lower.
    /// Says whether that leaves the face.
    fn advance(&mut self, context: &Context<'_>, work: &mut Workspace) -> Result<bool, Status> {
        let (model, wide) = (context.model, wide(context));
        let Workspace { step, trial, search, face } = work;
        let mut is_bent = false;
        for (variable, change) in trial.change.iter_mut().enumerate() {
            let straight = step.change[variable] + search.direction[variable];
            *change = wide.project(model, variable, straight);
            is_bent |= *change != straight;
        }
        trial.evaluate(model);
        let mut terms = model.terms.iter().zip(&trial.row_values).zip(&face.weights);
        is_bent |= terms.any(|((term, &value), &weight)| term.curvature(value) != weight);
        let is_lower =
            |trial: &Step, step: &Step| trial.shifted_value(self.shift) < step.shifted_value(self.shift);
        if is_bent || !is_lower(trial, step) {
            search.run(model, wide, self.shift, step, context.stop)?;
        }
        if is_lower(trial, step) {
            std::mem::swap(step, trial);
        }
        Ok(work.hold_bounds(model, wide))
    }

    /// Finds a shift, and sets `work.search.direction` to its Newton direction. False if no shift works.
    fn compute_direction(
        &mut self,
        context: &Context<'_>,
        work: &mut Workspace,
        may_lower_shift: bool,
    ) -> Result<bool, Status> {
        let model = context.model;
        let mut search = ShiftSearch::new(context.pressure(), may_lower_shift);
        let mut is_factorized = self.schur.update(&mut self.factors, model, &work.face);
        let mut is_assembled = false;
        for _ in 0..SETTINGS.most_shifts {
            if !is_factorized && !std::mem::replace(&mut is_assembled, true) {
                self.factors.assemble(model, &work.face, context.stop)?;
            }
            if !std::mem::take(&mut is_factorized) && !self.factorize(context, &work.face)? {
                self.is_indefinite = true;
                self.shift = search.after_failure(self.shift, self.factors.least_diagonal());
                continue;
            }
            let reach = self.newton_direction(context, work) / context.region.radius;
            match search.after_step(self.shift, reach, || self.secular_slope(model, work)) {
                Some(shift) => self.shift = shift,
                None => return Ok(true),
            }
        }
        self.schur.forget();
        Ok(false)
    }

    fn factorize(&mut self, context: &Context<'_>, face: &Face) -> Result<bool, Status> {
        self.factorizations += usize::from(self.factors.least_diagonal() + self.shift >= 0.0);
        self.schur.reset(face);
        self.factors.factorize(self.shift, context.stop)
    }

    /// Fills the search's direction and returns the length of the step that it leads to, whose free
    /// part is left in the trial step.
    fn newton_direction(&mut self, context: &Context<'_>, work: &mut Workspace) -> f64 {
        let Workspace { step, trial, search, face } = work;
        for ((entry, slope), change) in search.direction.iter_mut().zip(&step.gradient).zip(&step.change) {
            *entry = -slope - self.shift * change;
        }
        self.solve(context.model, face, &mut search.direction);
        trial.change.copy_from_slice(&step.change);
        add_multiple(&mut trial.change, 1.0, &search.direction);
        let length = context.region.norm(&trial.change);
        face.restrict(&mut trial.change);
        length
    }

    /// `s's / s'M⁻¹s`, for the shifted matrix `M` and the free part `s` of the step.
    fn secular_slope(&mut self, model: &Model, work: &Workspace) -> f64 {
        let size = norm_inf(&work.trial.change);
        self.scratch.iter_mut().zip(&work.trial.change).for_each(|(entry, change)| *entry = change / size);
        let square = dot(&self.scratch, &self.scratch);
        self.schur.solve(&mut self.factors, model, &work.face, &mut self.scratch);
        size * square / dot(&self.scratch, &work.trial.change)
    }
}
