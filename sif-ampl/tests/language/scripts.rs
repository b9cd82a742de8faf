//! Commands, and the first `solve`.

use crate::{assert_errors, assert_problems, instance};

const MODEL: &str =
    "param a default 1; var x{1..2} := 4; minimize f: a * x[1]; maximize g: x[2]; c{i in 1..2}: x[i] >= i;";
const AS_DECLARED: &str = "1 x[1]; c[1]: 1 x[1] >= 1; c[2]: 1 x[2] >= 2";

#[track_caller]
fn assert_scripts(cases: &[(&str, &str)]) {
    let models: Vec<_> = cases.iter().map(|case| format!("{MODEL} {}", case.0)).collect();
    assert_problems(&models.iter().zip(cases).map(|(model, case)| (&**model, case.1)).collect::<Vec<_>>());
}

/// The first word at each warning.
fn warnings(script: &str) -> Vec<String> {
    let text = format!("{MODEL} {script}");
    instance(&text).warnings().iter().map(|warning| text[warning.span.range()].to_owned()).collect()
}

#[test]
fn commands_choose_the_parts_of_the_problem() {
    assert_scripts(&[
        ("drop c;", "1 x[1]"),
        ("drop c; display x\n s.t. d: x[1] = 0;", "1 x[1]; d: 1 x[1] = 0"),
        ("drop c[1];", "1 x[1]; c[2]: 1 x[2] >= 2"),
        ("drop c; restore{i in 1..1} c[i]; drop f;", "-1 x[2]; c[1]: 1 x[1] >= 1"),
        ("objective g; delete c;", "-1 x[2]"),
        ("drop c; fix x; unfix x[2];", "1 x[1]; x[1] = 4"),
        ("drop c; fix x := 3; let x[2] := 5;", "1 x[1]; x[1] = 3; x[2] = 5"),
        ("redeclare subject to c: x[1] = 0;", "1 x[1]; c: 1 x[1] = 0"),
        ("problem P: x[2], g, c[2]; problem Q: x, f; solve P;", "-1 x[2]; c[2]: 1 x[2] >= 2; x[1] = 4"),
        ("problem P: x, f; fix x[1] := 0; problem Q: x, f; solve;", "1 x[1]"),
        ("problem P; var y >= 1; minimize h: y;", "1 y; y >= 1"),
        ("reset; var y >= 1;", "; y >= 1"),
    ]);
}

#[test]
fn loops_can_be_left() {
    assert_scripts(&[
        ("drop c; repeat { let a := a + 1; if a = 5 then break; }", "5 x[1]"),
        ("drop c; repeat while sum{i in 1..2} a < 6 { let a := a + 1 } ;", "3 x[1]"),
        (
            "drop c; for out {i in 1..3} for {j in 1..3} { if j = 2 then continue out; let a := 2 * a; }",
            "8 x[1]",
        ),
        ("drop c; for {i in 1..2} { fix x[i] := i; break; }", "1 x[1]; x[1] = 1"),
        ("drop c; let x[1] := 0; for {i in 1..2: x[i] > 0} fix x[i] := 0;", "1 x[1]; x[2] = 0"),
        ("drop c; if a > 1 then let a := 2; else { let a := 3; }", "3 x[1]"),
    ]);
}

#[test]
fn data_can_be_given_again() {
    assert_scripts(&[
        ("drop c; data; param a := 2; update data a; data; param a := 3;", "3 x[1]"),
        ("drop c; data; param a := 2; reset data;", "1 x[1]"),
    ]);
}

#[test]
fn relaxing_keeps_the_bounds_of_a_binary_variable() {
    let instance = instance("var x binary; option relax_integrality 1;");
    let problem = crate::cards(&instance).1;
    assert_eq!((problem.variables().zero_one[0], problem.variables().upper[0]), (false, 1.0));
}

#[test]
fn reports_are_passed_over_without_a_warning() {
    let scripts = [
        "solve; check: x[1] <= 0; for {i in 1..2: x[i].val > 0} printf '%d', i > out.txt; display c.dual;",
        "solve; param r := x[1] / f; set R := {i in 1..2: x[i] > 0}; table t{i in R} OUT \"CSV\" \"o.csv\": i, x[i];",
        "param r; param t; let t := time(); option solver 'a\\\nb'; for {i in 1..2} { print x[i].lb; } solve; let r := c[1].dual;",
        "solve; quit; fix x := 1;",
        "exit 0; drop c;",
    ];
    for script in scripts {
        assert_scripts(&[(script, AS_DECLARED)]);
        assert_eq!(warnings(script), [""; 0], "{script}");
    }
}

#[test]
fn changes_after_the_first_solve_are_passed_over_with_a_warning() {
    let scripts = [
        ("solve; fix x; solve;", "fix"),
        ("solve; let a := 2;", "let"),
        ("solve; d: x[1] <= 0; solve;", "d"),
        ("solve; reset data; data; param a := 2;", "reset"),
        ("solve; data; param a := 2; model; solve;", "param"),
        ("for {k in 1..3} { let a := k; solve; }", "solve"),
        ("repeat { solve; let a := c[1].dual; } until c[1].slack > 0;", "let"),
    ];
    for (script, place) in scripts {
        assert_scripts(&[(script, AS_DECLARED)]);
        assert_eq!(warnings(script), [place], "{script}");
    }
}

#[test]
fn a_solve_that_is_not_reached_does_not_count() {
    assert_scripts(&[("if a > 1 then solve; drop c; solve;", "1 x[1]")]);
    assert_errors(&[("var x; if 0 then solve; c: x >= 1;", "unsupported", "c", "not carried out")]);
}

#[test]
fn the_data_of_mathprog_come_last() {
    let model = "set S; param p{S}; var x{s in S} >= p[s]; for {s in S} check p[s] > 0; solve; param r{S};
        for {s in S} { printf '.'; } data; param : S : p r := a 2 9; end;";
    assert_problems(&[(model, "; x[a] >= 2")]);
    assert!(instance(model).warnings().is_empty());
    assert_eq!(warnings("solve; data; param a := 2;"), ["param"]);
}
