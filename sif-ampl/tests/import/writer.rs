//! Faults that cards once had, and what the writer says of its own limits.

use sif_model::{DecodeOptions, Derivatives, Evaluator, Order, decode};
use sif_syntax::Tree;

use crate::{assert_same, cards, instance, problem};

/// The code of each warning, with the text that it stands on.
fn warnings(model: &str) -> Vec<(&'static str, &str)> {
    let cards = instance(model, None).cards("test").unwrap();
    cards.warnings().iter().map(|finding| (finding.rule.code(), &model[finding.span.range()])).collect()
}

fn variable_names(model: &str) -> Vec<String> {
    assert_same(model, &cards(model), None);
    instance(model, None).variables().iter().map(|variable| variable.sif_name.clone()).collect()
}

#[test]
fn a_group_whose_name_fills_its_field_keeps_its_first_term() {
    let model = "set S := {'a', 'b'}; var x{S} >= 1; minimize whole_bill: sum{s in S} x[s];
                 s.t. need{t in {'north'}}: sum{s in S} x[s] >= 1;";
    assert_eq!(problem(&cards(model), None).groups().linear.entries().len(), 4);
}

#[test]
fn what_cannot_be_compared_near_the_start_is_compared_elsewhere_or_named() {
    for formula in ["log(x - 1000)", "sqrt(-x)", "acos(x)", "x + 1e13"] {
        assert_eq!(warnings(&format!("var x := 2; minimize f: {formula};")), [], "{formula}");
    }
    let [(code, text)] = warnings("var x; s.t. c{i in 1..3}: log(-1 - x^2) <= i;")[..] else { panic!() };
    assert!(code == "formula-unchecked" && text.starts_with("s.t. c"));
}

#[test]
fn powers_of_zero_and_one_have_finite_derivatives_at_zero() {
    for term in [
        "x[1]^i",
        "sin((i*x[i])^(i-1))",
        "(x[1] + x[2])^(N-i)",
        "(sum{j in 1..N} x[j]^i - i)^2",
        "sin(sum{j in 1..N} x[j]^i)",
    ] {
        let model = format!("param N := 4; var x{{0..N}}; minimize f: sum{{i in 1..N}} {term};");
        let cards = cards(&model);
        assert_same(&model, &cards, Some(7));
        let problem = problem(&cards, None);
        let (mut evaluator, mut product) = (Evaluator::new(&problem, Derivatives::AsWritten), [0.0; 5]);
        evaluator.evaluate(&[0.0; 5], Order::Hessian).unwrap();
        evaluator.hessian_product(&vec![1.0; problem.group_count()], &[1.0; 5], &mut product);
        assert!(product.iter().all(|entry| entry.is_finite()), "{cards}");
    }
}

#[test]
fn a_sum_without_members_declares_no_element() {
    let model = "param N := 4; var x{1..N}; minimize f: sum{i in 3..N/2} 2*sin(x[1]) + x[2];";
    assert_eq!(problem(&cards(model), None).element_count(), 0);
    assert_same(model, &cards(model), Some(9));
}

#[test]
fn rounding_needs_no_function_that_gives_an_integer() {
    let model = "var x; var y; minimize f: x*ceil(3*x) + floor(-5*x)/floor(y + 7) + ceil(-4*y) + floor(4*y);";
    let cards = cards(model);
    assert_same(model, &cards, None);
    assert!(!cards.contains("CEILING(") && !cards.contains("FLOOR("), "{cards}");
}

#[test]
fn long_subscripts_are_abbreviated_and_then_numbered() {
    let names = variable_names("var ship{{'Boston', 'Bost'}, {'depot_north', 'depot_south'}};");
    assert_eq!(names, ["SH.BOS,NOR", "SH.BOS,SOU", "SH.BOT,NOR", "SH.BOT,SOU"]);
    let names = variable_names("set S := {'NewYork'}; var flow_in{S}; var flow_out{S};");
    assert_eq!(names, ["FL.NEWYORK", "FT.NEWYORK"]);
    let names = variable_names("set S := {'one', 'two'}; var supply{S, S, S, S, S};");
    assert_eq!(names[16], "SUPPLY#17");
}

#[test]
fn sizes_last_through_commands_and_short_lists() {
    for commands in [
        "for {i in {0, N}} fix u[i,0] := i;",
        "fix{i in {0, 1, N-1, N}, j in 0..N} u[i,j] := j;",
        "for {i in 0..N} {fix u[i,0] := 0; fix u[i,N] := 1; let u[i,1] := 2;}",
        "for {i in 0..N} {let u[i,0] := 1; let u[0,i] := 2;}",
        "for {i in 0..N} if i < 2 then fix u[i,0] := 3; else let u[i,0] := i;",
        "fix u[0,0]; let u[N,N] := 5; fix u[N,N];",
    ] {
        let model = format!("param N := 5; var u{{0..N, 0..N}} := 0.5; minimize f: u[1,1]; {commands}");
        assert_eq!(warnings(&model), [], "{commands}");
        [3, 5, 8].into_iter().for_each(|size| assert_same(&model, &cards(&model), Some(size)));
    }
}

#[test]
fn a_fixed_variable_gets_no_start_card() {
    for commands in ["fix x := 3;", "let x := 3; fix x;"] {
        let cards = cards(&format!("var x; minimize f: x^2; {commands}"));
        assert!(cards.contains(" FX ") && !cards.contains("START POINT"), "{cards}");
    }
}

#[test]
fn a_size_that_is_lost_is_reported_at_its_cause() {
    let model = |rest: &str| format!("param N := 4; var x{{1..N}};\n{rest}");
    for (rest, cause) in [
        ("minimize f: x[1]; s.t. c: prod{i in 1..N} x[i] = 1;", "prod"),
        ("minimize f: x[1]; for {i in 2..N} let x[i] := x[i-1] + 1;", "x[i]"),
        ("var y{1..N, 1..2, 1..2, 1..2};", "var y"),
    ] {
        let model = model(rest);
        let [(code, text)] = warnings(&model)[..] else { panic!("{rest}") };
        assert!(code == "formula-size-fixed" && text.contains(cause), "{rest}: {text}");
    }
    assert_eq!(
        warnings("param n; param a{1..n}; var x{i in 1..n} := a[i]; data; param n := 1; param a := 1 5;"),
        []
    );
}

#[test]
fn a_size_below_the_least_on_its_card_is_refused() {
    let cards = cards("param N := 4; var x{1..N}; minimize f: sum{i in 1..2 union N-1..N} x[i];");
    let mut options = DecodeOptions::default();
    options.parameters.push(("N".to_owned(), "3".to_owned()));
    let error = decode(&Tree::parse(cards), &options).unwrap_err();
    assert!(error.to_string().contains("at least 4"), "{error}");
}
