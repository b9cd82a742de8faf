//! The kind of point that a solve reports, the way on from a saddle, and when a problem is called unbounded.

use sif_model::builder::VariableId;
use sif_model::{Problem, ProblemBuilder};
use sif_solver::{Method, SecondOrder, Solution, Status};

use crate::{assert_near, observe, product, square, valley};

fn solved(problem: &Problem, method: Method) -> Solution {
    observe(problem, method).0
}

fn outcome(solution: &Solution) -> (Status, Option<SecondOrder>) {
    (solution.status, solution.second_order)
}

/// The objective `f` of one variable, which comes with its first and second derivative.
fn of_one_variable(bounds: (f64, f64), start: f64, f: fn(f64) -> (f64, f64, f64)) -> ProblemBuilder {
    let mut builder = ProblemBuilder::new("ONE");
    let x = builder.variable("X").bounds(bounds.0..=bounds.1).start(start).id();
    let kind = builder.element_type("F", move |[v], []| (f(v).0, [f(v).1], [[f(v).2]]));
    let element = builder.element(kind, [x], []);
    builder.objective("F").element(element, 1.0);
    builder
}

const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

fn double_well() -> Problem {
    of_one_variable(FREE, 0.0, |x| ((x * x - 1.0).powi(2), 4.0 * x * (x * x - 1.0), 12.0 * x * x - 4.0))
        .build()
        .unwrap()
}

/// `sign · x y`, with both variables in `bounds` and at `start`.
fn bilinear(sign: f64, bounds: (f64, f64), start: f64) -> (ProblemBuilder, [VariableId; 2]) {
    let mut builder = ProblemBuilder::new("BILINEAR");
    let pair = ["X", "Y"].map(|name| builder.variable(name).bounds(bounds.0..=bounds.1).start(start).id());
    let xy = product(&mut builder, pair);
    builder.objective("F").element(xy, sign);
    (builder, pair)
}

#[test]
fn auto_leaves_a_maximum_and_a_named_method_reports_it() {
    let solution = solved(&double_well(), Method::Auto);
    assert_eq!(outcome(&solution), (Status::Converged, Some(SecondOrder::Minimum)));
    assert_near(&[solution.x[0].abs()], &[1.0]);
    for method in [Method::InteriorPoint, Method::Lancelot, Method::Marquardt] {
        let solution = solved(&double_well(), method);
        assert_eq!(
            (outcome(&solution), solution.x[0]),
            ((Status::Converged, Some(SecondOrder::Saddle)), 0.0)
        );
    }
    assert_eq!(solved(&valley().build().unwrap(), Method::Auto).second_order, Some(SecondOrder::Minimum));
}

#[test]
fn curvature_counts_along_the_constraints_even_if_they_are_dependent() {
    for names in [&["C"][..], &["C", "AGAIN"]] {
        let (mut builder, pair) = bilinear(1.0, FREE, 0.7);
        let [x, y] = pair.map(|variable| square(&mut builder, variable));
        for name in names {
            builder.equation(name).element(x, 1.0).element(y, 1.0).constant(2.0);
        }
        let solution = solved(&builder.build().unwrap(), Method::Auto);
        assert_eq!(outcome(&solution), (Status::Converged, Some(SecondOrder::Minimum)));
        assert_near(&[solution.objective], &[-1.0]);
        assert_eq!(solution.dependent_constraints, if names.len() > 1 { vec![0, 1] } else { vec![] });
    }
}

#[test]
fn a_weakly_active_bound_blocks_only_the_directions_that_leave_it() {
    let kind =
        |sign| solved(&bilinear(sign, (0.0, 1.0), 0.0).0.build().unwrap(), Method::Lancelot).second_order;
    assert_eq!([kind(1.0), kind(-1.0)], [Some(SecondOrder::Degenerate), Some(SecondOrder::Saddle)]);
}

#[test]
fn an_inflection_is_no_minimum() {
    let cubic = of_one_variable((-2.0, 9.0), 1.0, |x| (x.powi(3), 3.0 * x * x, 6.0 * x)).build().unwrap();
    assert_ne!(solved(&cubic, Method::Marquardt).second_order, Some(SecondOrder::Minimum));
    let flat = of_one_variable(FREE, 1.0, |x| (x.powi(4), 4.0 * x.powi(3), 12.0 * x * x)).build().unwrap();
    assert_eq!(outcome(&solved(&flat, Method::Auto)), (Status::Converged, Some(SecondOrder::Degenerate)));
}

#[test]
fn a_huge_objective_is_unbounded_only_if_it_can_go_on() {
    let falling =
        |upper| of_one_variable((0.0, upper), 1.0, |x| (-x.exp(), -x.exp(), -x.exp())).build().unwrap();
    let boxed = solved(&falling(100.0), Method::Auto);
    assert_eq!(boxed.status, Status::Converged);
    assert_near(&boxed.x, &[100.0]);
    assert_eq!(solved(&falling(f64::INFINITY), Method::Auto).status, Status::Unbounded);
}

#[test]
fn a_slope_that_flattens_is_unbounded_only_if_it_has_no_floor() {
    let status =
        |f| solved(&of_one_variable((1.0, f64::INFINITY), 2.0, f).build().unwrap(), Method::Auto).status;
    assert_eq!(status(|x| (-x.ln(), -1.0 / x, 1.0 / (x * x))), Status::Unbounded);
    assert_eq!(status(|x| (1.0 / x, -1.0 / (x * x), 2.0 / x.powi(3))), Status::Converged);
}

#[test]
fn an_infeasible_problem_is_not_unbounded() {
    let mut builder = ProblemBuilder::new("NEVER");
    let (x, y) = (builder.variable("X").id(), builder.variable("Y").start(1.0).id());
    let y_squared = square(&mut builder, y);
    builder.objective("F").linear(x, -1.0);
    builder.constraint("C", ..=-1.0).element(y_squared, 1.0);
    assert_eq!(solved(&builder.build().unwrap(), Method::Auto).status, Status::Infeasible);
}

#[test]
fn an_unbounded_program_shows_a_point_that_has_run_away() {
    let mut builder = ProblemBuilder::new("RAY");
    let [x, y] = ["X", "Y"].map(|name| builder.variable(name).bounds(0.0..).id());
    builder.objective("F").linear(x, -1.0);
    builder.constraint("C", ..=1.0).linear(x, 1.0).linear(y, -1.0);
    let solution = solved(&builder.build().unwrap(), Method::Auto);
    assert!(
        solution.status == Status::Unbounded && solution.objective < -1e3 && solution.infeasibility < 1e-5
    );
}

#[test]
fn a_ray_that_is_feasible_only_for_its_size_replaces_no_solution() {
    // Along the ray, `x − y` loses its 1 to rounding.
    let mut builder = ProblemBuilder::new("FAR");
    let [x, y] = ["X", "Y"].map(|name| builder.variable(name).bounds(1.0..).start(3.0).id());
    let kind = builder.element_type("LOG", |[v], []| (v.ln(), [1.0 / v], [[-1.0 / (v * v)]]));
    let logarithm = builder.element(kind, [x], []);
    builder.objective("F").element(logarithm, -1.0);
    builder.equation("GAP").linear(x, 1.0).linear(y, -1.0).constant(1.0);
    let solution = solved(&builder.build().unwrap(), Method::Auto);
    assert!(
        solution.infeasibility < 1e-4 && solution.second_order != Some(SecondOrder::Minimum),
        "{solution:?}"
    );
}
