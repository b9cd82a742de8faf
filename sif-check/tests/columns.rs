//! Text in the wrong columns: what is said, and the card that is offered.

use sif_check::{Config, check, fix_all, realign};
use sif_model::{DecodeOptions, Names};
use sif_syntax::{Safety, Severity, Tree};

const PROBLEM: &str = "\
NAME          T
 IE 1                   1
 IE I                   1
 IE LONGEST             1
 RE H                   0.5
 AE A(I)                2.0
* parameters
VARIABLES
 X  X(I)
    Y
* variables
GROUPS
 N  COST      X1        1.0            Y         1.0
* groups
BOUNDS
* bounds
START POINT
* start
ELEMENT TYPE
 EV SQ        V
ELEMENT USES
 T  E         SQ
 V  E         V                        Y
GROUP USES
 E  COST      E
* uses
ENDATA
ELEMENTS      T
INDIVIDUALS
 T  SQ
 F                      V * V
* function
ENDATA
";

/// The problem with a card in place of the comment that names its section.
fn with(place: &str, card: &str) -> (Tree, usize) {
    let comment = format!("* {place}\n");
    let line = PROBLEM[..PROBLEM.find(&comment).unwrap()].lines().count();
    (Tree::parse(PROBLEM.replace(&comment, &format!("{card}\n"))), line)
}

/// The rules of the data part and of syntax, since the fixture gives no derivatives.
fn config() -> Config {
    let selected =
        ["column", "syntax", "structure", "name", "value", "type", "portability"].map(String::from);
    Config::default()
        .narrowed(&selected, &["name-unused".to_owned()], &sif_check::rules().collect::<Vec<_>>())
        .unwrap()
}

fn findings(place: &str, card: &str) -> Vec<(&'static str, Severity, String)> {
    let findings = check(&with(place, card).0, &config(), &DecodeOptions::default()).unwrap().findings;
    findings.into_iter().map(|finding| (finding.rule.code(), finding.severity, finding.message)).collect()
}

#[track_caller]
fn slip(place: &str, card: &str, code: &str, said: &str, mended: &str) {
    let found = findings(place, card);
    assert!(
        matches!(&found[..], [(found, severity, message)] if *found == code && *severity > Severity::Hint && message.contains(said)),
        "{found:?}"
    );
    let fixed = fix_all(&with(place, card).0, &config(), &DecodeOptions::default(), Safety::Unsafe).unwrap();
    assert_eq!(fixed.tree.text(), with(place, mended).0.text());
}

#[test]
fn a_sign_in_column_24_is_lost() {
    slip(
        "start",
        " X  S         X(I)     -1.2",
        "column-early",
        "read as 1.2, not -1.2",
        " X  S         X(I)      -1.2",
    );
    slip(
        "start",
        " X  S         X(,,,,,I)-1.2",
        "column-early",
        "read as 1.2, not -1.2",
        " X  S         X(,,,,,I) -1.2",
    );
    slip(
        "start",
        "    S         Y        7.5",
        "column-early",
        "read as .5, not 7.5",
        "    S         Y         7.5",
    );
    slip(
        "parameters",
        " IE N                  5",
        "column-early",
        "read as 0, not 5",
        " IE N                   5",
    );
}

#[test]
fn a_long_number_is_respelt() {
    slip(
        "parameters",
        " RE R                   7.5000000E-02",
        "column-overflow",
        "read as 7.5000000E-0, not",
        " RE R                   0.075",
    );
    let (card, mended) = (
        " N  COST      X1        1.0            Y          123456789.25",
        " N  COST      X1        1.0            Y         123456789.25",
    );
    slip("groups", card, "column-overflow", "past column 61", mended);
    assert_eq!(findings("parameters", " RE R                   7.50000000000")[0].1, Severity::Hint);
}

#[test]
fn a_name_one_column_off_is_another_name() {
    slip("uses", " E  COST       E", "column-late", "read as ` E`, not `E`", " E  COST      E");
    slip("bounds", " FR B        Y", "column-early", "column 14", " FR B         Y");
    slip("bounds", " FRBND        Y", "column-early", "read as `ND`, not `BND`", " FR BND       Y");
    slip(
        "parameters",
        " I+ K         I                       1",
        "column-early",
        "empty",
        " I+ K         I                        1",
    );
    slip("groups", " N   COST     Y         1.0", "column-late", "column 6", " N  COST      Y         1.0");
}

#[test]
fn a_card_typed_with_single_blanks_is_laid_into_its_fields() {
    let rows = [
        ("parameters", " IE N 10", " IE N                   10"),
        ("parameters", "ie N 10 $-PARAMETER", " IE N                   10             $-PARAMETER"),
        ("parameters", "    I+ K I 1", " I+ K         I                        1"),
        ("parameters", " IE N         10", " IE N                   10"),
        ("groups", " N COST Y 2.0 X1 -1", " N  COST      Y         2.0            X1        -1"),
        ("groups", " ZN COST Y H", " ZN COST      Y                        H"),
        ("start", " S Y 1.0", "    S         Y         1.0"),
        ("uses", " E COST E E 2.0", " E  COST      E                        E         2.0"),
        ("function", " G V 2.0 * V", " G  V                   2.0 * V"),
    ];
    for (place, typed, mended) in rows {
        slip(place, typed, "column-unaligned", "not in their fields", mended);
        let (tree, line) = with(place, typed);
        assert_eq!(realign(&tree, &Names::read(&tree), line).unwrap().text, mended);
    }
}

