//! Chooses a method from the problem's structure, and hands over to another when it stalls.
//!
//! The contenders take turns of a counted number of iterations, so the clock never changes the outcome.

mod hessian_check;
mod plan;
mod restarts;
mod standings;

use std::collections::VecDeque;

use sif_model::{Derivatives, Problem};

use self::plan::{Approach, Shape};
use self::standings::Standings;
use crate::interior_point::{Attempt, Strategy};
use crate::optimality::Referee;
use crate::run::Run;
use crate::{Method, Options, Solution, Start, Status, lancelot};

/// The factor by which each of a contender's turns is longer than its last.
const TURN_GROWTH: usize = 4;

/// An approach, and how far it has got.
struct Contender<'p> {
    approach: Approach,
    start: Start,
    /// The interior-point method's state between turns. The other method goes on from `start`.
    attempt: Option<Box<Attempt<'p>>>,
    turns: u32,
    /// Whether it takes up a point at which another contender stalled.
    is_sequel: bool,
}

impl Contender<'_> {
    fn new(approach: Approach, start: Start) -> Self {
        Self { approach, start, attempt: None, turns: 0, is_sequel: false }
    }
}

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

/// Runs [`Method::Auto`], or [`Method::InteriorPoint`], which is the same without the other method.
pub(crate) fn solve(run: &mut Run<'_>, start: &Start) -> Solution {
    let mut referee = Referee::new(run);
    let derivatives = hessian_check::trusted_derivatives(run, referee.evaluator(), start);
    let shape = Shape::of(run.problem);
    let (approaches, occasion) = plan::approaches(&shape, run.options.method);
    let queue = approaches.into_iter().map(|approach| Contender::new(approach, start.clone())).collect();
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
            // Against a verdict of infeasibility, a contender that crawls does not get long to prove it wrong.
            let rounds = if self.standings.seems_infeasible() { rounds.min(3) } else { rounds };
            let next = self.queue.iter().position(|contender| contender.turns < rounds);
            let Some(mut contender) = next.and_then(|at| self.queue.remove(at)) else { return };
            if self.defers_to_lancelot(run, &mut contender) {
                continue;
            }
            let solution = self.take_turn(run, &mut contender);
            let name = contender.approach.method();
            self.occasion = match solution.status {
                Status::IterationLimit => {
                    format!("{} iterations of {name} found no solution", solution.counts.iterations)
                }
                status => format!("{name} ended as {status}"),
            };
            match solution.status {
                Status::IterationLimit => self.queue.push_back(contender),
                Status::Stalled if !contender.is_sequel => {
                    self.add_sequel(run, contender.approach, &solution)
                }
                _ => {}
            }
            self.standings.enter(solution);
        }
    }

    /// Lets the other method go first, which can do without factors, if these would take very long.
    fn defers_to_lancelot(&mut self, run: &Run<'_>, contender: &mut Contender<'p>) -> bool {
        let Approach::InteriorPoint(strategy) = contender.approach else { return false };
        let rival =
            self.queue.iter().position(|rival| rival.approach == Approach::Lancelot && rival.turns == 0);
        let Some(rival) = rival.filter(|_| contender.attempt.is_none()) else { return false };
        let Ok(attempt) = Attempt::new(self.problem, run, &contender.start, strategy, self.derivatives)
        else {
            return false;
        };
        let is_costly = plan::prefers_lancelot(&self.shape, attempt.multiplications());
        contender.attempt = Some(Box::new(attempt));
        if is_costly && let Some(rival) = self.queue.remove(rival) {
            self.occasion = "the factors of the Newton equations would be nearly dense".into();
            let waiting = Contender {
                attempt: contender.attempt.take(),
                ..Contender::new(contender.approach, contender.start.clone())
            };
            self.queue.push_front(waiting);
            self.queue.push_front(rival);
        }
        is_costly
    }

    fn take_turn(&mut self, run: &mut Run<'_>, contender: &mut Contender<'p>) -> Solution {
        let reason = contender.approach.explain(&self.occasion, contender.turns > 0 || contender.is_sequel);
        run.observer.method_started(contender.approach.method(), &reason);
        let length = contender
            .approach
            .first_turn(&self.shape)
            .saturating_mul(TURN_GROWTH.saturating_pow(contender.turns));
        contender.turns += 1;
        self.advance(run, contender, length.min(self.iterations_left(run)))
    }

    /// Runs a contender for up to `iterations`. The counts of the result are those of this run alone.
    fn advance(&mut self, run: &mut Run<'_>, contender: &mut Contender<'p>, iterations: usize) -> Solution {
        let Approach::InteriorPoint(strategy) = contender.approach else {
            let options = Options { max_iterations: iterations, ..run.options.clone() };
            let mut turn =
                Run { problem: run.problem, options: &options, stop: run.stop, observer: run.observer };
            let solution = lancelot::solve_with(&mut turn, &contender.start, self.derivatives);
            contender.start = Start::from(&solution);
            return solution;
        };
        let fresh =
            || Attempt::new(self.problem, run, &contender.start, strategy, self.derivatives).map(Box::new);
        let mut solution = match contender.attempt.take().map_or_else(fresh, Ok) {
            Ok(attempt) => contender.attempt.insert(attempt).advance(run, iterations),
            Err(failure) => *failure,
        };
        self.referee.review(&mut solution);
        solution
    }

    /// Lets the other method go on from a feasible point at which one has stalled.
    fn add_sequel(&mut self, run: &Run<'_>, stalled: Approach, solution: &Solution) {
        let approach = match stalled {
            Approach::Lancelot => Approach::InteriorPoint(Strategy::Monotone),
            Approach::InteriorPoint(_) if run.options.method == Method::Auto => Approach::Lancelot,
            Approach::InteriorPoint(_) => return,
        };
        if standings::is_nearly_feasible(solution) {
            self.queue
                .push_front(Contender { is_sequel: true, ..Contender::new(approach, Start::from(solution)) });
        }
    }
}
