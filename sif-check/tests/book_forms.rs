//! Forms that the book allows and SIFDecode refuses are read, with a warning.

use sif_check::{Config, check, fix_all, format};
use sif_model::{DecodeOptions, Derivatives, Evaluator, Order};
use sif_syntax::{Safety, Severity, Tree, parse_real};

/// The groups' values where every variable is 3, and the codes of the errors and warnings.
fn read(tree: &Tree) -> (Vec<f64>, Vec<&'static str>) {
    let checked = check(tree, &Config::default(), &DecodeOptions::default()).unwrap();
    let problem = &checked.decoded.problem;
    let mut evaluator = Evaluator::new(problem, Derivatives::AsWritten);
    evaluator.evaluate(&vec![3.0; problem.variable_count()], Order::Value).unwrap();
    let serious = checked.findings.iter().filter(|finding| finding.severity > Severity::Hint);
    (evaluator.group_values().to_vec(), serious.map(|finding| finding.rule.code()).collect())
}

fn assert_read(text: &str, values: &[f64], warnings: usize) {
    let tree = Tree::parse(format!("NAME          T\n{text}\nENDATA\n"));
    assert_eq!(read(&tree), (values.to_vec(), vec!["portability-book-form"; warnings]), "{text}");
    assert_eq!(read(&Tree::parse(format(&tree))).0, values, "formatted: {text}");
    let fixed = fix_all(&tree, &Config::default(), &DecodeOptions::default(), Safety::Safe).unwrap();
    assert_eq!(read(&fixed.tree).0, values, "fixed: {text}");
}

#[test]
fn a_dollar_starts_a_comment_anywhere_in_free_format() {
    let rows = [
        ("N COST P 2.0 P 1.0 $prices; and more", 1),
        ("N COST P 3.0$surcharge", 1),
        ("N COST P 3.0 $ in field 5", 0),
        ("N COST P 3.0\nN COST$again", 1),
        ("N COST P 3.0\nBOUNDS$now\nXP LIM P $p has no ceiling at all", 1),
    ];
    for (cards, warnings) in rows {
        assert_read(&format!("FREE FORMAT\nVARIABLES;_P\nGROUPS;{cards}"), &[9.0], warnings);
    }
}

#[test]
fn a_dollar_in_a_name_stays_part_of_it() {
    assert_read("FREE FORMAT\nVARIABLES;_P$1;_P$2\nGROUPS;N COST$ P$1 1.0 P$2 2.0", &[9.0], 0);
    assert_read("VARIABLES\n    $P\nGROUPS\n XN COST      $P        1.0            $P        2.0", &[9.0], 0);
}

#[test]
fn a_free_string_is_cut_to_its_field_unless_that_changes_a_number() {
    assert_read("FREE FORMAT\nVARIABLES;_PRODUCTION1\nGROUPS;N COST PRODUCTION 2.0000000000000", &[6.0], 2);
    let tree =
        Tree::parse("NAME          T\nFREE FORMAT\nVARIABLES;_P\nGROUPS;N C P 2.0000000000E+05\nENDATA");
    assert_eq!(read(&tree).1, ["syntax-free-format"]);
}

#[test]
fn a_free_expression_may_hold_blanks() {
    let data =
        "FREE FORMAT\nVARIABLES;_P\nGROUPS;N GAP P 1.0\nGROUP TYPE;GV SQ T\nGROUP USES;T GAP SQ\nENDATA";
    let functions = "GROUPS        T\nFREE FORMAT\nINDIVIDUALS;T SQ;F__T * T + 1.0;G__T + T;H__2.0";
    assert_read(&format!("{data}\n{functions}"), &[10.0], 0);
}

#[test]
fn array_cards_take_comments() {
    let cards = " XN COST      P         3.0            $ price\n XG FLOOR     $ see below\n XG FLOOR     P         1.0";
    assert_read(&format!("VARIABLES\n    P\nGROUPS\n{cards}"), &[9.0, 3.0], 2);
}

#[test]
fn a_scale_may_stand_in_field_5() {
    assert_read("VARIABLES\n    P\nGROUPS\n N  COST      P         8.0            'SCALE'   4.0", &[6.0], 1);
    assert_read(
        "GROUPS\n N  COST\nVARIABLES\n    P         COST      8.0            'SCALE'   4.0",
        &[24.0],
        1,
    );
}

#[test]
fn a_transformation_may_be_continued() {
    let data = "FREE FORMAT\nVARIABLES;_P\nGROUPS;N COST\nELEMENT TYPE;EV SUM A_B;EV SUM C;IV SUM U\n\
        ELEMENT USES;T E SUM;V E A_P;V E B_P;V E C_P\nGROUP USES;E COST E\nENDATA\nELEMENTS      T\nINDIVIDUALS\n \
        T  SUM\n R  U         A         1.0            B         2.0";
    let value = " F                      U\n G  U                   1.0\n H  U         U         0.0";
    for continued in [" R+           C         4.0", " R+ U         C         4.0"] {
        assert_read(&format!("{data}\n{continued}\n{value}"), &[21.0], 1);
    }
}

#[test]
fn an_array_card_may_start_a_multiplier() {
    let groups = "GROUPS\n N  COST      P         1.0\n G  ROW1      P         1.0";
    let text = format!(
        " IE 1                   1\nVARIABLES\n    P\n{groups}\nSTART POINT\n X  S         ROW(1)    -1.0"
    );
    assert_read(&text, &[3.0, 3.0], 0);
}

#[test]
fn a_number_with_a_blank_in_it_is_read_whole_and_shown() {
    let tree = Tree::parse(include_str!("examples/column-split-number.SIF"));
    assert_eq!(read(&tree), (vec![6e15], vec!["column-split-number"]));
    let findings = check(&tree, &Config::default(), &DecodeOptions::default()).unwrap().findings;
    let shown = |message: &str| message.split([' ', ':']).any(|word| parse_real(word) == Some(2e15));
    assert!(findings.iter().any(|finding| shown(&finding.message)), "{findings:?}");
}
