//! Problems that are awkward, or have no solution, get the right status.

use std::time::Duration;

use sif_model::{Cancel, Problem, ProblemBuilder};
use sif_solver::lancelot::LinearSolver;
use sif_solver::{Silent, Solution, Solver, Status, Stop, solve};

use crate::problems::{assert_near, carton, curve, job, traced, tuned};

/// The solutions under our defaults and under the book's, which must both have `status`.
#[track_caller]
fn expect(problem: &Problem, status: Status) -> [Solution; 2] {
    let solutions = [tuned(), job("").options].map(|options| solve(problem, &options).unwrap());
    assert_eq!(solutions.each_ref().map(|solution| solution.status), [status; 2]);
    solutions
}

#[test]
fn a_step_out_of_the_domain_shrinks_the_region() {
    let mut options = tuned();
    options.lancelot.initial_radius = Some(100.0);
    let (solution, trace) = traced(&curve(5.0, |t| (t - t.ln(), 1.0 - 1.0 / t, 1.0 / (t * t))), &options);
    assert!(trace.remarks.contains(&"not finite"));
    assert_near(&solution.x, &[1.0], 1e-4);
}

#[test]
fn a_start_on_the_edge_of_the_domain_is_moved_off_it() {
    let problem = curve(0.0, |t| (t - 2.0 * t.sqrt(), 1.0 - t.powf(-0.5), 0.5 * t.powf(-1.5)));
    expect(&problem, Status::Converged).iter().for_each(|solution| assert_near(&solution.x, &[1.0], 1e-4));
}

#[test]
fn a_start_outside_the_domain_names_the_group() {
    let [solution, _] = expect(&curve(-3.0, |t| (t.ln(), 1.0 / t, -1.0 / (t * t))), Status::EvaluationError);
    assert_eq!(solution.message.unwrap(), "the group F is not finite at the start point");
}

#[test]
fn contradictory_constraints_are_infeasible_and_named() {
    let mut builder = ProblemBuilder::new("TORN");
    let x = builder.variable("X").bounds(..=1.0).id();
    builder.objective("F").linear(x, 1.0);
    for (name, least) in [("MET", 0.0), ("NEAR", 2.0), ("FAR", 5.0)] {
        builder.constraint(name, least..).linear(x, 1.0);
    }
    let problem = builder.build().unwrap();
    for solution in expect(&problem, Status::Infeasible) {
        assert_eq!(solution.violated_constraints(&problem, 1e-5), [(2, 4.0), (1, 1.0)]);
    }
}

#[test]
fn an_objective_without_a_floor_is_unbounded() {
    expect(&curve(0.0, |t| (t, 1.0, 0.0)), Status::Unbounded);
    let mut builder = ProblemBuilder::new("RAY");
    let [x, y] = ["X", "Y"].map(|name| builder.variable(name).id());
    builder.objective("F").linear(x, 1.0);
    builder.equation("LINE").linear(x, 1.0).linear(y, -2.0).constant(1.0);
    expect(&builder.build().unwrap(), Status::Unbounded);
}

#[test]
fn a_penalty_too_weak_to_hold_the_objective_is_strengthened() {
    let mut builder = ProblemBuilder::new("RIDGE");
    let x = builder.variable("X").start(0.001).id();
    let square = builder.group_type("SQUARE", |t, []| (t * t, 2.0 * t, 2.0));
    builder.objective("F").linear(x, 1.0).function(square, []).scale(-0.001);
    builder.constraint("FENCE", -1.0..=1.0).linear(x, 1.0);
    expect(&builder.build().unwrap(), Status::Converged)
        .iter()
        .for_each(|solution| assert_near(&[solution.objective], &[-1000.0], 0.1));
}

#[test]
fn a_wrong_gradient_stalls() {
    expect(&curve(1.0, |t| (t * t, -2.0 * t, 2.0)), Status::Stalled);
}

#[test]
fn an_inequality_may_have_a_group_function() {
    let mut builder = ProblemBuilder::new("CAP");
    let x = builder.variable("X").id();
    let exponential = builder.group_type("EXP", |t, []| (t.exp(), t.exp(), t.exp()));
    builder.objective("F").linear(x, -1.0);
    builder.constraint("CAP", ..=2.0).linear(x, 1.0).function(exponential, []);
    for solution in expect(&builder.build().unwrap(), Status::Converged) {
        assert_near(&[solution.x[0], solution.y[0]], &[2f64.ln(), 0.5], 1e-4);
    }
}

#[test]
fn problems_with_nothing_to_move_are_settled() {
    expect(&ProblemBuilder::new("EMPTY").build().unwrap(), Status::Converged);
    let mut builder = ProblemBuilder::new("FIXED");
    let x = builder.variable("X").bounds(1.0..=1.0).id();
    builder.equation("C").linear(x, 1.0);
    expect(&builder.build().unwrap(), Status::Infeasible);
}

#[test]
fn a_constraint_on_all_variables_makes_no_dense_matrix() {
    const SIZE: usize = 20_000;
    let mut builder = ProblemBuilder::new("SHARES");
    let square = builder.group_type("SQUARE", |t, []| (t * t, 2.0 * t, 2.0));
    let x: Vec<_> = (0..SIZE).map(|j| builder.variable(&format!("X{j}")).id()).collect();
    for (j, &share) in x.iter().enumerate() {
        builder.objective(&format!("F{j}")).linear(share, 1.0).constant((j % 2) as f64).function(square, []);
    }
    x.iter().fold(builder.equation("SUM"), |sum, &share| sum.linear(share, 1.0));
    let mut options = tuned();
    options.lancelot.linear_solver = LinearSolver::Multifrontal;
    let solution = solve(&builder.build().unwrap(), &options).unwrap();
    assert!(solution.status == Status::Converged && solution.counts.factorizations > 0);
    assert_near(&solution.x[..2], &[-0.5, 0.5], 1e-5);
}

#[test]
fn a_stop_ends_the_solve_with_its_cause() {
    let status = |stop| Solver::new(&carton(), &tuned()).stop(stop).solve(&mut Silent).unwrap().status;
    let cancel = Cancel::default();
    assert_eq!(status(Stop::new(cancel.clone(), Some(Duration::ZERO))), Status::TimeLimit);
    cancel.cancel();
    assert_eq!(status(Stop::new(cancel, None)), Status::Cancelled);
}

#[test]
fn a_constraint_without_a_value_is_not_met() {
    let mut builder = ProblemBuilder::new("VOID");
    let x = builder.variable("X").start(-3.0).id();
    let root = builder.group_type("ROOT", |t, []| (t.sqrt(), 0.5 / t.sqrt(), -0.25 * t.powf(-1.5)));
    builder.constraint("C", 1.0..).linear(x, 1.0).function(root, []);
    let [solution, _] = expect(&builder.build().unwrap(), Status::EvaluationError);
    assert_eq!(solution.infeasibility, f64::INFINITY);
}
