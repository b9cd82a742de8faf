//! Each slip that SIFDecode accepts in silence gets a finding.

use sif_check::{Config, check};
use sif_model::DecodeOptions;
use sif_syntax::Tree;

const SOUND: &str = "\
NAME          QUIET
 IE 1                   1
 IE 2                   2
 RE HALF                0.5
VARIABLES
 DO I         1                        2
 X  X(I)
 OD I
    YY
GROUPS
 N  COST      X1        1.0            X2        2.0
 ZN MORE      X2                       HALF
 E  SUM       X1        1.0            YY        1.0
CONSTANTS
    RHS       SUM       3.0
RANGES
BOUNDS
 UP BND       X1        4.0
START POINT
 V  START     X1        1.0
QUADRATIC
    X1        X2        1.0
ELEMENT TYPE
 EV SQ        V                        W
 IV SQ        U
ELEMENT USES
 T  E         SQ
 V  E         V                        X1
 V  E         W                        YY
GROUP TYPE
 GV POWER     T
 GP POWER     P
GROUP USES
 T  COST      POWER
 E  COST      E
 P  COST      P         2.0
 T  MORE      POWER
 P  MORE      P         3.0
ENDATA
ELEMENTS      QUIET
INDIVIDUALS
 T  SQ
 R  U         V         1.0            W         -1.0
 F                      0.5 * U * U
 G  U                   U
 H  U         U         1.0
ENDATA
GROUPS        QUIET
INDIVIDUALS
 T  POWER
 F                      P * T * T
 G                      2.0 * P * T
 H                      2.0 * P
ENDATA
";

/// What was meant, what was typed, and the rule that notices.
const SLIPS: &[(&str, &str, &str)] = &[
    ("SUM       3.0", "SUM       3.0000000E-02", "column-overflow"),
    ("X2        2.0", "X2        2.0000000E-02", "column-overflow"),
    ("START     X1        1.0", "START     X1       -1.0", "column-early"),
    (" UP BND ", " UPBND  ", "column-early"),
    (" IE 2                   2", " IE 2         1         2", "column-ignored"),
    ("X1        4.0", "X1", "column-blank-number"),
    ("X2        2.0", "X2        2.0D1 5", "column-split-number"),
    ("X2        2.0", "X2        1 2.5", "column-split-number"),
    (" IE 2                   2", " IE 2                   2 0", "column-split-number"),
    ("X2                       HALF", "X2        3.0            HALF", "column-ignored"),
    ("X(I)", "X(I)A", "name-after-bracket"),
    (" OD I", " OD J", "loop-wrong-index"),
    ("GROUPS\n", " ND\nGROUPS\n", "portability-loop"),
    (" X  X(I)", " DI J         2\n X  X(I)", "loop-wrong-index"),
    ("YY\nGROUPS", "YY        SUM       1.0\nGROUPS", "value-ignored-entry"),
    ("YY\nGROUPS", "YY        INTEGER\nGROUPS", "value-ignored-entry"),
    ("CONSTANTS", " G  SUM       X2        1.0\nCONSTANTS", "name-merged-group"),
    ("START POINT", " UP BMD       X2        4.0\nSTART POINT", "vector-unused"),
    ("START POINT", "START POINT\n XX START     'DEFAULT' 1.0", "structure-ignored-card"),
    ("X1        4.0", "X1        0.0", "value-mps-bound"),
    (" UP BND       X1        4.0", " MI BND       X1", "value-mps-bound"),
    ("START POINT", " LO BND       X1        5.0\nSTART POINT", "value-crossed-bounds"),
    ("CONSTANTS", " E  SUM       'SCALE'   0.0\nCONSTANTS", "value-zero-scale"),
    ("RANGES", "RANGES\n    RNG       SUM       1.0", "value-ignored-range"),
    ("YY\nGROUP TYPE", "YX\nGROUP TYPE", "name-new-variable"),
    ("ELEMENT TYPE", "    X2        X1        1.0\nELEMENT TYPE", "value-both-triangles"),
    (" N  COST ", " N  MORE\n N  COST ", "portability-value"),
    ("0.5 * U * U", "0.5 * U * U + 1/2", "function-integer-division"),
    ("0.5 * U * U", "0.5 * U * U + 0.1", "portability-single-precision"),
    (" 0.5 * U * U", "-0.5 * U * U", "column-early"),
    ("0.5 * U * U", "0.5 * U * U                              + 1.0", "column-overflow"),
    ("0.5 * U * U", "0.5 * U * UU", "function-unknown-name"),
    ("-1.0", "-0.1234567", "portability-rounded-coefficient"),
    ("2.0 * P * T", "3.0 * P * T", "derivative-mismatch"),
    (" H  U         U         1.0\n", "", "derivative-missing"),
];

fn codes(text: &str) -> Vec<&'static str> {
    let checked = check(&Tree::parse(text), &Config::default(), &DecodeOptions::default()).unwrap();
    checked.findings.iter().map(|finding| finding.rule.code()).collect()
}

#[test]
fn every_silent_slip_is_reported() {
    assert!(codes(SOUND).is_empty());
    for (meant, typed, code) in SLIPS {
        assert_eq!(codes(&SOUND.replace(meant, typed)).first(), Some(code), "{typed}");
    }
}
