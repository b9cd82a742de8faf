//! The convex method, and the duality gap that every method must close on a convex program.

use std::fmt::Write;

use sif_model::{Problem, ProblemBuilder};
use sif_solver::{Method, Silent, SolveError, Solver, Start, Status, solve};
use sif_syntax::{Dialect, Source};

use super::{assert_near, disc, observe, options};

fn program(text: &str, dialect: Dialect) -> Problem {
    let tree = Source::from_bytes(text.into(), usize::MAX).unwrap().parse_as(dialect);
    let decoded = sif_model::decode(&tree, &Default::default()).unwrap();
    assert!(!decoded.has_errors());
    decoded.problem
}

/// Minimises `−x − 2y` and a quadratic with this lower triangle, with `x + y ≤ 4`, `x ≥ 0` and `0 ≤ y ≤ 3`.
fn quadratic([xx, xy, yy]: [f64; 3]) -> Problem {
    let text = format!(
        "NAME Q\nROWS\n N F\n L SUM\nCOLUMNS\n X F -1 SUM 1\n Y F -2 SUM 1\nRHS\n R SUM 4\nBOUNDS\n UP B Y 3\n\
         QUADOBJ\n X X {xx}\n X Y {xy}\n Y Y {yy}\nENDATA\n"
    );
    program(&text, Dialect::Mps)
}

#[test]
fn a_linear_program_ends_on_its_vertex() {
    let solution = solve(&quadratic([0.0; 3]), &options(Method::Auto)).unwrap();
    assert_eq!((solution.status, solution.method, solution.x[1]), (Status::Converged, Method::Convex, 3.0));
    assert!((solution.objective + 7.0).abs() < 1e-10, "{solution:?}");
    assert_near(&solution.y, &[1.0]);
    assert_near(&solution.z, &[0.0, 1.0]);
}

#[test]
fn it_is_chosen_only_if_the_hessian_is_semidefinite() {
    let cases = [
        ([2.0, 1.0, 2.0], true),
        ([1.0, 3.0, 9.0], true),
        ([1.0, 3.0, 8.9], false),
        ([-1.0, 0.0, 1.0], false),
    ];
    for (hessian, is_convex) in cases {
        let (solution, record) = observe(&quadratic(hessian), Method::Auto);
        assert_eq!((solution.status, record.reasons[0].0 == Method::Convex), (Status::Converged, is_convex));
    }
}

#[test]
fn a_maximum_needs_a_concave_objective() {
    let mut options = options(Method::Convex);
    options.maximize = true;
    assert_near(&solve(&quadratic([-1.0, 0.0, -1.0]), &options).unwrap().x, &[0.0, 0.0]);
    assert_eq!(solve(&quadratic([1.0, 0.0, 1.0]), &options), Err(SolveError::NotConvex));
}

#[test]
fn it_refuses_a_curved_constraint() {
    assert_eq!(solve(&disc(), &options(Method::Convex)), Err(SolveError::NotConvex));
}

#[test]
fn a_start_that_is_a_solution_takes_no_iteration() {
    let (problem, options) = (quadratic([2.0, 1.0, 2.0]), options(Method::Auto));
    let first = solve(&problem, &options).unwrap();
    let again = Solver::new(&problem, &options).start(Start::from(&first)).solve(&mut Silent).unwrap();
    assert_eq!((again.status, again.counts.iterations, again.x), (Status::Converged, 0, first.x));
}

#[test]
fn a_proof_ends_the_solve_without_another_method() {
    for (cost, bounds, status) in
        [(1.0, 3.0..=4.0, Status::Infeasible), (-1.0, -1.0..=1.0, Status::Unbounded)]
    {
        let mut builder = ProblemBuilder::new("NONE");
        let [x, y] = ["X", "Y"].map(|name| builder.variable(name).bounds(0.0..).id());
        builder.objective("F").linear(x, cost);
        builder.constraint("ONE", ..=1.0).linear(x, 1.0).linear(y, -1.0);
        builder.constraint("OTHER", bounds).linear(x, 1.0).linear(y, -1.0);
        let (solution, record) = observe(&builder.build().unwrap(), Method::Auto);
        assert_eq!(
            (solution.status, solution.certificate.is_some(), record.reasons.len()),
            (status, true, 1)
        );
    }
}

/// The least-squares fit of a convex sequence to a concave one, which is the regression line. The rows
/// are scaled so that the data violate them by less than any tolerance.
fn convex_fit(size: usize) -> (Problem, f64) {
    let data: Vec<f64> = (0..size).map(|j| -(2.0 * j as f64 / (size - 1) as f64 - 1.0).powi(2)).collect();
    let mut text = String::from("NAME FIT\nROWS\n N F\n");
    (2..size).for_each(|i| writeln!(text, " G C{i}").unwrap());
    text += "COLUMNS\n";
    for (j, value) in data.iter().enumerate() {
        writeln!(text, " X{j} F {}", -value).unwrap();
        let entries = (j..).zip([1e-4, -2e-4, 1e-4]).filter(|(i, _)| (2..size).contains(i));
        entries.for_each(|(i, entry)| writeln!(text, " X{j} C{i} {entry}").unwrap());
    }
    text += "BOUNDS\n";
    (0..size).for_each(|j| writeln!(text, " FR B X{j}").unwrap());
    text += "QUADOBJ\n";
    (0..size).for_each(|j| writeln!(text, " X{j} X{j} 1").unwrap());
    (program(&(text + "ENDATA\n"), Dialect::Mps), -0.5 * data.iter().sum::<f64>().powi(2) / size as f64)
}

#[test]
fn the_convex_method_is_not_misled_by_small_violations() {
    let (problem, minimum) = convex_fit(200);
    let solution = solve(&problem, &options(Method::Auto)).unwrap();
    assert_eq!((solution.status, solution.method), (Status::Converged, Method::Convex));
    assert!((solution.objective / minimum - 1.0).abs() < 1e-6, "{}, not {minimum}", solution.objective);
}

#[test]
fn no_method_converges_with_an_open_gap_even_at_a_limit() {
    let (problem, minimum) = convex_fit(20);
    for &method in Method::ALL {
        for limit in [1, 3, 8, 200] {
            let mut options = options(method);
            options.max_iterations = limit;
            let solution = solve(&problem, &options).unwrap();
            let is_right = (solution.objective / minimum - 1.0).abs() < 1e-4;
            assert!(
                is_right || solution.status != Status::Converged,
                "{method} within {limit}: {solution:?}"
            );
        }
    }
}
