//! The formulas on `*>` lines: their findings, and how they hold the cards to account.

use sif_check::{Config, Description, LoadError, apply_edits, check, fix_all, format, load, write_cards};
use sif_model::{DecodeError, DecodeOptions};
use sif_syntax::{Finding, Safety, Severity, Tree};

const BALL: &str = "NAME          BALL
*> param N := 20;
*> var x{1..N} >= 0.1, := 0.5;
*> minimize f: sum{i in 1..N-1} ((x[i] - x[i+1]^2)^2 + exp(-x[i]*x[i+1]));
*> subject to ball: sum{i in 1..N} x[i]^2 <= N/2;
";

/// Its cards are arranged otherwise than ours: other names, a negated constraint, and a bound for one.
const BY_HAND: &str = "NAME          HAND
*> param n := 3;
*> var x{1..n} <= 5, := 1;
*> var y := 2;
*> minimize f: 3 * y + sum{i in 1..n} (x[i] - y)^2 + (x[1] - 1)^2;
*> s.t. total: sum{i in 1..n} x[i] >= 1;
*> s.t. gap{i in 1..n}: 0 <= x[i] + y <= 4;
*> s.t. floor: 2 * y >= -2;
 IE N                   3              $-PARAMETER
 IE 1                   1
VARIABLES
    Y
 DO I         1                        N
 X  X(I)
 ND
GROUPS
 N  COST      Y         3.0
 N  FIRST     X1        1.0
 DO I         1                        N
 XN MISS(I)   X(I)      1.0            Y         -1.0
 XL TOTAL     X(I)      -1.0
 XG LOW(I)    X(I)      1.0            Y         1.0
 XL HIGH(I)   X(I)      1.0            Y         1.0
 ND
CONSTANTS
    C         FIRST     1.0
    C         TOTAL     -1.0
 DO I         1                        N
 X  C         HIGH(I)   4.0
 ND
BOUNDS
 FR B         'DEFAULT'
 LO B         Y         -1.0
 DO I         1                        N
 XU B         X(I)      5.0
 ND
START POINT
 V  S         'DEFAULT' 1.0
 V  S         Y         2.0
GROUP TYPE
 GV SQUARE    T
GROUP USES
 T  FIRST     SQUARE
 DO I         1                        N
 XT MISS(I)   SQUARE
 ND
ENDATA
GROUPS        HAND
INDIVIDUALS
 T  SQUARE
 F                      T * T
 G                      T + T
 H                      2.0
ENDATA
";

fn with(parameters: &[(&str, &str)]) -> DecodeOptions {
    let mut options = DecodeOptions::default();
    options.parameters =
        parameters.iter().map(|&(name, value)| (name.to_owned(), value.to_owned())).collect();
    options
}

fn findings(text: &str, options: &DecodeOptions) -> Vec<Finding> {
    check(&Tree::parse(text), &Config::default(), options).unwrap().findings
}

fn of_formulas(text: &str) -> Vec<Finding> {
    findings(text, &with(&[])).into_iter().filter(|finding| finding.rule.family() == "formula").collect()
}

fn written(text: &str) -> String {
    let tree = Tree::parse(text);
    apply_edits(text, &write_cards(&tree, "", &with(&[])).unwrap().edits(&tree))
}

fn line_at(text: &str, offset: u32) -> &str {
    text.lines().nth(text[..offset as usize].matches('\n').count()).unwrap()
}

#[test]
fn formulas_alone_are_a_problem_without_findings() {
    assert!(findings(BALL, &with(&[])).is_empty());
    let tree = Tree::parse(BALL);
    let size =
        |options| load(&tree, &Config::default(), &options).map(|it| it.decoded.problem.variable_count());
    assert_eq!(size(with(&[])).unwrap(), 20);
    assert_eq!(size(with(&[("N", "7")])).unwrap(), 7);
    assert!(matches!(size(with(&[("M", "7")])), Err(LoadError::Options(DecodeError::Parameter(_)))));
}

#[test]
fn a_finding_of_the_cards_to_come_stands_on_its_formula() {
    let text = "NAME          LOG\n*> var x;\n*> minimize f: x * log(x);\n";
    let [finding] = &findings(text, &with(&[]))[..] else { panic!() };
    assert_eq!(
        (finding.rule.code(), line_at(text, finding.span.start)),
        ("value-not-finite", "*> minimize f: x * log(x);")
    );
}

