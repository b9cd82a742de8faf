//! `sif-check cards`.

use crate::{Scratch, json, scratch};

const BALL: &str = include_str!("../../examples/ball.mod");

/// A folder with the imported ball, after one replacement in it.
fn imported(old: &str, new: &str) -> Scratch {
    let scratch = scratch();
    scratch.write("ball.mod", BALL);
    scratch.write("BALL.SIF", scratch.run("import ball.mod").stdout.replacen(old, new, 1));
    scratch
}

#[test]
fn stale_cards_are_written_again_in_place() {
    let scratch = imported("N/2", "N/4");
    scratch.run("BALL.SIF").expect(0, "formula-mismatch");
    scratch.run("cards --diff BALL.SIF").expect(1, "+ RM RN/4");
    scratch.run("cards BALL.SIF").expect(0, "the cards were written");
    assert_eq!(json(&scratch.run("--format json BALL.SIF")), serde_json::json!([]));
    scratch.run("cards BALL.SIF").expect(0, "up to date");
}

#[test]
fn edits_by_hand_are_named_and_replaced_only_by_force() {
    let scratch = imported("'DEFAULT' 0.1", "'DEFAULT' 0.2");
    let lower = || json(&scratch.run("eval BALL.SIF --json"))["variables"]["lower"][0].clone();
    scratch.run("cards BALL.SIF").expect(1, "would lose cards that were edited by hand").expect(1, "0.2");
    assert_eq!(lower(), 0.2);
    scratch.run("cards --force BALL.SIF").expect(0, "loses");
    assert_eq!(lower(), 0.1);
}

#[test]
fn files_without_sound_formulas_are_refused() {
    let scratch = imported("exp(", "exq(");
    scratch.run("cards BALL.SIF").expect(1, "did you mean `exp`");
    scratch.run("cards BANANA.SIF").expect(2, "has no formulas");
    scratch.run("cards ball.mod").expect(2, "sif-check import");
}

#[test]
fn a_size_that_is_lost_is_reported_on_import() {
    let scratch = scratch();
    scratch.write("m.mod", "param N := 3;\nvar x{1..N};\nminimize f: prod{i in 1..N} x[i];\n");
    scratch.run("import m.mod").expect(0, "m.mod:3").expect(0, "`N` cannot be set on the cards");
}

#[test]
fn info_shows_integer_variables_and_scales() {
    let scratch = scratch();
    let variables = "    X         'INTEGER'\n    Y         'SCALE'   10.0\n";
    scratch.write("I.SIF", format!("NAME          I\nVARIABLES\n{variables}ENDATA\n"));
    scratch.run("info I.SIF").expect(0, "X >= 0    from 0.0, integer\n").expect(0, "from 0.0, scale 10.0");
}
