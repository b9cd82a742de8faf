//! Chooses a method from the problem's structure, and hands over to another when it stalls.
//!
//! The contenders take turns of a counted number of iterations, so the clock never changes the outcome.

mod contender;
mod hessian_check;
mod plan;
mod restarts;
mod standings;

use std::collections::VecDeque;

use sif_model::{Derivatives, Problem};

use self::contender::Contender;
use self::plan::{Approach, Shape};
use self::standings::Standings;
use crate::methods::interior_point::Strategy;
use crate::optimality::Referee;
use crate::run::Run;
use crate::{Method, Solution, Start, Status};

/// The factor by which each of a contender's turns is longer than its last.
const TURN_GROWTH: usize = 4;

struct Contest<'p> {
    problem: &'p Problem,
    queue: VecDeque<Contender<'p>>,
    shape: Shape,
    derivatives: Derivatives,
    referee: Referee<'p>,
    standings: Standings,
    /// Why the next contender gets its turn.
    occasion: String,
}

/// Runs [`Method::Auto`], or the same contest among the approaches of one method.
pub(crate) fn solve(run: &mut Run<'_>, start: &Start) -> Solution {
    let mut referee = Referee::new(run);
    let derivatives = hessian_check::trusted_derivatives(run, referee.evaluator(), start);
    let shape = Shape::of(run.problem);
    let (approaches, occasion) = plan::approaches(&shape, run.options.method);
    let queue = approaches
        .into_iter()
        .map(|approach| Contender::new(approach, run.problem, derivatives, start.clone()))
        .collect();
    let mut contest = Contest {
        problem: run.problem,
        queue,
        shape,
        derivatives,
        referee,
        standings: Standings::new(start, run.options.sign()),
        occasion,
    };
    contest.play_rounds(run, 2);
    if !contest.is_over(run) {
        contest.restart(run, start);
    }
    contest.play_rounds(run, u32::MAX);
    contest.pursue_lower_point(run);
    contest.standings.finish(run, &mut contest.referee)
}

impl<'p> Contest<'p> {
    fn is_over(&self, run: &Run<'_>) -> bool {
        self.standings.is_decided(&self.shape)
            || (self.standings.has_result() && (run.stop.check().is_err() || self.iterations_left(run) == 0))
    }

    fn iterations_left(&self, run: &Run<'_>) -> usize {
        run.options.max_iterations.saturating_sub(self.standings.counts.iterations)
    }

    /// Gives out turns until each contender has ended or has had `rounds` of them.
    fn play_rounds(&mut self, run: &mut Run<'_>, rounds: u32) {
        while !self.is_over(run) {
            // Against such a verdict, a contender that crawls does not get long to prove it wrong.
            let rounds = if self.standings.seems_hopeless() { rounds.min(3) } else { rounds };
            let next = self.queue.iter().position(|contender| contender.turns < rounds);
            let Some(mut contender) = next.and_then(|at| self.queue.remove(at)) else { return };
            if let Some(mut rival) = self.cheaper_rival(run, &mut contender) {
                std::mem::swap(&mut contender, &mut rival);
                self.queue.push_front(rival);
            }
            let solution = self.take_turn(run, &mut contender);
            let (approach, name) = (contender.approach, contender.approach.method());
            let is_at_saddle = solution.status == Status::Converged && contender.is_at_saddle();
            self.occasion = match solution.status {
                Status::IterationLimit => {
                    format!("{} iterations of {name} found no solution", solution.counts.iterations)
                }
                status => format!("{name} ended as {status}"),
            };
            contender.feasible_objective =
                standings::is_nearly_feasible(&solution).then_some(solution.objective);
            match solution.status {
                Status::IterationLimit => self.queue.push_back(contender),
                Status::Stalled if !contender.is_sequel => self.add_sequel(run, approach, &solution),
                _ => {}
            }
            self.standings.enter(solution);
            if is_at_saddle {
                self.leave_saddle(run, approach);
            }
        }
    }

    /// Takes from the queue a contender that is to go first, because this one's factors would take very long.
    fn cheaper_rival(&mut self, run: &Run<'_>, contender: &mut Contender<'p>) -> Option<Contender<'p>> {
        if contender.turns > 0 {
            return None;
        }
        let cost = contender.multiplications(run)?;
        let (approach, occasion) = plan::cheaper_approach(&self.shape, contender.approach, cost)?;
        let at = self.queue.iter().position(|rival| rival.approach == approach && rival.turns == 0)?;
        self.occasion = occasion.into();
        self.queue.remove(at)
    }

    /// Gives one more turn to a contender that was at a clearly lower feasible point than the solution is.
    fn pursue_lower_point(&mut self, run: &mut Run<'_>) {
        let (best, sign) = (self.standings.best(), run.options.sign());
        if best.status != Status::Converged || run.stop.check().is_err() || self.iterations_left(run) == 0 {
            return;
        }
        let clearly_lower = sign * best.objective - 1e-3 * best.objective.abs().max(1.0);
        let is_lower = |other: &Contender<'_>| {
            other.feasible_objective.is_some_and(|value| sign * value < clearly_lower)
        };
        if let Some(mut contender) = self.queue.iter().position(is_lower).and_then(|at| self.queue.remove(at))
        {
            self.occasion = "an earlier turn reached a better point than this solution".into();
            let solution = self.take_turn(run, &mut contender);
            self.standings.enter(solution);
        }
    }

    fn take_turn(&mut self, run: &mut Run<'_>, contender: &mut Contender<'p>) -> Solution {
        let reason = contender.approach.explain(&self.occasion, contender.turns > 0 || contender.is_sequel);
        run.observer.method_started(contender.approach.method(), &reason);
        let length = contender
            .approach
            .first_turn(&self.shape)
            .saturating_mul(TURN_GROWTH.saturating_pow(contender.turns));
        contender.turns += 1;
        let iterations = length.min(self.iterations_left(run));
        contender.advance(run, &mut self.referee, iterations)
    }

    fn contender(&self, approach: Approach, start: Start) -> Contender<'p> {
        Contender::new(approach, self.problem, self.derivatives, start)
    }

    /// Lets another method go on from a feasible point at which one has stalled.
    fn add_sequel(&mut self, run: &Run<'_>, stalled: Approach, solution: &Solution) {
        let approach = match stalled {
            Approach::Lancelot => Approach::InteriorPoint(Strategy::Monotone),
            Approach::InteriorPoint(_) if run.options.method == Method::Auto => Approach::Lancelot,
            _ => return,
        };
        if standings::is_nearly_feasible(solution) {
            let mut sequel = self.contender(approach, Start::from(solution));
            sequel.is_sequel = true;
            self.queue.push_front(sequel);
        }
    }
}
