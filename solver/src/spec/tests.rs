use proptest::prelude::*;

use super::*;
use crate::Method;
use crate::lancelot::{Hessians, LinearSolver};

fn within(lines: &str) -> Spec {
    parse(&format!("BEGIN\n{lines}\nEND\n"))
}

fn codes(spec: &Spec) -> Vec<&'static str> {
    spec.findings.iter().map(|finding| finding.rule.code()).collect()
}

fn fixed(text: &str) -> String {
    let edit = parse(text).findings[0].fixes[0].edits[0].clone();
    let mut text = text.to_owned();
    text.replace_range(edit.span.range(), &edit.text);
    text
}

#[test]
fn what_is_left_out_takes_the_books_default() {
    let spec = within("* nothing but a remark");
    let options = &spec.job.options;
    assert_eq!(codes(&spec), [""; 0]);
    assert_eq!(
        (options.method, options.max_iterations, spec.job.printing.last),
        (Method::Lancelot, 100, 100)
    );
    assert_eq!(options.lancelot.hessians, Hessians::Sr1);
    assert!(matches!(options.lancelot.linear_solver, LinearSolver::Band(5)));
}

#[test]
fn eight_characters_in_any_case_tell_all_keywords_apart() {
    for keyword in KEYWORDS {
        let short = keyword.name[..keyword.name.len().min(8)].to_lowercase();
        assert_eq!(Keyword::find(&short).map(|found| found.name), Some(keyword.name));
    }
    assert!(Keyword::find("MAXIMUM").is_none());
}

#[test]
fn the_last_keyword_wins() {
    let spec = within("USERS-PRECONDITIONED\n  BFGS-APP\n\tbandsolver 2\nExact-Second-Derivatives");
    assert_eq!(codes(&spec), ["spec-overridden", "spec-overridden"]);
    assert_eq!(spec.job.options.lancelot.hessians, Hessians::Exact);
    assert!(matches!(spec.job.options.lancelot.linear_solver, LinearSolver::Band(2)));
}

#[test]
fn numbers_may_have_fortran_exponents() {
    assert_eq!(within("GRADIENT-ACCURACY 1.0D-7 ! tight").job.options.gradient_accuracy, 1e-7);
}

#[test]
fn bad_numbers_are_errors() {
    for line in
        ["MAXIMUM-N", "MAXIMUM-N 2.5", "MAXIMUM-N -1", "GRADIENT-A 0", "GRADIENT-A nan", "TRUST-REG big"]
    {
        assert_eq!(codes(&within(line)), ["spec-bad-value"], "{line}");
    }
}

#[test]
fn an_unknown_keyword_gets_a_suggestion() {
    for (slip, meant) in [
        ("PRNT-LEVEL", "PRINT-LEVEL"),
        ("max-iterations", "MAXIMUM-NUMBER-OF-ITERATIONS"),
        ("BFGS", "BFGS-APPROXIMATION-USED"),
        ("MAXIMISER-SOUGHT", "MAXIMIZER-SOUGHT"),
    ] {
        assert_eq!(fixed(&format!("BEGIN\n{slip}\nEND")), format!("BEGIN\n{meant}\nEND"));
    }
}

#[test]
fn what_is_read_otherwise_than_it_looks_is_reported() {
    assert_eq!(codes(&within("MAXIMUM-TIME 60")), ["spec-misspelt-keyword"]);
    assert_eq!(codes(&within("PRINT-LEVEL 2 MAXIMIZER-SOUGHT")), ["spec-extra-text"]);
    assert_eq!(codes(&within("USERS-PRECONDITIONED-CG-SOLVER-USED")), ["spec-user-preconditioner"]);
    let spec = parse("BEGIN\nEND\nMAXIMIZER-SOUGHT\n");
    assert_eq!((codes(&spec), spec.job.options.maximize), (vec!["spec-ignored-line"], false));
}

#[test]
fn missing_delimiters_are_put_in() {
    assert_eq!(fixed("PRINT-LEVEL 1\r\nEND\r\n"), "BEGIN\r\nPRINT-LEVEL 1\r\nEND\r\n");
    assert_eq!(fixed("BEGIN\nPRINT-LEVEL 1"), "BEGIN\nPRINT-LEVEL 1\nEND\n");
}

#[test]
fn the_keyword_under_the_cursor_is_found() {
    let text = "BEGIN\n  print-le 2\nEND";
    assert_eq!(
        keyword_at(text, 10).map(|(keyword, span)| (keyword.name, span)),
        Some(("PRINT-LEVEL", Span::new(8, 16)))
    );
    assert!(keyword_at(text, 18).is_none());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn any_text_gives_valid_options(text in "(BEGIN|END|TRUST-REG|GRADIENT|MAXIMUM-|é|[-0-9D.*]| |\r?\n){0,30}") {
        let spec = parse(&text);
        prop_assert!(spec.job.options.validate().is_ok());
        prop_assert!(spec.findings.iter().all(|finding| text.get(finding.span.range()).is_some()));
    }
}

#[test]
fn the_template_has_every_keyword_and_asks_for_the_defaults() {
    let text = super::template();
    let spec = super::parse(&text);
    assert_eq!((format!("{:?}", spec.job), spec.findings), (format!("{:?}", crate::Job::book()), Vec::new()));
    let is_listed =
        |keyword: &super::Keyword| text.contains(keyword.name) || keyword.name.ends_with("SPECIFICATION");
    assert!(super::KEYWORDS.iter().all(is_listed));
}

#[test]
fn a_keyword_that_changes_only_lancelot_is_named_for_another_method() {
    let book = format!("{:?}", crate::Job::book().options.lancelot);
    for keyword in super::KEYWORDS.iter().filter(|keyword| keyword.name != "EXACT-SECOND-DERIVATIVES-USED") {
        let spec = super::parse(&format!("BEGIN\n{} 7\nEND\n", keyword.name));
        if format!("{:?}", spec.job.options.lancelot) != book {
            assert_eq!(spec.inapplicable(crate::Method::InteriorPoint).len(), 1, "{}", keyword.name);
        }
        assert!(spec.inapplicable(crate::Method::Lancelot).is_empty());
    }
}
