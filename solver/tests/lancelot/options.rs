//! Every option solves a bound-constrained and a constrained problem, and changes how.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use sif_model::ProblemBuilder;
use sif_solver::lancelot::{LinearSolver, Preconditioner};
use sif_solver::{Options, Solution, Status, solve};

use crate::problems::{Trace, assert_near, carton, curve, job, traced, tuned, valleys};

/// Solves both problems, and checks the answers.
#[track_caller]
fn solve_both(options: &Options) -> [(Solution, Trace); 2] {
    let [bounded, constrained] = [valleys(), carton()].map(|problem| traced(&problem, options));
    assert_eq!([bounded.0.status, constrained.0.status], [Status::Converged; 2], "{options:?}");
    assert_near(&bounded.0.x, &solve(&valleys(), &tuned()).unwrap().x, 1e-4);
    assert_near(&constrained.0.x, &[2.0, 2.0, 1.0], 1e-3);
    assert_near(&constrained.0.y, &[1.0 / 6.0, 1.0 / 12.0, 0.0], 1e-3);
    [bounded, constrained]
}

/// With exact Hessians, unless the keywords say otherwise.
#[track_caller]
fn under(keywords: &str) -> [(Solution, Trace); 2] {
    solve_both(&job(&format!("EXACT-SECOND\n{keywords}")).options)
}

#[track_caller]
fn assert_all_take_their_own_path(choices: &[&str]) {
    let paths: Vec<_> =
        choices.iter().map(|keywords| under(keywords).map(|(_, trace)| trace.points)).collect();
    for (later, path) in paths.iter().enumerate() {
        let twin = paths[..later].iter().position(|earlier| earlier == path);
        assert_eq!(twin.map(|twin| choices[twin]), None, "{} has no effect of its own", choices[later]);
    }
}

#[test]
fn each_linear_solver_takes_its_own_path() {
    let solvers = ["CG-METHOD", "DIAGONAL", "BANDSOLVER 1", "BANDSOLVER 7", "EXPANDING", "MUNKSGAARD"];
    let factorizations = ["SCHNABEL", "GILL-MURRAY", "MULTIFRONTAL", "DIRECT-MODIFIED"];
    assert_all_take_their_own_path(&[&solvers[..], &factorizations].concat());
}

#[test]
fn each_source_of_derivatives_takes_its_own_path() {
    assert_all_take_their_own_path(&[
        "",
        "BFGS-APP",
        "DFP-APPR",
        "PSB-APPR",
        "SR1-APPR",
        "FINITE-DIFFERENCE",
    ]);
}

#[test]
fn each_way_through_the_subproblem_takes_its_own_path() {
    assert_all_take_their_own_path(&[
        "",
        "TWO-NORM",
        "INEXACT-CAUCHY",
        "SOLVE-BQP",
        "TWO-NORM\nINEXACT-CAUCHY",
    ]);
}

#[test]
fn each_scaling_takes_its_own_path() {
    assert_all_take_their_own_path(&["", "USE-SCALING", "USE-VARIABLE", "USE-CONSTRAINT"]);
}

#[test]
fn each_control_of_the_penalty_takes_its_own_path() {
    assert_all_take_their_own_path(&[
        "",
        "INITIAL-PENALTY 2",
        "DECREASE-PENALTY 1e-3",
        "FIRST-CONSTRAINT 1e-4",
        "FIRST-GRADIENT 1e-4",
    ]);
}

#[test]
fn second_names_and_defaults_change_nothing() {
    let path = |keywords| under(keywords).map(|(_, trace)| trace.points);
    assert_eq!(path("FULL-MATRIX"), path("GILL-MURRAY"));
    assert_eq!(path("MODIFIED-MA27"), path("SCHNABEL"));
    assert_eq!(path("INFINITY-NORM\nEXACT-CAUCHY\nBANDSOLVER 5\nTRUST-REGION-RADIUS -1"), path(""));
}

#[test]
fn the_refinements_and_the_automatic_solver_work_apart() {
    let (mut plain, mut refined) = (tuned(), job("").options);
    (plain.lancelot.refinements, refined.lancelot.refinements) = (false, true);
    assert_ne!(solve_both(&plain)[1].1.points, solve_both(&tuned())[1].1.points);
    assert_ne!(solve_both(&refined)[1].1.points, solve_both(&job("").options)[1].1.points);
}

#[test]
fn better_preconditioners_take_fewer_iterations_and_direct_solvers_none() {
    let work = |keywords| under(keywords)[0].0.counts;
    assert!(work("SCHNABEL").cg_iterations < work("CG-METHOD").cg_iterations);
    assert_eq!(work("CG-METHOD").factorizations, 0);
    for counts in ["MULTIFRONTAL", "DIRECT-MODIFIED"].map(work) {
        assert!(counts.cg_iterations == 0 && counts.factorizations > 0);
    }
}

#[test]
fn the_first_step_fills_the_region_that_was_asked_for() {
    let first_step = |shape: &str| {
        let [(_, trace), _] = under(&format!("{shape}\nTRUST-REGION-RADIUS 0.01"));
        trace.points[1]
            .iter()
            .zip(&trace.points[0])
            .map(|(after, before)| (after - before).abs())
            .collect::<Vec<_>>()
    };
    assert_near(&[first_step("INFINITY-NORM").into_iter().fold(0.0, f64::max)], &[0.01], 1e-12);
    assert_near(&[first_step("TWO-NORM").into_iter().fold(0.0, f64::hypot)], &[0.01], 1e-12);
}

