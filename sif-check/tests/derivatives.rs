//! The derivative check and its fixes.

use sif_check::derivative::{TypeCheck, check_types};
use sif_check::{Config, apply_edits, fix_all};
use sif_model::{Cancel, DecodeOptions, decode};
use sif_syntax::Severity::{Error, Warning};
use sif_syntax::{Field, Finding, Safety, Severity, Tree, lay_out};

/// Lays out lines of fields parted by `|`. Four fields on an expression card end in field 7.
fn cards(text: &str) -> String {
    let card = |line: &str| {
        let fields: Vec<_> = line.split('|').collect();
        let has_expression =
            fields.len() == 4 && matches!(fields[0].trim_end_matches('+'), "A" | "I" | "E" | "F" | "G" | "H");
        let columns = if has_expression { &Field::OF_EXPRESSION[..] } else { &Field::OF_DATA[..] };
        if fields.len() == 1 {
            line.to_owned()
        } else {
            lay_out(columns.iter().copied().zip(fields)).unwrap()
        }
    };
    text.split(['\n', ';']).map(|line| card(line.trim()) + "\n").collect()
}

/// One element of a free `X` and of a `Y` in [1, 2], with the parameter `P` at 1.5.
fn file(function: &str) -> String {
    cards(&format!(
        "NAME          TEST; VARIABLES; |X; |Y; GROUPS; N|COST
         BOUNDS; FR|B|X; LO|B|Y|1.0; UP|B|Y|2.0; START POINT; |S|X|0.5
         ELEMENT TYPE; EV|KIND|X||Y; EP|KIND|P
         ELEMENT USES; T|ONE|KIND; V|ONE|X||X; V|ONE|Y||Y; P|ONE|P|1.5; GROUP USES; E|COST|ONE; ENDATA
         ELEMENTS      TEST; TEMPORARIES; R|T; R|S; I|N; L|UP; INDIVIDUALS; T|KIND; {function}; ENDATA"
    ))
}

fn checks(text: &str) -> Vec<TypeCheck> {
    let tree = Tree::parse(text);
    let decoded = decode(&tree, &DecodeOptions::default()).unwrap();
    assert!(!decoded.has_errors(), "{text}{:#?}", decoded.findings);
    check_types(&tree, &decoded.problem, None, &Cancel::default())
}

#[test]
fn a_new_temporary_is_declared_by_a_fix() {
    let tree = Tree::parse(file("A|FRESH||X * Y; F|||FRESH"));
    let fixed = fix_all(&tree, &Config::default(), &DecodeOptions::default(), Safety::Unsafe).unwrap();
    assert!(fixed.tree.text().contains(" R  FRESH\n"), "{}", fixed.tree.text());
}

#[test]
fn a_fix_calls_no_function_that_a_temporary_hides() {
    let text = file("A|COS||2.0D0; F|||COS * SIN(X)").replace(" R  S\n", " R  COS\n");
    assert!(fixed(&text).contains("COS * DCOS(X)"), "{}", fixed(&text));
    assert!(findings(&fixed(&text)).is_empty());
}

fn findings(text: &str) -> Vec<Finding> {
    checks(text).into_iter().flat_map(|check| check.findings).collect()
}

/// Each finding's code without its family, its severity, and the code of its card.
fn summary(function: &str) -> Vec<(String, Severity, char)> {
    let (text, tree) = (file(function), Tree::parse(file(function)));
    let card =
        |finding: &Finding| tree.card_at(finding.span.start).unwrap().text(Field::F1).chars().next().unwrap();
    findings(&text)
        .iter()
        .map(|found| (found.rule.code().split_once('-').unwrap().1.to_owned(), found.severity, card(found)))
        .collect()
}

fn fixed(text: &str) -> String {
    apply_edits(text, &findings(text)[0].fixes[0].edits)
}

#[test]
fn right_derivatives_pass() {
    for function in [
        "F|||X*Y**P; G|X||Y**P; G|Y||P*X*Y**(P-1); H|X|Y|P*SQRT(Y); H|Y|Y|0.75*X/SQRT(Y)",
        "F|||LOG(X); G|X||1.0/X; H|X|X|-1.0/X**2",
        "F|||ABS(Y); G|Y||1.0; H|Y|Y|0.0",
        "F|||ABS(X); G|X||X/ABS(X); H|X|X|(1.0 - X*X/X**2)/ABS(X)",
        "F|||X*X; G|X||(X + 1.0D9)*2.0 - 2.0D9; H|X|X|2.0",
    ] {
        assert_eq!(summary(function), [], "{function}");
    }
}

