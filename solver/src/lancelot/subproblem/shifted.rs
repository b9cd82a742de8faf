//! Newton steps on the Hessian plus a multiple of the identity, the *shift*.
//!
//! The shift makes the model convex on the face and the step about as long as the radius, as in
//! the method of Moré and Sorensen. Unlike a truncated iteration, it does not mind ill-conditioning.

use super::{Context, Ending, Workspace};
use crate::Status;
use crate::lancelot::knob;
use crate::lancelot::linear::{ExactFactors, Factors, Schur};
use crate::lancelot::model::{Face, Model, Step};
use crate::lancelot::vector::{add_multiple, dot, largest, two_norm};

/// A shifted step may be this much longer or shorter than the radius.
const LENGTH_TOLERANCE: f64 = 1.3;
const MOST_SHIFTS: usize = 40;

pub(super) struct ShiftedNewton {
    factors: ExactFactors,
    schur: Schur,
    shift: f64,
    /// The shift of the last subproblem, times its radius, over its gradient.
    relative_shift: f64,
    cauchy: Step,
    scratch: Vec<f64>,
    pub factorizations: usize,
}

/// What is known of the shift: `low` is too small, and `high` too large.
struct Bracket {
    low: Option<f64>,
    high: f64,
}

impl Bracket {
    /// The `guess` if it is well inside, or else a point in the middle.
    fn choose(&self, guess: f64) -> f64 {
        match self.low {
            None => guess.max(0.0),
            Some(low) if low < guess && guess < self.high => guess,
            Some(low) if self.high.is_finite() => {
                (low * self.high).sqrt().max(low + 0.01 * (self.high - low))
            }
            Some(low) => 4.0 * low,
        }
    }

    fn is_narrow(&self) -> bool {
        self.low.is_some_and(|low| self.high <= knob!("NARROW", 1.5) * low)
    }
}

impl ShiftedNewton {
    pub(super) fn new(model: &Model, factors: ExactFactors) -> Self {
        Self {
            factors,
            schur: Schur::new(model),
            shift: 0.0,
            relative_shift: 0.0,
            cauchy: Step::new(model),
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
        let (model, wide) = (context.model, context.region.widened(LENGTH_TOLERANCE.powi(2)));
        self.cauchy.copy_from(&work.step);
        self.schur.forget();
        let pressure = context.projected_gradient / context.region.radius;
        self.shift = self.relative_shift * pressure;
        work.release_bounds(model, wide, 0.0);
        let tolerance = context.tolerance() * knob!("FTOL", 0.01);
        for pass in 0..knob!("FACES", 20.0) as usize {
            if !self.aim(context, work, pass == 0)? {
                break;
            }
            let before = work.step.shifted_value(self.shift);
            let promised = 0.5 * self.slope_along_direction(work);
            let is_new_face = self.advance(context, work)?;
            let fall = work.step.shifted_value(self.shift) - before;
            if work.projected_gradient_norm(model, wide, self.shift) <= tolerance {
                break;
            }
            let may_release = context.options.accurate_subproblems
                && (!is_new_face || fall <= knob!("REL", 0.1) * promised);
            let has_released = may_release && work.release_bounds(model, wide, self.shift);
            if !is_new_face && !has_released {
                break;
            }
        }
        self.relative_shift = if pressure > 0.0 { self.shift / pressure } else { 0.0 };
        if work.step.value > 0.5 * self.cauchy.value || work.step.value.is_nan() {
            work.step.copy_from(&self.cauchy);
        }
        Ok(if self.shift > 0.0 { Ending::Boundary } else { Ending::Interior })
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
        let (model, wide) = (context.model, context.region.widened(LENGTH_TOLERANCE.powi(2)));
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

    /// Finds a shift and its Newton direction. Only on the first face may the shift fall.
    fn aim(&mut self, context: &Context<'_>, work: &mut Workspace, may_fall: bool) -> Result<bool, Status> {
        let (model, radius) = (context.model, context.region.radius);
        let mut bracket = Bracket { low: None, high: f64::INFINITY };
        let mut is_ready = self.schur.update(&mut self.factors, model, &work.face);
        if !is_ready {
            self.factors.assemble(model, &work.face, context.stop)?;
        }
        let mut is_assembled = !is_ready;
        let mut short_steps = 0;
        for _ in 0..MOST_SHIFTS {
            if !std::mem::take(&mut is_ready) {
                if !std::mem::replace(&mut is_assembled, true) {
                    self.factors.assemble(model, &work.face, context.stop)?;
                }
                if !self.factorize(context, &work.face)? {
                    let least = -self.factors.least_diagonal();
                    bracket.low = Some(self.shift.max(least));
                    let natural = knob!("NAT", 0.1) * context.projected_gradient / radius;
                    let guess = if self.shift > 0.0 { 4.0 * self.shift } else { natural }.max(2.0 * least);
                    let is_hopeless = bracket.is_narrow() || short_steps >= 3;
                    self.shift = if is_hopeless { bracket.high } else { bracket.choose(guess) };
                    short_steps += if is_hopeless { 10 } else { 0 };
                    continue;
                }
            }
            let length = self.newton_direction(context, work);
            if length > LENGTH_TOLERANCE * radius || length.is_nan() {
                bracket.low = Some(self.shift);
            } else if self.shift == 0.0 || !may_fall || LENGTH_TOLERANCE * length >= radius {
                return Ok(true);
            } else {
                bracket.high = self.shift;
                short_steps += 1;
                if short_steps > 3 || bracket.is_narrow() {
                    return Ok(true);
                }
            }
            let guess = self.shift + self.secular_step(model, work) * (length / radius - 1.0);
            let guess =
                if guess.is_finite() { guess } else { self.shift + context.projected_gradient / radius };
            self.shift = bracket.choose(guess);
        }
        self.schur.forget();
        Ok(false)
    }

    fn factorize(&mut self, context: &Context<'_>, face: &Face) -> Result<bool, Status> {
        self.factorizations += 1;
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

    /// How the shift changes with the reciprocal of the step's length, in which it is nearly linear.
    fn secular_step(&mut self, model: &Model, work: &Workspace) -> f64 {
        let mut solved = std::mem::take(&mut self.scratch);
        let size = largest(work.trial.change.iter().copied());
        solved.iter_mut().zip(&work.trial.change).for_each(|(entry, change)| *entry = change / size);
        let length = two_norm(&solved);
        self.solve(model, &work.face, &mut solved);
        let step = size * length * length / dot(&solved, &work.trial.change);
        self.scratch = solved;
        step
    }
}
