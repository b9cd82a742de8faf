//! Ways to drive the barrier parameter to zero: the monotone one of Fiacco and McCormick, and the adaptive one of
//! Nocedal, Wächter and Waltz (2009) with Mehrotra's predictor (1992).

use std::mem::swap;

use super::line_search::Blocked;
use super::search::{Search, Workspace};
use super::settings::SETTINGS;

/// Uses the adaptive update while the KKT error falls, and otherwise the monotone one, which holds the parameter
/// until its barrier function is minimised.
pub(super) struct BarrierUpdate {
    may_predict: bool,
    is_predicting: bool,
    errors: Vec<f64>,
    largest_barrier: f64,
}

impl BarrierUpdate {
    pub(super) fn new(search: &Search, may_predict: bool) -> Self {
        let may_predict = may_predict && !search.subproblem.bounds.is_empty();
        let largest_barrier = SETTINGS.largest_barrier * search.average_complementarity();
        Self { may_predict, is_predicting: may_predict, errors: Vec::new(), largest_barrier }
    }

    /// Takes one step, with a barrier parameter no lower than `floor`.
    pub(super) fn step(
        &mut self,
        search: &mut Search,
        workspace: &mut Workspace<'_>,
        floor: f64,
    ) -> Result<(), Blocked> {
        if self.may_predict && !search.watchdog.is_watching() {
            self.choose_mode(search, floor);
        }
        if !self.is_predicting {
            while search.is_centred() && search.barrier > floor && !search.watchdog.is_watching() {
                search.lower_barrier(floor);
            }
        }
        let outcome = self.move_on(search, workspace, floor);
        if outcome.is_err() {
            search.return_to_saved(&workspace.model);
            self.is_predicting = false;
        }
        outcome
    }

    fn move_on(
        &mut self,
        search: &mut Search,
        workspace: &mut Workspace<'_>,
        floor: f64,
    ) -> Result<(), Blocked> {
        search.factorize(workspace).map_err(|_| Blocked)?;
        // The predictor is unreliable with a shifted Hessian, and lowering the barrier too soon jams the point
        // against its bounds.
        if self.is_predicting && workspace.newton.shift > 0.0 {
            self.hold(search, floor);
        }
        if self.is_predicting && search.predict_and_correct(workspace, floor, self.largest_barrier).is_ok() {
            return Ok(());
        }
        search.compute_direction(&mut workspace.newton).map_err(|_| Blocked)?;
        search.search_line(workspace)
    }

    fn choose_mode(&mut self, search: &mut Search, floor: f64) {
        let error = search.total_error();
        let is_progress = self.errors.len() < SETTINGS.remembered_errors
            || self.errors.iter().any(|&old| error <= SETTINGS.error_reduction * old);
        if is_progress && (self.is_predicting || search.is_centred()) {
            self.is_predicting = true;
            if self.errors.len() == SETTINGS.remembered_errors {
                self.errors.remove(0);
            }
            self.errors.push(error);
        } else if self.is_predicting {
            self.hold(search, floor);
        }
    }

    fn hold(&mut self, search: &mut Search, floor: f64) {
        self.is_predicting = false;
        search.set_barrier(
            (SETTINGS.held_barrier * search.average_complementarity()).min(self.largest_barrier).max(floor),
        );
    }
}

impl Search {
    fn average_complementarity(&self) -> f64 {
        self.point.complementarity() / self.point.gaps.len().max(1) as f64
    }

    /// Whether the barrier function is minimised well enough, or as well as it can be.
    pub(super) fn is_centred(&self) -> bool {
        self.last.negligible_streak > 0
            || self.last.idle_streak >= SETTINGS.most_idle_steps
            || self.error(self.barrier) <= SETTINGS.error_per_barrier * self.barrier
    }

    pub(super) fn lower_barrier(&mut self, floor: f64) {
        self.set_barrier(
            (SETTINGS.barrier_reduction * self.barrier)
                .min(self.barrier.powf(SETTINGS.barrier_power))
                .max(floor),
        );
        (self.last.negligible_streak, self.last.idle_streak) = (0, 0);
    }

    /// Mehrotra's predictor-corrector: the affine-scaling step chooses the barrier parameter, and gives the
    /// second-order term of the complementarity equations.
    fn predict_and_correct(
        &mut self,
        workspace: &mut Workspace<'_>,
        floor: f64,
        ceiling: f64,
    ) -> Result<(), Blocked> {
        self.centres.fill(0.0);
        self.defects.copy_from_slice(&self.point.residuals);
        self.solve(&mut workspace.newton).map_err(|_| Blocked)?;
        let (point, predictor) = (&self.point, &self.other_step);
        let (primal, dual) = predictor.longest(point, 1.0);
        let product = |index: usize| {
            (point.gaps[index] + primal * predictor.gaps[index])
                * (point.bound_multipliers[index] + dual * predictor.bound_multipliers[index])
        };
        let predicted = (0..point.gaps.len()).map(product).sum::<f64>() / point.gaps.len() as f64;
        let average = self.average_complementarity();
        let share = (predicted / average).powi(3).clamp(SETTINGS.least_centring, SETTINGS.most_centring);
        self.set_barrier((share * average).min(ceiling).max(floor));

        let predictor = &self.other_step;
        // A predictor that is blocked at once says little about the second-order term.
        let reach = if primal.min(dual) < SETTINGS.short_predictor { primal * dual } else { 1.0 };
        for ((centre, gap), multiplier) in
            self.centres.iter_mut().zip(&predictor.gaps).zip(&predictor.bound_multipliers)
        {
            *centre = self.barrier - reach * gap * multiplier;
        }
        self.solve(&mut workspace.newton).map_err(|_| Blocked)?;
        swap(&mut self.step, &mut self.other_step);
        let corrected = self.step.longest(&self.point, 1.0);
        if corrected.0.min(corrected.1) < SETTINGS.least_corrector * primal.min(dual) {
            return Err(Blocked);
        }
        self.take_whole_step(workspace)
    }
}
