//! The best point that any candidate has reached, and the verdict that they add up to.

use super::structure::Structure;
use crate::optimality::{KktCheck, PROMISED_TOLERANCE};
use crate::run::Run;
use crate::{Counts, Method, Solution, Start, Status};

/// Feasible points with larger errors than this are compared by their objectives.
const NEARLY_STATIONARY: f64 = 10.0 * PROMISED_TOLERANCE;

pub(super) struct Incumbent {
    /// What the objective is multiplied by to be minimised.
    sign: f64,
    best: Solution,
    results: usize,
    /// Whether a candidate has ended at a local minimum of the violation.
    has_infeasible_verdict: bool,
    /// The work of all candidates.
    pub(super) counts: Counts,
}

pub(super) fn is_nearly_feasible(solution: &Solution) -> bool {
    solution.infeasibility < PROMISED_TOLERANCE
}

impl Incumbent {
    pub(super) fn new(start: &Start, sign: f64) -> Self {
        let best = Solution::at_start(Method::InteriorPoint, Status::Stalled, start);
        Self { sign, best, results: 0, has_infeasible_verdict: false, counts: Counts::default() }
    }

    pub(super) fn offer(&mut self, solution: Solution) {
        self.counts += solution.counts;
        self.has_infeasible_verdict |= solution.status == Status::Infeasible;
        if self.results == 0 || rank(&solution, self.sign) <= rank(&self.best, self.sign) {
            self.best = solution;
        }
        self.results += 1;
    }

    pub(super) fn has_result(&self) -> bool {
        self.results > 0
    }

    pub(super) fn best(&self) -> &Solution {
        &self.best
    }

    pub(super) fn seems_infeasible(&self) -> bool {
        self.has_infeasible_verdict && !is_nearly_feasible(&self.best)
    }

    /// Whether the verdict so far is that there is no solution.
    pub(super) fn seems_hopeless(&self) -> bool {
        self.seems_infeasible() || self.best.status == Status::Unbounded
    }

    /// Whether no other candidate could change the outcome.
    pub(super) fn is_decided(&self, structure: &Structure) -> bool {
        // The violation of linear constraints has no minimum but the least, though rounding can feign one.
        let is_surely_infeasible =
            structure.has_linear_constraints_only && self.seems_infeasible() && self.results > 1;
        // Far out, curved constraints that are met only relative to the point's size prove nothing.
        let is_surely_unbounded = self.best.status == Status::Unbounded
            && (structure.has_linear_constraints_only || is_nearly_feasible(&self.best));
        let is_refuted = self.best.method == Method::Convex && self.best.certificate.is_some();
        is_refuted || is_surely_infeasible || is_surely_unbounded || self.best.status == Status::Converged
    }

    pub(super) fn finish(mut self, run: &Run<'_>, check: &mut KktCheck<'_>) -> Solution {
        if matches!(self.best.status, Status::TimeLimit | Status::IterationLimit)
            && is_nearly_feasible(&self.best)
        {
            // The promise is about the point, however the search for it ended.
            let mut last = Solution { status: Status::Stalled, ..self.best.clone() };
            check.review(&mut last);
            if last.status == Status::Converged {
                self.best = last;
            }
        }
        let status = match (self.best.status, run.stop.check()) {
            (status @ (Status::Converged | Status::Unbounded), _) | (_, Err(status)) => status,
            _ if self.seems_infeasible() => Status::Infeasible,
            _ if self.counts.iterations >= run.options.max_iterations => Status::IterationLimit,
            (Status::IterationLimit | Status::Infeasible, _) => Status::Stalled,
            (status, _) => status,
        };
        let message = self.best.message.clone().filter(|_| status == self.best.status);
        Solution { status, message, counts: self.counts, ..self.best }
    }
}

/// Lower is better: a verdict, then feasible points, then the rest by their violations.
fn rank(solution: &Solution, sign: f64) -> (u8, f64) {
    let is_feasible = is_nearly_feasible(solution) && solution.objective.is_finite();
    match solution.status {
        Status::Converged => (0, sign * solution.objective),
        Status::Unbounded => (0, f64::INFINITY),
        _ if is_feasible && solution.optimality <= NEARLY_STATIONARY => (1, solution.optimality),
        _ if is_feasible => (2, sign * solution.objective),
        _ if solution.infeasibility.is_finite() => (3, solution.infeasibility),
        _ => (4, 0.0),
    }
}

#[cfg(test)]
mod tests {
    use sif_model::ProblemBuilder;

    use super::*;

    #[test]
    fn unboundedness_off_a_curved_constraint_gives_way_to_a_solution() {
        let mut builder = ProblemBuilder::new("CURVED");
        let x = builder.variable("X").id();
        let squared = builder.group_type("SQUARED", |t, []| (t * t, 2.0 * t, 2.0));
        builder.constraint("NEAR", ..=1.0).linear(x, 1.0).function(squared, []);
        let problem = builder.build().unwrap();
        let (structure, start) = (Structure::of(&problem), Start::of(&problem));
        let result = |status, objective, infeasibility| Solution {
            objective,
            infeasibility,
            ..Solution::at_start(Method::Lancelot, status, &start)
        };
        let mut incumbent = Incumbent::new(&start, 1.0);
        incumbent.offer(result(Status::Unbounded, -1e21, 2.0));
        assert!(!incumbent.is_decided(&structure));
        incumbent.offer(result(Status::Converged, -1.0, 0.0));
        assert!(incumbent.is_decided(&structure) && incumbent.best().status == Status::Converged);
    }
}
