//! Operators, sets and functions.

use crate::{assert_errors, assert_problems, instantiate};

const SETS: &str = "set S ordered := {'c', 'a', 'b'}; set W circular := {'mon', 'tue', 'wed'}; set T := 3..7;
set A := {(1,2), (1,3), (2,3), (3,1), (3,4), (4,4)}; param one := 1;";

#[track_caller]
fn assert_values(ending: &str, cases: &[(&str, f64)]) {
    for &(expression, wanted) in cases {
        let instance = instantiate(&format!("{SETS} param v := ({expression}); var x >= v; {ending}"));
        assert_eq!(
            instance.map(|it| it.value_of("v")).map_err(|it| format!("{it:?}")),
            Ok(Some(wanted)),
            "{expression}"
        );
    }
}

#[test]
fn strings_are_ordered_by_their_bytes_and_after_numbers() {
    let cases = [
        ("card{i in S, j in S: i < j}", 3.0),
        ("card{i in S: i >= 'b'}", 2.0),
        ("'B' < 'a'", 1.0),
        ("9 < '1'", 1.0),
        ("1 = '1'", 0.0),
    ];
    assert_values("", &cases);
}

#[test]
fn whatever_has_a_value_slices_a_tuple() {
    let cases = [
        ("sum{(one,j) in A} j", 5.0),
        ("sum{(3,j) in A} j", 5.0),
        ("sum{i in 1..2, (i+1,j) in A} j", 8.0),
        ("sum{(i,i) in A} i", 4.0),
        ("sum{k in 3..4, (i,k) in A} i", 10.0),
        ("sum{j in 1..9: (3,j) in A} j", 5.0),
        ("sum{k in 4..5, (i,j) in A: i + j = k} k", 13.0),
        ("sum{k in 2..3, i in 0..9: i > 0 and 6 / i = k} i", 5.0),
        ("card{(1,j) in A} + card({j in 1..9: (j,9) in A})", 2.0),
    ];
    assert_values("", &cases);
}

#[test]
fn iterated_operators_take_the_operand_of_their_precedence() {
    let cases = [
        ("sum{i in 1..4: i > 2 and exists{j in 1..2} j = i - 2 or i = 1} i", 8.0),
        ("forall{i in {}} i > 0 and 0", 1.0),
        ("exists{i in {}} i > 0 or 1", 1.0),
        ("card(setof{i in 1..3} (i,i) diff setof{i in 1..1} (i,i))", 2.0),
        ("card(union{i in 1..3} i..2*i diff {1})", 5.0),
        ("card(inter{i in 2..3} i..2*i)", 2.0),
        ("sum{i in 1..3} i * 2 + 1", 13.0),
        ("product{i in 1..4} i", 24.0),
        ("exists{i in 1..9} 1/(2-i) > 0", 1.0),
    ];
    assert_values("", &cases);
}

#[test]
fn sets_are_tested_without_being_listed() {
    let cases = [
        ("{1,2} within 1..3", 1.0),
        ("A not within 1..3 cross 1..4", 1.0),
        ("(5,6,7) in {1..1e6, 1..1e6, 1..1e6}", 1.0),
        (
            "2.5 in interval [2,3) and 3 not in interval [2,3) and 2.5 not in integer (0,9] and -4 in Integers",
            1.0,
        ),
        ("card(if one = 2 then {} else A) + card({} union A)", 12.0),
    ];
    assert_values("", &cases);
}

#[test]
fn ordered_sets_have_their_functions() {
    let cases = [
        ("first(S) = 'c' and last(S) = 'b' and member(2, S) = 'a'", 1.0),
        ("next('c', S) = 'a' and prev('b', S, 2) = 'c' and nextw('b', S) = 'c' and prevw('c', S) = 'b'", 1.0),
        ("sum{d in W: next(d) = 'mon'} ord(d)", 3.0),
        ("ord('a', S) + 10 * ord0('z', S)", 2.0),
        ("first(T) + 10 * last(T) + 100 * sum{t in T: t > 6} (ord(t) + prev(t))", 1173.0),
        ("arity(A) + indexarity(one)", 2.0),
    ];
    assert_values("", &cases);
    assert_problems(&[(
        "set ALL ordered; set S ordered by reversed ALL; set N ordered by Integers := {3, 1, 2}; var x{S};
         minimize f: sum{s in S} ord(s) * x[s] + 10 * first(N) * x[first(S)]; data; set S := a c; set ALL := a b c;",
        "2 x[a] + 11 x[c]",
    )]);
}

