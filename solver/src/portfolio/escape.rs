//! Tests a converged point to second order, and lets `auto` go on from one that is no minimum.

use sif_model::Nlp;

use super::Portfolio;
use super::approach::{Approach, LANCELOT};
use super::incumbent::is_nearly_feasible;
use super::scatter::Scatter;
use super::settings::SETTINGS;
use crate::linear::vector::{clip, dot};
use crate::optimality::PROMISED_TOLERANCE;
use crate::run::Run;
use crate::second_order::{self, Verdict};
use crate::unbounded::Probe;
use crate::{Iteration, Method, SecondOrder, Silent, Solution, Start, Status};

impl Portfolio<'_> {
    /// The result with its evidence and its kind of point, or a better one. `first` suits the problem best.
    pub(super) fn conclude(
        &mut self,
        run: &mut Run<'_>,
        mut solution: Solution,
        start: &Start,
        first: &'static Approach,
    ) -> Solution {
        for escapes in 0.. {
            self.check.add_evidence(&mut solution, start);
            if solution.status != Status::Converged {
                break;
            }
            let verdict = self.test(run, &solution);
            let may_go_on = run.options.method == Method::Auto && escapes < SETTINGS.most_escapes;
            let better = match (verdict.kind, &verdict.way_down) {
                _ if !may_go_on => None,
                (_, Some(direction)) => self.leave_saddle(run, &solution, direction, first),
                (SecondOrder::Degenerate, None) => {
                    let ray =
                        verdict.newton_step.as_ref().and_then(|step| self.follow_ray(run, &solution, step));
                    ray.or_else(|| self.perturb(run, &solution, first))
                }
                _ => None,
            };
            let Some(better) = better else {
                verdict.record(&mut solution);
                break;
            };
            solution = better;
        }
        Solution { counts: self.incumbent.counts, ..solution }
    }

    /// The work of the solve so far, in the units of [`Structure::terms`](super::Structure).
    fn work_done(&self) -> f64 {
        let (counts, terms) = (self.incumbent.counts, self.structure.terms as f64);
        counts.iterations as f64 * (terms + self.factorization_cost / SETTINGS.multiplications_a_term)
    }

    fn test(&self, run: &Run<'_>, solution: &Solution) -> Verdict {
        // Every feasible point minimises an objective that is not there.
        if self.structure.is_convex_program || !self.structure.has_objective {
            return Verdict::new(SecondOrder::Minimum);
        }
        // A start that is stationary already is the likeliest saddle, and its solve has cost nothing.
        let least =
            if self.incumbent.counts.iterations <= 1 { SETTINGS.extra_work } else { SETTINGS.light_work };
        let budget = (SETTINGS.test_share * self.work_done()).max(least as f64);
        let spare = budget - SETTINGS.test_passes * self.structure.terms as f64;
        if spare < 0.0 {
            return Verdict::new(SecondOrder::Untested);
        }
        second_order::test(run, self.derivatives, solution, spare * SETTINGS.multiplications_a_term)
    }

    /// Solves again from the lowest point of the Lagrangian along a direction of negative curvature.
    fn leave_saddle(
        &mut self,
        run: &mut Run<'_>,
        saddle: &Solution,
        direction: &[f64],
        first: &'static Approach,
    ) -> Option<Solution> {
        let (bounds, mut nlp, mut values) =
            (self.problem.variables(), Nlp::new(self.problem), saddle.y.clone());
        nlp.set_cancel(run.stop.cancel.clone());
        let mut trial = |length: f64| {
            let moved =
                |j: usize| clip(saddle.x[j] + length * direction[j], bounds.lower[j], bounds.upper[j]);
            let x: Vec<_> = (0..direction.len()).map(moved).collect();
            let objective = nlp.constraints(&x, &mut values).and_then(|()| nlp.objective(&x)).ok()?;
            Some((run.options.sign() * objective + dot(&saddle.y, &values), x)).filter(|it| it.0.is_finite())
        };
        let lengths =
            std::iter::successors(Some(1.0), |length| Some(length / 2.0)).take(SETTINGS.escape_halvings);
        let (_, x) = lengths.filter_map(&mut trial).min_by(|one, other| one.0.total_cmp(&other.0))?;

        // A barrier may push the point back, where trust regions only descend.
        let iterations = self.incumbent.counts.iterations.max(SETTINGS.iterations_a_restart);
        for approach in [first, LANCELOT].into_iter().take(if first == LANCELOT { 1 } else { 2 }) {
            if run.stop.check().is_err() || self.iterations_left(run) == 0 {
                break;
            }
            let reason = "that is no sure minimum; going on along a direction of negative curvature";
            run.observer.method_started(approach.method, reason);
            let start = Start { x: x.clone(), y: saddle.y.clone(), penalty: None };
            if let Some(better) =
                self.try_from(run, approach, start, iterations, saddle, SETTINGS.least_escape_gain)
            {
                return Some(better);
            }
        }
        self.show(run, saddle, "no lower solution was found; back at that point");
        None
    }

    /// The result `unbounded`, if the gradient is small only because the point is far out on an endless slope.
    fn follow_ray(&mut self, run: &mut Run<'_>, point: &Solution, step: &[f64]) -> Option<Solution> {
        let x = Probe::new(run).follow_ray(&point.x, step)?;
        let mut far =
            Solution { x, status: Status::Unbounded, message: None, violation_effect: None, ..point.clone() };
        self.check.review(&mut far);
        // A solution is given up only for a point that is feasible outright, and not just for its size.
        if !is_nearly_feasible(&far) {
            return None;
        }
        self.show(run, &far, "the objective goes on falling along a ray");
        Some(far)
    }

    /// Solves a small problem again from a seeded point nearby.
    fn perturb(&mut self, run: &mut Run<'_>, point: &Solution, first: &'static Approach) -> Option<Solution> {
        let iterations = self.affordable_iterations() / (SETTINGS.extra_work / SETTINGS.light_work);
        if iterations < SETTINGS.least_perturbed_iterations {
            return None;
        }
        let x = Scatter::new().around(self.problem, &point.x, SETTINGS.perturbation);
        let start = Start { x, y: point.y.clone(), penalty: None };
        let mut quiet = Run { observer: &mut Silent, ..*run };
        let better = self.try_from(&mut quiet, first, start, iterations, point, PROMISED_TOLERANCE)?;
        self.show(run, &better, "that point is degenerate; a start near it leads lower");
        Some(better)
    }

    /// The result of an approach, if it is unbounded, or converged and lower than `old` by this relative `gain`.
    fn try_from(
        &mut self,
        run: &mut Run<'_>,
        approach: &'static Approach,
        start: Start,
        iterations: usize,
        old: &Solution,
        gain: f64,
    ) -> Option<Solution> {
        let mut new = self.advance(run, &mut self.candidate(approach, start.clone()), iterations);
        self.incumbent.counts += new.counts;
        self.check.add_evidence(&mut new, &start);
        let fall = run.options.sign() * (old.objective - new.objective) - new.violation_effect.unwrap_or(0.0);
        let is_lower = new.status == Status::Converged && fall > gain * old.objective.abs().max(1.0);
        (is_lower || new.status == Status::Unbounded).then_some(new)
    }

    pub(super) fn show(&self, run: &mut Run<'_>, solution: &Solution, reason: &str) {
        run.observer.method_started(solution.method, reason);
        run.observer.iteration(&Iteration::of(solution, self.incumbent.counts.iterations));
    }
}
