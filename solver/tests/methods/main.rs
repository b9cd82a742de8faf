//! The methods behind `auto`, on small problems that are built from closures.

mod convex;
mod interior_point;
mod marquardt;
mod results;
mod second_order;

use sif_model::builder::{ElementId, VariableId};
use sif_model::{Problem, ProblemBuilder};
use sif_solver::{Iteration, Method, Observer, Options, Solution, Solver, Status};

fn options(method: Method) -> Options {
    let mut options = Options::default();
    options.method = method;
    options
}

#[track_caller]
fn assert_near(got: &[f64], wanted: &[f64]) {
    assert!(
        got.len() == wanted.len() && got.iter().zip(wanted).all(|(got, wanted)| (got - wanted).abs() < 1e-4),
        "{got:?}, not {wanted:?}"
    );
}

#[track_caller]
fn assert_converged_to(solution: &Solution, x: &[f64]) {
    assert_eq!(solution.status, Status::Converged, "{solution:?}");
    assert_near(&solution.x, x);
}

fn square(builder: &mut ProblemBuilder, variable: VariableId) -> ElementId {
    let name = format!("SQ{}", variable.index());
    let kind = builder.element_type(&name, |[v], []| (v * v, [2.0 * v], [[2.0]]));
    builder.element(kind, [variable], [])
}

fn product(builder: &mut ProblemBuilder, variables: [VariableId; 2]) -> ElementId {
    let kind = builder.element_type("PRODUCT", |[u, v], []| (u * v, [v, u], [[0.0, 1.0], [1.0, 0.0]]));
    builder.element(kind, variables, [])
}

fn valley() -> ProblemBuilder {
    let mut builder = ProblemBuilder::new("VALLEY");
    let (x, y) = (builder.variable("X").start(-1.2).id(), builder.variable("Y").start(1.0).id());
    let x_squared = square(&mut builder, x);
    let squared = builder.group_type("SQUARED", |t, []| (t * t, 2.0 * t, 2.0));
    builder.objective("FLOOR").linear(y, 1.0).element(x_squared, -1.0).function(squared, []).scale(0.01);
    builder.objective("SLOPE").linear(x, 1.0).constant(1.0).function(squared, []);
    builder
}

/// `x + y` on the disc of radius `√2`.
fn disc() -> Problem {
    let mut builder = ProblemBuilder::new("DISC");
    let (x, y) = (builder.variable("X").start(3.0).id(), builder.variable("Y").id());
    let (x_squared, y_squared) = (square(&mut builder, x), square(&mut builder, y));
    builder.objective("SUM").linear(x, 1.0).linear(y, 1.0);
    builder.constraint("DISC", ..=2.0).element(x_squared, 1.0).element(y_squared, 1.0);
    builder.build().unwrap()
}

#[derive(Default)]
struct Record {
    reasons: Vec<(Method, String)>,
    notes: Vec<String>,
    remarks: Vec<&'static str>,
}

impl Observer for Record {
    fn method_started(&mut self, method: Method, reason: &str) {
        self.reasons.push((method, reason.into()));
    }

    fn iteration(&mut self, iteration: &Iteration<'_>) {
        self.remarks.push(iteration.remark);
    }

    fn note(&mut self, text: &str) {
        self.notes.push(text.into());
    }
}

fn observe(problem: &Problem, method: Method) -> (Solution, Record) {
    let mut record = Record::default();
    (Solver::new(problem, &options(method)).solve(&mut record).unwrap(), record)
}
