//! The Levenberg-Marquardt method, on one small problem of each kind that it is made for.

use sif_model::ProblemBuilder;
use sif_solver::{Method, Solution, Status};

use crate::{assert_converged_to, assert_near, disc, observe, options, product, square, valley};

fn solve(builder: ProblemBuilder) -> Solution {
    observe(&builder.build().unwrap(), Method::Marquardt).0
}

#[test]
fn bends_its_steps_along_a_curved_valley() {
    let (solution, record) = observe(&valley().build().unwrap(), Method::Marquardt);
    assert_converged_to(&solution, &[1.0, 1.0]);
    assert!(solution.counts.iterations < 15 && record.remarks.contains(&"corrected"), "{:?}", record.remarks);
}

#[test]
fn fits_many_points_with_the_same_variables() {
    // Four waves, each with a height and a phase.
    let truth = [1.0, 0.3, -2.0, 0.1, 0.5, -0.2, 1.5, 0.4];
    let mut builder = ProblemBuilder::new("WAVES");
    let ids: Vec<_> = (0..8).map(|at| builder.variable(&format!("X{at}")).start(0.2).id()).collect();
    let squared = builder.group_type("SQUARED", |t, []| (t * t, 2.0 * t, 2.0));
    let wave = builder.element_type("WAVE", |[height, phase], [angle]| {
        let (sine, cosine) = (angle + phase).sin_cos();
        (height * sine, [sine, height * cosine], [[0.0, cosine], [cosine, -height * sine]])
    });
    for point in 0..300 {
        let angle = |k: usize| 0.021 * f64::from(point) * (k + 1) as f64;
        let waves = [0, 1, 2, 3].map(|k| builder.element(wave, [ids[2 * k], ids[2 * k + 1]], [angle(k)]));
        let measured: f64 = (0..4).map(|k| truth[2 * k] * (angle(k) + truth[2 * k + 1]).sin()).sum();
        let group = builder.objective(&format!("R{point}")).constant(measured).function(squared, []);
        waves.into_iter().fold(group, |group, wave| group.element(wave, 1.0));
    }
    assert_converged_to(&solve(builder), &truth);
}

#[test]
fn settles_in_a_valley_that_has_no_end() {
    // The least value, 0, is approached as y grows with x y = 1.
    let mut builder = ProblemBuilder::new("ENDLESS");
    let [x, y] = ["X", "Y"].map(|name| builder.variable(name).start(2.0).id());
    let (squared, xy) =
        (builder.group_type("SQUARED", |t, []| (t * t, 2.0 * t, 2.0)), product(&mut builder, [x, y]));
    builder.objective("CURVE").element(xy, 100.0).constant(100.0).function(squared, []);
    builder.objective("PULL").linear(x, 10.0).function(squared, []);
    let solution = solve(builder);
    assert_eq!(solution.status, Status::Converged);
    assert!(solution.counts.iterations < 100 && solution.x[1] < 5e3, "{solution:?}");
}

#[test]
fn each_group_and_element_gets_past_its_own_negative_curvature() {
    let mut builder = ProblemBuilder::new("WELLS");
    let well = |t: f64| (t.powi(4) - 2.0 * t * t, 4.0 * t.powi(3) - 4.0 * t, 12.0 * t * t - 4.0);
    let of_group = builder.group_type("WELL", move |t, []| well(t));
    let of_element = builder.element_type("WELL", move |[t], []| (well(t).0, [well(t).1], [[well(t).2]]));
    for at in 0..12 {
        let size = 3f64.powi(at);
        let [x, y] = ["X", "Y"].map(|name| builder.variable(&format!("{name}{at}")).start(0.1 / size).id());
        let element = builder.element(of_element, [y], []);
        builder.objective(&format!("G{at}")).linear(x, size).function(of_group, []);
        builder.objective(&format!("E{at}")).element(element, size);
    }
    let solution = solve(builder);
    assert_eq!(solution.status, Status::Converged);
    assert_near(&[solution.objective], &[-12.0 - (3f64.powi(12) - 1.0) / 2.0]);
    assert!(solution.counts.iterations < 80, "{solution:?}");
}

