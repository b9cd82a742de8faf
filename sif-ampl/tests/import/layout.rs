//! Cards look like those of the collection: the header, comments, offers, names and order.

use crate::{assert_same, cards, instance};

/// The lines of the cards, with single blanks between their words.
#[track_caller]
fn plain(model: &str) -> String {
    let cards = cards(model);
    assert_same(model, &cards, None);
    let lines = cards.lines().filter(|line| !line.starts_with("*>"));
    lines.map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n").collect()
}

#[track_caller]
fn assert_has(model: &str, parts: &[&str]) {
    let cards = plain(model);
    parts.iter().for_each(|part| assert!(cards.contains(part), "{part}\n{cards}"));
}

#[test]
fn leading_comments_become_the_header() {
    let model = "# Copyright nobody.\n\n# A hanging rope\n# between two poles.\n#\n# Ref.: The Book of Ropes,\n#  page 3.
                 # Author: the rope makers\n# classification QUR2-MN-1-0\n# LO SOLTN(1)  0.5\nvar x; minimize f: x^2 + x;";
    let header = "NAME TEST\n\n* Problem :\n* *********\n\n* A hanging rope\n* between two poles.\n\n\
                  * Source: The Book of Ropes,\n* page 3.\n\n* SIF input: the rope makers\n\n* classification QUR2-MN-1-0\n";
    assert_has(model, &[header, "OBJECT BOUND\n\n*LO SOLTN(1) 0.5\n\nENDATA"]);
}

#[test]
fn comments_and_offers_go_to_the_cards_of_their_parameters() {
    let model = "param N := 50;  # points; offer 1000, 10 or 100
                 param g := 9.81; # gravity
                 param eps := 0.1; /* offer 1e-3 */
                 # step
                 param h := 1/N;
                 var x{1..N}; minimize f: sum{i in 1..N} (g*h*x[i] + eps*x[i]^4);";
    let offers =
        "*IE N 10 $-PARAMETER\nIE N 50 $-PARAMETER points\n*IE N 100 $-PARAMETER\n*IE N 1000 $-PARAMETER\n";
    assert_has(
        model,
        &[offers, "*RE eps 0.001 $-PARAMETER\nRE eps 0.1 $-", "RE g 9.81 $ gravity\n", "* `h`: step\n"],
    );
}

#[test]
fn an_offer_that_cannot_be_made_gets_a_warning() {
    for (parameters, reason) in [
        ("param N := 5; # offer 2.5", "needs an integer"),
        ("param N := 5; # offer 1,000", "not a number"),
        ("param N := 5; # offer 0", "at least 1"),
        ("param M := 2; param N := M + 3; # offer 9", "its formula computes it"),
        ("param number_of_points := 5; param N := number_of_points;", "more than ten characters"),
    ] {
        let model = format!("{parameters}\nvar x{{0..N}}; minimize f: sum{{i in {{0, N}}}} x[i];");
        let cards = instance(&model, None).cards("test").unwrap();
        assert!(
            matches!(cards.warnings(), [only] if only.message.contains(reason)),
            "{:?}",
            cards.warnings()
        );
    }
}

#[test]
fn parts_are_named_after_the_formulas() {
    let model = "param N := 4; param t{i in 1..N} := 5*(i-1)/N; var x{1..N} := 1; var y{1..N}; var r := 1;
                 minimize cost: sum{i in 1..N} ((x[i] - t[i]*t[i])^4 + (x[i] + y[i])^2);
                 s.t. a{i in 1..N}: x[i]*y[i] + y[i]^2 <= 1;
                 s.t. b: x[1]/r + sin(r) + x[2]/(r + y[1]^2 + y[2]*y[3]) + r/(1 + x[1]^2 + exp(y[3])*y[4]) <= 9;";
    let parts = [
        "XN COS1(I)",
        "XN COS2(I)",
        "XT XY(I) PROD",
        "XT YSQ(I) SQ",
        "T X1/R X/Y\n",
        "T SINR SIN",
        "RM T.1 ",
    ];
    assert_has(model, &[&parts[..], &["A* TI*TI T(I) T(I)", "T RATIO.B.1 RATIO.1"]].concat());
}

#[test]
fn arrays_of_one_range_share_a_loop_and_data_come_record_by_record() {
    let model = "param N := 2; param a{1..N}; param b{1..N}; var x{i in 1..N} >= a[i], <= b[i]; var u; var y{t in 1..N};
                 minimize f: u + sum{i in 1..N} (a[i]*x[i] + b[i]*y[i]); data; param: a b := 1 1 2  2 3 4;";
    let parts =
        ["X X(I)\nX Y(I)\nND", "RE A1 1.0\nRE B1 2.0\n\nRE A2 3.0\nRE B2 4.0\n", "X1 1.0\nUP TEST X1 2.0\n"];
    assert_has(model, &parts);
}
