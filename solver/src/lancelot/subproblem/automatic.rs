//! The choice, step by step, between a factorisation and conjugate gradients.
//!
//! Conjugate gradients get as much work as a factorisation would take. Each time that this is not
//! enough they sit out twice as many steps. Work is counted, not timed, so that results repeat.

use super::faces::FaceMinimizer;
use super::shifted::ShiftedNewton;
use super::{Context, Ending, Workspace, cauchy};
use crate::lancelot::linear::ExactFactors;
use crate::lancelot::model::{Face, Model};
use crate::lancelot::{LinearSolver, knob};
use crate::{Counts, Status};

pub(super) struct Automatic {
    iterative: FaceMinimizer,
    /// None if the factors would not fit.
    newton: Option<ShiftedNewton>,
    /// The conjugate-gradient iterations that cost as much as a factorised step.
    budget: usize,
    steps_to_sit_out: usize,
    next_absence: usize,
    is_factorized: bool,
}

impl Automatic {
    pub(super) fn new(model: &Model) -> Self {
        let newton = ExactFactors::new(model).ok().map(|factors| ShiftedNewton::new(model, factors));
        let cost = newton.as_ref().map_or(f64::INFINITY, ShiftedNewton::cost);
        let budget = (knob!("BUDGET", 2.0) * cost / model.product_cost()) as usize;
        let is_cheap = (budget as f64) < knob!("CHEAP", 60.0) || cost < knob!("TRIFLE", 1e6);
        Self {
            iterative: FaceMinimizer::new(model, &LinearSolver::Diagonal),
            newton,
            budget,
            steps_to_sit_out: if is_cheap { usize::MAX } else { 0 },
            next_absence: 2,
            is_factorized: false,
        }
    }

    pub(super) fn counts(&self) -> Counts {
        let factorizations = self.newton.as_ref().map_or(0, |newton| newton.factorizations);
        Counts { factorizations, ..self.iterative.counts() }
    }

    pub(super) fn improve(&mut self, context: &Context<'_>, work: &mut Workspace) -> Result<Ending, Status> {
        self.is_factorized = false;
        cauchy::repeat(context, work)?;
        let Some(newton) = &mut self.newton else { return self.iterative.improve(context, work, usize::MAX) };
        if self.steps_to_sit_out == 0 {
            let ending = self.iterative.improve(context, work, self.budget)?;
            if ending != Ending::Unfinished {
                return Ok(ending);
            }
            self.steps_to_sit_out = self.next_absence;
            self.next_absence = self.next_absence.saturating_mul(4);
        }
        self.steps_to_sit_out -= 1;
        self.is_factorized = true;
        newton.improve(context, work)
    }

    /// Multiplies by the inverse Hessian on the face, if the last step factorised it.
    pub(super) fn solve(&mut self, model: &Model, face: &Face, vector: &mut [f64]) -> bool {
        let newton = self.newton.as_mut().filter(|_| self.is_factorized);
        newton.map(|newton| newton.solve(model, face, vector)).is_some()
    }
}
