//! The whole result, and writing it into the problem's file.

use serde_json::json;

use crate::{BOWL, Scratch};

#[test]
fn each_variable_and_constraint_has_its_state_and_multiplier() {
    let scratch = Scratch::new();
    scratch.write("HELD.SIF", BOWL.replace("\nSTART POINT", " LO BOWL      Y         0.0\nSTART POINT"));
    let result = &scratch.run("HELD --json --gradient-accuracy 1e-8 --constraint-accuracy 1e-8").json()[0];
    assert_eq!(result["states"], json!({"x": {"X": "free", "Y": "lower"}, "c": {"WALL": "upper"}}));
    for (found, expected) in [
        (&result["z"]["Y"], -30.0),
        (&result["z"]["X"], 0.0),
        (&result["y"]["WALL"], 32.0),
        (&result["c"]["WALL"], 0.0),
    ] {
        assert!((found.as_f64().unwrap() - expected).abs() < 1e-3, "{result}");
    }
    assert_eq!(result["relations"]["WALL"], "1 <= 1");
    let log = scratch.run("HELD --gradient-accuracy 1e-8 --constraint-accuracy 1e-8").stdout;
    let has_row =
        |name: &str, cell: &str| log.lines().any(|line| line.starts_with(name) && line.contains(cell));
    assert!(has_row("Y ", " lower ") && has_row("WALL ", "1 <= 1"), "{log}");
}

#[test]
fn a_long_table_starts_with_its_violations_and_level_two_has_every_row() {
    let scratch = Scratch::with_cases(&["BIG-INFEASIBLE.SIF"]);
    let brief = scratch.run("BIG-INFEASIBLE.SIF").stdout;
    let first = brief.lines().skip_while(|line| !line.starts_with("constraint ")).nth(1).unwrap();
    assert!(first.starts_with("C2500 ") && !brief.contains("\nC3000 "), "{brief}");
    scratch.run("BIG-INFEASIBLE.SIF --print-level 2").expect(1, "\nC3000 ");
}

#[test]
fn the_solution_is_written_into_the_file_once_and_leaves_its_start() {
    let scratch = Scratch::new();
    let bare = BOWL.replace("START POINT\n\n", "").replace("*LO SOLTN               5.0\n", "");
    for text in [BOWL.replace("5.0\n", "6.0\n"), bare.replace('\n', "\r\n")] {
        scratch.write("P.SIF", &text);
        let solve = |flags: &str| scratch.run(&format!("P --json {flags}")).expect(0, "").json().remove(0);
        let before = solve("--write-solution");
        let written = scratch.read("P.SIF");
        let after = solve("--write-solution");
        assert_eq!((&after["iterations"], &after["warnings"]), (&before["iterations"], &json!([])));
        assert_eq!(scratch.read("P.SIF"), written);
        assert_eq!(
            written.matches('\r').count(),
            if text.contains('\r') { written.matches('\n').count() } else { 0 }
        );
        assert!((after["recorded_objective"].as_f64().unwrap() - 5.0).abs() < 1e-3);
        assert_eq!(solve("--start SOLUTION --method lancelot --gradient-accuracy 1e-4")["iterations"], 0);
    }
}

#[test]
fn a_written_solution_is_labelled_with_its_size() {
    let scratch = Scratch::with_cases(&["soltn-other-size.SIF"]);
    let text = scratch.read("soltn-other-size.SIF");
    scratch.run("soltn-other-size --write-solution --param N=3").expect(2, "another problem");
    scratch
        .run("soltn-other-size --write-solution --method interior-point -l 0")
        .expect(1, "no solution to write");
    assert_eq!(scratch.read("soltn-other-size.SIF"), text);
    scratch.run("soltn-other-size --write-solution").expect(0, "wrote the START POINT");
    scratch.run("soltn-other-size").expect(0, "(the file records 2.00");
    scratch.run("soltn-other-size --param N=5").expect(0, "(the file records 5.00");
}

#[test]
fn a_variable_ends_exactly_on_its_bound() {
    for method in ["auto", "convex", "interior-point", "lancelot"] {
        let run = Scratch::with_cases(&["FLOOR.SIF"]).run(&format!("FLOOR --json --method {method}"));
        assert_eq!(run.json()[0]["objective"], 0.0, "{method}");
    }
}

