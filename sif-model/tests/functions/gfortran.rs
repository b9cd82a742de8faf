//! Values that gfortran gives, as `gfortran/record.py` has noted them.

use sif_model::Derivatives::{AsWritten, Exact};
use sif_model::calculus::{Calculus, Entry};
use sif_model::{Evaluator, Order};
use sif_syntax::Tree;

use super::routines::{calling, source};
use super::{assert_close, decoded, entries, file};

const POINT: [f64; 2] = [0.6, 0.7];

fn cases(text: &str) -> impl Iterator<Item = (&str, Vec<f64>)> {
    let cases = text.lines().map(|line| line.split_once(" => ").expect("a recorded case"));
    cases.map(|(code, numbers)| (code, numbers.split(' ').map(|number| number.parse().unwrap()).collect()))
}

fn expressions() -> impl Iterator<Item = (&'static str, Vec<f64>)> {
    cases(include_str!("gfortran/expressions.txt"))
}

fn on_card(expression: &str) -> String {
    file("", &format!("F|||{expression}"), "")
}

/// The value to 14 digits, and the derivatives as far as differences have given them.
#[track_caller]
fn assert_agrees(case: &str, text: &str, wanted: &[f64], derivatives: sif_model::Derivatives) {
    let found = entries(text, POINT, derivatives).unwrap();
    let size = wanted.iter().fold(0.0, |size, entry| entry.abs().max(size));
    let tolerances = [1e-14 * wanted[0].abs()].into_iter().chain([1e-9 * size; 5]);
    let agrees = found.iter().zip(wanted).zip(tolerances).all(|((a, b), most)| (a - b).abs() <= most);
    assert!(agrees, "{case}: {found:?} is not {wanted:?}\n{text}");
}

#[test]
fn intrinsics_on_cards() {
    for (expression, wanted) in expressions() {
        assert_agrees(expression, &on_card(expression), &wanted, Exact);
    }
}

#[test]
fn intrinsics_in_routines() {
    for (expression, wanted) in expressions() {
        assert_agrees(expression, &calling(&format!("Q = {expression}")), &wanted, Exact);
    }
}

#[test]
fn written_cards_give_the_derivatives_of_intrinsics() {
    // At such arguments, a written recurrence cancels and a written coefficient overflows.
    let is_extreme = |expression: &str| ["1D6", "1D100", "D308"].iter().any(|size| expression.contains(size));
    for (expression, wanted) in expressions().filter(|case| case.1.len() > 1 && !is_extreme(case.0)) {
        let mut text = on_card(expression);
        let problem = decoded(&text).problem;
        let calculus = Calculus::of_element(&problem.element_types()[0]).unwrap();
        let all: Vec<_> = Entry::all(2, Order::Hessian).skip(1).collect();
        for edit in calculus.write(&Tree::parse(text.clone()), &all).expect(expression).iter().rev() {
            text.replace_range(edit.span.range(), &edit.text);
        }
        assert!(text.contains("\n H "), "{text}");
        assert_agrees(expression, &text, &wanted, AsWritten);
    }
}

#[test]
fn routines() {
    for (body, wanted) in cases(include_str!("gfortran/routines.txt")) {
        assert_agrees(body, &calling(&format!("DOUBLE PRECISION X, Y; {body}")), &wanted, Exact);
    }
}

#[test]
fn a_card_passes_an_intrinsic_that_an_m_card_names() {
    let routine = source("FUNCTION Q(F, T); Q = F(T); END");
    let text = file("R|Q; F|Q; M|DSIN", "F|||Q(DSIN, X) + DSIN(Y)", &routine);
    let ([x, y], [sin_x, sin_y]) = (POINT, POINT.map(f64::sin));
    assert_agrees("DSIN", &text, &[sin_x + sin_y, x.cos(), y.cos(), -sin_x, 0.0, -sin_y], Exact);
}

#[test]
fn asking_for_a_type_reads_no_value() {
    let text = file("R|EPS", "A|EPS||EPSILON(EPS); F|||EPS", "");
    assert_agrees("EPSILON", &text, &[f64::EPSILON], Exact);
}

#[test]
fn wrong_arguments_are_refused() {
    for (expression, words) in [
        ("GAMMA(3)", "an integer, where `GAMMA` needs a real"),
        ("BESSEL_JN(X, Y)", "a real, where `BESSEL_JN` needs an integer"),
        ("BESSEL_YN(2000000000, Y)", "from 0 to 1000"),
        ("MERGE(X, 0, X > Y)", "an integer, where `MERGE` needs a real"),
        ("MERGE(X, Y, 1)", "needs a logical"),
        ("MERGE(X, Y)", "three arguments, not 2"),
        ("EPSILON(1)", "needs a real"),
        ("ABS(X > Y)", "this is a logical"),
        ("MODULO(1, 0)", "divided by zero"),
    ] {
        let findings = decoded(&on_card(expression)).findings;
        assert!(findings.iter().any(|finding| finding.message.contains(words)), "{expression}: {findings:?}");
    }
}

#[test]
fn whole_files() {
    for (text, x, wanted) in [
        (include_str!("files/erfc-scaled.SIF"), 1.0, 0.427_583_576_155_807),
        (include_str!("files/COMMON.SIF"), 1.5, 7.0),
        (include_str!("files/INTRINSIC.SIF"), 1.5, 0.997_494_986_604_054_4),
    ] {
        let decoded = decoded(text);
        assert!(!decoded.has_errors(), "{:#?}", decoded.findings);
        let mut evaluator = Evaluator::new(&decoded.problem, AsWritten);
        evaluator.evaluate(&[x], Order::Value).unwrap();
        assert_close(evaluator.group_values(), &[wanted], 1e-15);
    }
}
