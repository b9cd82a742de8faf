//! Element and group functions, from cards to values.

mod evaluator;
mod expressions;
mod findings;
mod gfortran;
mod routines;

use sif_model::{DecodeOptions, Decoded, Derivatives, EvaluationError, Evaluator, Order, Problem, decode};
use sif_syntax::{Field, Tree, lay_out};

/// Lays out lines of fields parted by `|`. Four fields on an expression card end in field 7.
fn cards(text: &str) -> String {
    let card = |line: &str| {
        let fields: Vec<_> = line.split('|').collect();
        let has_expression =
            fields.len() == 4 && matches!(fields[0].trim_end_matches('+'), "A" | "I" | "E" | "F" | "G" | "H");
        let columns = if has_expression { &Field::OF_EXPRESSION[..] } else { &Field::OF_DATA[..] };
        if fields.len() == 1 {
            line.to_owned()
        } else {
            lay_out(columns.iter().copied().zip(fields)).unwrap()
        }
    };
    text.split(['\n', ';']).map(|line| card(line.trim()) + "\n").collect()
}

/// A problem whose objective is one element of `X` and `Y`, with the parameter `P` at 3.
fn file(temporaries: &str, function: &str, fortran: &str) -> String {
    cards(&format!(
        "NAME          TEST; VARIABLES; |X; |Y; GROUPS; N|COST
         ELEMENT TYPE; EV|KIND|X||Y; EP|KIND|P
         ELEMENT USES; T|ONE|KIND; V|ONE|X||X; V|ONE|Y||Y; P|ONE|P|3.0
         GROUP USES; E|COST|ONE; ENDATA
         ELEMENTS      TEST; TEMPORARIES; {temporaries}; INDIVIDUALS; T|KIND; {function}; ENDATA"
    )) + fortran
}

fn decoded(text: &str) -> Decoded {
    let mut options = DecodeOptions::default();
    options.limits.fortran_steps = 100_000;
    options.limits.call_depth = 4;
    decode(&Tree::parse(text), &options).unwrap()
}

/// The value, the gradient and the Hessian of the first element.
fn entries(text: &str, x: [f64; 2], derivatives: Derivatives) -> Result<[f64; 6], EvaluationError> {
    let decoded = decoded(text);
    assert!(!decoded.has_errors(), "{:#?}", decoded.findings);
    first_element(&decoded.problem, x, derivatives)
}

fn first_element(
    problem: &Problem,
    x: [f64; 2],
    derivatives: Derivatives,
) -> Result<[f64; 6], EvaluationError> {
    let mut evaluator = Evaluator::new(problem, derivatives);
    evaluator.evaluate(&x, Order::Hessian)?;
    let mut entries = [evaluator.element_value(0); 6];
    evaluator.element_gradient(0, &mut entries[1..]);
    evaluator.element_hessian(0, &mut entries[3..]);
    Ok(entries)
}

#[track_caller]
fn assert_close(found: &[f64], wanted: &[f64], tolerance: f64) {
    let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance * b.abs().max(1.0);
    assert!(
        found.len() == wanted.len() && found.iter().zip(wanted).all(is_close),
        "{found:?} is not {wanted:?}"
    );
}
