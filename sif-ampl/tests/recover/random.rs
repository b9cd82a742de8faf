//! Random loops, at sizes at which the export has not checked itself.

use fastrand::Rng;

use super::*;

/// A loop over a part of `2..N-1`, with `J` beside its index and `W` a weight.
fn random_loop(random: &mut Rng, body: &str) -> String {
    let mut pick = |choices: &[&'static str]| choices[random.usize(..choices.len())];
    let range = pick(&[
        "2 _ N-1",
        "3 _ N-1",
        "2 _ HALF",
        "HALF _ N-1",
        "2 _ N-1; DI I 2",
        "N-1 _ 2; DI I -1",
        "2 _ 3",
    ]);
    let beside = pick(&["IA J I 1", "IA J I -1", "I= J I", "I- J N _ I", "I= J N", "I= J 1"]);
    let weight = pick(&["RI W I", "RE W _ 2.5", "RA W W 0.5", "RM W W -1.0", "RI W J; RD W W 1.0"]);
    format!("RE W _ 1.0; DO I {range}; {beside}; {weight}; {body}; ND;")
}

#[test]
fn formulas_hold_at_other_sizes() {
    let (mut random, mut kept) = (Rng::with_seed(24), 0);
    for _ in 0..60 {
        let mut section = |bodies: &[&str]| -> String {
            let one = |_| {
                let body = bodies[random.usize(..bodies.len())];
                random_loop(&mut random, body)
            };
            (0..2).map(one).collect()
        };
        let data = format!(
            "IE N _ 8 $; *IE N _ 9 $; IE -1 _ -1; IA N-1 N -1; I/ HALF N _ 2; VARIABLES; DO I 1 _ N; X X(I); ND;
             GROUPS; DO I 1 _ N; XE C(I) X(I) 9.25; ND; N OBJ; {} CONSTANTS; {} BOUNDS; LO B 'DEFAULT' -50.0; {}
             START POINT; {} ELEMENT TYPE; EV SQ V; ELEMENT USES; T 'DEFAULT' SQ; DO I 1 _ N; ZV E(I) V _ X(I); ND;
             GROUP USES; {}",
            section(&["ZE C(I) X(J) _ W", "ZE C(J) X(I) _ W", "ZN OBJ X(J) _ W"]),
            section(&["Z K C(J) _ W", "Z K C(I) _ W; X K C(J) 7.0"]),
            section(&["ZU B X(J) _ W", "XL B X(I) -60.0", "XU B X(I) 70.0; ZU B X(J) _ W"]),
            section(&["Z S X(J) _ W", "X S X(I) 3.0"]),
            section(&["ZE C(I) E(J) _ W", "ZE C(J) E(I) _ W", "ZE OBJ E(J) _ W"]),
        );
        let text = file(&data, SQUARE);
        let formulas = recover(&text, None).unwrap();
        if formulas.notes().is_empty() {
            kept += 1;
            [10, 13].into_iter().for_each(|size| assert_same_at(&text, &formulas, size));
        }
    }
    assert!(kept >= 54, "only {kept} of 60 keep their loops");
}
