//! What `diff` says of two problems, and which lines it blames.

use sif_check::{Aspect, Diff, DiffError, DiffOptions, diff, expand, format};
use sif_model::DecodeOptions;
use sif_syntax::{Dialect, Tree};

const RODS: &str = "NAME          RODS
*IE N                   2              $-PARAMETER
*IE N                   6              $-PARAMETER
 IE N                   3              $-PARAMETER
 IE 1                   1
 IE 4                   4
 RE LOAD                2.0
 RM HALF      LOAD      0.5
 RE W1                  1.5
 RE W2                  2.5
VARIABLES
 DO I         1                        N
 X  X(I)
 ND
    Y
GROUPS
 N  COST      Y         3.0
 DO I         1                        N
 XN MISS(I)   X(I)      1.0            Y         -1.0
 ZG TOTAL     X(I)                     HALF
 ND
 L  DISC      'SCALE'   10.0
CONSTANTS
    C         TOTAL     1.0            DISC      9.0
RANGES
    R         TOTAL     20.0
BOUNDS
 FR B         'DEFAULT'
 DO I         4                        N
 XL B         X(I)      -1.0
 ND
 UP B         Y         7.0
START POINT
 V  S         'DEFAULT' 0.5
 M  S         DISC      0.25
ELEMENT TYPE
 EV HINGE     V
 EP HINGE     P
ELEMENT USES
 IE 2                   2
 DO I         1                        2
 XT E(I)      HINGE
 ZV E(I)      V                        X(I)
 ZP E(I)      P                        W(I)
 ND
GROUP TYPE
 GV SQUARE    T
GROUP USES
 DO I         1                        N
 XT MISS(I)   SQUARE
 ND
 E  DISC      E1        4.0            E2
ENDATA
ELEMENTS      RODS
TEMPORARIES
 R  D
 M  MAX
INDIVIDUALS
 T  HINGE
 A  D                   MAX(V - P, 0.0D0)
 F                      D**3
 G  V                   3.0 * D**2
 H  V         V         6.0 * D
ENDATA
GROUPS        RODS
INDIVIDUALS
 T  SQUARE
 F                      T * T
 G                      T + T
 H                      2.0
ENDATA
";

const MPS: &str = "NAME LP
ROWS
 N COST
 G LOW
 L HIGH
COLUMNS
 X COST 1 LOW 2
 X HIGH 3
 Y COST 4 LOW 5
RHS
 R LOW 6 HIGH 7
BOUNDS
 UP B Y 8
ENDATA
";

fn between(old: &str, new: &str) -> Diff {
    let tree =
        |text: &str| Tree::parse_as(text, if text.contains("\nROWS") { Dialect::Mps } else { Dialect::Sif });
    diff(&tree(old), &tree(new), &DiffOptions::default()).unwrap()
}

fn edited(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "{old}");
    text.replacen(old, new, 1)
}

fn model(text: &str) -> String {
    text.split_inclusive(';').map(|statement| format!("*> {statement}\n")).collect()
}

fn said(found: &Diff) -> Vec<String> {
    found.changes.iter().map(ToString::to_string).collect()
}

#[test]
fn a_new_layout_is_no_change() {
    let formatted =
        format(&Tree::parse(format!("* Again.\n{}", RODS.replace("T * T", "T*T").replace("9.0", "9D0"))));
    let found = between(RODS, &formatted);
    assert!(found.is_same() && found.notes.is_empty(), "{found:#?}");
    assert_eq!(found.sizes.iter().map(ToString::to_string).collect::<Vec<_>>(), ["N=3", "N=2", "N=6"]);
    assert!(between(RODS, &expand(&Tree::parse(RODS), &DecodeOptions::default()).unwrap()).is_same());
}

