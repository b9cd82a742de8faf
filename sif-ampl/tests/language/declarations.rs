//! Sets, parameters, variables and rows.

use crate::{assert_errors, assert_problems, cards, instance};

#[test]
fn names_may_have_aliases_digits_in_front_and_any_letters() {
    assert_problems(&[
        ("param a 'least' := 1; var x \"amount\" {1..1} >= a; minimize f 'cost': x[1];", "1 x[1]; x[1] >= 1"),
        ("var 2nd; var größe_der_übung; minimize f: 2*2nd + größe_der_übung;", "2 2nd + 1 größe_der_übung"),
        (
            "set prod := {1}; var sum{prod}; var from; load{p in prod}: sum[p] + from >= 1;",
            "; load[1]: 1 from + 1 sum[1] >= 1",
        ),
    ]);
}

#[test]
fn a_variable_may_lie_in_a_set() {
    assert_problems(&[
        (
            "var x in [1, 3]; var y in interval (0, 2], >= 1; var z in integer (0.5, 4);",
            "; 1 <= x <= 3; 1 <= y <= 2; 1 <= z <= 3",
        ),
        ("var x in 2..5; var b: binary;", "; 2 <= x <= 5; 0 <= b <= 1"),
        (
            "var x in {2, 5};",
            "; x.one: 1 x.is[2] + 1 x.is[5] = 1; x.in: 1 x + -2 x.is[2] + -5 x.is[5] = 0; 0 <= x.is[2] <= 1; 0 <= x.is[5] <= 1",
        ),
    ]);
}

#[test]
fn rows_may_be_conditional_and_have_mathprog_commas() {
    assert_problems(&[
        (
            "param on logical default 1; var x; c{if on}: x >= 1; d{if not on}: x >= 2; var y{if 0};",
            "; c: 1 x >= 1",
        ),
        ("var x, >= 0; s.t. c: 2*x, >= 1; s.t. d: 1, <= x, <= 3;", "; c: 2 x >= 1; d: 1 <= 1 x <= 3; x >= 0"),
        ("var x{1..2}; minimize f{i in 1..2}: i * x[i]; maximize g: x[2];", "1 x[1]"),
        ("var x; minimize f: 2 * x; c: f <= 4;", "2 x; c: 2 x <= 4"),
    ]);
}

#[test]
fn sets_and_variables_may_be_recursive() {
    assert_problems(&[
        (
            "set R{k in 0..2} dimen 1 := if k = 0 then {1} else R[k-1] union {3*k}; var x{R[2]} >= 0;",
            "; x[1] >= 0; x[3] >= 0; x[6] >= 0",
        ),
        (
            "var x; var s{i in 1..2} = x + if i > 1 then s[i-1];",
            "; s.def[1]: 1 s[1] + -1 x = 0; s.def[2]: -1 s[1] + 1 s[2] + -1 x = 0",
        ),
    ]);
    let starts = instance("var x := 2; var s{i in 1..2} = x + if i > 1 then s[i-1]; var y := x + 1;");
    assert_eq!(cards(&starts).1.variables().start, [2.0, 2.0, 4.0, 3.0]);
}

#[test]
fn variables_add_terms_to_earlier_rows() {
    assert_problems(&[
        (
            "minimize cost; node A: net_out = 5; node B{1..2}: 2 <= net_in; node C;
             arc x{i in 1..2} >= 0 from A to B[i] 0.5 obj cost i; arc y, from B[2], to C;",
            "1 x[1] + 2 x[2]; A: 1 x[1] + 1 x[2] = 5; B[1]: 0.5 x[1] >= 2; B[2]: 0.5 x[2] + -1 y >= 2; C: 1 y = 0; x[1] >= 0; x[2] >= 0",
        ),
        (
            "maximize f: to_come; c{i in 1..2}: to_come + 1 <= 4 * i; var x obj f 3, coeff{i in 1..2} c[i] -i; var y cover{if 1} c[2];",
            "-3 x; c[1]: -1 x <= 3; c[2]: -2 x + 1 y <= 7",
        ),
    ]);
    assert_errors(&[
        ("node N{1..2}; arc x{i in 1..2} to N[i+1];", "value", "N[i+1]", "no such member for i = 2"),
        ("var y; c: y >= 0; var x coeff c 1;", "name", "c", "takes no terms"),
    ]);
}

