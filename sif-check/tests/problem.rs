//! Rules about whole problems, settings and silencing, and the rewrites that must keep a problem as it is.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sif_check::{Config, check, expand, fix_all, format, quick_check};
use sif_model::{DecodeOptions, Names, Problem, decode};
use sif_syntax::{Finding, Safety, Severity, Tree};

const SQUARE: &str = "ELEMENT TYPE; EV F V\nELEMENT USES; T E F; V E V_X";

fn tree(comment: &str, body: &str, function: &str) -> Tree {
    let part = if function.is_empty() {
        String::new()
    } else {
        format!("ELEMENTS      T\nFREE FORMAT\nINDIVIDUALS; T F; {function}\nENDATA\n")
    };
    Tree::parse(format!("NAME          T\n*{comment}\nFREE FORMAT\n{body}\nENDATA\n{part}"))
}

#[test]
fn names_that_read_as_numbers_or_expressions_are_quoted() {
    let text = include_str!("numbers-as-names.SIF");
    let sums = text.replace(" 2\n", " X-1\n").replace(" 3\n", " Y+1\n");
    for (text, wanted) in [(text, "'2' * '3' = 1"), (&sums, "'X-1' * 'Y+1' = 1")] {
        let problem = decode(&Tree::parse(text), &DecodeOptions::default()).unwrap().problem;
        assert_eq!(sif_check::Formulas::new(&problem, 9).constraint(0), wanted);
    }
}

fn findings(tree: &Tree, config: &Config) -> Vec<Finding> {
    check(tree, config, &DecodeOptions::default()).unwrap().findings
}

fn only(family: &str) -> Config {
    Config::default().narrowed(&[family.to_owned()], &[], &sif_check::rules().collect::<Vec<_>>()).unwrap()
}

fn messages(tree: &Tree, family: &str) -> Vec<String> {
    findings(tree, &only(family)).into_iter().map(|finding| finding.message).collect()
}

#[test]
fn an_element_that_is_not_finite_at_the_start_is_named() {
    let body = format!("VARIABLES; _X\nGROUPS; N G\n{SQUARE}\nGROUP USES; E G E");
    assert_eq!(
        messages(&tree("", &body, "F__LOG(V)"), "value"),
        ["the element `E` is infinite at the start point, where X = 0"]
    );
    let bounded = body.replace("ELEMENT TYPE", "BOUNDS; LO B X 1.0\nELEMENT TYPE");
    assert!(messages(&tree("", &bounded, "F__LOG(V)"), "value").is_empty());
}

#[test]
fn forgotten_elements_and_variables_are_reported() {
    let found = messages(&tree("", &format!("VARIABLES; _X; _Y\nGROUPS; N G\n{SQUARE}"), "F__V"), "value");
    assert_eq!(found, ["the variable `Y` is in no group or element", "no group uses the element `E`"]);
}

#[test]
fn a_name_for_the_objective_and_a_constraint_merges_them() {
    let found = messages(&tree("", "VARIABLES; _X\nGROUPS; N C X 1.0; G C X 2.0", ""), "name");
    assert_eq!(
        found,
        ["`C` is already an objective group, so this card adds to it and does not make a ≥ constraint"]
    );
}

#[test]
fn the_classification_must_fit_the_functions() {
    let body = format!("VARIABLES; _X\nGROUPS; N G X 1.0; E C\n{SQUARE}\nGROUP USES; E C E");
    let verdict = |stated: &str, function: &str| {
        let found = findings(
            &tree(&format!(" classification {stated}"), &body, &format!("F__{function}")),
            &only("classification"),
        );
        found.first().map(|finding| (finding.severity, finding.fixes[0].edits[0].text.clone()))
    };
    assert_eq!(verdict("LLR0-AN-1-1", "3.0*V"), None, "a linear element is linear");
    assert_eq!(verdict("LNR0-AN-V-V", "3.0*V"), None, "so is a network");
    assert_eq!(verdict("LLR0-AN-1-1", "V*V"), Some((Severity::Warning, "LQR0-AN-1-1".to_owned())));
    assert_eq!(verdict("LQR2-AN-2-10", "ABS(V)"), Some((Severity::Warning, "LOR0-AN-1-1".to_owned())));
    assert_eq!(verdict("OOR0-AN-1-1", "V*V"), Some((Severity::Hint, "LQR0-AN-1-1".to_owned())));
    assert_eq!(verdict("LQR0-1-1", "V*V").unwrap().0, Severity::Warning);
}

#[test]
fn comments_silence_a_card_or_the_file() {
    let count = |first: &str, second: &str| {
        let text = format!(
            "NAME          T\n{first}\n IE A                   1\n{second}\n IE B                   1\nENDATA\n"
        );
        findings(&Tree::parse(text), &Config::default())
            .iter()
            .map(|finding| finding.rule.code())
            .collect::<Vec<_>>()
    };
    assert_eq!(count("* sif-check: ignore name-unused -- on purpose", "*"), ["name-unused"]);
    assert_eq!(count("*", "* sif-check: ignore-file column, name"), [""; 0]);
    assert_eq!(
        count("* sif-check: ignore name-unsed", "* sif-check: ignore name"),
        ["syntax-ignore-comment", "name-unused"]
    );
}