#[test]
fn each_kind_of_change_is_named_on_its_line() {
    use Aspect::*;
    for (old, new, what) in [
        ("    Y\n", "    Y\n    Z\n", Variable),
        ("    Y\n", "    Y         'INTEGER'\n", Integrality),
        ("    Y\n", "    Y         'SCALE'   2.0\n", VariableScale),
        ("Y         7.0", "Y         7.0000000001", UpperBound),
        ("X(I)      -1.0", "X(I)      -2.0", LowerBound),
        ("'DEFAULT' 0.5", "'DEFAULT' 0.6", Start),
        ("DISC      0.25", "DISC      0.75", Multiplier),
        ("Y         3.0", "Y         3.5", Coefficient),
        ("Y         -1.0", "Y         -1.000000001", Coefficient),
        ("LOAD                2.0", "LOAD                3.0", Coefficient),
        ("DISC      9.0", "DISC      8.0", Constant),
        ("TOTAL     20.0", "TOTAL     21.0", Range),
        ("'SCALE'   10.0", "'SCALE'   20.0", Scale),
        (" L  DISC", " E  DISC", Sense),
        ("E1        4.0", "E1        5.0", Weight),
        ("4.0            E2", "4.0", Weight),
        ("W2                  2.5", "W2                  2.6", ElementParameter),
        ("V                        X(I)", "V                        Y", ElementVariable),
        ("V - P,", "V - P - 50.0,", Function),
        ("T + T", "T + T + T", Derivative),
        (" N  COST", " N  MORE      Y         1.0\n N  COST", Objective),
        (" L  DISC", " E  MORE      Y         1.0\n L  DISC", Constraint),
        ("GROUP USES\n", "GROUP USES\n T  COST      SQUARE\n", Type),
    ] {
        let text = edited(RODS, old, new);
        let line = 1 + RODS.lines().zip(text.lines()).take_while(|(old, new)| old == new).count();
        let found = between(RODS, &text);
        let [change] = &found.changes[..] else { panic!("{new}: {found:#?}") };
        assert_eq!((change.what, &change.edited_lines[..]), (what, &[line][..]), "{new}: {change}");
        assert!(between(&text, RODS).changes[0].old_lines.contains(&line), "{new}");
    }
}

#[test]
fn a_change_names_its_parameter_cards_and_its_sizes() {
    let of = |old, new| said(&between(RODS, &edited(RODS, old, new)));
    assert_eq!(
        of("X(I)      -1.0", "X(I)      -2.0"),
        ["line 30: at N=6, 3 lower bounds differ (-1 to -2); at N=3 and N=2 none"]
    );
    assert_eq!(
        of("LOAD                2.0", "LOAD                3.0"),
        ["line 7, through lines 8, 20: at N=3, 3 coefficients differ (1 to 1.5); at N=2, 2; at N=6, 6"]
    );
    assert_eq!(
        of("W2                  2.5", "W2                  2.6"),
        ["line 10, through line 44: the element parameter `P` in `E2` differs (2.5 to 2.6)"]
    );
    assert_eq!(
        of(" UP B         Y         7.0\n", ""),
        ["old line 32: the upper bound of `Y` differs (7 to none)"]
    );
    let shortened = between(RODS, &edited(RODS, "4                   4", "4                   5"));
    assert_eq!(shortened.changes[0].edited_lines, [6]);
}

#[test]
fn another_size_is_one_change_and_hides_no_other() {
    let text =
        edited(&edited(RODS, "3              $", "5              $"), "Y         7.0", "Y         8.0");
    let kinds: Vec<_> = between(RODS, &text).changes.iter().map(|it| (it.what, it.lines.clone())).collect();
    assert_eq!(kinds, [(Aspect::Parameter, vec![4]), (Aspect::UpperBound, vec![32])]);
}

#[test]
fn an_error_at_another_size_is_a_change() {
    let found = between(RODS, &edited(RODS, "XL B         X(I)", "XL B         Z(I)"));
    assert_eq!((found.changes[0].what, &found.changes[0].lines[..]), (Aspect::Size, &[30][..]));
    let broken = diff(&Tree::parse(RODS), &Tree::parse(RODS.replace("E1 ", "Q1 ")), &DiffOptions::default());
    assert!(matches!(broken, Err(DiffError::New(_))));
}

#[test]
fn renaming_and_reordering_are_notes() {
    let renamed = RODS
        .replace("X(I)", "U(I)")
        .replace("TOTAL", "WHOLE")
        .replace("MISS", "GAPS")
        .replace("HINGE", "KNEE ");
    let reordered = edited(&edited(&renamed, "    Y\n", ""), "VARIABLES\n", "VARIABLES\n    Y\n")
        .replace("Y ", "A ")
        .replace(" Y\n", " A\n");
    let found = between(RODS, &reordered);
    assert!(found.is_same(), "{found:#?}");
    assert_eq!(
        found.notes,
        [
            "4 variables are renamed (first `X1` to `U1`)",
            "the variables are in another order",
            "the constraint `TOTAL` is renamed `WHOLE`"
        ]
    );
    let found = between(RODS, &edited(&reordered, "DISC      9.0", "DISC      8.0"));
    assert_eq!(said(&found), ["line 24: the constant of `DISC` differs (9 to 8)"]);
}