#[test]
fn each_fault_is_graded_and_placed() {
    for (function, code, severity, card) in [
        ("F|||X**3; G|X||1.001D0*(3*X*X); H|X|X|6*X", "mismatch", Error, 'G'),
        ("F|||1.0D-20*X**3; G|X||3.0D-20*X*X; H|X|X|-6.0D-20*X", "mismatch", Error, 'H'),
        ("F|||X*Y; G|X||Y; G|Y||X; H|X|X|0.0", "omitted", Error, 'T'),
        ("F|||X*Y; G|X||Y; G|Y||X", "missing", Warning, 'T'),
        ("F|||X/3.0; G|X||0.333; H|X|X|0.0", "inexact", Warning, 'G'),
        ("A|UP||X.GT.900.0; I|UP|T|2*X; E|UP|T|X; F|||T; G|X||1.0; H|X|X|0.0", "mismatch", Error, 'G'),
        ("A|T||MAX(X, 1.0D-10); F|||2*T; G|X||2.0; H|X|X|0.0", "mismatch", Warning, 'G'),
        ("F|||ABS(X - 0.5); G|X||SIGN(1.0, X - 0.5); H|X|X|0.0", "kink", Warning, 'T'),
    ] {
        assert_eq!(summary(function), [(code.to_owned(), severity, card)], "{function}");
    }
}

#[test]
fn right_cards_are_proved_unless_a_constant_is_cut_short() {
    for (function, is_proved) in [
        ("F|||X*Y**P; G|X||Y**P; G|Y||P*X*Y**(P-1); H|X|Y|P*SQRT(Y); H|Y|Y|0.75*X/SQRT(Y)", true),
        ("F|||ABS(Y); G|Y||1.0; H|Y|Y|0.0", true),
        ("A|T||MAX(X,0D0); F|||T**3; G|X||3*T*T; H|X|X|6*T", true),
        ("F|||X/3D0; G|X||0.333333333D0; H|X|X|0.0", false),
    ] {
        let [check] = &checks(&file(function))[..] else { panic!() };
        assert!(check.is_proved == is_proved && check.findings.is_empty(), "{function}: {check:?}");
    }
}

#[test]
fn cards_that_are_wrong_on_part_of_the_domain_are_found() {
    let branch = |condition| format!("A|UP||{condition}; I|UP|T|2*X; E|UP|T|X; F|||T; G|X||1.0; H|X|X|0.0");
    let branches =
        ["X>40.AND.X<40.1.AND.Y>1.9", "(X+70)**2+(Y-1.2)**2<1D-3", "INT(X).EQ.77", "SIN(X/50)>0.9999D0"];
    let smooth = [
        "A|T||EXP(-50*(X-321)**2); F|||X+T; G|X||1+100*(X-321)*T; H|X|X|(1D4*(X-321)**2-100)*T",
        "F|||MOD(X,700D0)**2; G|X||2*X; H|X|X|2.0",
        "F|||X*X+1D-18*X**8; G|X||2*X; H|X|X|2+56D-18*X**6",
    ];
    for function in branches.map(branch).iter().map(String::as_str).chain(smooth) {
        assert_eq!(summary(function), [("mismatch".to_owned(), Error, 'G')], "{function}");
    }
    for text in [
        include_str!("partly-wrong/wrong-at-start-group.SIF"),
        include_str!("partly-wrong/wrong-beyond-sqrt.SIF"),
        include_str!("partly-wrong/wrong-for-one-element.SIF"),
        include_str!("partly-wrong/wrong-in-window.SIF"),
    ] {
        assert!(findings(text).iter().any(Finding::is_error), "{text}");
    }
}

#[test]
fn a_real_exponent_in_an_integer_is_caught_with_the_files_parameters() {
    let function = "A|N||P; F|||Y**N; G|Y||P*Y**(N-1); H|Y|Y|0.0";
    assert_eq!(
        summary(function),
        [("truncated-real".to_owned(), Warning, 'A'), ("mismatch".to_owned(), Error, 'G')]
    );
    assert_eq!(
        findings(&file(function))[0].message,
        "this is 1.5 in `ONE`, but the integer `N` keeps only 1"
    );
    assert_eq!(findings(&file("A|N||P; F|||Y**N; G|Y||P*Y**(N-1); H|Y|Y|2.0").replace("1.5", "2.0")), []);
}

#[test]
fn a_fix_is_simplified_and_uses_the_temporaries() {
    let with = |gradient| file(&format!("A|T||EXP(-X*X); F|||T; G|X||{gradient}; H|X|X|(4*X*X - 2)*T"));
    assert_eq!(fixed(&with("T; G+|||* 2.0")), with("-2.0D0 * X * T"));
    assert_eq!(
        findings(&with("T"))[0].help.as_deref(),
        Some("the exact formula is `-2.0D0 * X * T`; the parameters are those of `ONE`")
    );
    let written = "F|||X**2 * Y / 3; G|X||2.0D0 * X * Y / 3.0D0; G|Y||X**2 / 3.0D0
                   H|X|X|2.0D0 * Y / 3.0D0; H|X|Y|2.0D0 * X / 3.0D0";
    assert_eq!(fixed(&file("F|||X**2 * Y / 3")), file(written));
}