#[test]
fn the_books_method_slides_along_the_trust_region() {
    let run = Scratch::with_cases(&["RINGFIT.SIF", "RINGFIT.spc"]).run("RINGFIT --json --spec RINGFIT.spc");
    let result = &run.json()[0];
    assert_eq!(result["status"], "converged");
    assert!((result["objective"].as_f64().unwrap() - 5.96907).abs() < 1e-4, "{result}");
}

#[test]
fn a_plainly_infeasible_problem_gets_its_verdict_soon() {
    let result = &Scratch::with_cases(&["INFEASIBLE.SIF"]).run("INFEASIBLE --json").json()[0];
    assert_eq!(result["status"], "infeasible");
    assert!(result["iterations"].as_u64().unwrap() < 500, "{}", result["iterations"]);
}

#[test]
fn a_maximum_of_formulas_is_shown_in_their_sign() {
    let scratch = Scratch::new();
    scratch.write("HILL.SIF", "NAME          HILL\n*> var x;\n*> maximize height: 12 - (x - 1)^2;\n");
    let outcome = scratch.run("HILL");
    outcome.expect(0, "objective  12.000000  (the formulas maximise; the cards minimise the negative)");
    assert!(outcome.stdout.contains(" 1.1000000E+01") && !outcome.stdout.contains("-1.1000000E+01"));
    let result = &scratch.run("HILL --json").json()[0];
    assert_eq!(
        [&result["objective"], &result["model_objective"]].map(|it| it.as_f64().unwrap().round()),
        [-12.0, 12.0]
    );
    assert!(scratch.run("BOWL --json").json()[0].get("model_objective").is_none());
    scratch.run("HILL BOWL").expect(0, "in HILL the formulas maximise");
    assert!(scratch.read("results.csv").lines().next().unwrap().contains(",model_objective"));
}

#[test]
fn tables_leave_out_what_says_nothing() {
    let scratch = Scratch::new();
    assert!(!scratch.run("BOWL --print-level 0").expect(0, "converged").stdout.contains("multiplier"));
    scratch
        .write("line.mod", "var x{1..30}; minimize f: x[1]^2; s.t. step{i in 2..30}: x[i] = x[i-1] + 0.1;");
    scratch.run("line.mod").expect(0, "\nall 29 constraints are at their fixed values");
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_in_the_wrong_case_suggests_the_file() {
    Scratch::new().run("bowl").expect(2, "bowl: no such file; did you mean BOWL.SIF?");
}

#[test]
fn a_model_is_solved_and_explained_at_its_own_lines() {
    let scratch = Scratch::new();
    scratch.write("box.mod", "param top;\nvar x <= top;\nminimize f: x;\nsubject to high: x >= 2;\n");
    scratch.write("roomy.dat", "param top := 3;");
    scratch.write("tight.dat", "param top := 1;");
    scratch.run("box.mod --data roomy.dat").expect(0, "objective  2.0");
    scratch.run("box.mod --data tight.dat --report box.html").expect(1, "box.mod:4:");
    assert!(scratch.read("box.html").contains(r#""4":"subject to high: x >= 2;""#));
    scratch.run("box.mod --data roomy.dat --write-solution").expect(2, "box.mod is a model");
}

#[test]
fn a_converged_result_says_what_kind_of_point_it_is() {
    let scratch = Scratch::new();
    scratch.write("well.mod", "var x; minimize f: (x^2 - 1)^2;");
    scratch.run("well.mod").expect(0, "negative curvature").expect(0, "point      a local minimum");
    scratch.run("well.mod --method lancelot").expect(0, "point      a saddle, and no minimum");
    assert_eq!(scratch.run("well.mod --method lancelot --json").json()[0]["second_order"], "saddle");
    scratch.run("well.mod BOWL --method lancelot").expect(0, "converged (saddle)");
    scratch.write(
        "twice.mod",
        "var x := 1; var y; minimize f: x + y; s.t. a: x^2 + y^2 = 2; s.t. b: 2*x^2 + 2*y^2 = 4;",
    );
    scratch.run("twice.mod").expect(0, "the active gradients are dependent: `A`, `B`");
}
