//! Chooses a method from the problem's structure, and hands over to another when it stalls.
//!
//! The candidates take turns of a counted number of iterations, so the clock never changes the outcome.

mod approach;
mod candidate;
mod escape;
mod hessian_check;
mod incumbent;
mod restarts;
mod scatter;
mod settings;
mod structure;
mod table;

use std::collections::VecDeque;
use std::rc::Rc;

use sif_model::{Derivatives, Problem};

use self::approach::{Approach, LANCELOT};
use self::candidate::Candidate;
use self::incumbent::Incumbent;
use self::restarts::Restarts;
use self::settings::SETTINGS;
use self::structure::Structure;
use crate::methods::Setup;
use crate::methods::convex::{self, QuadraticProgram};
use crate::optimality::KktCheck;
use crate::run::Run;
use crate::{Counts, Method, Silent, Solution, Start, Status};

struct Portfolio<'p> {
    problem: &'p Problem,
    queue: VecDeque<Candidate<'p>>,
    structure: Structure,
    derivatives: Derivatives,
    program: Option<Rc<QuadraticProgram>>,
    check: KktCheck<'p>,
    incumbent: Incumbent<'p>,
    /// The multiplications of the costliest factorisation in any turn so far.
    factorization_cost: f64,
    /// Why the next candidate gets its turn.
    reason: String,
}

/// Runs the method that the options ask for.
pub(crate) fn solve(run: &mut Run<'_>, start: &Start, program: Option<QuadraticProgram>) -> Solution {
    let program = program.map(Rc::new);
    let check = KktCheck::new(run, program.clone().map(|program| convex::minimum(program, run)));
    // The book's method is run as the spec file has it: alone, and on the derivatives as written.
    let is_by_the_book = run.options.method == Method::Lancelot;
    let derivatives = match is_by_the_book {
        true => hessian_check::trusted_derivatives(&mut Run { observer: &mut Silent, ..*run }),
        false => hessian_check::trusted_derivatives(run),
    };
    let structure = Structure { is_convex_program: program.is_some(), ..Structure::of(run.problem) };
    let (approaches, reason) = table::approaches(&structure, run.options.method);
    let mut portfolio = Portfolio {
        problem: run.problem,
        queue: VecDeque::new(),
        structure,
        derivatives,
        program,
        check,
        incumbent: Incumbent::new(run.problem, start, run.options.sign()),
        factorization_cost: 0.0,
        reason,
    };
    if is_by_the_book {
        run.observer.method_started(Method::Lancelot, "as asked");
        let setup = Setup {
            problem: run.problem,
            start: start.clone(),
            derivatives: Derivatives::AsWritten,
            program: None,
        };
        let solution = portfolio.advance(run, &mut Candidate::new(LANCELOT, setup), usize::MAX);
        portfolio.incumbent.counts = solution.counts;
        return portfolio.conclude(run, solution, start, LANCELOT);
    }
    let first = approaches.first().copied().unwrap_or(LANCELOT);
    portfolio.queue =
        approaches.into_iter().map(|approach| portfolio.candidate(approach, start.clone())).collect();
    portfolio.give_turns(run, SETTINGS.turns_before_restarts);
    // A convex program has no other minimum for another start point to find.
    if !portfolio.is_over(run) && !portfolio.structure.is_convex_program {
        portfolio.restart(run, start);
    }
    portfolio.give_turns(run, u32::MAX);
    portfolio.pursue_lower_point(run);
    let solution = portfolio.incumbent.finish(run, &mut portfolio.check);
    portfolio.conclude(run, solution, start, first)
}

impl<'p> Portfolio<'p> {
    fn is_over(&self, run: &Run<'_>) -> bool {
        self.incumbent.is_decided(&self.structure)
            || (self.incumbent.has_result() && (run.stop.check().is_err() || self.iterations_left(run) == 0))
    }

    fn iterations_left(&self, run: &Run<'_>) -> usize {
        // A dense overdetermined system is usually infeasible, so that result is checked only if checking is cheap.
        let least = if self.structure.is_dense_fit() { 0 } else { SETTINGS.least_second_opinion };
        let second_opinion = if self.can_afford_restart() { self.affordable_iterations() } else { least };
        let limit = self.incumbent.infeasible_since().map_or(usize::MAX, |since| since + second_opinion);
        run.options.max_iterations.min(limit).saturating_sub(self.incumbent.counts.iterations)
    }

    /// Gives out turns until each candidate has ended or has had `rounds` of them.
    fn give_turns(&mut self, run: &mut Run<'_>, rounds: u32) {
        while !self.is_over(run) && !self.incumbent.is_infeasibility_confirmed() {
            // Limit the rounds after an infeasible or unbounded result.
            let rounds = if self.incumbent.seems_unsolvable() {
                rounds.min(SETTINGS.turns_against_verdict)
            } else {
                rounds
            };
            let next = self.queue.iter().position(|candidate| candidate.turns < rounds);
            let Some(mut candidate) = next.and_then(|at| self.queue.remove(at)) else { return };
            if let Some(mut other) = self.cheaper_candidate(run, &mut candidate) {
                std::mem::swap(&mut candidate, &mut other);
                self.queue.push_front(other);
            }
            let solution = self.take_turn(run, &mut candidate);
            self.factorization_cost =
                self.factorization_cost.max(candidate.factorization_cost(run).unwrap_or(0.0));
            let name = candidate.approach.method;
            self.reason = match solution.status {
                Status::IterationLimit => {
                    format!("{} iterations of {name} found no solution", solution.counts.iterations)
                }
                status => format!("{name} ended as {status}"),
            };
            candidate.feasible_objective =
                incumbent::is_nearly_feasible(&solution).then_some(solution.objective);
            if solution.status == Status::IterationLimit {
                self.queue.push_back(candidate);
            }
            self.incumbent.offer(solution);
        }
    }

