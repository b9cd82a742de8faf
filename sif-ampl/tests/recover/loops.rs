//! Loops and parameter cards.

use super::*;

const VECTOR: &str = "IE N _ 6 $; *IE N _ 9 $; IA N-1 N -1; VARIABLES; DO I 1 _ N; X X(I); ND";

/// The statements of a problem whose parameter cards are `before`, and whose loop over `I` gives `W` a value.
fn weighted(before: &str, inside: &str) -> Vec<String> {
    statements(&format!("{VECTOR}; GROUPS; {before}; DO I 1 _ N; {inside}; ZN OBJ X(I) _ W; ND"), "")
}

#[test]
fn scaffolding_becomes_expressions() {
    let data = format!(
        "{VECTOR}; GROUPS; RI RN N; RD H RN 1.0; ZN OBJ 'SCALE' _ RN; DO T 1 _ N-1; IA T+1 T 1;
         XE C(T) X(T) 1.0 X(T+1) -1.0; ND; BOUNDS; FR B 'DEFAULT'; XX B X(1) 2.0; ELEMENT TYPE; EV SQ V;
         ELEMENT USES; DO T 1 _ N; XT E(T) SQ; ZV E(T) V _ X(T); ND;
         GROUP USES; DO T 1 _ N-1; XE OBJ E(T); ZE C(T) E(T) _ H; ND"
    );
    let wanted = [
        "param N := 6;",
        "var X{1..N};",
        "fix X[1] := 2;",
        "minimize OBJ: sum{t in 1..N-1} X[t]^2 / N;",
        "subject to C{t in 1..N-1}: X[t] - X[t+1] + X[t]^2 / N = 0;",
    ];
    assert_eq!(statements(&data, SQUARE), wanted);
}

#[test]
fn what_a_trip_hands_on_gets_a_closed_form() {
    assert_has(&weighted("RE W _ 1.0", "RA W W 2.0"), &["minimize OBJ: sum{i in 1..N} (2 * i + 1) * X[i];"]);
    assert_has(&weighted("RE W _ 1.0", "RM W W -1.0"), &["minimize OBJ: sum{i in 1..N} (-1)^i * X[i];"]);
    let factorial = weighted("RE W _ 1.0", "RI R I; R* W W _ R");
    assert!(factorial.last().unwrap().contains("prod{j in 1..i-1} j"), "{factorial:?}");
}

#[test]
fn a_recurrence_becomes_a_recursive_parameter() {
    let scalar = weighted("RE W _ 0.5", "R( W COS _ W");
    assert_has(&scalar, &["param W{i in 1..N+1} := if i = 1 then 0.5 else cos(W[i-1]);"]);
    let array = weighted("RE F1 _ 2.0; DO I 2 _ N; IA J I -1; AA F(I) F(J) 3.0; ND", "A= W F(I)");
    assert_has(&array, &["param F{i in 1..N} := if i = 1 then 2 else F[i-1] + 3;"]);
}

#[test]
fn a_sum_into_a_member_of_an_array_is_a_sum() {
    let before = "DO I 1 _ N; AE S(I) _ 0.0; DO J 1 _ I; RI R J; A+ S(I) S(I) _ R; ND";
    assert_has(&weighted(before, "A= W S(I)"), &["param S{i in 1..N} := sum{j in 1..i} j;"]);
}

#[test]
fn a_member_may_be_summed_in_two_nested_loops() {
    let before = "AE S(1) _ 0.0; DO I 1 _ N; DO J 1 _ N; AA S(1) S(1) 1.0; ND";
    assert_has(&weighted(before, "A= W S(1)"), &["minimize OBJ: N^2 * sum{i in 1..N} X[i];"]);
}

#[test]
fn members_set_in_each_trip_can_be_read_by_an_index() {
    let data =
        format!("{VECTOR}; GROUPS; DO I 1 _ N; RI Y1 I; RM Y2 Y1 3.0; DO P 1 _ 2; ZE C(P,I) X(I) _ Y(P); ND");
    assert_has(&statements(&data, ""), &["subject to C_2_i{i in 1..N}: 3 * i * X[i] = 0;"]);
}

