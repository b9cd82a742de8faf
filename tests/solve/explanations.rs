//! Why there is no answer, by card.

use serde_json::{Value, json};

use crate::Scratch;

/// The explanation of a problem's solve, and the text of each card that it points at.
fn explained(scratch: &Scratch, file: &str, flags: &str) -> (Value, Vec<String>) {
    let explanation = scratch.run(&format!("{file} --json {flags}")).json()[0]["explanation"].take();
    let (text, cards) = (scratch.read(file), explanation["cards"].as_array().cloned().unwrap_or_default());
    let quote = |card: &Value| text.lines().nth(card["line"].as_u64().unwrap() as usize - 1).unwrap();
    (
        explanation,
        cards.iter().map(|card| quote(card).split_whitespace().collect::<Vec<_>>().join(" ")).collect(),
    )
}

fn case(file: &str) -> (Value, Vec<String>) {
    explained(&Scratch::with_cases(&[file]), file, "")
}

fn text(text: &str, flags: &str) -> (Value, Vec<String>) {
    let scratch = Scratch::new();
    scratch.write("P.SIF", text);
    explained(&scratch, "P.SIF", flags)
}

#[track_caller]
fn assert_says(value: &Value, words: &str) {
    assert!(value.as_str().is_some_and(|text| text.contains(words)), "{value} lacks `{words}`");
}

/// Minimises `X + F(X)` for the given cards of a function.
fn with_function(cards: &str, start: &str) -> String {
    format!(
        "NAME          ONE
VARIABLES
    X
GROUPS
 N  OBJ       X         0.25
BOUNDS
 FR B         X
START POINT
    S         X         {start}
ELEMENT TYPE
 EV KIND      V
ELEMENT USES
 T  E         KIND
 V  E         V                        X
GROUP USES
 E  OBJ       E
ENDATA
ELEMENTS      ONE
TEMPORARIES
 R  U
INDIVIDUALS
 T  KIND
{cards}
ENDATA
"
    )
}

#[test]
fn a_nonlinear_conflict_names_its_constraint_and_bound_and_is_no_proof() {
    let (explanation, cards) = case("INFEASIBLE.SIF");
    assert_eq!(cards, ["L BALL", "LO MINE 'DEFAULT' 1.0", "Z MINE BALL N/2"]);
    assert_eq!((&explanation["kind"], &explanation["proof"]), (&json!("infeasible"), &json!(false)));
    assert_says(&explanation["cards"][0]["message"], " <= 10");
    let outcome = Scratch::with_cases(&["INFEASIBLE.SIF"]).run("INFEASIBLE.SIF");
    outcome.expect(1, "error[solve-infeasible]").expect(1, "LO MINE      'DEFAULT' 1.0");
}

#[test]
fn one_row_of_thousands_is_proved_infeasible_with_its_loop_index() {
    let (explanation, cards) = case("BIG-INFEASIBLE.SIF");
    assert_eq!(cards, ["XL C(I) X(I) 1.0", "LO BIG X2500 2.0", "BIG 'DEFAULT' 1.0"]);
    assert_eq!(
        (&explanation["cards"][0]["indices"], &explanation["proof"]),
        (&json!({"I": 2500}), &json!(true))
    );
    assert_says(&explanation["message"], "proof");
}

#[test]
fn every_method_leads_to_a_proof_without_the_bystanders() {
    let cycle = "NAME          CYCLE
VARIABLES
    X
    Y
    Z
GROUPS
 N  OBJ       X         1.0
 G  XY        X         1.0            Y         -1.0
 G  YZ        Y         3.0            Z         -3.0
 G  ZX        Z         0.7            X         -0.7
 L  ROOF      X         1.0            Y         1.0
CONSTANTS
    C         XY        1.0            ROOF      100.0
ENDATA
";
    for method in ["auto", "lancelot", "interior-point"] {
        let (explanation, mut cards) = text(cycle, &format!("--method {method}"));
        cards.sort();
        assert_eq!(
            cards,
            ["C XY 1.0 ROOF 100.0", "G XY X 1.0 Y -1.0", "G YZ Y 3.0 Z -3.0", "G ZX Z 0.7 X -0.7"],
            "{method}"
        );
        assert_eq!(explanation["proof"], true, "{method}");
    }
}

#[test]
fn bounds_that_cross_are_both_pointed_at() {
    let crossed = with_function(" F                      V", "0.0")
        .replace(" FR B         X\n", " LO B         X         2.0\n UP B         X         1.0\n");
    assert_eq!(text(&crossed, "").1, ["UP B X 1.0", "LO B X 2.0"]);
}

