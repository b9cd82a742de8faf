//! What the rest of a file says decides which fix is applied, and is never rewritten to fit one.

use sif_check::{Config, check, fix_all, quick_check};
use sif_model::{DecodeOptions, Names};
use sif_syntax::{Finding, Safety, Severity, Tree};

fn read(path: &str) -> String {
    std::fs::read_to_string(format!("{}/{path}.SIF", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn example(name: &str) -> String {
    read(&format!("../examples/{name}"))
}

/// The warnings and errors, each with its line counted from 1.
fn findings(text: &str) -> Vec<(usize, Finding)> {
    let tree = Tree::parse(text);
    let findings = check(&tree, &Config::default(), &DecodeOptions::default()).unwrap().findings;
    let shown = findings.into_iter().filter(|finding| finding.severity > Severity::Hint);
    shown.map(|finding| (tree.line_of(finding.span.start) + 1, finding)).collect()
}

fn fixed_with(text: &str, config: &Config) -> String {
    fix_all(&Tree::parse(text), config, &DecodeOptions::default(), Safety::Unsafe).unwrap().tree.to_string()
}

fn fixed(text: &str) -> String {
    fixed_with(text, &Config::default())
}

/// `text` with a typo on the first line that has `card`, and the number of that line.
#[track_caller]
fn with_typo(text: &str, card: &str, typed: &str) -> (String, usize) {
    (text.replacen(card, typed, 1), text[..text.find(card).unwrap()].matches('\n').count() + 1)
}

#[track_caller]
fn is_restored(name: &str, card: &str, typed: &str, code: &str) {
    let sound = example(name);
    let (slipped, line) = with_typo(&sound, card, typed);
    let found: Vec<_> = findings(&slipped).iter().map(|(line, it)| (*line, it.rule.code())).collect();
    assert_eq!(found, [(line, code)], "{typed}");
    assert_eq!(fixed(&slipped), sound, "{typed}");
}

#[test]
fn a_misspelt_name_in_field_2_has_one_finding_on_its_line() {
    is_restored("BANANA", " N  WALLS     Y", " N  WLALS     Y", "name-misspelt");
    is_restored("BANANA", " N  WALLS     Y", " N  WALS      Y", "name-misspelt");
    is_restored("TRAM", " ZE MOVE(I)", " ZE MVOE(I)", "name-misspelt");
    is_restored("TRAM", " XE MOVE(I)", " XE MVOE(I)", "name-misspelt");
    is_restored("CHAIN", " XE LINK(I)", " XE LNIK(I)", "name-misspelt");
    is_restored("CHAIN", " IV DISTANCE", " IV DSITANCE", "name-misspelt");
    is_restored("OUTLIER", " ZN MISS(I)", " ZN MSIS(I)", "name-misspelt");
    is_restored("BAKERY", "    BREAD     LOSS", "    BERAD     LOSS", "name-misspelt");
    is_restored("FUNDS", "    SHARES    SHARES", "    SAHRES    SHARES", "name-unknown");
    is_restored("CAN", " N  METAL", " N  MTEAL", "name-misspelt");
}

#[test]
fn a_misspelt_name_shows_while_typing() {
    let tree = Tree::parse(example("BANANA").replacen(" N  WALLS", " N  WLALS", 1));
    let found = quick_check(&tree, &Names::read(&tree), &Config::default());
    assert_eq!(found[0].message, "`WLALS` looks like a slip for `WALLS`");
}

#[test]
fn the_classification_shows_a_slip_that_the_spelling_does_not() {
    is_restored("FUNDS", " E  ALL       HOUSES", " E  ALK       HOUSES", "name-misspelt");
}

#[test]
fn names_that_are_alike_on_purpose_are_quiet() {
    for [one, other] in
        [["XMIN", "YMIN"], ["FLOWAB", "FLOWBA"], ["DXDT", "DYDT"], ["LIMIT", "LIMITS"], ["ROW12", "ROW21"]]
    {
        let text = format!(
            "NAME          T\nVARIABLES\n    X\nGROUPS\n G  {one:10}X         1.0\n G  {other:10}X         2.0\n\
             CONSTANTS\n    T         {one:10}1.0\nENDATA\n"
        );
        assert_eq!(findings(&text), [], "{other}");
    }
}

#[test]
fn any_small_edit_is_undone() {
    is_restored("CHAIN", " IE N                   20 ", " IE N                  20  ", "column-early");
    is_restored("CHAIN", " XX CHAIN     Y(N)", "XX CHAIN     Y(N)", "column-unaligned");
    is_restored("BANANA", " N  FLOOR     X ", " N  FLOR     X ", "name-misspelt");
    is_restored("BANANA", "2.0 * V", "2.0  V", "syntax-expression");
    is_restored("BANANA", "2.0 * R", "Q.0 * R", "syntax-expression");
    is_restored("BANANA", "GROUPS        BANANA", "ROUPS         BANANA", "structure-unknown-keyword");
    is_restored("OUTLIER", " RE Y5 ", " RE Y5V", "name-misspelt");
}

#[test]
fn cards_are_moved_and_no_keyword_is_put_over_them() {
    let text = read("tests/slips/fix-eats-variables");
    assert_eq!(fixed(&text), text.replace("\nX", "\n    X"));
    let mended = fixed(&read("tests/slips/fix-doubles-letter"));
    assert!(mended.contains("\n GV SQUARE    ALPHA\n") && findings(&mended).is_empty(), "{mended}");
}

#[test]
fn a_stray_letter_is_dropped() {
    let text = read("tests/slips/stray-letter-silent");
    assert_eq!(fixed(&text), text.replace("LC", " C"));
}

#[test]
fn the_derivatives_tell_what_a_function_has_lost() {
    let text = read("tests/slips/lost-star-square");
    assert_eq!(fixed(&text), text.replace("X  X\n", "X * X\n"));
    is_restored("CAN", "R ** POWER * H", "R * POWER * H", "function-mistyped");
}

#[test]
fn derivatives_that_are_a_keystroke_from_their_function_are_rewritten_only_on_request() {
    let (edited, _) = with_typo(&example("BANANA"), "V * V", "V + V");
    assert!(findings(&edited).iter().any(|(_, finding)| finding.rule.code() == "derivative-mismatch"));
    assert_eq!(fixed(&edited), edited);
    let rules: Vec<_> = sif_check::rules().collect();
    let config = Config::default().narrowed(&["derivative".to_owned()], &[], &rules).unwrap();
    assert!(findings(&fixed_with(&edited, &config)).iter().all(|(_, finding)| !finding.is_error()));
    let (rewritten, _) = with_typo(&example("BANANA"), "V * V", "COSH(V)");
    assert!(fixed(&rewritten).contains("SINH(V)"));
}

#[test]
fn a_wrong_classification_is_not_rewritten_unread() {
    let (slipped, _) = with_typo(&example("BANANA"), " FR BANANA    'DEFAULT'", "");
    assert_eq!(findings(&slipped)[0].1.fixes[0].title, "Write `SBR2-AN-2-0`");
    assert_eq!(fixed(&slipped), slipped);
}

#[test]
fn readings_without_evidence_are_offered_and_not_applied() {
    let (slipped, _) = with_typo(&example("BAKERY"), " L  FLOUR", "    FLOUR");
    let fixes = findings(&slipped).remove(0).1.fixes;
    let offers: Vec<_> = fixes.iter().map(|fix| (fix.title.as_str(), fix.safety)).collect();
    assert_eq!(offers, ["Write `E`", "Write `G`", "Write `L`"].map(|title| (title, Safety::Suggestion)));
    assert_eq!(fixed(&slipped), slipped);
}

#[test]
fn no_fix_adds_an_error() {
    let mended = fixed(&read("tests/slips/fix-writes-clash"));
    assert!(findings(&mended).iter().all(|(_, finding)| !finding.is_error()), "{mended}");
}
