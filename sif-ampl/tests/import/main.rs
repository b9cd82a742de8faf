//! Models to cards, through the public interface.

mod files;
mod layout;
mod loops;
mod mistakes;
mod rewriting;
mod structure;
mod writer;

use sif_ampl::{Instance, Model};
use sif_model::{DecodeOptions, Derivatives, Evaluator, Order, Problem, decode};
use sif_syntax::Tree;

const BALL: &str = "param N := 20;
var x{1..N} >= 0.1, := 0.5;
minimize f: sum{i in 1..N-1} ((x[i] - x[i+1]^2)^2 + exp(-x[i]*x[i+1]));
subject to ball: sum{i in 1..N} x[i]^2 <= N/2;
";

fn with_size(size: Option<usize>) -> DecodeOptions {
    let mut options = DecodeOptions::default();
    options.parameters.extend(size.map(|size| ("N".to_owned(), size.to_string())));
    options
}

#[track_caller]
fn instance(model: &str, size: Option<usize>) -> Instance {
    Model::read(model, &with_size(size))
        .instantiate(&with_size(size))
        .unwrap_or_else(|all| panic!("{all:?}\n{model}"))
}

#[track_caller]
fn cards(model: &str) -> String {
    instance(model, None).cards("test").unwrap_or_else(|finding| panic!("{finding:?}\n{model}")).text
}

#[track_caller]
fn problem(cards: &str, size: Option<usize>) -> Problem {
    let decoded =
        decode(&Tree::parse(cards), &with_size(size)).unwrap_or_else(|error| panic!("{error}\n{cards}"));
    assert!(decoded.findings.is_empty(), "{:?}\n{cards}", decoded.findings);
    decoded.problem
}

/// Holds cards against the formulas themselves, both at a size.
#[track_caller]
fn assert_same(model: &str, cards: &str, size: Option<usize>) {
    let (instance, problem) = (instance(model, size), problem(cards, size));
    let near = |a: f64, b: f64| {
        assert!(a == b || (a - b).abs() < 1e-10 * (1.0 + b.abs()), "{a}, not {b}, at {size:?}\n{cards}")
    };
    let (variables, count) = (problem.variables(), instance.variables().len());
    assert_eq!(
        (problem.variable_count(), problem.constraint_count()),
        (count, instance.constraints().len()),
        "{cards}"
    );
    let x: Vec<_> = (0..count).map(|at| 0.3 + (at as f64 * 0.618).fract()).collect();
    let mut of_cards = x.clone();
    for (variable, &value) in instance.variables().iter().zip(&x) {
        let at = variables.names.iter().position(|name| name.as_str() == variable.sif_name).unwrap();
        near(variables.lower[at], variable.lower);
        near(variables.upper[at], variable.upper);
        if variable.lower != variable.upper {
            near(variables.start[at], variable.start);
        }
        of_cards[at] = value;
    }
    let (point, mut evaluator) =
        (instance.evaluate(&x).unwrap(), Evaluator::new(&problem, Derivatives::AsWritten));
    evaluator.evaluate(&of_cards, Order::Value).unwrap();
    let is_maximized = instance.objective().is_some_and(|objective| objective.is_maximized);
    near(evaluator.objective(), if is_maximized { -point.objective } else { point.objective });
    for (constraint, value) in instance.constraints().iter().zip(point.constraints) {
        let group =
            problem.groups().names.iter().position(|name| name.as_str() == constraint.sif_name).unwrap();
        let side = if constraint.lower.is_finite() { constraint.lower } else { constraint.upper };
        near(evaluator.group_values()[group], value - side);
    }
}
