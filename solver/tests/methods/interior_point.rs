//! The interior-point method and `auto`, on one small problem of each kind that is hard for them.

use std::time::Duration;

use sif_model::{Cancel, Problem, ProblemBuilder};
use sif_solver::{Method, Silent, Solution, Solver, Status, Stop};

use crate::{assert_converged_to, assert_near, disc, observe, options, product, square, valley};

fn solve(builder: ProblemBuilder) -> Solution {
    sif_solver::solve(&builder.build().unwrap(), &options(Method::InteriorPoint)).unwrap()
}

#[test]
fn follows_a_curved_valley() {
    assert_converged_to(&solve(valley()), &[1.0, 1.0]);
}

#[test]
fn multipliers_have_the_signs_of_the_lagrangian_also_when_maximising() {
    let mut options = options(Method::InteriorPoint);
    let least = sif_solver::solve(&disc(), &options).unwrap();
    assert_converged_to(&least, &[-1.0, -1.0]);
    assert_near(&least.y, &[0.5]);
    options.maximize = true;
    let most = sif_solver::solve(&disc(), &options).unwrap();
    assert_converged_to(&most, &[1.0, 1.0]);
    assert_near(&[most.y[0], most.objective], &[-0.5, 2.0]);
}

#[test]
fn solves_a_linear_program_with_a_fixed_variable_and_a_repeated_equation() {
    let mut builder = ProblemBuilder::new("BLEND");
    let [x, y] = ["X", "Y"].map(|name| builder.variable(name).bounds(0.0..).id());
    let fixed = builder.variable("Z").bounds(2.0..=2.0).id();
    builder.objective("COST").linear(x, 1.0).linear(y, 3.0);
    for name in ["MASS", "AGAIN"] {
        builder.equation(name).linear(x, 1.0).linear(y, 1.0).linear(fixed, 1.0).constant(6.0);
    }
    builder.constraint("STOCK", 1.0..=3.0).linear(x, 1.0);
    assert_converged_to(&solve(builder), &[3.0, 1.0, 2.0]);
}

#[test]
fn leaves_a_maximum_behind() {
    let mut builder = ProblemBuilder::new("HILL");
    let x = builder.variable("X").bounds(-1.0..=2.0).start(0.6).id();
    let x_squared = square(&mut builder, x);
    builder.objective("HEIGHT").element(x_squared, -1.0);
    assert_converged_to(&solve(builder), &[2.0]);
}

#[test]
fn solves_more_equations_than_unknowns() {
    let mut builder = ProblemBuilder::new("CURVES");
    let [x, y] = ["X", "Y"].map(|name| builder.variable(name).start(1.0).id());
    let (x_squared, both) = (square(&mut builder, x), product(&mut builder, [x, y]));
    builder.equation("A").element(x_squared, 1.0).constant(4.0);
    builder.equation("B").element(both, 1.0).constant(6.0);
    builder.equation("C").linear(x, 1.0).linear(y, 1.0).constant(5.0);
    assert_converged_to(&solve(builder), &[2.0, 3.0]);
}

#[test]
fn solves_a_complementarity_problem_that_has_no_inside() {
    let mut builder = ProblemBuilder::new("EITHER");
    let [x, y] = ["X", "Y"].map(|name| builder.variable(name).bounds(0.0..).start(1.0).id());
    let both = product(&mut builder, [x, y]);
    let squared = builder.group_type("SQUARED", |t, []| (t * t, 2.0 * t, 2.0));
    builder.objective("A").linear(x, 1.0).constant(2.0).function(squared, []);
    builder.objective("B").linear(y, 1.0).constant(-1.0).function(squared, []);
    builder.equation("ONE").element(both, 1.0);
    assert_converged_to(&solve(builder), &[2.0, 0.0]);
}

#[test]
fn restores_feasibility_where_newton_steps_run_into_the_bounds() {
    let mut builder = ProblemBuilder::new("JAM");
    let x = builder.variable("X").start(-2.0).id();
    let [u, v] = ["U", "V"].map(|name| builder.variable(name).bounds(0.0..).start(1.0).id());
    let x_squared = square(&mut builder, x);
    builder.objective("COST").linear(x, 1.0);
    builder.equation("A").element(x_squared, 1.0).linear(u, -1.0).constant(-1.0);
    builder.equation("B").linear(x, 1.0).linear(v, -1.0).constant(1.0);
    let (solution, record) = observe(&builder.build().unwrap(), Method::InteriorPoint);
    assert_converged_to(&solution, &[1.0, 2.0, 0.0]);
    assert!(record.remarks.contains(&"restoring"));
}