#[test]
fn a_mistake_is_an_error_only_while_the_formulas_are_the_problem() {
    let verdict = |text: &str| {
        let found = findings(&text.replace("x[i]^2 <=", "z[i]^2 <="), &with(&[]));
        found.iter().map(|finding| (finding.rule.code(), finding.severity)).collect::<Vec<_>>()
    };
    assert_eq!(verdict(BALL), [("formula-name", Severity::Error)]);
    assert_eq!(verdict(&written(BALL)), [("formula-name", Severity::Warning)]);
}

#[test]
fn prose_that_starts_like_a_formula_is_a_comment() {
    let cards = &BY_HAND[BY_HAND.find(" IE N").unwrap()..];
    for prose in ["*>>> From a letter; see there.", "*> minimize the cost\n*> var. names are short", "*>"] {
        assert!(of_formulas(&format!("NAME          HAND\n{prose}\n{cards}")).is_empty(), "{prose}");
    }
}

#[test]
fn formatting_and_fixes_leave_the_formulas_alone() {
    let formulas =
        |text: &str| text.lines().filter(|line| line.starts_with("*>")).collect::<Vec<_>>().join("\n");
    for text in [BALL, BY_HAND] {
        let text =
            text.replace("*> var x", "*>\tvar   x").replace("; \n", ";\n").replace(" IE 1    ", " IE 1 ");
        let tree = Tree::parse(&text);
        let fixed = fix_all(&tree, &Config::default(), &with(&[]), Safety::Unsafe).unwrap();
        assert_eq!(formulas(&format(&tree)), formulas(&text));
        assert_eq!(formulas(fixed.tree.text()), formulas(&text));
    }
}

#[test]
fn cards_that_say_the_same_agree_at_any_size() {
    let maximum = BALL.replace("minimize", "maximize");
    for text in [BY_HAND, &written(BALL), &written(&maximum)] {
        for options in [with(&[]), with(&[("N", "6")])] {
            let found = findings(text, &options);
            assert!(found.iter().all(|finding| finding.rule.family() != "formula"), "{found:#?}");
        }
    }
}

#[test]
fn the_first_difference_is_named_at_its_card() {
    for (old, new, card, message) in [
        (
            "X(I)      1.0            Y         -1.0",
            "X(I)      1.0            Y         -2.0",
            " XN MISS",
            "the objective differs",
        ),
        ("FIRST     1.0", "FIRST     1.5", " N  FIRST", "the objective differs"),
        ("Y         3.0", "Y         3.0001", " N  COST", "the objective differs"),
        ("TOTAL     -1.0", "TOTAL     1.0", " XL TOTAL", "the constraint `TOTAL` differs"),
        ("XL TOTAL", "XG TOTAL", " XG TOTAL", "the constraint `TOTAL` differs"),
        ("HIGH(I)   4.0", "HIGH(I)   4.5", " XL HIGH", "the constraint `HIGH1` differs"),
        ("*> s.t. total", "* s.t. total", " XL TOTAL", "`TOTAL` is not in the formulas"),
        ("*> s.t. floor", "*> s.t. cap: y^2 <= 9; floor", "*> s.t. cap", "`cap` has no card"),
        ("X(I)      5.0", "X(I)      6.0", " XU B", "the upper bound of `X1` is 6 on the cards, but 5"),
        (
            "S         Y         2.0",
            "S         Y         2.5",
            " V  S         Y",
            "the start value of `Y` is 2.5",
        ),
        ("*> var y", "*> var z; var y", "*> var z", "the variable `z` has no card"),
        ("    Y\n", "    Y\n    W\n", "    W", "the variable `W` is not in the formulas"),
    ] {
        assert!(BY_HAND.contains(old), "{old}");
        let text = BY_HAND.replace(old, new);
        let found = of_formulas(&text);
        let [finding] = &found[..] else { panic!("{new}: {found:#?}") };
        assert!(finding.message.contains(message), "{new}: {}", finding.message);
        assert!(
            line_at(&text, finding.span.start).starts_with(card),
            "{new}: {}",
            line_at(&text, finding.span.start)
        );
    }
}

