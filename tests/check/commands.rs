//! `eval`, `info`, `expand` and `explain`.

use serde_json::json;

use crate::{BANANA, json, scratch};

#[test]
fn eval_gives_values_and_derivatives_at_a_point() {
    let scratch = scratch();
    scratch.write("CROSSING.SIF", include_str!("../../examples/CROSSING.SIF"));
    scratch.write(
        "at.json",
        r#"{"x": {"X": 2}, "y": {"HYPERBOLA": 3}, "direction": {"Y": 1}, "status": "any"}"#,
    );
    let expected = json!({
        "name": "CROSSING", "objective": 0.0, "gradient": [0.0, 0.0],
        "variables": {"names": ["X", "Y"], "lower": [null, null], "upper": [null, null], "values": [2.0, 1.0]},
        "constraints": {"names": ["CIRCLE", "HYPERBOLA"], "lower": [0.0, 0.0], "upper": [0.0, 0.0], "values": [-20.0, -10.0], "multipliers": [0.0, 3.0]},
        "jacobian": {"rows": [0, 0, 1, 1], "columns": [0, 1, 0, 1], "values": [4.0, 2.0, 1.0, 2.0]},
        "hessian_product": [3.0, 0.0],
    });
    assert_eq!(json(&scratch.run("eval CROSSING --json --at at.json")), expected);
    assert_eq!(
        json(&scratch.run("eval CROSSING --json --start WEST"))["variables"]["values"],
        json!([-5.0, -1.0])
    );
    scratch.write("at.json", r#"{"y": {"CIRCEL": 2}}"#);
    scratch.run("eval CROSSING --at at.json").expect(2, "did you mean `CIRCLE`?");
}

#[test]
fn a_file_with_errors_is_not_evaluated() {
    let scratch = scratch();
    scratch.write("BAD.SIF", BANANA.replace("WALLS     XSQ ", "WALLS      XSQ"));
    assert_eq!(scratch.run("eval BAD --json").expect(2, "column-late").stdout, "");
}

#[test]
fn info_shows_the_problem_as_formulas() {
    let scratch = scratch();
    insta::assert_snapshot!(
        scratch.run("info BANANA").stdout + &scratch.run("info CHAIN --param N=2,LENGTH=3").stdout
    );
    let info = json(&scratch.run("info CHAIN --json"));
    assert_eq!(
        info["parameters"][0],
        json!({"name": "N", "integer": true, "value": 20.0, "offered": [4.0, 20.0, 1000.0]})
    );
    scratch.run("info CHAIN --param LENGHT=2").expect(2, "it has N, LENGTH. Did you mean `LENGTH`?");
}

#[test]
fn expand_gives_the_same_problem() {
    let scratch = scratch();
    scratch.write("FLAT.SIF", scratch.run("expand CHAIN --param N=7").stdout);
    assert!(!scratch.read("FLAT.SIF").contains("\n DO "));
    assert_eq!(json(&scratch.run("eval FLAT --json")), json(&scratch.run("eval CHAIN --json --param N=7")));
}

#[test]
fn explain_knows_codes_and_families() {
    let scratch = scratch();
    scratch.run("explain column-early").expect(0, "read as 1.2");
    scratch.run("explain derivative").expect(0, "derivative-mismatch (error)");
    scratch.run("explain column-erly").expect(2, "did you mean `column-early`?");
}

#[test]
fn the_rule_reference_is_up_to_date() {
    let written = scratch().run("explain --markdown").stdout;
    let committed = include_str!("../../docs/rules.md").replace("\r\n", "\n");
    assert!(written == committed, "run `sif-check explain --markdown > docs/rules.md`");
}

#[test]
fn the_walk_through_cards_by_hand_does_what_it_says() {
    let tutorial = include_str!("../../docs/cards-by-hand.md").replace("\r\n", "\n");
    let blocks: Vec<_> =
        tutorial.split("```text\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    let (mended, typed) = blocks.split_last().unwrap();
    let scratch = scratch();
    scratch.write("ENZYME.SIF", typed.join("\n"));
    scratch.run("--fix --unsafe-fixes ENZYME.SIF").expect(0, "no findings left");
    assert!(scratch.read("ENZYME.SIF").contains(mended), "{}", scratch.read("ENZYME.SIF"));
    scratch.run("info ENZYME.SIF").expect(0, "(8 * VMAX / (KM + 8) - 6.7)^2");
}

#[test]
fn completions_and_the_man_page_are_printed() {
    let scratch = scratch();
    scratch.run("--completions bash").expect(0, "--deny-warnings");
    scratch.run("--man").expect(0, ".TH sif-check");
}
