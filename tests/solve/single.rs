use crate::{BOWL, Scratch};

#[test]
fn a_solve_logs_reports_and_writes_its_files() {
    let scratch = Scratch::new();
    scratch.run("BOWL").expect(0, "BOWL: 2 variables, 1 constraint\n").expect(0, "converged after");
    assert!(
        ["SOLUTION.d", "SUMMARY.d", "SAVEDATA.d"].iter().all(|name| scratch.has(name))
            && !scratch.has("ALIVE.d")
    );
}

#[test]
fn json_is_one_line_with_the_point_for_every_method() {
    for method in ["auto", "lancelot", "interior-point", "marquardt"] {
        let [result] = &Scratch::new().run(&format!("BOWL.SIF --json --method {method}")).json()[..] else {
            panic!()
        };
        assert_eq!((&result["name"], &result["status"]), (&"BOWL".into(), &"converged".into()));
        for (found, expected) in
            [(&result["objective"], 5.0), (&result["x"]["Y"], -1.0), (&result["y"]["WALL"], 4.0)]
        {
            assert!((found.as_f64().unwrap() - expected).abs() < 1e-3, "{result}");
        }
    }
}

#[test]
fn the_solution_pastes_into_start_point() {
    let scratch = Scratch::new();
    scratch.run("BOWL --gradient-accuracy 1e-9 --constraint-accuracy 1e-9").expect(0, "converged");
    let solution = scratch.read("SOLUTION.d");
    let cards = &solution[..solution.find(" XL ").unwrap()];
    scratch.write("WARM.SIF", BOWL.replace("START POINT\n", &format!("START POINT\n{cards}")));
    scratch.run("WARM --method lancelot").expect(0, "converged after 0 iterations");
}

#[test]
fn a_spec_file_brings_the_books_defaults_and_flags_override_it() {
    let scratch = Scratch::new();
    scratch.run_with_spec("TWO-NORM", "BOWL").expect(0, "method lancelot");
    assert!(scratch.read("SUMMARY.d").contains("AUGLG ( 1 8 0 4 1 2 )"));
    scratch
        .run_with_spec("TWO-NORM", "BOWL --trust-region box --hessians bfgs --linear-solver gmps")
        .expect(0, "");
    assert!(scratch.read("SUMMARY.d").contains("AUGLG ( 2 7 0 1 1 2 )"));
}

#[test]
fn mistakes_in_a_spec_file_are_shown_in_place() {
    let scratch = Scratch::new();
    scratch
        .run_with_spec("PRNT-LEVEL 2", "BOWL")
        .expect(2, "SPEC.SPC:2")
        .expect(2, "did you mean `PRINT-LEVEL`?");
    scratch.run_with_spec("USERS-PRECONDITIONED", "BOWL").expect(2, "cannot supply a user's preconditioner");
    assert!(!scratch.has("SOLUTION.d"));
}

#[test]
fn wrong_derivatives_stop_a_checked_solve_unless_forgiven() {
    let scratch = Scratch::new();
    scratch.write("E.SIF", BOWL.replace("2.0 * V", "3.0 * V"));
    scratch.write("G.SIF", BOWL.replace("(P - 1.0)", "(P - 1.1)"));
    scratch.run("BOWL --check-derivatives").expect(0, "are right");
    scratch.run_with_spec("CHECK-DERIVATIVES", "E").expect(2, "element type SQUARE: `G V` gives");
    scratch.run_with_spec("CHECK-GROUP", "E").expect(0, "are right");
    scratch.run_with_spec("CHECK-ELEMENT", "G").expect(0, "are right");
    scratch.run_with_spec("CHECK-ALL\nIGNORE-ELEMENT", "E").expect(0, "note: element type SQUARE");
    scratch.run_with_spec("CHECK-ALL\nIGNORE-ELEMENT", "G").expect(2, "group type POWER: `H` gives");
    scratch.run_with_spec("CHECK-ALL\nIGNORE-GROUP", "G").expect(0, "note: group type POWER");
    scratch.run_with_spec("CHECK-ALL\nIGNORE-DERIVATIVE", "G").expect(0, "note: group type POWER");
    scratch.run_with_spec("IGNORE-ELEMENT", "G --check-derivatives").expect(2, "derivative-mismatch");
    scratch.run_with_spec("IGNORE-GROUP", "G --check-derivatives").expect(0, "derivative-mismatch");
}

#[test]
fn a_stopped_solve_can_be_restarted() {
    let scratch = Scratch::new();
    scratch.run("BOWL --max-iterations 1 --out run").expect(1, "iteration-limit");
    scratch.run("BOWL --restart --out run").expect(0, "converged");
    scratch.run("BOWL --restart").expect(2, "cannot restart from");
}

#[test]
fn the_flags_of_sdlan_work() {
    let scratch = Scratch::new();
    scratch.run("-l 0 BOWL").expect(1, "time-limit");
    scratch.run("-m 1 BOWL").expect(2, "SBMIN takes no constraints");
    scratch.run("-m 2 -o 1 BOWL").expect(0, "method lancelot").expect(0, "group type POWER: 2 groups");
    scratch.run("-o results BOWL").expect(2, "--out");
    scratch.run("-m 2 --method interior-point BOWL").expect(2, "does not go with");
}

#[test]
fn an_infeasible_problem_names_its_constraint() {
    let scratch = Scratch::new();
    scratch.write("TORN.SIF", BOWL.replace(" FR BOWL      'DEFAULT'", " LO BOWL      'DEFAULT' 2.0"));
    scratch.run("TORN --method lancelot").expect(1, "infeasible").expect(1, "`WALL` is violated: 4 <= 1");
}

#[test]
fn integer_variables_are_said_to_be_relaxed() {
    let scratch = Scratch::new();
    scratch.write("WHOLE.SIF", BOWL.replace("\n    X\n", "\n    X         'INTEGER'\n"));
    scratch.run("WHOLE").expect(0, "relaxed");
    assert!(scratch.run("WHOLE --json").stderr.contains("1 integer variable relaxed"));
}