#[test]
fn steps_back_from_where_a_function_is_not_finite() {
    let mut builder = ProblemBuilder::new("CLIFF");
    let x = builder.variable("X").start(10.0).id();
    let logarithm = builder.element_type("LOG", |[v], []| (v.ln(), [1.0 / v], [[-1.0 / (v * v)]]));
    let log_x = builder.element(logarithm, [x], []);
    builder.objective("F").linear(x, 1.0).element(log_x, -1.0);
    assert_converged_to(&solve(builder), &[1.0]);
}

#[test]
fn a_wide_group_and_a_dense_row_do_not_fill_the_matrix() {
    // As a dense matrix this would not be factorised at all.
    const COUNT: usize = 30_000;
    let mut builder = ProblemBuilder::new("WIDE");
    let variables: Vec<_> = (0..COUNT).map(|j| builder.variable(&format!("X{j}")).id()).collect();
    let squared = builder.group_type("SQUARED", |t, []| (t * t, 2.0 * t, 2.0));
    for (j, &variable) in variables.iter().enumerate() {
        builder.objective(&format!("G{j}")).linear(variable, 1.0).function(squared, []);
    }
    let sum = builder.objective("SUM").function(squared, []);
    variables.iter().fold(sum, |group, &variable| group.linear(variable, 1.0));
    let mean = builder.equation("MEAN").constant(3.0);
    variables.iter().fold(mean, |group, &variable| group.linear(variable, 1.0 / COUNT as f64));
    assert_converged_to(&solve(builder), &[3.0; COUNT]);
}

#[test]
fn calls_an_infeasible_problem_so() {
    let mut builder = ProblemBuilder::new("APART");
    let x = builder.variable("X").id();
    let x_squared = square(&mut builder, x);
    builder.objective("F").linear(x, 1.0);
    builder.constraint("NEAR", ..=1.0).element(x_squared, 1.0);
    builder.constraint("FAR", 3.0..).linear(x, 1.0);
    let solution = solve(builder);
    assert_eq!(solution.status, Status::Infeasible);
    assert!(solution.infeasibility > 1.0);
}

#[test]
fn a_violated_constraint_on_fixed_variables_is_infeasible() {
    let mut builder = ProblemBuilder::new("STUCK");
    let x = builder.variable("X").bounds(1.0..=1.0).id();
    builder.equation("TWO").linear(x, 1.0).constant(2.0);
    assert_eq!(solve(builder).status, Status::Infeasible);
}

#[test]
fn calls_an_unbounded_problem_so() {
    let mut builder = ProblemBuilder::new("SLIDE");
    let [x, y] = ["X", "Y"].map(|name| builder.variable(name).bounds(0.0..).id());
    builder.objective("F").linear(x, -1.0);
    builder.equation("RAIL").linear(x, 1.0).linear(y, -1.0);
    assert_eq!(solve(builder).status, Status::Unbounded);
}

#[test]
fn a_function_that_is_nowhere_finite_is_an_evaluation_error() {
    let mut builder = ProblemBuilder::new("VOID");
    let x = builder.variable("X").id();
    let broken = builder.group_type("BROKEN", |_, []| (f64::NAN, 0.0, 0.0));
    builder.objective("F").linear(x, 1.0).function(broken, []);
    assert_eq!(solve(builder).status, Status::EvaluationError);
}

#[test]
fn heeds_the_iteration_limit_the_time_limit_and_a_cancel() {
    let problem = valley().build().unwrap();
    for method in [Method::InteriorPoint, Method::Auto] {
        let mut options = options(method);
        let status_with =
            |stop| Solver::new(&problem, &options).stop(stop).solve(&mut Silent).unwrap().status;
        assert_eq!(status_with(Stop::new(Cancel::default(), Some(Duration::ZERO))), Status::TimeLimit);
        let cancel = Cancel::default();
        cancel.cancel();
        assert_eq!(status_with(Stop::new(cancel, None)), Status::Cancelled);
        options.max_iterations = 3;
        let solution = sif_solver::solve(&problem, &options).unwrap();
        assert_eq!((solution.status, solution.counts.iterations), (Status::IterationLimit, 3));
    }
}