#[test]
fn settings_change_severities_and_a_code_outranks_its_family() {
    let rules: Vec<_> = sif_check::rules().collect();
    let config = Config::parse("[rules]\nname = 'off'\nname-unused = 'error'", &rules).unwrap();
    let found = findings(&tree("", "IE A_1\nVARIABLES; _X\nGROUPS; N C X 1.0; G C", ""), &config);
    assert_eq!(
        found.iter().map(|found| (found.rule.code(), found.severity)).collect::<Vec<_>>(),
        [("name-unused", Severity::Error)]
    );
    assert!(
        Config::parse("[rules]\ncolum = 'off'", &rules)
            .unwrap_err()
            .to_string()
            .contains("did you mean `column`?")
    );
    assert!(Config::parse("[rule]", &rules).is_err());
}

#[test]
fn repeats_are_folded_and_mended_together() {
    let cards: String = (1..=6).map(|at| format!(" RE R{at}                  0.33333333333333\n")).collect();
    let tree = Tree::parse(format!("NAME          T\n{cards}ENDATA\n"));
    assert!(matches!(&messages(&tree, "column")[..], [only] if only.ends_with("(and 5 more like it)")));
    assert!(
        fix_all(&tree, &only("column"), &DecodeOptions::default(), Safety::Unsafe)
            .unwrap()
            .findings
            .is_empty()
    );
    assert_eq!(fix_all(&tree, &only("column"), &DecodeOptions::default(), Safety::Safe).unwrap().count, 0);
}

#[test]
fn a_missing_literal_is_defined_once() {
    let text = format!(
        "NAME          T\nVARIABLES\n{}ENDATA\n",
        " DO I         1                        1\n X  X(I)\n ND\n".repeat(2)
    );
    let fixed = fix_all(&Tree::parse(text.clone()), &only("name"), &DecodeOptions::default(), Safety::Unsafe)
        .unwrap();
    assert_eq!(fixed.tree.text(), text.replace("VARIABLES\n", "VARIABLES\n IE 1                   1\n"));
}

#[test]
fn a_parameter_in_place_of_a_number_is_recognised() {
    let found = findings(&tree("", "VARIABLES; _X\nGROUPS; N G X -H", ""), &only("syntax"));
    assert!(found[0].help.as_ref().unwrap().contains("use the code `ZN`"), "{found:?}");
}

#[test]
fn a_keyword_without_its_quotes_is_recognised() {
    let found = findings(&tree("", "VARIABLES; _X\nBOUNDS; FR B DEFAULT", ""), &only("name"));
    assert_eq!(found[0].fixes[0].edits[0].text, "'DEFAULT'");
}

#[test]
fn every_rule_has_its_own_code_and_a_sentence() {
    let mut codes = std::collections::HashSet::new();
    for rule in sif_check::rules() {
        assert!(codes.insert(rule.code()) && rule.code().contains('-'), "{}", rule.code());
        assert!(rule.summary().ends_with('.'), "{}", rule.code());
    }
}

/// The problem, if the text has one.
fn problem(text: &str) -> Option<Problem> {
    let mut options = DecodeOptions::default();
    options.limits.executed_cards = 20_000;
    decode(&Tree::parse(text), &options)
        .ok()
        .filter(|decoded| !decoded.has_errors())
        .map(|decoded| decoded.problem)
}

fn data(problem: &Problem) -> String {
    format!("{:?}", (problem.variables(), problem.groups(), problem.constraints(), problem.elements()))
}

const LOOPED: &str = "\
NAME          T
 IE 1                   1
 ie N                      3           $-PARAMETER
VARIABLES
 DO I         1                        N
 X  X(I)
 ND
groups
 DO I         1                        N
 RI R         I
 RD R         R         -1.0D-7
 ZG G(I)      X(I)                     R
 XG G(I)      X(1)       2.0           X(N)      - 1.0
 ND
FREE FORMAT
BOUNDS; XR B 'DEFAULT' _ $ all of them
ELEMENT TYPE; EV SQ V; ELEMENT USES; XT E(N) SQ; ZV E(N) V_X(1)
FIXED FORMAT
GROUP USES
 XE G(1)      E(N)
ENDATA
ELEMENTS      T
INDIVIDUALS
 T  SQ
 F                      V * V
ENDATA";

#[test]
fn format_tidies_and_keeps_comments() {
    insta::assert_snapshot!(format(&Tree::parse(LOOPED)));
    assert_eq!(
        format(&Tree::parse("name          T  \r\n* note  \r\nENDATA")),
        "NAME          T\r\n* note\r\nENDATA\r\n"
    );
}

#[test]
fn expand_rounds_nothing() {
    let expanded = expand(&Tree::parse(LOOPED), &DecodeOptions::default()).unwrap();
    assert_eq!(data(&problem(&expanded).unwrap()), data(&problem(LOOPED).unwrap()));
    insta::assert_snapshot!(expanded);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn rewrites_keep_the_problem_of_a_damaged_file(damage in proptest::collection::vec((0..LOOPED.len(), 0..3usize, "[ \t\n$*(),1.X_;é-]{0,3}"), 1..3)) {
        let mut text = LOOPED.to_owned();
        for (at, length, inserted) in damage {
            text.replace_range(text.floor_char_boundary(at)..text.floor_char_boundary(at + length), &inserted);
        }
        let (tree, options) = (Tree::parse(text.clone()), DecodeOptions::default());
        quick_check(&tree, &Names::read(&tree), &Config::default());
        let formatted = format(&tree);
        if let Some(before) = problem(&text) {
            prop_assert_eq!(format(&Tree::parse(formatted.clone())), formatted.as_str());
            let fixed = fix_all(&tree, &Config::default(), &options, Safety::Safe).unwrap().tree.to_string();
            for rewritten in [formatted, fixed, expand(&tree, &options).unwrap()] {
                prop_assert_eq!(problem(&rewritten).as_ref().map(data), Some(data(&before)), "{}\n{}", text, rewritten);
            }
        }
    }
}
