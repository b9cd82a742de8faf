//! Searches in which the rows may be violated under a penalty: the restoration of feasibility, and
//! the augmented Lagrangian for problems whose constraints are too degenerate for the filter.

use super::line_search::Blocked;
use super::model::Model;
use super::point::Point;
use super::search::{Search, Workspace};
use super::settings::SETTINGS;
use crate::linear::vector::norm_inf;
use crate::methods::augmented_lagrangian::PenaltyUpdate;

impl Search {
    /// The elastic variables of a relaxed search, which equal the rows' signed violations.
    pub(super) fn elastics(&self) -> &[f64] {
        &self.point.unknowns[self.subproblem.first_elastic()..]
    }

    fn step_on_barrier(&mut self, workspace: &mut Workspace<'_>) -> Result<(), Blocked> {
        let outcome = self.factorize(workspace).and_then(|()| self.compute_direction(&mut workspace.newton));
        let outcome = outcome.map_err(|_| Blocked).and_then(|()| self.search_line(workspace));
        outcome.inspect_err(|_| self.return_to_saved(&workspace.model))
    }
}

/// Minimises the sum of the squared violations.
pub(super) struct Restoration {
    pub(super) search: Search,
    /// The infeasibility at which the main search may go on.
    goal: f64,
    steps: usize,
}

/// Why a restoration cannot go on.
pub(super) enum RestorationFailure {
    /// The violation is at a local minimum.
    Minimum,
    Blocked,
}

impl Restoration {
    /// Starts from the point of `main`, and will aim to leave `share` of its infeasibility.
    pub(super) fn new(model: &Model<'_>, main: &Search, share: f64) -> Self {
        let mut subproblem = main.subproblem.relaxed(0.0, 1.0);
        let variables = &main.point.unknowns[..subproblem.width];
        let mut point = Point::new(&subproblem, variables, main.point.functions.clone(), 0.0);
        point.adopt(&subproblem, &main.point);
        let violation = norm_inf(&point.unknowns[subproblem.first_elastic()..]).max(1e-12);
        if let Some(relaxation) = &mut subproblem.relaxation {
            relaxation.penalty = SETTINGS.restoration_multiplier / violation;
        }
        point.settle(&subproblem);
        let barrier = violation.max(main.barrier.min(10.0 * violation));
        for (multiplier, gap) in point.bound_multipliers.iter_mut().zip(&point.gaps) {
            *multiplier = barrier / gap;
        }
        Self {
            search: Search::new(model, subproblem, point, barrier),
            goal: share * main.point.infeasibility,
            steps: 0,
        }
    }

    pub(super) fn step(&mut self, workspace: &mut Workspace<'_>) -> Result<(), RestorationFailure> {
        let search = &mut self.search;
        let violation = norm_inf(search.elastics());
        let multiplier =
            search.subproblem.relaxation.as_ref().map_or(0.0, |relaxation| relaxation.penalty * violation);
        // The tests are relative to the violation, so that a small violation is not mistaken for a local minimum.
        let floor = SETTINGS.least_restoration_barrier * multiplier * violation.min(1.0);
        if search.barrier <= 2.0 * floor
            && search.error(0.0) <= SETTINGS.least_violation_error * multiplier.min(100.0)
        {
            return Err(RestorationFailure::Minimum);
        }
        if !search.watchdog.is_watching() && search.barrier > floor && self.steps > 0 {
            let is_easy = search.last.length >= 0.9 && search.last.remark.is_empty();
            if search.is_centred() || is_easy {
                search.lower_barrier(floor);
            }
        }
        self.steps += 1;
        if search.last.negligible_streak < 2 && search.step_on_barrier(workspace).is_ok() {
            Ok(())
        } else if search.barrier > 2.0 * floor {
            search.lower_barrier(floor);
            Ok(())
        } else if search.error(0.0) <= SETTINGS.blocked_violation_error * multiplier {
            Err(RestorationFailure::Minimum)
        } else {
            Err(RestorationFailure::Blocked)
        }
    }

    /// Moves `main` to the point reached, if that is feasible enough and its filter admits it.
    pub(super) fn resume_main(&self, main: &mut Search) -> bool {
        main.trial.adopt(&main.subproblem, &self.search.point);
        let is_ready = main.trial.infeasibility <= self.goal
            && main.filter.admits(main.filter_point(&main.trial))
            && !self.search.watchdog.is_watching();
        if is_ready {
            self.move_main(main);
        }
        is_ready
    }

    /// Moves `main` to the point reached.
    pub(super) fn move_main(&self, main: &mut Search) {
        main.point.adopt(&main.subproblem, &self.search.point);
        for (multiplier, gap) in main.point.bound_multipliers.iter_mut().zip(&main.point.gaps) {
            *multiplier = (main.barrier / gap).min(1e3);
        }
        main.watchdog.call_off();
        main.last = Default::default();
    }
}

/// The outer iteration of an augmented Lagrangian: it updates the multipliers, raises the penalty while the violation
/// falls too slowly, and lowers the barrier parameter.
pub(super) struct AugmentedLagrangian {
    update: PenaltyUpdate,
    was_blocked: bool,
}

impl AugmentedLagrangian {
    pub(super) fn new() -> Self {
        Self { update: PenaltyUpdate::new(SETTINGS.violation_reduction), was_blocked: false }
    }

    pub(super) fn step(
        &mut self,
        search: &mut Search,
        workspace: &mut Workspace<'_>,
        floor: f64,
    ) -> Result<(), Blocked> {
        let violation = norm_inf(search.elastics());
        let is_settled = search.is_centred() || search.error(search.barrier) <= 0.1 * violation.min(1.0);
        if (is_settled || self.was_blocked) && !search.watchdog.is_watching() {
            self.revise(search, violation, floor)?;
            search.point.settle(&search.subproblem);
            search.refresh(&workspace.model);
        }
        let is_blocked = search.step_on_barrier(workspace).is_err();
        let blocked_twice = is_blocked && self.was_blocked && search.barrier <= floor;
        self.was_blocked = is_blocked;
        if blocked_twice { Err(Blocked) } else { Ok(()) }
    }

    fn revise(&mut self, search: &mut Search, violation: f64, floor: f64) -> Result<(), Blocked> {
        let barrier = search.barrier;
        let relaxation = search.subproblem.relaxation.as_mut().ok_or(Blocked)?;
        relaxation.estimates.copy_from_slice(&search.point.multipliers);
        relaxation.penalty *= self.update.growth_after(violation, floor.max(SETTINGS.negligible_violation));
        if relaxation.penalty > SETTINGS.largest_penalty {
            return Err(Blocked);
        }

        if violation <= SETTINGS.violation_per_barrier * barrier || self.was_blocked {
            search.lower_barrier(floor);
        }
        (search.last.negligible_streak, search.last.idle_streak) = (0, 0);
        Ok(())
    }
}
