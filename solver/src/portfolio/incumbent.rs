//! The best point that any candidate has reached, and the overall status.

use sif_model::Problem;

use super::settings::SETTINGS;
use super::structure::Structure;
use crate::optimality::{KktCheck, PROMISED_TOLERANCE, violation};
use crate::run::Run;
use crate::{Counts, Method, Solution, Start, Status};

pub(super) struct Incumbent<'p> {
    problem: &'p Problem,
    /// What the objective is multiplied by to be minimised.
    sign: f64,
    best: Solution,
    results: usize,
    /// For each candidate that has ended at a local minimum of the violation, the norm of that, and the
    /// iterations of all candidates until then.
    infeasible_verdicts: Vec<(f64, usize)>,
    /// The work of all candidates.
    pub(super) counts: Counts,
}

pub(super) fn is_nearly_feasible(solution: &Solution) -> bool {
    solution.infeasibility < PROMISED_TOLERANCE
}

pub(super) fn is_clearly_lower(objective: f64, other: f64) -> bool {
    objective < other - 1e-3 * other.abs().max(1.0)
}

pub(super) fn is_same_minimum(norm: f64, other: f64) -> bool {
    (norm - other).abs() <= SETTINGS.same_minimum * norm.min(other)
}

impl<'p> Incumbent<'p> {
    pub(super) fn new(problem: &'p Problem, start: &Start, sign: f64) -> Self {
        let best = Solution::at_start(Method::InteriorPoint, Status::Stalled, start);
        Self { problem, sign, best, results: 0, infeasible_verdicts: Vec::new(), counts: Counts::default() }
    }

    pub(super) fn offer(&mut self, solution: Solution) {
        self.counts += solution.counts;
        if solution.status == Status::Infeasible {
            // A method that could not even begin has not sought the least violation.
            let norm =
                if solution.counts.iterations == 0 { f64::NAN } else { self.violation_norm(&solution) };
            self.infeasible_verdicts.push((norm, self.counts.iterations));
        }
        if self.results == 0 || self.rank(&solution) <= self.rank(&self.best) {
            self.best = solution;
        }
        self.results += 1;
    }

    /// The two-norm of the constraints' violations.
    pub(super) fn violation_norm(&self, solution: &Solution) -> f64 {
        let bounds = self.problem.constraints();
        let violations = solution.constraints.iter().enumerate();
        violations.fold(0.0, |norm: f64, (i, &value)| {
            norm.hypot(violation(value, bounds.lower[i], bounds.upper[i]))
        })
    }

    /// Lower is better: converged or unbounded results, then feasible points, then the rest by their violations.
    fn rank(&self, solution: &Solution) -> (u8, f64) {
        let is_feasible = is_nearly_feasible(solution) && solution.objective.is_finite();
        match solution.status {
            Status::Converged => (0, self.sign * solution.objective),
            Status::Unbounded => (0, f64::INFINITY),
            _ if is_feasible && solution.optimality <= SETTINGS.nearly_stationary => (1, solution.optimality),
            _ if is_feasible => (2, self.sign * solution.objective),
            _ if solution.infeasibility.is_finite() => (3, self.violation_norm(solution)),
            _ => (4, 0.0),
        }
    }

    /// For each infeasible result with the same violation as the best point, the total iterations when it was found.
    fn standing_verdicts(&self) -> impl Iterator<Item = usize> {
        let least = if self.seems_infeasible() { self.violation_norm(&self.best) } else { f64::NAN };
        let verdicts = self.infeasible_verdicts.iter();
        verdicts.filter(move |&&(norm, _)| is_same_minimum(norm, least)).map(|&(_, iterations)| iterations)
    }

    /// The iterations until the first verdict of infeasibility, unless a feasible point has refuted it.
    pub(super) fn infeasible_since(&self) -> Option<usize> {
        self.infeasible_verdicts
            .first()
            .filter(|_| self.seems_infeasible())
            .map(|&(_, iterations)| iterations)
    }

    /// Whether two candidates have ended at the least violation found.
    pub(super) fn is_infeasibility_confirmed(&self) -> bool {
        self.standing_verdicts().nth(1).is_some()
    }

    /// Whether the best point is feasible, and clearly better than `solution`.
    pub(super) fn has_clearly_lower_point(&self, solution: &Solution) -> bool {
        is_nearly_feasible(&self.best)
            && is_clearly_lower(self.sign * self.best.objective, self.sign * solution.objective)
    }

    pub(super) fn has_result(&self) -> bool {
        self.results > 0
    }

    pub(super) fn best(&self) -> &Solution {
        &self.best
    }

    pub(super) fn seems_infeasible(&self) -> bool {
        !self.infeasible_verdicts.is_empty() && !is_nearly_feasible(&self.best)
    }

    /// Whether the verdict so far is that there is no solution.
    pub(super) fn seems_unsolvable(&self) -> bool {
        self.seems_infeasible() || self.best.status == Status::Unbounded
    }

    /// Whether no other candidate could change the outcome.
    pub(super) fn is_decided(&self, structure: &Structure) -> bool {
        // With linear constraints a local minimum of the violation is global. Wait for a second result in case of
        // rounding.
        let is_surely_infeasible =
            structure.has_linear_constraints_only && self.seems_infeasible() && self.results > 1;
        // A huge point that meets nonlinear constraints only relative to its size does not prove unboundedness.
        let is_surely_unbounded = self.best.status == Status::Unbounded
            && (structure.has_linear_constraints_only || is_nearly_feasible(&self.best));
        let is_refuted = self.best.method == Method::Convex && self.best.certificate.is_some();
        is_refuted || is_surely_infeasible || is_surely_unbounded || self.best.status == Status::Converged
    }

    pub(super) fn finish(&mut self, run: &Run<'_>, check: &mut KktCheck<'_>) -> Solution {
        if matches!(self.best.status, Status::TimeLimit | Status::IterationLimit)
            && is_nearly_feasible(&self.best)
        {
            // A point that passes the convergence test is converged, even if a limit ended the search.
            let mut last = Solution { status: Status::Stalled, ..self.best.clone() };
            check.review(&mut last);
            if last.status == Status::Converged {
                self.best = last;
            }
        }
        let status = match (self.best.status, run.stop.check()) {
            (status @ (Status::Converged | Status::Unbounded), _) => status,
            // The time limit only cut short the check of an infeasible result.
            (_, Err(Status::TimeLimit)) if self.standing_verdicts().next().is_some() => Status::Infeasible,
            (_, Err(status)) => status,
            _ if self.seems_infeasible() => Status::Infeasible,
            _ if self.counts.iterations >= run.options.max_iterations => Status::IterationLimit,
            (Status::IterationLimit | Status::Infeasible, _) => Status::Stalled,
            (status, _) => status,
        };
        let message = self.best.message.clone().filter(|_| status == self.best.status);
        Solution { status, message, counts: self.counts, ..self.best.clone() }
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
        let mut incumbent = Incumbent::new(&problem, &start, 1.0);
        incumbent.offer(result(Status::Unbounded, -1e21, 2.0));
        assert!(!incumbent.is_decided(&structure));
        incumbent.offer(result(Status::Converged, -1.0, 0.0));
        assert!(incumbent.is_decided(&structure) && incumbent.best().status == Status::Converged);
    }
}