#[test]
fn written_cards_pass_the_check() {
    for function in [
        "F|||SIN(X*Y)**2 / SQRT(1 + X*X) + Y**X; F+|||- ATAN2(X, Y) * TANH(P*X)",
        "A|UP||X.LT.Y; I|UP|T|X**3; E|UP|T|EXP(X/Y); F|||T*T",
        "F|||MAX(X, Y*Y)**3 + ABS(X - 3)**P",
        "A|T||ERFC_SCALED(X*Y); F|||T*ERF(X) + HYPOT(X, Y)",
        "F|||GAMMA(X*Y) + LOG_GAMMA(Y)",
        "A|N||2; F|||BESSEL_JN(N, X*Y) * BESSEL_Y0(Y)",
        "F|||MERGE(X**3, MODULO(X, Y)**2, X < 1)",
        "A|N||3; A|T||X*Y; A|S||T; A|T||T + 1; F|||S**N / T; A|S||0.0",
    ] {
        let text = fixed(&file(function));
        assert!(text.lines().all(|line| line.len() <= 65), "{text}");
        assert_eq!(findings(&text), [], "{text}");
        assert!(checks(&text)[0].cards >= 3, "{text}");
    }
}

#[test]
fn derivatives_of_special_functions_are_checked() {
    let with =
        |constant| format!("A|T||ERFC_SCALED(Y); A|S||2*Y*T - {constant}; F|||T; G|Y||S; H|Y|Y|2*T + 2*Y*S");
    assert_eq!(summary(&with("1.1283791670955126D0")), []);
    assert_eq!(summary(&with("0.5641895835477563D0"))[0], ("mismatch".to_owned(), Error, 'G'));
}

#[test]
fn no_card_is_written_in_a_variable_that_has_been_overwritten() {
    assert_eq!(findings(&file("A|X||X*X; F|||X*Y"))[0].fixes, []);
}

#[test]
fn derivatives_from_routines_are_checked() {
    let routine = "      FUNCTION Q(X, G)\n      Q = X**3\n      G = 2*X**2\n      END\n";
    let text =
        file("F|||Q(X, T); G|X||T; H|X|X|6*X").replace("INDIVIDUALS", " R  Q\n F  Q\nINDIVIDUALS") + routine;
    let found = findings(&text);
    assert!(
        found.len() == 1 && found[0].is_error() && found[0].message.starts_with("`G X` gives"),
        "{found:?}"
    );
}

#[test]
fn a_routine_may_lose_its_digits_where_the_derivative_levels_off() {
    let routine = "      DOUBLE PRECISION FUNCTION Q(X, G)\n      DOUBLE PRECISION X, G\n      Q = TANH(12 * X - 6)\n      G = 12 * (1 - Q * Q)\n      END\n";
    let text = file("F|||Q(X, T); G|X||T").replace("INDIVIDUALS", " R  Q\n F  Q\nINDIVIDUALS") + routine;
    let codes: Vec<_> = findings(&text).iter().map(|finding| finding.rule.code()).collect();
    assert_eq!(codes, ["derivative-missing"]);
}

#[test]
fn unused_group_types_are_checked_together_or_alone() {
    let text = cards(
        "NAME          T; VARIABLES; GROUP TYPE; GV|A|T; GV|B|T; ENDATA; GROUPS        T; INDIVIDUALS
         T|A; F|||T*T; G|||2*T; H|||2.0; T|B; F|||T*T; G|||T; H|||2.0; ENDATA",
    );
    let (tree, all) = (Tree::parse(text.clone()), checks(&text));
    assert_eq!(all.iter().map(|check| check.findings.len()).collect::<Vec<_>>(), [0, 1]);
    let problem = decode(&tree, &DecodeOptions::default()).unwrap().problem;
    let alone = check_types(&tree, &problem, Some(all[1].heading), &Cancel::default());
    assert!(alone.len() == 1 && alone[0].findings == all[1].findings);
}

#[test]
fn types_are_checked_when_a_limit_ends_the_decoding() {
    let tree = Tree::parse(file("F|||X * Y; G|X||Y; G|Y||X; H|X|Y|1.0"));
    let mut options = DecodeOptions::default();
    // The limit is passed at the element, before its variables are stored.
    options.limits.entities = 3;
    let decoded = decode(&tree, &options).unwrap();
    assert!(decoded.has_errors());
    let checks = check_types(&tree, &decoded.problem, None, &Cancel::default());
    assert_eq!(checks.iter().map(|check| check.findings.len()).collect::<Vec<_>>(), [0]);
}
