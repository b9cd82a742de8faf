//! The choice, step by step, between a factorisation and conjugate gradients.
//!
//! Conjugate gradients get as much work as a factorisation would take. Each time that this is not enough, they are
//! skipped for four times as many steps. Work is counted, not timed, so that results repeat.

use super::cauchy;
use super::context::{Context, Ending, Workspace};
use super::faces::FaceMinimizer;
use super::shifted::ShiftedNewton;
use crate::methods::lancelot::LinearSolver;
use crate::methods::lancelot::linear::ExactFactors;
use crate::methods::lancelot::model::{Face, Model};
use crate::methods::lancelot::settings::SETTINGS;
use crate::{Counts, Status, Stop};

pub(super) struct Automatic {
    iterative: FaceMinimizer,
    /// None before the analysis, or if the factors would not fit.
    newton: Option<ShiftedNewton>,
    is_analysed: bool,
    /// The conjugate-gradient iterations that cost as much as a factorised step.
    budget: usize,
    steps_to_sit_out: usize,
    next_absence: usize,
    is_factorized: bool,
}

impl Automatic {
    /// A large problem is not analysed until conjugate gradients have failed on it.
    pub(super) fn new(model: &Model, stop: &Stop) -> Self {
        let mut automatic = Self {
            iterative: FaceMinimizer::new(model, &LinearSolver::Diagonal, stop),
            newton: None,
            is_analysed: false,
            budget: SETTINGS.first_budget,
            steps_to_sit_out: 0,
            next_absence: 2,
            is_factorized: false,
        };
        if model.size() < SETTINGS.large_problem {
            automatic.analyse(model, stop);
        }
        automatic
    }

    fn analyse(&mut self, model: &Model, stop: &Stop) {
        self.is_analysed = true;
        self.newton = ExactFactors::new(model, stop).ok().map(|factors| ShiftedNewton::new(model, factors));
        let cost = self.newton.as_ref().map_or(f64::INFINITY, ShiftedNewton::cost);
        let worth = (SETTINGS.factorizations_a_step * cost / model.product_cost()) as usize;
        if worth < SETTINGS.cheap_in_products || cost < SETTINGS.cheap_in_multiplications {
            self.steps_to_sit_out = usize::MAX;
        }
        self.budget = worth;
    }

    pub(super) fn counts(&self) -> Counts {
        let factorizations = self.newton.as_ref().map_or(0, |newton| newton.factorizations);
        Counts { factorizations, ..self.iterative.counts() }
    }

    pub(super) fn improve(&mut self, context: &Context<'_>, work: &mut Workspace) -> Result<Ending, Status> {
        self.is_factorized = false;
        cauchy::repeat(context, work)?;
        if !self.is_analysed && self.iterative.counts().cg_iterations > SETTINGS.most_before_analysis {
            self.analyse(context.model, context.stop);
        }
        while self.steps_to_sit_out == 0 {
            let ending = self.iterative.improve(context, work, self.budget)?;
            if ending != Ending::Unfinished {
                return Ok(ending);
            }
            if !self.is_analysed {
                self.analyse(context.model, context.stop);
            } else if self.newton.is_some() {
                self.steps_to_sit_out = self.next_absence;
                self.next_absence = self.next_absence.saturating_mul(4);
            } else {
                break;
            }
        }
        let Some(newton) = &mut self.newton else { return Ok(Ending::Unfinished) };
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
