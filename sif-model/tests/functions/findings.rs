use sif_model::{Limits, function_findings};
use sif_syntax::{Finding, Tree};

use super::{cards, file};

fn findings(text: &str) -> Vec<Finding> {
    function_findings(&Tree::parse(text), &Limits::default())
}

#[track_caller]
fn assert_only(text: &str, code: &str, place: &str) {
    let found: Vec<_> =
        findings(text).iter().map(|finding| (finding.rule.code(), &text[finding.span.range()])).collect();
    assert_eq!(found, [(code, place)], "\n{text}");
}

fn fixed(text: &str) -> String {
    let mut fixed = text.to_owned();
    findings(text)[0].fixes[0]
        .edits
        .iter()
        .rev()
        .for_each(|edit| fixed.replace_range(edit.span.range(), &edit.text));
    fixed
}

#[test]
fn each_mistake_in_a_function_gives_one_finding() {
    for (temporaries, function, code, place) in [
        ("", "F|||X * YY", "function-unknown-name", "YY"),
        ("", "F|||SINE(X)", "function-unknown-name", "SINE"),
        ("", "F|||(X + Y", "syntax-expression", "("),
        ("", "F|||X * SQRT(2)", "function-operands", "2"),
        ("", "F|||X .LT. Y", "function-operands", "X .LT. Y"),
        ("", "F|||X + 1/0", "function-integer-fault", "1/0"),
        ("", "F|||X**(1/2)", "function-integer-division", "1/2"),
        ("", "F|||X; F+|||* 0.1", "portability-single-precision", "0.1"),
        ("", "A|T||X; F|||T; G|X||T", "function-undeclared", "T"),
        ("", "F|||X; G|x||1.0", "function-undeclared", "x"),
        ("", "G|X||1.0", "function-cards", "KIND"),
        ("", "G|X||1.0; F|||X", "function-cards", "G"),
        ("", "F|||X; G+|||1.0", "function-cards", "G+"),
        ("", "F|||X*Y; H|X|Y|1.0; H|Y|X|1.0", "function-cards", "H  Y         X         1.0"),
        ("", "F|||X; T|KIND; F|||Y", "function-cards", "KIND"),
        ("R|T", "F|||T; A|T||X", "function-unset", "T"),
        ("R|T", "F|||X", "function-unused-temporary", "T"),
        ("R|T", "A|T||X; I|T|T|Y; F|||T", "function-operands", "T"),
        ("R|IFFLAG", "A|IFFLAG||X; F|||IFFLAG", "function-name", "IFFLAG"),
        ("R|LENGTH1; R|LENGTH2", "A|LENGTH1||X; F|||LENGTH", "function-name", "LENGTH2"),
        ("R|LENGTH1", "A|LENGTH1||X; F|||LENGTH1", "portability-function-name", "LENGTH1"),
        ("R|Q; F|Q", "F|||Q(X)", "fortran-invalid", "Q(X)"),
    ] {
        assert_only(&file(temporaries, function, ""), code, place);
    }
}

#[test]
fn habits_of_real_files_pass() {
    for (temporaries, function) in [
        ("R|X; M|SIN", "F|||sin(x) * 1. 0 + 0.5"),
        ("R|COS; M|COS", "F|||COS(X)"),
        ("I|N", "A|N||7/2; F|||X**N"),
        ("L|UP; R|T", "A|UP||X >= 0.0; I|UP|T|X; F|||T"),
    ] {
        assert_eq!(findings(&file(temporaries, function, "")), [], "{function}");
    }
}

#[test]
fn declarations_are_checked() {
    for (types, functions, code, place) in [
        ("ELEMENT TYPE; EV|A|X", "", "type-undefined", "A"),
        ("ELEMENT TYPE; EV|A|X; EP|A|X", "", "type-declaration", "X"),
        ("ELEMENT TYPE; EV|A|X; IV|A|U", "", "type-declaration", "U"),
        ("GROUP TYPE; GP|A|P", "", "type-declaration", "A"),
        (
            "GROUP TYPE; GV|A|T",
            "GROUPS        T; INDIVIDUALS; T|A; F|||T; G|||1.0; ENDATA",
            "function-cards",
            "A",
        ),
        (
            "ELEMENT TYPE; EV|A|X||Y; IV|A|U",
            "ELEMENTS      T; INDIVIDUALS; T|A; R|U|X|1.0|Y|0.1234567; F|||U; ENDATA",
            "portability-rounded-coefficient",
            "0.1234567",
        ),
        (
            "ELEMENT TYPE; EV|A|X; EV|B|Y",
            "ELEMENTS      T; INDIVIDUALS; T|A; F|||X; T|B; F|||Y * X; ENDATA",
            "function-left-over",
            "X",
        ),
    ] {
        assert_only(
            &cards(&format!("NAME          T; VARIABLES; {types}; ENDATA; {functions}")),
            code,
            place,
        );
    }
}

#[test]
fn fixes_keep_to_the_columns() {
    let mended = |function: &str| fixed(&file("", function, ""));
    assert_eq!(mended("F|||0.1 * X + 1.1e-3 + 0.5"), file("", "F|||0.1D0 * X + 1.1d-3 + 0.5", ""));
    assert_eq!(mended("F|||X**(-1/2)"), file("", "F|||X**(-1.0D0/2)", ""));
    assert_eq!(mended("F|||SQR(X)"), file("", "F|||SQRT(X)", ""));
    assert_eq!(
        mended("F|||0.1 * X + 0.2 * Y + 0.3 * X * Y + 0.7 * P"),
        file("", "F|||0.1D0 * X + 0.2D0 * Y + 0.3D0 * X * Y; F+|||+ 0.7D0 * P", "")
    );
}
