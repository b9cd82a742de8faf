//! What a result holds beside its point, whichever method found it.

use sif_model::{Cancel, ProblemBuilder};
use sif_solver::{Certificate, Iteration, Method, Observer, Solver, Status, Stop, solve};

use super::{assert_near, disc, options, square, valley};

const METHODS: [Method; 4] = [Method::Auto, Method::Lancelot, Method::InteriorPoint, Method::Marquardt];

#[test]
fn the_bounds_multipliers_balance_the_gradient() {
    let mut builder = ProblemBuilder::new("BOX");
    let [low, high, free] = ["L", "H", "F"].map(|name| builder.variable(name).bounds(-1.0..=1.0).id());
    let squared = square(&mut builder, free);
    builder.objective("F").linear(low, 2.0).linear(high, -3.0).element(squared, 1.0);
    let problem = builder.build().unwrap();
    for method in METHODS {
        let solution = solve(&problem, &options(method)).unwrap();
        assert_near(&solution.z, &[-2.0, 3.0, 0.0]);
        assert_eq!((solution.z[2], solution.violation_effect), (0.0, None));
    }
}

#[test]
fn an_infeasible_verdict_marks_the_constraint_and_the_bound_in_conflict() {
    let mut builder = ProblemBuilder::new("CONFLICT");
    let (x, other) = (builder.variable("X").bounds(2.0..).id(), builder.variable("OTHER").id());
    let squared = square(&mut builder, x);
    builder.constraint("SMALL", ..=1.0).element(squared, 1.0);
    builder.constraint("EASY", ..=1.0).linear(other, 1.0);
    let solution = solve(&builder.build().unwrap(), &options(Method::Auto)).unwrap();
    let Some(Certificate::Infeasible { y, z, .. }) = &solution.certificate else { panic!("{solution:?}") };
    assert_near(y, &[3.0, 0.0]);
    assert_near(z, &[-12.0, 0.0]);
}

#[test]
fn an_unbounded_verdict_has_its_direction() {
    let mut builder = ProblemBuilder::new("RAY");
    let (x, y) = (builder.variable("X").id(), builder.variable("Y").start(1.0).id());
    let squared = square(&mut builder, y);
    builder.objective("F").linear(x, 1.0).element(squared, 1.0);
    let solution = solve(&builder.build().unwrap(), &options(Method::Auto)).unwrap();
    let Some(Certificate::Unbounded { direction, .. }) = &solution.certificate else {
        panic!("{solution:?}")
    };
    assert_near(direction, &[-1.0, 0.0]);
}

#[derive(Default)]
struct Totals {
    started: Method,
    seen: Vec<(Method, usize)>,
}

impl Observer for Totals {
    fn method_started(&mut self, method: Method, _: &str) {
        self.started = method;
    }

    fn iteration(&mut self, iteration: &Iteration<'_>) {
        assert_eq!(iteration.method, self.started);
        self.seen.push((iteration.method, iteration.total));
    }
}

#[test]
fn iterations_are_counted_across_methods() {
    let mut builder = valley();
    let x = builder.variable("Z").start(1.0).id();
    let squared = square(&mut builder, x);
    builder.constraint("NEVER", ..=-1.0).element(squared, 1.0);
    let (problem, mut totals) = (builder.build().unwrap(), Totals::default());
    let solution = Solver::new(&problem, &options(Method::Auto)).solve(&mut totals).unwrap();
    assert!(totals.seen.is_sorted_by_key(|&(_, total)| total));
    assert!(totals.seen.iter().any(|&(method, _)| method != totals.seen[0].0));
    let last = totals.seen.last().unwrap().1;
    assert!((last..=last + 1).contains(&solution.counts.iterations), "{last}: {:?}", solution.counts);
}

struct Canceller(Cancel);

impl Observer for Canceller {
    fn iteration(&mut self, iteration: &Iteration<'_>) {
        if iteration.number == 1 {
            self.0.cancel();
        }
    }
}

#[test]
fn a_cancelled_solve_reports_the_values_at_its_point() {
    for method in METHODS {
        let (problem, options, cancel) = (disc(), options(method), Cancel::default());
        let solver = Solver::new(&problem, &options).stop(Stop::new(cancel.clone(), None));
        let solution = solver.solve(&mut Canceller(cancel)).unwrap();
        assert_eq!(solution.status, Status::Cancelled);
        let value = solution.x[0].powi(2) + solution.x[1].powi(2);
        assert_near(&solution.constraints, &[value]);
        assert_near(&[solution.infeasibility], &[(value - 2.0).max(0.0)]);
    }
}
