//! What the checker knows, the parameters in force, and the options that do not apply.

use serde_json::json;

use crate::{BOWL, Scratch};

#[test]
fn a_lost_minus_is_shown_in_the_log_the_json_and_the_table() {
    let scratch = Scratch::with_cases(&["solve-hides-sign.SIF"]);
    for level in [0, 1] {
        scratch
            .run(&format!("solve-hides-sign --print-level {level}"))
            .expect(0, "warning[column-early] solve-hides-sign.SIF:8:");
    }
    let result = &scratch.run("solve-hides-sign --json").json()[0];
    assert!((result["objective"].as_f64().unwrap() - 3.0).abs() < 1e-4);
    assert_eq!(
        (&result["warnings"][0]["code"], &result["warnings"][0]["line"]),
        (&json!("column-early"), &json!(8))
    );
    assert!(scratch.run("solve-hides-sign BOWL").stdout.contains("column-early"));
    assert!(scratch.read("results.csv").contains("column-early"));
}

#[test]
fn the_checkers_settings_silence_a_solve_too() {
    let scratch = Scratch::with_cases(&["solve-hides-sign.SIF"]);
    scratch.write("sif.toml", "[rules]\ncolumn = \"off\"\n");
    assert_eq!(scratch.run("solve-hides-sign --json").json()[0]["warnings"], json!([]));
    scratch.write("sif.toml", "[rules");
    scratch.run("solve-hides-sign").expect(0, "sif.toml").expect(0, "column-early");
}

#[test]
fn a_quiet_spec_file_hides_no_wrong_derivative() {
    let outcome = Scratch::with_cases(&["QUIET.SIF", "QUIET.spc"]).run("QUIET.SIF --spec QUIET.spc");
    assert!(outcome.stdout.contains("[derivative-mismatch] QUIET.SIF:17:"), "{}", outcome.stdout);
}

#[test]
fn the_parameters_are_shown_and_a_recorded_solution_only_for_its_size() {
    let scratch = Scratch::with_cases(&["soltn-other-size.SIF"]);
    assert!(!scratch.run("soltn-other-size").expect(0, "parameters: N=2\n").stdout.contains("records"));
    let result = &scratch.run("soltn-other-size --param N=5 --json").json()[0];
    assert_eq!(
        (result["parameters"]["N"].as_f64(), result["recorded_objective"].as_f64()),
        (Some(5.0), Some(5.0))
    );
    scratch.run("soltn-other-size --param N=7 --csv table.csv").expect(0, "N=7");
    scratch.run("soltn-other-size --param N=5 --param N=6").expect(2, "`N` is set twice");
    scratch.run("soltn-other-size --param N=5,N=6").expect(2, "`N` is set twice");
}

#[test]
fn the_flag_gives_the_checkers_verdict_on_derivatives() {
    let scratch = Scratch::new();
    let with_cards = |f: &str, g: &str, h: &str| {
        let cards = BOWL
            .replace("2.0 * V", g)
            .replace("V * V", f)
            .replace("V         2.0", &format!("V         {h}"));
        scratch.write("P.SIF", cards);
        scratch.run_with_spec("", "P --check-derivatives --method interior-point")
    };
    assert!(!with_cards("V * V", "2.0 * V", "7.0").expect(2, "derivative-mismatch").stdout.contains("right"));
    with_cards("ABS(V) ** 3", "3.0 * V * V", "6.0 * ABS(V)").expect(2, "derivative-mismatch");
    with_cards("V * V / 6.0", "0.33333 * V", "1.0 / 3.0").expect(0, "warning[derivative-inexact]");
    with_cards("V * V", "2.0 * V", "2.0").expect(0, "are right");
}

#[test]
fn keywords_that_another_method_does_not_read_are_named() {
    let scratch = Scratch::new();
    let keywords = "BFGS-APPROXIMATION-USED\nMAXIMUM-NUMBER-OF-ITERATIONS 500\nTRUST-REGION-RADIUS 2.0";
    let outcome = scratch.run_with_spec(keywords, "BOWL --method interior-point");
    outcome
        .expect(0, "SPEC.SPC:2:1: BFGS-APPROXIMATION-USED does not apply")
        .expect(0, "TRUST-REGION-RADIUS");
    assert!(!outcome.stdout.contains("MAXIMUM"));
    let warnings =
        |flags| scratch.run_with_spec(keywords, flags).json()[0]["warnings"].as_array().unwrap().len();
    assert_eq!(["BOWL --json --method marquardt", "BOWL --json"].map(warnings), [2, 0]);
}

#[test]
fn the_printed_spec_file_can_be_used_as_it_stands() {
    let scratch = Scratch::new();
    scratch.write("ALL.SPC", &scratch.run("--print-spec").expect(0, "* MAXIMIZER-SOUGHT\n").stdout);
    assert_eq!(scratch.run("BOWL --spec ALL.SPC").expect(0, "converged").stderr, "");
}
