//! A file is solved as its writer meant it: MPS by its own rules, in its own sense, with integers relaxed.

use serde_json::{Value, json};

use crate::Scratch;

#[track_caller]
fn assert_near(found: &Value, expected: f64) {
    assert!(found.as_f64().is_some_and(|found| (found - expected).abs() < 1e-4), "{found}, not {expected}");
}

#[test]
fn each_file_has_the_optimum_that_other_solvers_find() {
    for (file, optimum, warnings) in [
        ("extra-n-row.mps", -4.0, None),
        ("up-zero.mps", 0.0, None),
        ("qmatrix.qps", -3.0, None),
        ("range-on-equality.mps", -5.0, None),
        ("marker-default-bound.mps", -1.0, Some("solve-relaxed")),
        ("sense-comment.mps", 0.0, Some("mps-sense-comment")),
        ("objsense.mps", 4.0, None),
        ("bv-bound.mps", -1.0, Some("solve-relaxed")),
        ("name-column.mps", -4.0, None),
        ("free-format.mps", -4.0, None),
        ("qcmatrix-fix.qps", -1.1861407, None),
        ("fix-garbles-free.mps", -7.0, None),
        ("FREEEXPR.SIF", 0.0, None),
        ("FREECOMM.SIF", 4.0, None),
        ("ZEROONE.SIF", -5.0, Some("solve-relaxed")),
    ] {
        let result = &Scratch::with_cases(&[file]).run(&format!("{file} --json")).expect(0, "").json()[0];
        let objective = result["objective"].as_f64().unwrap();
        assert!((objective - optimum).abs() < 1e-4, "{file}: {objective}");
        if let Some(code) = warnings {
            assert_eq!(result["warnings"][0]["code"], code, "{file}");
        }
    }
}

#[test]
fn a_maximum_is_reported_in_the_files_own_sense() {
    let scratch = Scratch::with_cases(&["objsense.mps"]);
    for flags in ["", "--maximize", "--method lancelot", "--method interior-point", "--restart"] {
        let result = &scratch.run(&format!("objsense.mps --json {flags}")).expect(0, "").json()[0];
        assert_near(&result["objective"], 4.0);
        assert_near(&result["y"]["CAP"], -1.0);
        assert_eq!(result["maximize"], true);
        assert!(scratch.read("SUMMARY.d").contains(" MAX ") && scratch.read("SOLUTION.d").contains(" XU "));
    }
    scratch.run("objsense.mps").expect(0, "is maximised");
    checker(&scratch, "objsense.mps").run("info objsense.mps").expect(0, "\nmaximise\n");
}

#[test]
fn the_flag_overrides_the_files_name_in_every_command() {
    let scratch = Scratch::with_cases(&["up-zero.mps", "free-format.mps"]);
    assert_near(&scratch.run("up-zero.mps --dialect sif --json").json()[0]["objective"], -7.0);
    scratch.write("FREE.SIF", scratch.read("free-format.mps"));
    scratch.run("FREE").expect(2, "error");
    scratch.run("FREE free-format.mps --dialect mps").expect(0, "2 of 2 converged");
    let checker = checker(&scratch, "FREE.SIF");
    for command in ["", "--diff --unsafe-fixes", "fmt --check", "expand", "info", "eval"] {
        checker.run(&format!("{command} FREE.SIF --dialect mps")).expect(0, "");
    }
}

#[test]
fn only_a_solve_holds_a_zero_one_variable_within_its_range() {
    let scratch = Scratch::with_cases(&["ZEROONE.SIF"]);
    let result = &scratch.run("ZEROONE --json").json()[0];
    assert_eq!(result["states"]["x"]["PICK"], "upper");
    let evaluation = &checker(&scratch, "ZEROONE.SIF").run("eval ZEROONE --json").json()[0];
    assert_eq!(evaluation["variables"]["upper"], json!([null]));

    let beyond = "BOUNDS\n LO B         PICK      2.0\nENDATA";
    scratch.write("BEYOND.SIF", scratch.read("ZEROONE.SIF").replace("ENDATA", beyond));
    let cards = &scratch.run("BEYOND --json").expect(1, "infeasible").json()[0]["explanation"]["cards"];
    assert_eq!([&cards[0]["line"], &cards[1]["line"]], [3, 7]);

    scratch.write("sif.toml", "[rules]\nsolve = \"off\"\n");
    let quiet = &scratch.run("BEYOND --json").json()[0];
    assert_eq!((&quiet["warnings"], &quiet["explanation"]), (&json!([]), &Value::Null));
}

/// A folder for `sif-check`, with a copy of one file.
fn checker(scratch: &Scratch, file: &str) -> Scratch {
    let checker = Scratch::for_program(env!("CARGO_BIN_EXE_sif-check"));
    checker.write(file, scratch.read(file));
    checker
}
