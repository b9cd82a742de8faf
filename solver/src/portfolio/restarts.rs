//! Further start points, for when the given one leads only to a local minimum of the violation, a saddle point or a stall.

use sif_model::Problem;

use super::approach::Approach;
use super::{Portfolio, table};
use crate::random::Random;
use crate::run::Run;
use crate::{Iteration, Silent, Start, Status};

const MOST_RESTARTS: usize = 250;
/// A system of more equations than unknowns is often a fit in disguise, which has no solution.
const MOST_RESTARTS_OF_FITS: usize = 50;
const ITERATIONS_EACH: usize = 300;
/// The iterations of all restarts, times the problem's terms and an overhead. It is about three seconds' work.
const BUDGET: usize = 50_000_000;
const OVERHEAD: usize = 1000;
/// How far the variables are moved, relative to their sizes.
const SPREADS: [f64; 7] = [0.1, 1.0, 0.5, 3.0, 0.01, 10.0, 1.5];

impl<'p> Portfolio<'p> {
    fn affordable_iterations(&self) -> usize {
        BUDGET / (self.structure.terms + OVERHEAD)
    }

    /// Tries a point beside the solution. Steps that keep to a symmetry of the start point cannot leave a saddle point on it.
    pub(super) fn leave_saddle(&mut self, run: &mut Run<'_>, approach: &'static Approach) {
        let iterations = ITERATIONS_EACH.min(self.iterations_left(run));
        if self.affordable_iterations() < ITERATIONS_EACH || iterations == 0 {
            return;
        }
        let mut start = Start::from(self.incumbent.best());
        start.x = Scatter::default().around(run.problem, &start.x, SPREADS[0]);
        run.observer
            .method_started(approach.method, "the solution may be a saddle point; trying a point beside it");
        let solution = self.advance(run, &mut self.candidate(approach, start), iterations);
        self.incumbent.offer(solution);
    }

    /// Tries points scattered around the start and around the best point, without showing their iterations.
    pub(super) fn restart(&mut self, run: &mut Run<'_>, start: &Start) {
        let mut iterations_left = self.affordable_iterations();
        if iterations_left < ITERATIONS_EACH || self.incumbent.best().status == Status::EvaluationError {
            return;
        }
        run.observer.note("no solution was found from the start point: trying points scattered around it");
        let approaches = table::restart_approaches(&self.structure, run.options.method);
        let most_restarts =
            if self.structure.is_overdetermined() { MOST_RESTARTS_OF_FITS } else { MOST_RESTARTS };
        let mut scatter = Scatter::default();
        for (number, &approach) in (0..most_restarts).zip(approaches.iter().cycle()) {
            let iterations = ITERATIONS_EACH.min(iterations_left).min(self.iterations_left(run));
            if iterations == 0 || self.is_over(run) {
                break;
            }
            let centre = if number % 3 == 2 { &self.incumbent.best().x } else { &start.x };
            let x = scatter.around(run.problem, centre, SPREADS[number % SPREADS.len()]);
            let mut candidate =
                self.candidate(approach, Start { x, y: vec![0.0; start.y.len()], penalty: None });
            let mut quiet =
                Run { problem: run.problem, options: run.options, stop: run.stop, observer: &mut Silent };
            let solution = self.advance(&mut quiet, &mut candidate, iterations);
            iterations_left = iterations_left.saturating_sub(solution.counts.iterations);
            if solution.status == Status::Converged {
                run.observer.note(&format!(
                    "{} converged from scattered point {}",
                    approach.method,
                    number + 1
                ));
            }
            self.incumbent.offer(solution);
        }
        let best = self.incumbent.best();
        run.observer.method_started(best.method, "the best point after those tries");
        run.observer.iteration(&Iteration::of(best, self.incumbent.counts.iterations));
    }
}

/// Numbers that look random, and are the same in every run.
#[derive(Default)]
pub(super) struct Scatter(Random);

impl Scatter {
    /// The next number between -1 and 1.
    pub(super) fn next(&mut self) -> f64 {
        self.0.signed()
    }

    /// A point within the bounds, with each variable up to `spread` times its size from `centre`.
    pub(super) fn around(&mut self, problem: &Problem, centre: &[f64], spread: f64) -> Vec<f64> {
        let bounds = problem.variables().lower.iter().zip(&problem.variables().upper);
        let moved = |((&lower, &upper), &value): ((&f64, &f64), &f64)| {
            let value = value.max(lower).min(upper);
            let change = spread * self.next() * value.abs().max(1.0).min(upper - lower);
            let inwards = if (lower..=upper).contains(&(value + change)) { change } else { -change };
            (value + inwards).max(lower).min(upper)
        };
        bounds.zip(centre).map(moved).collect()
    }
}
