//! `sif-check import`.

use crate::{json, scratch};

const BALL: &str = include_str!("../../examples/ball.mod");

#[test]
fn imported_cards_have_no_finding_and_take_parameters() {
    let scratch = scratch();
    scratch.write("ball.mod", BALL);
    scratch.write("BALL.SIF", &scratch.run("import ball.mod").expect(0, "NAME          BALL").stdout);
    assert_eq!(json(&scratch.run("--format json BALL.SIF")), serde_json::json!([]));
    let larger = json(&scratch.run("eval BALL.SIF --json --param N=30"));
    assert_eq!(larger["variables"]["names"][29], "X30");
    assert_eq!(larger["constraints"]["values"][0], 30.0 * 0.25 - 15.0);
}

#[test]
fn options_set_the_name_and_the_parameters() {
    let scratch = scratch();
    scratch.write("ball.mod", BALL);
    let written = scratch.run("import ball.mod --name big --param N=300");
    written
        .expect(0, "NAME          BIG")
        .expect(0, "*> param N := 300;")
        .expect(0, " IE N                   300");
    scratch.run("import ball.mod --param M=3").expect(2, "no scalar parameter `M`");
    scratch.run("import ball.mod --start OTHER").expect(2, "no vectors");
}

#[test]
fn a_mistake_is_shown_at_its_line_and_nothing_is_written() {
    let scratch = scratch();
    scratch.write("ball.mod", BALL.replace("exp(", "Normal("));
    let refused = scratch.run("import ball.mod");
    refused.expect(1, "ball.mod:3").expect(1, "`Normal` is not supported");
    assert_eq!(refused.stdout, "");
}