#[test]
fn piecewise_linear_terms_are_zero_at_their_origin() {
    let terms = [
        "<<-1, 2; 3, 1, -2>> x",
        "<<{k in 1..2} 3*k - 4; 3, {k in 1..2} 4 - 3*k>> (x)",
        "<<-1, 2; 3, 1, -2>> (x, 3)",
    ];
    for term in terms {
        let instance = instance(&format!("var x; c: {term} = 0;"));
        let values = [-2.0, 0.0, 1.0, 4.0].map(|x| instance.evaluate(&[x]).unwrap().constraints[0]);
        assert_eq!(values, [-4.0, 0.0, 1.0, -2.0], "{term}");
        cards(&instance);
    }
    assert_errors(&[
        ("var x; minimize f: <<1; 2>> x;", "value", "<<1; 2>> x", "one slope more"),
        ("var x; minimize f: <<2, 1; 1, 2, 3>> x;", "value", "<<2, 1; 1, 2, 3>> x", "rising order"),
    ]);
}

#[test]
fn only_convex_terms_become_linear() {
    assert_problems(&[
        ("var x; minimize f: <<2; 1, 4>> x;", "3 f.p1 + 1 x; f.p1: 1 f.p1 + -1 x >= -2; f.p1 >= 0"),
        ("var x; maximize f: <<2; 4, 1>> x;", "3 f.p1 + -4 x; f.p1: 1 f.p1 + -1 x >= -2; f.p1 >= 0"),
    ]);
    for row in [
        "maximize f: <<2; 1, 4>> x",
        "c: <<2; 1, 4>> x >= 0",
        "minimize f: sum{i in -1..1} i * <<2; 1, 4>> x",
    ] {
        assert_eq!(instance(&format!("var x; {row};")).variables().len(), 1, "{row}");
    }
    assert_eq!(cards(&instance("var x := 5; minimize f: <<2; 1, 4>> x;")).1.variables().start, [5.0, 3.0]);
}

#[test]
fn complementarity_holds_just_where_its_reformulation_does() {
    let holds = |body: &str, points: &[[f64; 2]]| {
        let instance = instance(&format!("param inf := Infinity; var x; var y; c: {body};"));
        assert!(
            cards(&instance).0.lines().any(|line| line.starts_with("* ") && line.contains("complements"))
        );
        let is_feasible = |point: &[f64; 2]| {
            let values = instance.evaluate(point).unwrap().constraints;
            instance
                .constraints()
                .iter()
                .zip(values)
                .all(|(row, value)| (row.lower..=row.upper).contains(&value))
        };
        points.iter().map(|point| if is_feasible(point) { '+' } else { '-' }).collect::<String>()
    };
    let points =
        [[1.0, 2.0], [1.0, -2.0], [2.0, 0.0], [2.0, 1.0], [3.0, -1.0], [3.0, 1.0], [0.0, 0.0], [4.0, 0.0]];
    assert_eq!(holds("x >= 1 complements 0 <= y", &points), "+-+----+");
    assert_eq!(holds("1 <= x <= 3 complements y", &points), "+-+-+---");
    assert_eq!(holds("y complements inf >= x >= 1", &points), "+-+----+");
    assert_problems(&[("var x; var y; c: x = 1 complements y;", "; c: 1 x = 1")]);
}

#[test]
fn checks_and_restrictions_are_enforced() {
    assert_problems(&[(
        "param a := 3; check: a > 1; check a < 4; check{i in 1..3}: i <= a; var x >= a;",
        "; x >= 3",
    )]);
    assert_errors(&[
        (
            "param a{i in 1..3} := i; check{i in 1..3}: a[i] < 3; var x;",
            "value",
            "a[i] < 3",
            "fails for i = 3",
        ),
        (
            "set N := 1..2; set A within N cross N; var x; data; set A := (1,2) (2,3);",
            "value",
            "within N cross N",
            "`2,3`",
        ),
        ("set S; param p symbolic in S; var x; data; set S := a; param p := b;", "value", "in S", "`p` is b"),
        ("param p{1..9} >= 0 default -1; var x;", "value", ">= 0", "`p[1]` is -1"),
        ("param p in (0, 1]; var x; data; param p := 0;", "value", "in (0, 1]", "`p` is 0"),
        ("var x, y;", "syntax", "y", "declares one name"),
    ]);
}
