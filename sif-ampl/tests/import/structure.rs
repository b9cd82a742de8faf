//! Groups, elements, types and names are those of a file made by hand.

use crate::{BALL, assert_same, cards, problem};

#[track_caller]
fn checked(model: &str) -> (String, sif_model::Problem) {
    let cards = cards(model);
    assert_same(model, &cards, None);
    let problem = problem(&cards, None);
    (cards, problem)
}

#[test]
fn squares_are_shared_and_a_function_of_a_sum_is_a_group() {
    let (cards, problem) = checked(BALL);
    assert_eq!(
        (problem.element_count(), problem.element_types().len(), problem.group_types().len()),
        (20 + 19, 2, 1)
    );
    assert!(cards.contains("classification OQR2-AN-V-1") && cards.contains(" A  EXP1"), "{cards}");
}

#[test]
fn elements_have_few_variables() {
    let (_, parted) = checked("var x{1..4}; minimize f: x[1]*(x[2] + 2*x[3] + x[4]);");
    assert!((0..3).all(|element| parted.elements().variables[element].len() == 2));
    let (cards, combined) = checked("var x{1..4}; s.t. c: sin(x[1] - x[2])*(x[3] + 2*x[4])^3 = 0;");
    assert_eq!(combined.element_types()[0].internal.len(), 2, "{cards}");
}

#[test]
fn terms_of_one_shape_share_a_type() {
    let (cards, problem) =
        checked("var x; var y; s.t. c: exp(2*x) + 3*exp(5*y) + (x - 1)^2 + (y + 2)^2 <= 9;");
    assert_eq!(problem.element_types().len(), 2, "{cards}");
}

#[test]
fn the_zeros_of_a_sparse_table_make_no_elements() {
    let (_, problem) = checked(
        "var x{1..3}; param q{1..3, 1..3} default 0; minimize f: sum{i in 1..3, j in 1..3} q[i,j]*x[i]*x[j];
         data; param q: 1 2 3 := 1 4 . . 2 . . 5;",
    );
    assert_eq!(problem.element_count(), 2);
}

#[test]
fn no_digit_is_lost() {
    for number in [std::f64::consts::PI, -1.234_567_890_123_456_7e-101, 123_456_789_012_345.6, 0.1 + 0.2] {
        let (_, problem) = checked(&format!("var x := {number:e}; minimize f: {number:e}*x;"));
        assert_eq!((problem.variables().start[0], problem.groups().linear[0][0].factor), (number, number));
    }
}

#[test]
fn names_fit_and_never_collide() {
    let (cards, _) = checked(
        "set CITY; var x{1..12}; var x1; var X{1..2}; var temperature_inside; var temperature_outside; var flow{CITY, CITY};
         s.t. c1{i in 1..12}: x[i] + x1 >= 0; s.t. c11: X[1] + X[2] + temperature_inside - temperature_outside = 0;
         s.t. balance{a in CITY}: sum{b in CITY: a != b} flow[a,b]^2 = 1;
         data; set CITY := 'New York' Newark Rome;",
    );
    assert!(cards.contains("BALAN.ROME"), "{cards}");
}

#[test]
fn a_maximum_is_negated_and_integers_are_marked() {
    let (cards, problem) = checked("var n integer >= 0; var b binary; maximize gain: 2*n + b - (n - b)^2;");
    assert!(
        cards.contains("minimise the negated objective")
            && problem.variables().integer[0]
            && problem.variables().zero_one[1]
    );
}

#[test]
fn choices_by_variables_stay_in_the_function() {
    let (cards, _) =
        checked("var x; var y; minimize f: (if x > 0.5 and y < 2 then x^2 else y) + abs(x*y) + atan2(x, y);");
    assert!(cards.contains("OUI2"), "{cards}");
}

#[test]
fn an_infinite_side_changes_the_kind_of_one_member() {
    checked(
        "param u{1..2}; var x{1..2}; s.t. c{i in 1..2}: 1 <= x[i] <= u[i]; data; param u := 1 4 2 Infinity;",
    );
}