#[test]
fn a_scaled_constraint_gets_a_hint() {
    let found = of_formulas(&BY_HAND.replace("CONSTANTS", " L  TOTAL     'SCALE'   0.001\nCONSTANTS"));
    let found: Vec<_> = found.iter().map(|finding| (finding.severity, finding.message.as_str())).collect();
    assert_eq!(found, [(Severity::Hint, "the constraint `TOTAL` on the cards is 1000 times its formula")]);
}

#[test]
fn a_small_or_distant_change_of_the_formulas_is_found() {
    let text = written("*> var x := 1; var y;\n*> minimize f: 1e3 * (x^4 + y^2) + max(x - 50, 0)^3;\n");
    for (old, new) in [("- 50", "- 51"), ("var y", "var y integer"), ("0)^3", "0)^3 + 1e-6 * y")] {
        for cards in [text.clone(), text.replace("VARIABLES", " IE UNUSED              1\nVARIABLES")] {
            let found = of_formulas(&cards.replacen(old, new, 1));
            assert!(matches!(&found[..], [one] if one.severity == Severity::Warning), "{new}: {found:#?}");
        }
    }
}

#[test]
fn another_size_on_the_card_is_compared_at_that_size() {
    let found = of_formulas(&BY_HAND.replace("3              $-", "5              $-"));
    let found: Vec<_> = found.iter().map(|finding| (finding.severity, finding.message.as_str())).collect();
    assert_eq!(found, [(Severity::Hint, "`N` is 5 on this card, but 3 in the formulas")]);
}

#[test]
fn cards_behind_their_formulas_are_written_again_by_an_unsafe_fix() {
    for (old, new) in [("N := 20", "N := 30"), ("<= N/2", "<= N/3"), ("exp(-", "exp(-2*")] {
        let text = written(BALL).replacen(old, new, 1);
        let [finding] = &of_formulas(&text)[..] else { panic!("{new}") };
        assert_eq!(finding.severity, Severity::Warning);
        let fixed =
            |safety| fix_all(&Tree::parse(&text), &Config::default(), &with(&[]), safety).unwrap().tree;
        assert_eq!(fixed(Safety::Safe).text(), text);
        assert_eq!(fixed(Safety::Unsafe).text(), written(&BALL.replace(old, new)));
    }
}

#[test]
fn each_line_of_a_description_leads_to_its_card_or_formula() {
    for (text, row, source) in [(BY_HAND, "  MISS2:", " XN MISS"), (BALL, "  BALL:", "*> subject to ball")] {
        let lines = Description::of(&Tree::parse(text), &with(&[]), 100, 100).unwrap().lines("");
        let (_, span) = lines.iter().find(|(line, _)| line.starts_with(row)).unwrap();
        assert!(line_at(text, span.start).starts_with(source));
    }
}

#[test]
fn cards_are_stale_as_soon_as_fresh_ones_would_differ() {
    let model =
        "NAME          S\n*> param N := 2;\n*> var x{1..N}; var y;\n*> minimize f: max(x[1]-5, 0) + y^2;\n";
    let chosen = written(model).replace("N                   2  ", "N                   7  ");
    for text in [written(model), chosen] {
        assert!(of_formulas(&text).is_empty() && of_formulas(&text.replace("var y;", "var  y;")).is_empty());
        for (old, new) in [
            ("-5, 0) +", "-6, 0) +"),
            ("var y", "var y integer"),
            ("y^2;", "y^2 + 1e-19*y;"),
            (":= 2", ":= 3"),
        ] {
            let found = of_formulas(&text.replacen(old, new, 1));
            assert!(matches!(&found[..], [only] if only.severity == Severity::Warning), "{new}: {found:#?}");
        }
    }
}

#[test]
fn released_cards_stay_clean_though_fresh_ones_look_different() {
    let released = include_str!("../../sif-ampl/tests/import/released/BALL.SIF");
    for text in [released, &released.replace("20             $-", "35             $-")] {
        assert!(findings(text, &with(&[])).is_empty() && written(text) != text);
    }
    assert_eq!(of_formulas(&released.replace("<= N/2", "<= N/3")).len(), 1);
}