#[test]
fn strings_have_their_functions() {
    let cases = [
        ("'w' & 1 + 2 = 'w3' and 'O''Hare' = \"O'Hare\"", 1.0),
        ("length('größe') + num(' 2.5 ') + num0('3x') + num0('x') + ichar('A')", 75.5),
        ("substr('abcde', 2, 3) & substr('abcde', 5) & char(33) = 'bcde!'", 1.0),
        ("sprintf('%s-%03d|%5.2f|%-3g|%.2e|%%', 'a', 7, 2.5, 1, 1234.5) = 'a-007| 2.50|1  |1.23e+03|%'", 1.0),
        ("match('week12', '[0-9]+$') + match('a', 'b')", 5.0),
        ("sub('a-b-c', '-', '+') & gsub('ab', '(.)', '\\1&') = 'a+b-caabb'", 1.0),
    ];
    assert_values("", &cases);
}

#[test]
fn rounding_cuts_decimal_digits() {
    let cases = [
        ("trunc(0.29, 2)", 0.29),
        ("trunc(-1299, -2)", -1200.0),
        ("round(2.675, 2)", 2.67),
        ("round(1250, -2)", 1300.0),
        ("precision(12345, 2)", 12000.0),
        ("atan(0, 1)", 0.0),
    ];
    assert_values("", &cases);
}

#[test]
fn a_model_with_end_has_the_mod_and_round_of_mathprog() {
    assert_values("", &[("-one mod 3", -1.0), ("round(-2.5)", -3.0)]);
    assert_values("end;", &[("-one mod 3", 2.0), ("round(-2.5)", -2.0)]);
    let instance = instantiate("param a := -1; var x >= a mod 3;").unwrap();
    assert_eq!(instance.warnings()[0].rule.code(), "formula-ambiguous");
}

#[test]
fn what_has_no_value_is_named() {
    assert_errors(&[
        ("set S := {'a'}; var x >= sum{s in S} 2 * s;", "value", "2 * s", "the string `a`"),
        ("set S ordered := {'a'}; var x{s in S} >= ord(next(s), S);", "value", "next(s)", "past the end"),
        ("var x{Reals};", "value", "Reals", "infinite"),
        ("set S := {}; var x >= ord(first(S), S);", "value", "first(S)", "no member number 1"),
    ]);
}

#[test]
fn what_sif_lacks_is_refused_by_name() {
    assert_errors(&[
        ("var x; var y; c: x >= 1 or y >= 1;", "unsupported", "x >= 1 or y >= 1", "logical constraints"),
        ("var x; var y; c: x >= 1 ==> y >= 1;", "unsupported", "==>", "logical constraints"),
        (
            "var x; var y; c: if x >= 1 then y >= 1;",
            "unsupported",
            "if x >= 1 then y >= 1",
            "logical constraints",
        ),
        ("var x; c: x != 1;", "unsupported", "x != 1", "logical constraints"),
        ("var x{1..2}; c: alldiff{i in 1..2} x[i];", "unsupported", "alldiff", "logical constraints"),
        ("var x{1..2}; c: count{i in 1..2} (x[i] > 0) <= 1;", "unsupported", "count", "logical constraints"),
        ("var x := Uniform(0, 1);", "unsupported", "Uniform", "random"),
        ("function g; var x; minimize f: g(x);", "unsupported", "function", "imported"),
        ("suffix priority IN;", "unsupported", "suffix", "suffixes"),
        ("var x; let x.relax := 1;", "unsupported", ".relax", "suffixes"),
        ("var x; c: x <= x.ub;", "unsupported", ".ub", "suffixes"),
    ]);
}

#[test]
fn work_past_a_limit_is_refused_before_it_starts() {
    // Each would run for many seconds under the default limits.
    let models = [
        "var x; minimize f: sum{i in 1..1e12} (x-i)^2;",
        "var x{1..100000, 1..100000};",
        "var x{1..6e6}; var y{1..6e6};",
        "var x; minimize f: sum{i in 1..1e6, j in 1..1e6: i < j} x;",
        "var x; c{i in 1..1e6}: sum{j in 1..i} x >= 0;",
        "var x; c{i in 1..1e6}: sum{j in 1..1e6} i*j*x >= 0;",
        "param a := sum{i in 1..1e6, j in 1..1e6} i*j; var x >= a;",
    ];
    for model in models {
        assert_eq!(instantiate(model).unwrap_err()[0].rule.code(), "formula-limit", "{model}");
    }
}

#[test]
fn a_slice_costs_its_length() {
    let model = "param N := 2000; set A := setof{i in 1..N, d in {1, 2, 7}} (i, (i + d) mod N + 1); var x{A};
        b{k in 1..N}: sum{(k,j) in A} x[k,j] - sum{i in 1..N: (i,k) in A} x[i,k] = 0;
        param tail{a in 1..N} := a div 2; var y{1..N}; c{k in 1..N}: sum{a in 1..N: tail[a] = k} y[a] >= 0;";
    let mut options = sif_model::DecodeOptions::default();
    // Going through all arcs for each node would take twelve million steps.
    options.limits.executed_cards = 1_000_000;
    let instance = sif_ampl::Model::read(model, &options).instantiate(&options).unwrap();
    assert!(instance.cards("net").is_ok());
}