#[test]
fn auto_says_what_it_runs_and_gives_the_same_result_each_time() {
    let (solution, record) = observe(&disc(), Method::Auto);
    assert_converged_to(&solution, &[-1.0, -1.0]);
    assert!(matches!(&record.reasons[..], [(Method::InteriorPoint, reason)] if !reason.is_empty()));
    assert_eq!(observe(&disc(), Method::Auto).0, solution);
}

/// `(x − 2)²` with its first and second derivatives as given, at `x`.
fn parabola(slope: fn(f64) -> f64, curvature: f64) -> Problem {
    let mut builder = ProblemBuilder::new("PARABOLA");
    let x = builder.variable("X").id();
    let kind = builder.element_type("BOWL", move |[v], []| ((v - 2.0).powi(2), [slope(v)], [[curvature]]));
    let bowl = builder.element(kind, [x], []);
    builder.objective("F").element(bowl, 1.0);
    builder.build().unwrap()
}

#[test]
fn auto_hands_over_when_a_method_crawls_and_says_why() {
    let (solution, record) = observe(&parabola(|v| 2.0 * (v - 2.0), 200.0), Method::Auto);
    assert_converged_to(&solution, &[2.0]);
    assert_eq!(record.reasons[1].0, Method::Lancelot);
    assert!(record.reasons[1].1.contains("150 iterations of interior-point"), "{:?}", record.reasons);
}

#[test]
fn a_gradient_that_never_vanishes_is_never_called_converged() {
    let (solution, _) = observe(&parabola(|v| if v < 2.0 { -1.0 } else { 1.0 }, 2.0), Method::InteriorPoint);
    assert!(matches!(solution.status, Status::Stalled | Status::IterationLimit), "{solution:?}");
}

#[test]
fn further_start_points_get_past_a_local_minimum_of_the_violation() {
    // The cubic comes down to 0.01 at the start, and crosses zero only beyond its hump.
    let mut builder = ProblemBuilder::new("HUMP");
    let x = builder.variable("X").start(1.0).id();
    let cubic = builder.group_type("CUBIC", |t, []| (t.powi(3) - 3.0 * t + 2.01, 3.0 * t * t - 3.0, 6.0 * t));
    builder.equation("ROOT").linear(x, 1.0).function(cubic, []);
    let (solution, record) = observe(&builder.build().unwrap(), Method::InteriorPoint);
    assert_converged_to(&solution, &[-2.00111]);
    assert!(record.notes.iter().any(|note| note.contains("scattered point")), "{:?}", record.notes);
}

#[test]
fn a_wrong_hessian_is_named_and_replaced() {
    let text = "\
NAME          SLIP
VARIABLES
    X
GROUPS
 N  F         X         1.0
CONSTANTS
    SLIP      F         2.0
GROUP TYPE
 GV SQUARE    T
GROUP USES
 T  F         SQUARE
ENDATA
GROUPS        SLIP
INDIVIDUALS
 T  SQUARE
 F                      T * T
 G                      2.0 * T
 H                      CURVATURE
ENDATA
";
    for (curvature, warnings) in [("2.0", 0), ("-200.0", 1)] {
        let tree = sif_syntax::Tree::parse(text.replace("CURVATURE", curvature));
        let problem = sif_model::decode(&tree, &Default::default()).unwrap().problem;
        let (solution, record) = observe(&problem, Method::Auto);
        assert_converged_to(&solution, &[2.0]);
        assert!(solution.counts.iterations < 15);
        assert_eq!(record.notes.iter().filter(|note| note.contains("Hessian is wrong")).count(), warnings);
    }
}

#[test]
fn auto_returns_to_a_method_that_was_nearer_a_better_solution() {
    // Trust regions stay in the dip at the bound. The barrier gets past it, but the overstated curvature makes it crawl.
    let mut builder = ProblemBuilder::new("TWOWELLS");
    let x = builder.variable("X").bounds(0.0..).id();
    let kind = builder.element_type("WELLS", |[v], []| {
        if v < 1e-3 { (v, [1.0], [[0.0]]) } else { ((v - 2.0).powi(2) - 4.0, [2.0 * (v - 2.0)], [[50.0]]) }
    });
    let wells = builder.element(kind, [x], []);
    builder.objective("F").element(wells, 1.0);
    let (solution, record) = observe(&builder.build().unwrap(), Method::Auto);
    assert_converged_to(&solution, &[2.0]);
    assert!(record.reasons.last().unwrap().1.contains("a better point"), "{:?}", record.reasons);
}
