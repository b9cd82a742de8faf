//! `.nl` files as input. `nl/mixed.nl` and `nl/switch.nl` are what Pyomo 6 wrote for `nl/write.py`.

use serde_json::Value;

use crate::{Scratch, json, scratch};

const MIXED: &str = include_str!("nl/mixed.nl");

fn mixed() -> Scratch {
    let scratch = scratch();
    scratch.write("mixed.nl", MIXED);
    scratch.write("mixed.row", include_str!("nl/mixed.row"));
    scratch.write("mixed.col", include_str!("nl/mixed.col"));
    scratch
}

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|it| it.as_f64().unwrap_or(f64::INFINITY)).collect()
}

#[test]
fn a_file_of_pyomo_keeps_its_names_kinds_and_values() {
    let scratch = mixed();
    scratch
        .run("import mixed.nl")
        .expect(0, "*> var n integer, >= 1, <= 3, := 2;")
        .expect(0, "*> var flow_b_c_2 >= 0;  # flow[b c,2]")
        .expect(0, "*> var b binary;")
        .expect(0, "*> var k integer, >= 0, <= 5;")
        .expect(0, "*> subject to d_a: flow_a_1 + 2 * flow_a_2 + k >= 3;  # d[a]");
    let (point, shared) = (json(&scratch.run("eval mixed.nl --json")), 1f64.exp() + 3.0);
    assert!((point["model_objective"].as_f64().unwrap() - (7.0 - shared * shared)).abs() < 1e-12);
    let room = |side: &str| -> Vec<_> {
        let values = numbers(&point["constraints"]["values"]).into_iter();
        values.zip(numbers(&point["constraints"][side])).map(|(value, bound)| (value - bound).abs()).collect()
    };
    assert!((room("lower")[0] - (shared + 4.0 - 1.0)).abs() < 1e-12 && room("lower")[1..] == [0.0, 3.0, 3.0]);
    assert!((room("upper")[0] - (40.0 - shared - 4.0)).abs() < 1e-12);
}

#[test]
fn complementarity_is_read() {
    let scratch = scratch();
    scratch.write("switch.nl", include_str!("nl/switch.nl"));
    scratch.run("import switch.nl").expect(0, ">= 0 complements ");
}

#[test]
fn what_is_exported_is_read_back() {
    let scratch = scratch();
    scratch.run("export CHAIN --to nl --out chain.nl --names").expect(0, "");
    let [cards, nl] =
        ["CHAIN.SIF", "chain.nl"].map(|file| json(&scratch.run(&format!("eval {file} --json"))));
    assert_eq!(cards["variables"], nl["variables"]);
    let near = |a: &Value, b: &Value| numbers(a).iter().zip(numbers(b)).all(|(a, b)| (a - b).abs() < 1e-9);
    assert!(near(&cards["gradient"], &nl["gradient"]));
    assert!(near(&cards["constraints"]["values"], &nl["constraints"]["values"]));
}

#[test]
fn what_cannot_be_read_is_named_at_its_line() {
    let scratch = mixed();
    let cases = [
        (MIXED.replace("o44", "o74"), "mixed.nl:14:1", "`alldiff`"),
        (MIXED.replace("v1\t", "v77\t"), "mixed.nl:17:1", "there is no variable 77"),
        (MIXED.replace("scaling_factor", "sosno"), "mixed.nl:11:1", "special ordered sets"),
        (MIXED.replace("C2\t", "L0\t"), "mixed.nl:", "logical constraints"),
        (MIXED.replacen(" 10 4", " 99999999999 4", 1), "mixed.nl:2:1", "cut short"),
        (MIXED[..MIXED.find("G0").unwrap()].to_owned(), "mixed.nl:", "a `J` or `G` segment is missing"),
        (MIXED.replacen('g', "b", 1) + "\0\x01", "mixed.nl:1:1", "is binary"),
    ];
    for (text, place, cause) in cases {
        scratch.write("mixed.nl", text);
        scratch.run("import mixed.nl").expect(1, place).expect(1, cause);
    }
    scratch.write("mixed.nl", MIXED);
    scratch.write("mixed.col", "x\n");
    scratch.run("mixed.nl").expect(1, "the `.col` file is of another problem");
}
