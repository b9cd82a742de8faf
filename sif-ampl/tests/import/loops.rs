//! Loops stay loops: cards written at one size are the model at others.

use crate::{BALL, assert_same, cards, instance};

#[track_caller]
fn assert_scalable(formulas: &str) {
    let model = format!("param N := 12; var x{{1..N}};\n{formulas}");
    let cards = cards(&model);
    assert!(cards.contains("$-PARAMETER"), "{cards}");
    [4, 5, 12, 23].into_iter().for_each(|size| assert_same(&model, &cards, Some(size)));
}

#[track_caller]
fn assert_frozen(formulas: &str) {
    let model = format!("param N := 4; var x{{1..N}};\n{formulas}");
    let cards = cards(&model);
    assert!(!cards.contains("$-PARAMETER"), "{cards}");
    assert_same(&model, &cards, None);
}

#[test]
fn a_large_model_has_the_cards_of_a_small_one() {
    let [small, large] = [100, 3000].map(|size| instance(BALL, Some(size)).cards("ball").unwrap().text);
    assert_eq!(small.lines().count(), large.lines().count());
    assert_same(BALL, &small, Some(7));
}

#[test]
fn conditions_on_an_index_become_bounds_of_loops() {
    let tests = [
        "i > 2",
        "i != 3",
        "i <= N/2",
        "i > N/3",
        "2*i < N",
        "i = N",
        "i = 7",
        "i mod 2 = 0",
        "(i+1) mod 3 != 1",
        "i < 3 or i > N-2",
        "not (3 <= i <= 9)",
        "i in 2..N-1",
        "i not in {1, N}",
        "i > 4 and i mod 3 = 2",
    ];
    for test in tests {
        assert_scalable(&format!("minimize f: sum{{i in 1..N: {test}}} i*x[i];"));
        assert_scalable(&format!(
            "s.t. c{{i in 1..N}}: (if {test} then x[i]^2 else 2*x[i]) >= if {test} then i else -1;"
        ));
    }
}

#[test]
fn sets_become_loops() {
    let sets = [
        "1..N by 3",
        "N..1 by -1",
        "1..N diff {2}",
        "1..2 union N-1..N",
        "2..N inter 1..9",
        "1..N/2",
        "{j in 1..N: j > 2}",
    ];
    for set in sets {
        assert_scalable(&format!("set S := {set}; minimize f: sum{{i in S}} (x[i] - i)^2;"));
    }
    assert_scalable(
        "set J{i in 1..N} := {j in 1..N: j != i and max(1, i-2) <= j <= min(N, i+1)};
         s.t. c{i in 1..N}: sum{j in J[i]} x[j]*(1 + x[j]) = 1;",
    );
    assert_scalable("minimize f: sum{(i, j) in 1..N cross 1..N: i = j + 1} x[i]*x[j];");
}

#[test]
fn cards_compute_parameters() {
    let values = [
        "(-1)^i",
        "2^i",
        "1.5^i",
        "i^2.5",
        "i^-3",
        "i div 3",
        "(5*i) mod N",
        "floor(2 - i/3)",
        "ceil(i/3 - 2)",
        "round(1 - i/4)",
        "max(i, N-i, 3)",
        "min(i/3, 2)",
        "sum{j in 1..i} j/N",
        "prod{j in 1..i} (1 + 1/j)",
        "sum{j in 1..N} sqrt(j)",
        "card(1..N)",
        "if i = 1 then 2 else a[i-1]/2",
        "if i > 1 then sum{j in 1..i-1} a[j] else 1",
        "0.12345678901234567*i",
    ];
    for value in values {
        assert_scalable(&format!("param a{{i in 1..N}} := {value}; minimize f: sum{{i in 1..N}} a[i]*x[i];"));
    }
}

#[test]
fn commands_and_defined_variables_keep_their_loops() {
    assert_scalable(
        "minimize f: x[1]; let x[1] := 2; let{i in 2..N} x[i] := 1/i; for{i in 3..N} let x[i] := 0; fix x[N] := 3;",
    );
    assert_scalable(
        "var s{i in 1..N} = if i < N then sum{j in i..N} x[j] else x[1]; minimize f: sum{i in 1..N} s[i]*(s[i]^2 - 1);",
    );
    assert_scalable(
        "s.t. c: (sum{i in 1..N} x[i])^3 = 1; s.t. d: x[1]*sum{i in 1..N} x[i] + (sum{i in 1..N} i*x[i])^2 <= 1;",
    );
    assert_scalable(
        "var y{i in 0..N} >= if i = 0 then 0 else -i, <= 0; s.t. c{i in 1..N}: -i <= y[i] - x[i] <= N;",
    );
}

#[test]
fn what_loops_cannot_say_is_written_out_and_freezes_its_size() {
    assert_frozen("s.t. c{i in 2..N}: prod{j in 1..i} x[j] = 1;");
    assert_frozen("minimize f: max{i in 1..N} x[i];");
    assert_frozen("minimize f: sum{i in 1..N: i*i > N} x[i];");
    assert_frozen("param a{1..N}; minimize f: sum{i in 1..N} a[i]*x[i]; data; param a := 1 5 2 6 3 7 4 8;");
    assert_frozen("minimize f: x[1]; let x[1] := 1; for{i in 2..N} let x[i] := 2*x[i-1];");
    assert_frozen(
        "var y{1..N, 1..2, 1..2, 1..2}; minimize f: sum{i in 1..N, j in 1..2, k in 1..2, l in 1..2} i*l*y[i,j,k,l]^3;",
    );
    // The square leaves the 32 bits of an integer parameter.
    assert_frozen("minimize f: sum{i in 1..N} ((100000*i)^2 mod 7)*x[i];");
}