    /// Takes from the queue a candidate that is to go first, because this one's factors would take very long.
    fn cheaper_candidate(&mut self, run: &Run<'_>, candidate: &mut Candidate<'p>) -> Option<Candidate<'p>> {
        if candidate.turns > 0 {
            return None;
        }
        let cost = candidate.factorization_cost(run)?;
        let (approach, reason) = table::cheaper_approach(&self.structure, candidate.approach, cost)?;
        let at = self.queue.iter().position(|other| other.approach == approach && other.turns == 0)?;
        self.reason = reason.into();
        self.queue.remove(at)
    }

    /// Gives one more turn to a candidate that was at a clearly lower feasible point than the solution is.
    fn pursue_lower_point(&mut self, run: &mut Run<'_>) {
        let (best, sign) = (self.incumbent.best(), run.options.sign());
        if best.status != Status::Converged || run.stop.check().is_err() || self.iterations_left(run) == 0 {
            return;
        }
        let is_lower = |other: &Candidate<'_>| {
            other
                .feasible_objective
                .is_some_and(|value| incumbent::is_clearly_lower(sign * value, sign * best.objective))
        };
        if let Some(mut candidate) = self.queue.iter().position(is_lower).and_then(|at| self.queue.remove(at))
        {
            self.reason = "an earlier turn reached a better point than this solution".into();
            let solution = self.take_turn(run, &mut candidate);
            self.incumbent.offer(solution);
        }
    }

    fn take_turn(&mut self, run: &mut Run<'_>, candidate: &mut Candidate<'p>) -> Solution {
        let Approach { method, manner, first_turn, .. } = *candidate.approach;
        let verb = if candidate.turns > 0 { "going on" } else { "starting" };
        run.observer.method_started(method, &format!("{}; {verb} with {manner}", self.reason));
        let length =
            first_turn(&self.structure).saturating_mul(SETTINGS.turn_growth.saturating_pow(candidate.turns));
        candidate.turns += 1;
        self.advance(run, candidate, length)
    }

    fn advance(&mut self, run: &mut Run<'_>, candidate: &mut Candidate<'p>, iterations: usize) -> Solution {
        let iterations = iterations.min(self.iterations_left(run));
        candidate.advance(run, &mut self.check, self.incumbent.counts.iterations, iterations)
    }

    fn candidate(&self, approach: &'static Approach, start: Start) -> Candidate<'p> {
        Candidate::new(
            approach,
            Setup {
                problem: self.problem,
                start,
                derivatives: self.derivatives,
                program: self.program.clone(),
            },
        )
    }

    fn affordable_iterations(&self) -> usize {
        self.structure.affordable_iterations(self.factorization_cost)
    }

    fn can_afford_restart(&self) -> bool {
        self.affordable_iterations() >= SETTINGS.iterations_a_restart
    }

    /// Tries points scattered around the start and around the best point, without showing their iterations.
    fn restart(&mut self, run: &mut Run<'_>, start: &Start) {
        if !self.can_afford_restart() || self.incumbent.best().status == Status::EvaluationError {
            return;
        }
        run.observer.note("no solution was found from the start point: trying points scattered around it");
        let seems_infeasible = self.incumbent.seems_infeasible();
        let mut restarts =
            Restarts::new(table::restart_approaches(&self.structure, run.options.method, seems_infeasible));
        let end = self.incumbent.counts.iterations + self.affordable_iterations();
        let mut higher_solutions = Vec::new();
        while self.incumbent.counts.iterations < end
            && !self.is_over(run)
            && let Some((approach, start)) = restarts.next(run.problem, start, &self.incumbent.best().x)
        {
            let mut quiet = Run { observer: &mut Silent, ..*run };
            let solution =
                self.advance(&mut quiet, &mut self.candidate(approach, start), SETTINGS.iterations_a_restart);
            match solution.status {
                Status::Infeasible => restarts.minima.add(self.incumbent.violation_norm(&solution)),
                // Often a plateau. It must not end the search while a far better point is known.
                Status::Converged if self.incumbent.has_clearly_lower_point(&solution) => {
                    self.incumbent.counts += solution.counts;
                    higher_solutions.push(Solution { counts: Counts::default(), ..solution });
                    continue;
                }
                Status::Converged => {
                    run.observer.note(&format!(
                        "{} converged from scattered point {}",
                        approach.method, restarts.count
                    ));
                }
                _ => {}
            }
            self.incumbent.offer(solution);
        }
        higher_solutions.into_iter().for_each(|solution| self.incumbent.offer(solution));
        self.show(run, self.incumbent.best(), "the best point after those tries");
    }
}