#[test]
fn multipliers_have_the_signs_of_the_lagrangian_also_when_maximising() {
    let mut options = options(Method::Marquardt);
    for (maximize, sign) in [(false, 1.0), (true, -1.0)] {
        options.maximize = maximize;
        let solution = sif_solver::solve(&disc(), &options).unwrap();
        assert_converged_to(&solution, &[-sign, -sign]);
        assert_near(&solution.y, &[0.5 * sign]);
    }
}

#[test]
fn keeps_to_bounds_and_fixed_values() {
    let mut builder = ProblemBuilder::new("BOXED");
    let x = builder.variable("X").bounds(..=0.5).start(-3.0).id();
    let (y, z) = (builder.variable("Y").id(), builder.variable("Z").bounds(2.0..=2.0).id());
    let (squared, x_squared) =
        (builder.group_type("SQUARED", |t, []| (t * t, 2.0 * t, 2.0)), square(&mut builder, x));
    builder.objective("FLOOR").linear(y, 1.0).element(x_squared, -1.0).function(squared, []);
    builder.objective("SLOPE").linear(x, 1.0).linear(z, -1.0).function(squared, []);
    assert_converged_to(&solve(builder), &[0.5, 0.25, 2.0]);
}

#[test]
fn tells_a_system_with_a_root_from_one_without() {
    for (constant, has_objective, status) in
        [(4.0, false, Status::Converged), (-4.0, false, Status::Infeasible), (-4.0, true, Status::Infeasible)]
    {
        let mut builder = ProblemBuilder::new("ROOT");
        let x = builder.variable("X").start(1.0).id();
        let x_squared = square(&mut builder, x);
        builder.equation("SQUARE").element(x_squared, 1.0).constant(constant);
        if has_objective {
            builder.objective("COST").linear(x, 1.0);
        }
        assert_eq!(solve(builder).status, status, "{constant}, {has_objective}");
    }
}

#[test]
fn says_when_a_group_is_too_wide_for_it_and_auto_passes_it_over() {
    let mut builder = ProblemBuilder::new("WIDE");
    let ids: Vec<_> = (0..30_000).map(|at| builder.variable(&format!("X{at}")).start(1.0).id()).collect();
    let squared = builder.group_type("SQUARED", |t, []| (t * t, 2.0 * t, 2.0));
    ids.iter().fold(builder.objective("SUM").function(squared, []), |sum, &id| sum.linear(id, 1.0));
    let problem = builder.build().unwrap();
    let (solution, _) = observe(&problem, Method::Marquardt);
    assert_eq!(solution.status, Status::Stalled);
    assert!(solution.message.unwrap().contains("too full"));
    assert_eq!(observe(&problem, Method::Auto).0.status, Status::Converged);
}

#[test]
fn a_problem_without_variables_is_solved_as_it_stands() {
    let mut builder = ProblemBuilder::new("EMPTY");
    builder.objective("COST").constant(-3.0);
    let solution = solve(builder);
    assert_eq!((solution.status, solution.objective), (Status::Converged, 3.0));
}

#[test]
fn a_least_squares_point_is_known_however_steep_the_residuals_are() {
    let mut builder = ProblemBuilder::new("STEEP");
    let x = builder.variable("X").id();
    for (name, constant) in [("A", 0.1), ("B", 0.2), ("C", 0.7)] {
        let x_squared = square(&mut builder, x);
        builder.equation(name).linear(x, 1e18).element(x_squared, 1.0).constant(constant);
    }
    let solution = solve(builder);
    assert_eq!(solution.status, Status::Infeasible, "{solution:?}");
    assert_near(&[solution.x[0] * 1e18], &[1.0 / 3.0]);
}