#[test]
fn more_equations_than_unknowns_lead_with_the_fit() {
    let scratch = Scratch::new();
    let fit = "NAME          FIT
VARIABLES
    X
GROUPS
 E  A         X         1.0
 E  B         X         1.0
 E  C         X         1.0
CONSTANTS
    C         A         1.0            B         2.0
    C         C         6.0
ENDATA
";
    scratch.write("FIT.SIF", fit);
    let outcome = scratch.run("FIT");
    assert!(
        !outcome
            .expect(1, "least-squares fit after")
            .expect(1, "the least-squares point")
            .stdout
            .contains("\n  objective ")
    );
    let result = &scratch.run("FIT --json").json()[0];
    assert_eq!(
        (&result["status"], &result["explanation"]["kind"]),
        (&json!("infeasible"), &json!("least-squares"))
    );
    assert!((result["explanation"]["sum_of_squares"].as_f64().unwrap() - 14.0).abs() < 1e-6);
    let (explanation, cards) = text(&fit.replace("CONSTANTS", " N  COST      X         1.0\nCONSTANTS"), "");
    assert_eq!((&explanation["kind"], cards.len()), (&json!("infeasible"), 4));
}

#[test]
fn a_fit_that_meets_a_limit_still_gives_its_sum_of_squares() {
    // Each iteration lowers x by about 1, so the residual 2 + exp(x) is still large after 50.
    let fit = with_function(" F                      EXP(V)", "80.0").replace(
        " N  OBJ       X         0.25",
        " E  OBJ\n E  OTHER\nCONSTANTS\n    C         'DEFAULT' -2.0",
    );
    let (explanation, _) = text(&fit, "--method lancelot --max-iterations 50");
    assert_eq!(explanation["kind"], "least-squares");
    assert!(explanation["sum_of_squares"].as_f64().unwrap() > 7.99);
}

#[test]
fn the_variable_that_runs_away_is_marked() {
    let (explanation, cards) = case("UNBOUNDED.SIF");
    assert_eq!((cards[0].as_str(), &explanation["cards"][0]["indices"]), ("X X(I)", &json!({"I": 1})));
    assert_says(&explanation["cards"][0]["message"], "`X1` rises without end, and has no upper bound");
}

#[test]
fn the_failing_operation_is_named_with_its_card_element_and_start() {
    let cards = " A  U                   LOG(V + 0.1)\n F                      U * U";
    let scratch = Scratch::new();
    scratch.write("P.SIF", with_function(cards, "-0.5"));
    // The default method looks for another start, and must not hide that it had to.
    scratch.run("P").expect(0, "warning[value-not-finite]");
    let (explanation, cards) = explained(&scratch, "P.SIF", "--method lancelot");
    assert_eq!(cards, ["A U LOG(V + 0.1)", "T E KIND", "S X -0.5"]);
    assert_says(&explanation["message"], "`LOG` of -0.4");
}

#[test]
fn weights_far_apart_are_pointed_at() {
    let (explanation, cards) =
        explained(&Scratch::with_cases(&["SCALED.SIF"]), "SCALED.SIF", "--max-iterations 200");
    assert_eq!(explanation["kind"], "scaling");
    assert_eq!(cards, ["XN G(I) X(I) 1.0D+9", "XE BALL S(I) 1.0D-9"]);
}

#[test]
fn a_stall_is_put_down_to_a_wrong_gradient_or_a_kink() {
    let wrong =
        " F                      V * V\n G  V                   2.0 * V + 3.0\n H  V         V         2.0";
    let (explanation, cards) = text(&with_function(wrong, "1.0"), "--method lancelot --max-iterations 100");
    assert_eq!((&explanation["kind"], cards[0].as_str()), (&json!("wrong-derivative"), "G V 2.0 * V + 3.0"));
    let (explanation, cards) =
        text(&with_function(" F                      ABS(V - 0.3)", "1.0"), "--max-iterations 300");
    assert_eq!((&explanation["kind"], cards[0].as_str()), (&json!("kink"), "F ABS(V - 0.3)"));
}

#[test]
fn an_oscillation_is_no_kink() {
    // At this frequency the slope changes by as much over the two farthest distances that are tried.
    let wave = with_function(" F                      COS(219.945 * (V - 1.0))", "1.0");
    assert_ne!(text(&wave, "--max-iterations 0").0["kind"], "kink");
}

#[test]
fn a_sound_solve_has_no_explanation() {
    assert_eq!(explained(&Scratch::new(), "BOWL.SIF", "").0, Value::Null);
}
