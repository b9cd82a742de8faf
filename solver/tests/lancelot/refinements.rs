//! Kinds of problem on which the book's method is slow or stuck, and our defaults are not.

use sif_model::{Problem, ProblemBuilder};
use sif_solver::{Solution, Status};

use crate::problems::{Trace, assert_near, curve, traced, tuned};

#[track_caller]
fn converged(problem: &Problem) -> (Solution, Trace) {
    let (solution, trace) = traced(problem, &tuned());
    assert_eq!(solution.status, Status::Converged);
    (solution, trace)
}

/// A string of `size` beads on a floor, lifted at one end. Each is freed only by its neighbour.
fn string(size: usize, weight_of_floor: f64) -> Problem {
    let mut builder = ProblemBuilder::new("STRING");
    let square = builder.group_type("SQUARE", |t, []| (t * t, 2.0 * t, 2.0));
    let x: Vec<_> = (0..size).map(|j| builder.variable(&format!("X{j}")).bounds(0.0..=2.0).id()).collect();
    builder.objective("LIFT").linear(x[0], 1.0).constant(1.0).function(square, []);
    for (j, pair) in x.windows(2).enumerate() {
        builder
            .objective(&format!("PULL{j}"))
            .linear(pair[0], 1.0)
            .linear(pair[1], -1.0)
            .function(square, []);
        builder
            .objective(&format!("REST{j}"))
            .linear(pair[1], weight_of_floor)
            .constant(weight_of_floor)
            .function(square, []);
    }
    builder.build().unwrap()
}

#[test]
fn bounds_that_free_one_another_take_few_factorisations() {
    let (solution, _) = converged(&string(600, 0.0));
    assert_near(&solution.x[599..], &[1.0], 1e-2);
    assert!(solution.counts.factorizations < 100, "{:?}", solution.counts);
}

#[test]
fn a_large_and_well_conditioned_problem_is_never_factorised() {
    assert_eq!(converged(&string(1500, 3.0)).0.counts.factorizations, 0);
}

#[test]
fn steps_down_a_quartic_are_extended() {
    let (solution, trace) = converged(&curve(1e3, |t| (t.powi(4), 4.0 * t.powi(3), 12.0 * t * t)));
    assert!(trace.remarks.contains(&"extended") && solution.counts.iterations < 20, "{:?}", trace.remarks);
}

#[test]
fn steps_along_a_curved_valley_are_corrected() {
    let mut builder = ProblemBuilder::new("BANANA");
    let [x, y] = [("X", -2.0), ("Y", 4.0)].map(|(name, start)| builder.variable(name).start(start).id());
    let square = builder.group_type("SQUARE", |t, []| (t * t, 2.0 * t, 2.0));
    let squared = builder.element_type("SQUARED", |[v], []| (v * v, [2.0 * v], [[2.0]]));
    let xx = builder.element(squared, [x], []);
    builder.objective("WALLS").linear(y, 1.0).element(xx, -1.0).function(square, []).scale(1e-8);
    builder.objective("FLOOR").linear(x, 1.0).constant(1.0).function(square, []);
    let (problem, mut plain) = (builder.build().unwrap(), tuned());
    plain.lancelot.refinements = false;
    let (solution, trace) = converged(&problem);
    assert!(trace.remarks.contains(&"corrected"));
    assert!(solution.counts.iterations < traced(&problem, &plain).0.counts.iterations);
}

#[test]
fn a_steep_constraint_does_not_make_a_feasible_problem_look_infeasible() {
    let mut builder = ProblemBuilder::new("STEEP");
    let [x, y] = ["X", "Y"].map(|name| builder.variable(name).id());
    let held = builder.variable("HELD").bounds(0.0..).id();
    builder.objective("F").linear(x, 1.0).linear(held, 1e9);
    builder.equation("FAR").linear(x, 1.0).linear(y, 1.0).linear(held, -1e6).constant(1e5);
    builder.equation("LEVEL").linear(x, 1.0).linear(y, -1.0);
    assert_near(&converged(&builder.build().unwrap()).0.x, &[5e4, 5e4, 0.0], 1e-3);
}
