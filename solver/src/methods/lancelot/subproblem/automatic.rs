//! The choice, step by step, between a factorisation and conjugate gradients.
//!
//! Conjugate gradients get as much work as a factorisation would take. Each time that this is not
//! enough they sit out for longer. Work is counted, not timed, so that results repeat.

use super::faces::FaceMinimizer;
use super::shifted::ShiftedNewton;
use super::{Context, Ending, Workspace, cauchy};
use crate::methods::lancelot::LinearSolver;
use crate::methods::lancelot::linear::ExactFactors;
use crate::methods::lancelot::model::{Face, Model};
use crate::{Counts, Status, Stop};

/// The conjugate-gradient iterations allowed before the analysis: for one step, and in all.
const FIRST_BUDGET: usize = 30;
const MOST_BEFORE_ANALYSIS: usize = 150;
/// From this many variables on, the analysis is worth putting off.
const LARGE_PROBLEM: usize = 1000;
/// About how many factorisations a shifted Newton step takes.
const FACTORIZATIONS_A_STEP: f64 = 3.0;
/// Factors that cost less than this, in products or in multiplications, are always used.
const CHEAP_IN_PRODUCTS: usize = 60;
const CHEAP_IN_MULTIPLICATIONS: f64 = 1e6;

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
            budget: FIRST_BUDGET,
            steps_to_sit_out: 0,
            next_absence: 2,
            is_factorized: false,
        };
        if model.size() < LARGE_PROBLEM {
            automatic.analyse(model, stop);
        }
        automatic
    }

    fn analyse(&mut self, model: &Model, stop: &Stop) {
        self.is_analysed = true;
        self.newton = ExactFactors::new(model, stop).ok().map(|factors| ShiftedNewton::new(model, factors));
        let cost = self.newton.as_ref().map_or(f64::INFINITY, ShiftedNewton::cost);
        let worth = (FACTORIZATIONS_A_STEP * cost / model.product_cost()) as usize;
        if worth < CHEAP_IN_PRODUCTS || cost < CHEAP_IN_MULTIPLICATIONS {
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
        if !self.is_analysed && self.iterative.counts().cg_iterations > MOST_BEFORE_ANALYSIS {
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