#[test]
fn a_remainder_and_a_power_are_recognised() {
    let data = format!(
        "{VECTOR}; GROUPS; DO I 1 _ N; IM J I 3; I/ K J _ N; I* K K _ N; I- J J _ K; IA J J 1;
         RI R I; R( L LOG _ R; RM L L 1.5; R( W EXP _ L; ZN OBJ X(J) _ W; ND"
    );
    assert_has(&statements(&data, ""), &["minimize OBJ: sum{i in 1..N} i^1.5 * X[(3 * i) mod N + 1];"]);
}

#[test]
fn a_counter_is_a_subscript() {
    let data = "IE N _ 3 $; *IE N _ 5 $; IE K _ 0; VARIABLES; DO I 1 _ N; DO J 1 _ N; IA K K 1; X X(K); ND;
                GROUPS; XN OBJ X(K) 1.0";
    let text = file(data, "");
    let formulas = recover(&text, None).unwrap();
    assert_eq!(formulas.notes(), []);
    assert!(!formulas.ampl().contains("setof"), "{}", formulas.ampl());
    assert_same_at(&text, &formulas, 7);
}

#[test]
fn a_table_becomes_data() {
    let data =
        "RE Y1 _ 3.5; RE Y2 _ -1.0; RE Y3 _ 8.0; VARIABLES; _ A; GROUPS; DO I 1 _ 3; XN G(I) A 1.0; ND;
                CONSTANTS; DO I 1 _ 3; Z C G(I) _ Y(I); ND; GROUP TYPE; GV L2 A; GROUP USES; T 'DEFAULT' L2";
    let wanted =
        ["param Y{1..3};", "minimize OBJ: sum{i in 1..3} (A - Y[i])^2;", "param Y := 1 3.5 2 -1 3 8;"];
    assert_has(&statements(data, SQUARED_GROUPS), &wanted);
}

#[test]
fn cards_for_the_ends_of_a_range_cut_it() {
    let data = format!(
        "{VECTOR}; GROUPS; DO I 1 _ N; XE C(I) X(I) 2.0; ND; DO I 2 _ N; IA J I -1; XE C(I) X(J) -1.0; ND"
    );
    let wanted = ["subject to C1: 2 * X[1] = 0;", "subject to C{i in 2..N}: 2 * X[i] - X[i-1] = 0;"];
    assert_has(&statements(&data, ""), &wanted);
}

#[test]
fn what_is_assumed_of_a_size_is_stated() {
    let data = format!("{VECTOR}; GROUPS; XE C(2) X(1) 1.0; XE C(N) X(2) 1.0");
    assert_has(&statements(&data, ""), &["param N := 6, >= 3;"]);
}

#[test]
fn the_last_trip_decides_between_cards_of_one_loop() {
    let data = format!("{VECTOR}; BOUNDS; DO I 1 _ N-1; IA J I 1; XU B X(I) 1.0; XU B X(J) 2.0; ND");
    assert_has(&statements(&data, ""), &["var X{i in 1..N} >= 0, <= (if i = N then 2 else 1);"]);
}

#[test]
fn a_band_is_a_union_of_sets() {
    let data = "IE N _ 6 $; *IE N _ 9 $; VARIABLES; X X(1,N); DO I 1 _ N; X X(I,I); ND";
    assert_has(&statements(data, ""), &["set X_set := {(1,N)} union (setof{i in 1..N} (i,i));"]);
}

#[test]
fn bounds_from_a_table_come_in_no_order() {
    let data = "RE L1 _ 2.0; RE L2 _ 4.0; RE L3 _ 1.0; VARIABLES; DO K 1 _ 3; A= R L(K); IR M R; DO J 1 _ M; X X(J,K); ND";
    assert_has(&statements(data, ""), &["var X{j in 1..4, k in 1..3: j <= L[k]} >= 0;"]);
}

#[test]
fn a_loop_that_cannot_be_kept_is_written_out_and_named() {
    let data = format!(
        "{VECTOR}; GROUPS; RE A _ 1.0; RE B _ 1.0; DO I 1 _ N; R+ C A _ B; R= A B; R= B C; ZN OBJ X(I) _ A; ND"
    );
    let text = file(&data, "");
    let formulas = recover(&text, None).unwrap();
    let notes: Vec<_> =
        formulas.notes().iter().map(|it| (text.lines().nth(it.line).unwrap(), &*it.message)).collect();
    assert!(
        notes[0].0.starts_with(" IE N") && notes[0].1.starts_with("the size N is a number here"),
        "{notes:?}"
    );
    assert!(
        notes[1].0.starts_with(" DO I") && notes[1].1.contains("each other's earlier values"),
        "{notes:?}"
    );
    assert!(formulas.ampl().contains("X[1] + 2 * X[2] + 3 * X[3] + 5 * X[4] + 8 * X[5] + 13 * X[6];"));
    assert!(formulas.ampl().contains(&format!("# Line {}: this loop", formulas.notes()[1].line + 1)));
}

#[test]
fn a_loop_of_fixed_length_is_written_out_before_a_size_is_lost() {
    let inside = "RE T0 _ 1.0; RI T1 I; DO J 2 _ 3; IA A J -1; IA B J -2; A* T(J) T1 _ T(A); A- T(J) T(J) _ T(B); OD J; A= W T(3)";
    let text = file(&format!("{VECTOR}; GROUPS; DO I 1 _ N; {inside}; ZN OBJ X(I) _ W; ND"), "");
    let formulas = recover(&text, None).unwrap();
    assert_eq!(formulas.notes().len(), 1, "{}", formulas.ampl());
    assert_same_at(&text, &formulas, 11);
}

#[test]
fn another_size_changes_one_line() {
    let text = std::fs::read_to_string("../examples/CHAIN.SIF").unwrap();
    let [small, large] = [4, 1000].map(|size| recover(&text, Some(size)).unwrap());
    assert_eq!(small.ampl().replace("param N := 4", "param N := 1000"), large.ampl());
    assert_same_at(&text, &small, 33);
}

#[test]
fn a_value_that_each_card_doubles_in_length_is_computed() {
    let cards = "R( S SIN _ W; R( C COS _ W; R+ W S _ C;".repeat(60);
    let text = file(&format!("{VECTOR}; GROUPS; DO I 1 _ N; RI W I; {cards} ZN OBJ X(I) _ W; ND"), "");
    let formulas = recover(&text, None).unwrap();
    assert!(formulas.notes()[1].message.ends_with("grow too long"), "{}", formulas.ampl());
}

#[test]
fn an_index_that_is_divided_by_its_step_counts_the_trips() {
    let data = "IE N _ 2 $; *IE N _ 4 $; IM M N 3; VARIABLES; DO I 1 _ M; X X(I); ND;
                GROUPS; DO I 3 _ M; DI I 3; I/ J I _ 3; XE C(J) X(I) 1.0; ND";
    assert_has(&statements(data, ""), &["subject to C{i in 1..N}: X[3*i] = 0;"]);
}

#[test]
fn a_problem_of_one_size_is_written_out_rather_than_drowned_in_conditions() {
    let loops: String =
        (2..110).map(|last| format!("IE K _ {last}; DO I 1 _ K; XE C(I) X 1.0; ND;")).collect();
    let data = format!("IE M _ 120; VARIABLES; _ X; GROUPS; DO I 1 _ M; XE C(I) X 1.0; ND; {loops}");
    let formulas = recover(&file(&data, ""), None).unwrap();
    assert!(formulas.notes()[0].message.ends_with("too many conditions"), "{}", formulas.ampl());
    assert!(formulas.ampl().contains("subject to C109: 2 * X = 0;"), "{}", formulas.ampl());
}
