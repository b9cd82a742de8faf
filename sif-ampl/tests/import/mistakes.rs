//! Bad input gets a finding at its place.

use sif_ampl::Model;
use sif_model::DecodeOptions;

use crate::BALL;

/// The code and the text of each finding.
fn findings(text: &str) -> Vec<(&'static str, &str)> {
    let mut options = DecodeOptions::default();
    (options.limits.executed_cards, options.limits.entities) = (100_000, 100_000);
    let written =
        Model::read(text, &options).instantiate(&options).and_then(|it| it.cards("").map_err(|it| vec![*it]));
    written
        .err()
        .unwrap_or_default()
        .iter()
        .map(|finding| (finding.rule.code(), &text[finding.span.range()]))
        .collect()
}

#[test]
fn one_mistake_gives_one_finding_and_reading_goes_on() {
    let text = "var x; var y >= ; minimize f: 2 x; s.t. c: y + x >= 0; s.t. d: z = 0; call g();";
    let expected = [
        ("formula-syntax", ";"),
        ("formula-syntax", "x"),
        ("formula-name", "z"),
        ("formula-unsupported", "call"),
    ];
    assert_eq!(findings(text), expected);
}

#[test]
fn what_has_no_value_is_named() {
    assert_eq!(findings("var x{1..3}; minimize f: sum{i in 1..3} x[i+1];"), [("formula-value", "x[i+1]")]);
    assert_eq!(findings("param a; var x; minimize f: a*x;"), [("formula-value", "a")]);
    assert_eq!(findings("param a := 1;"), [("formula-value", "a")]);
}

#[test]
fn limits_hold() {
    let deep = format!("var x; minimize f: {}x{};", "(".repeat(5000), ")".repeat(5000));
    let models = [
        "var x{1..1e9};",
        "var x; minimize f: sum{i in 1..1e12} x;",
        "var x; repeat while 1 { let x := 1; }",
        "param a{i in 1..2} := a[3-i]; var x := a[1];",
        &deep,
    ];
    for model in models {
        assert_eq!(findings(model)[0].0, "formula-limit", "{model:.60}");
    }
}

#[test]
fn a_model_with_any_part_cut_out_is_read_to_an_end() {
    for start in 0..BALL.len() {
        let text = format!("{}{}", &BALL[..start], &BALL[BALL.len().min(start + 1 + start % 5)..]);
        assert!(findings(&text).iter().all(|(code, _)| code.starts_with("formula-")));
    }
}
