//! The values at the point of a solve that was stopped before they were known.

use std::time::Duration;

use sif_model::{Derivatives, Evaluator, Order, Problem};

use crate::optimality::violation;
use crate::solution::{Solution, Status};
use crate::stop::with_time_limit;

/// A stop takes effect within a second, this included.
const PATIENCE: Duration = Duration::from_millis(600);

/// Fills in the objective, the constraints and the violation, if the stop left no time for derivatives.
///
/// Through Fortran routines, values cost a small share of what derivatives do.
pub(crate) fn fill_in(problem: &Problem, solution: &mut Solution) {
    if !matches!(solution.status, Status::Cancelled | Status::TimeLimit) || solution.infeasibility.is_finite()
    {
        return;
    }
    let mut evaluator = Evaluator::new(problem, Derivatives::AsWritten);
    let evaluated = with_time_limit(PATIENCE, |cancel| {
        evaluator.set_cancel(cancel);
        evaluator.evaluate(&solution.x, Order::Value)
    });
    if evaluated.is_err() {
        return;
    }
    let (variables, constraints) = (problem.variables(), problem.constraints());
    let values = evaluator.group_values();
    solution.objective = evaluator.objective();
    solution.constraints = constraints.groups.iter().map(|&group| values[group as usize]).collect();
    let worst = |values: &[f64], lower: &[f64], upper: &[f64]| {
        (0..values.len()).map(|at| violation(values[at], lower[at], upper[at])).fold(0.0, f64::max)
    };
    let of_bounds = worst(&solution.x, &variables.lower, &variables.upper);
    solution.infeasibility =
        worst(&solution.constraints, &constraints.lower, &constraints.upper).max(of_bounds);
}

#[cfg(test)]
mod tests {
    use sif_model::ProblemBuilder;

    use super::*;
    use crate::{Method, Start};

    #[test]
    fn a_solve_that_is_cancelled_in_its_first_evaluation_still_has_values() {
        let mut builder = ProblemBuilder::new("CUT");
        let x = builder.variable("X").start(3.0).id();
        builder.objective("COST").linear(x, 2.0);
        builder.constraint("ROOF", ..=1.0).linear(x, 1.0);
        let problem = builder.build().unwrap();
        let mut solution = Solution::at_start(Method::InteriorPoint, Status::Cancelled, &Start::of(&problem));
        fill_in(&problem, &mut solution);
        assert_eq!((solution.objective, solution.infeasibility), (6.0, 2.0));
        assert!(solution.constraints[0].is_finite());
    }
}