#[test]
fn a_name_that_starts_in_the_code_field_keeps_its_letters() {
    for (typed, mended) in [(" VMAX", "    VMAX"), ("  VMAX", "    VMAX"), (" XMAX", "    XMAX")] {
        let (tree, line) = with("variables", typed);
        assert_eq!(realign(&tree, &Names::read(&tree), line).unwrap().text, mended);
    }
}

#[test]
fn single_blanks_are_laid_out_although_a_name_is_unknown() {
    let (tree, line) = with("start", " V LONGER WHAT 5.0 Y 1.0");
    let mended = " V  LONGER    WHAT      5.0            Y         1.0";
    assert_eq!(realign(&tree, &Names::read(&tree), line).unwrap().text, mended);
}

#[test]
fn a_code_of_the_wrong_form_is_mended() {
    let fixed = |tree: &Tree| fix_all(tree, &config(), &DecodeOptions::default(), Safety::Unsafe).unwrap();
    let plain = with("bounds", " FX B         X(I)      1.0").0;
    assert!(fixed(&plain).tree.text().contains(" XX B         X(I)      1.0"));
    let binding = Tree::parse(PROBLEM.replace(" V  E ", " XV E "));
    assert!(fixed(&binding).tree.text().contains(" ZV E "));
}

#[test]
fn look_alike_characters_are_named() {
    slip("parameters", " IE\tN\t10", "column-character", "a tab", " IE N                   10");
    slip("parameters", "\tIE N 10", "column-character", "a tab", " IE N                   10");
    slip(
        "start",
        "    S         Y         −1.0",
        "column-character",
        "typographic minus",
        "    S         Y         -1.0",
    );
    slip(
        "start",
        "    S         Y\u{a0}        1.0",
        "column-character",
        "non-breaking space",
        "    S         Y         1.0",
    );
}

#[test]
fn an_expression_is_cut_at_both_ends() {
    slip(
        "function",
        " G  V                  -(-2.0 * V)",
        "column-early",
        "`-` is lost",
        " G  V                   -(-2.0 * V)",
    );
    let (long, wrapped) = (
        " G  V                   1.0 * V + 2.0 * V + 3.0 * V + 4.0 * V - 8.0 * V",
        " G  V                   1.0 * V + 2.0 * V + 3.0 * V + 4.0 * V\n G+                     - 8.0 * V",
    );
    slip("function", long, "column-overflow", "past column 65", wrapped);
}

#[test]
fn a_field_that_is_not_read_suggests_the_code_that_reads_it() {
    slip(
        "parameters",
        " IE I+1       I         1",
        "column-ignored",
        "does not read field 3",
        " IA I+1       I         1",
    );
    slip(
        "parameters",
        " AM B(I)      A(I)                     H",
        "column-blank-number",
        "read as 0",
        " A* B(I)      A(I)                     H",
    );
    slip(
        "variables",
        "    Y         INTEGER",
        "value-ignored-entry",
        "with its quotes",
        "    Y         'INTEGER'",
    );
}

#[test]
fn what_is_dropped_is_reported() {
    let rows = [
        ("groups", " ZN COST      Y         0.2            H", "column-ignored"),
        ("groups", " N  COST      Y", "column-blank-number"),
        ("groups", " N  COST      'SCALE'   2.0            Y         1.0", "value-ignored-entry"),
        ("variables", "    Y         COST      1.0", "value-ignored-entry"),
        ("variables", " X  X(I)SQ", "name-after-bracket"),
        ("function", "                        + V", "column-skipped-line"),
        ("function", " G  V         SQ        2.0 * V", "column-ignored"),
        ("parameters", " IE N                   3               $-PARAMETER", "portability-parameter-mark"),
    ];
    for (place, card, code) in rows {
        let found = findings(place, card);
        assert_eq!(
            found.iter().map(|found| (found.0, found.1)).collect::<Vec<_>>(),
            [(code, Severity::Warning)],
            "{card}"
        );
    }
}

#[test]
fn unusual_cards_that_mean_what_they_say_are_quiet() {
    let rows = [
        ("start", " X  TENLETTERSX(LONGEST)-1.2345678E2"),
        ("start", "              Y            - 2.0"),
        ("start", "    MY START  Y         1.0            $ a remark"),
        ("bounds", " XR B         X(I)                     $ unread here"),
        ("groups", "  E ROW       Y         1.0"),
        ("function", " G  V                   2.0 * V                                      00012"),
    ];
    for (place, card) in rows {
        assert_eq!(findings(place, card), [], "{card}");
    }
}

#[test]
fn a_slip_stands_for_the_errors_that_it_causes() {
    let found = findings("parameters", " IE N 10\n IA M         N         1");
    assert_eq!(
        found.iter().map(|found| (found.0, found.1)).collect::<Vec<_>>(),
        [("column-unaligned", Severity::Error)]
    );
}