#[test]
fn names_that_overlap_or_run_backwards_do_not_mislead() {
    let chain = "var x{1..30}; minimize f: x[1] + sum{i in 1..29} (x[i] - 2 * x[i+1])^2;";
    for other in [
        "var x{0..29}; minimize f: x[0] + sum{i in 0..28} (x[i] - 2 * x[i+1])^2;",
        "var y{1..30}; minimize f: y[30] + sum{i in 1..29} (y[i+1] - 2 * y[i])^2;",
    ] {
        assert!(between(&model(chain), &model(other)).is_same(), "{other}");
    }
}

#[test]
fn the_same_functions_in_another_form_are_no_change() {
    let problem = |objective, constraint| {
        model(&format!("var x; var y; minimize f: {objective}; s.t. c: {constraint};"))
    };
    let old = problem("(x - y)^2 + 1 - tanh(x)^2", "x * (y + 1) <= 2");
    let found = between(&old, &problem("x^2 - 2*x*y + y^2 + 1 / cosh(x)^2", "2 - x >= x * y"));
    assert!(found.is_same() && found.notes[0].contains("written in another way"), "{found:#?}");
    for (objective, constraint, what) in [
        ("x^2 - 2*x*y + y^2 + 1 / cosh(x)^2 + 1e-6 * y", "x * (y + 1) <= 2", Aspect::Objective),
        ("(x - y)^2 + 1 - tanh(x)^2", "3 * x * y + 3 * x <= 6", Aspect::Scale),
    ] {
        let found = between(&old, &problem(objective, constraint));
        assert_eq!(found.changes.iter().map(|it| it.what).collect::<Vec<_>>(), [what], "{found:#?}");
    }
}

#[test]
fn a_change_in_a_narrow_window_is_found() {
    let windowed = |value| edited(RODS, "T * T", &format!("MERGE({value},T*T,T>70.1.AND.T<70.2)"));
    assert!(between(RODS, &windowed("T**2")).changes.iter().all(|it| it.what != Aspect::Function));
    assert!(between(RODS, &windowed("T")).changes.iter().any(|it| it.what == Aspect::Function));
    let notched = edited(RODS, "D**3", "D**3+MAX(1D-2-ABS(V+33.3),0D0)");
    assert!(between(RODS, &notched).changes.iter().any(|it| it.what == Aspect::Function));
}

#[test]
fn functions_without_values_are_undecided() {
    let problem = |objective| model(&format!("var x; minimize f: {objective};"));
    let found = between(&problem("log(-1 - x^2)"), &problem("sqrt(-1 - x^4)"));
    assert_eq!((found.same, found.undecided.len()), (None, 1), "{found:#?}");
}

#[test]
fn mps_is_compared_with_mps_and_with_formulas() {
    for (old, new, message) in [
        ("HIGH 3", "HIGH 9", "line 8: the coefficient of `X` in `HIGH` differs (3 to 9)"),
        ("HIGH 7", "HIGH 9", "line 11: the constant of `HIGH` differs (7 to 9)"),
        ("Y 8", "Y 9", "line 13: the upper bound of `Y` differs (8 to 9)"),
        ("ROWS", "OBJSENSE\n MAX\nROWS", "line 3: the objective's sense differs (minimum to maximum)"),
    ] {
        assert_eq!(said(&between(MPS, &edited(MPS, old, new))), [message]);
    }
    let formulas =
        "var y >= 0, <= 8; var x >= 0; maximize f: -x - 4*y; s.t. a: 3*x <= 7; s.t. b: 6 <= 2*x + 5*y;";
    assert!(between(MPS, &model(formulas)).is_same());
    let found = between(MPS, &model(&formulas.replace(", <= 8; ", "; s.t. top: y <= 8; ")));
    assert_eq!(said(&found), ["line 2: the constraint `TOP` says nothing new: it was a bound"]);
}