#[test]
fn the_multifrontal_solver_leaves_a_saddle_that_the_gradient_does_not_see() {
    let mut builder = ProblemBuilder::new("SADDLE");
    let [x, y] = ["X", "Y"].map(|name| builder.variable(name).bounds(-2.0..=2.0).start(1.0).id());
    let z = builder.variable("Z").bounds(-2.0..=2.0).id();
    let square = builder.group_type("SQUARE", |t, []| (t * t, 2.0 * t, 2.0));
    for (name, variable, scale) in [("A", x, 1.0), ("B", y, 0.2), ("C", z, -1.0)] {
        builder.objective(name).linear(variable, 1.0).function(square, []).scale(scale);
    }
    let problem = builder.build().unwrap();
    let lowest =
        |keyword| solve(&problem, &job(&format!("{keyword}\nTRUST-REGION 10")).options).unwrap().objective;
    assert_near(&[lowest("DIRECT-MODIFIED"), lowest("MULTIFRONTAL")], &[0.0, -4.0], 1e-8);
}

#[test]
fn the_penalty_starts_where_asked_and_falls_as_far_as_asked() {
    assert_eq!(under("INITIAL-PENALTY 2")[1].1.penalties[0], 2.0);
    assert!(under("DECREASE-PENALTY 1e-3")[1].0.penalty.unwrap() < 1.001e-3);
    assert!(under("")[1].0.penalty.unwrap() > 1e-3);
}

#[test]
fn accuracies_are_met() {
    assert!(under("")[1].0.infeasibility > 1e-10);
    assert!(under("CONSTRAINT-ACCURACY 1e-10")[1].0.infeasibility <= 1e-10);
    let flat = curve(1.0, |t| (t.powi(4), 4.0 * t.powi(3), 12.0 * t * t));
    let optimality = |keywords| solve(&flat, &job(keywords).options).unwrap().optimality;
    assert!(optimality("") > 1e-7 && optimality("GRADIENT-ACCURACY 1e-10") <= 1e-10);
    assert!(optimality("GRADIENT-ACCURACY 0.5") <= 1e-4);
}

#[test]
fn the_iteration_limit_holds() {
    let solution = solve(&carton(), &job("MAXIMUM-NUMBER 3").options).unwrap();
    assert_eq!((solution.status, solution.counts.iterations), (Status::IterationLimit, 3));
}

#[test]
fn a_maximum_has_the_multipliers_of_the_objective_as_written() {
    let mut builder = ProblemBuilder::new("RAMP");
    let x = builder.variable("X").id();
    builder.objective("F").linear(x, 3.0);
    builder.constraint("RANGE", 0.0..=2.0).linear(x, 1.0);
    let solution = solve(&builder.build().unwrap(), &job("MAXIMIZER-SOUGHT").options).unwrap();
    assert_near(&[solution.objective, solution.y[0]], &[6.0, -3.0], 1e-4);
}

#[test]
fn a_users_preconditioner_is_called() {
    #[derive(Debug, Default)]
    struct BySize(AtomicUsize);
    impl Preconditioner for BySize {
        fn apply(&self, x: &[f64], _: &[bool], vector: &mut [f64]) {
            self.0.fetch_add(1, Ordering::Relaxed);
            vector.iter_mut().zip(x).for_each(|(entry, x)| *entry *= 1.0 + x * x);
        }
    }
    let (mut options, preconditioner) = (job("").options, Arc::new(BySize::default()));
    options.lancelot.linear_solver = LinearSolver::User(preconditioner.clone());
    let iterations: usize =
        solve_both(&options).iter().map(|(solution, _)| solution.counts.cg_iterations).sum();
    assert!(iterations > 0 && preconditioner.0.load(Ordering::Relaxed) == iterations);
}

#[test]
fn numbers_out_of_range_are_refused() {
    let mut options = tuned();
    options.lancelot.initial_radius = Some(f64::NAN);
    let error = solve(&carton(), &options).unwrap_err();
    assert_eq!(error.to_string(), "the initial radius must be a positive number, not NaN");
}

#[test]
fn a_diagonal_that_spoils_the_conditioning_is_dropped() {
    // The controls have far smaller diagonal entries than the states that they drive.
    let (mut builder, steps) = (ProblemBuilder::new("STEER"), 200.0);
    let squared = builder.group_type("SQUARED", |t, []| (t * t, 2.0 * t, 2.0));
    let mut last = builder.variable("X0").bounds(1.0..=1.0).start(1.0).id();
    for step in 1..=steps as usize {
        let (x, u) = (builder.variable(&format!("X{step}")).id(), builder.variable(&format!("U{step}")).id());
        builder.equation(&format!("S{step}")).linear(x, steps - 1.0).linear(last, -steps).linear(u, -1.0);
        for (name, variable) in [("GX", x), ("GU", u)] {
            builder
                .objective(&format!("{name}{step}"))
                .linear(variable, 1.0)
                .function(squared, [])
                .scale(steps);
        }
        last = x;
    }
    let problem = builder.build().unwrap();
    let [diagonal, plain] = ["DIAGONAL-PRECONDITIONED-CG", "CG-METHOD-USED"]
        .map(|keyword| solve(&problem, &job(&format!("EXACT-SECOND\n{keyword}")).options).unwrap());
    assert_eq!([diagonal.status, plain.status], [Status::Converged; 2]);
    assert!(
        diagonal.counts.cg_iterations < 3 * plain.counts.cg_iterations,
        "{:?}",
        [diagonal.counts, plain.counts]
    );
}
