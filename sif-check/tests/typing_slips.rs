//! One slip gives one finding, at its cause, and the fix gives the problem back.

use sif_check::{Config, LoadError, apply_edits, check, decode_whole, fix_all, load, quick_check};
use sif_model::{DecodeOptions, Names};
use sif_syntax::{Finding, Safety, Severity, Tree};

const GOOD: &str = include_str!("GOOD.SIF");
const NEXT_INDEX: &str = " IA I+1       I         1\n";

fn shown(tree: &Tree) -> Vec<Finding> {
    let mut findings = check(tree, &Config::default(), &DecodeOptions::default()).unwrap().findings;
    findings.retain(|finding| finding.severity > Severity::Hint);
    findings
}

fn fixed(text: &str, safety: Safety) -> String {
    let fixed = fix_all(&Tree::parse(text), &Config::default(), &DecodeOptions::default(), safety);
    fixed.unwrap().tree.text().to_owned()
}

/// `text` with the last `old` replaced.
#[track_caller]
fn with(text: &str, old: &str, new: &str) -> String {
    let (before, after) = text.rsplit_once(old).unwrap();
    [before, new, after].concat()
}

/// The only finding, which has that code and stands on a line that starts so.
#[track_caller]
fn only(text: &str, code: &str, line: &str) -> Finding {
    let tree = Tree::parse(text);
    let mut findings = shown(&tree);
    let place = |finding: &Finding| tree.slice(tree.lines()[tree.line_of(finding.span.start)].span);
    let found: Vec<_> = findings.iter().map(|finding| (finding.rule.code(), place(finding))).collect();
    assert!(matches!(found[..], [(rule, card)] if rule == code && card.starts_with(line)), "{found:?}");
    findings.remove(0)
}

/// The cards, whatever their order and blanks.
fn cards(text: &str) -> Vec<String> {
    let mut cards: Vec<_> =
        text.lines().map(|line| line.replace(' ', "")).filter(|line| !line.is_empty()).collect();
    cards.sort();
    cards
}

/// Makes a slip in a sound text, which only the unsafe fixes must undo.
#[track_caller]
fn mended_in(sound: &str, old: &str, new: &str, code: &str, line: &str) -> String {
    let slipped = with(sound, old, new);
    only(&slipped, code, line);
    assert_eq!(fixed(&slipped, Safety::Safe), slipped);
    let mended = fixed(&slipped, Safety::Unsafe);
    assert_eq!(cards(&mended), cards(sound));
    assert!(shown(&Tree::parse(&*mended)).is_empty());
    mended
}

#[track_caller]
fn mended(old: &str, new: &str, code: &str, line: &str) -> String {
    mended_in(GOOD, old, new, code, line)
}

#[test]
fn the_sound_file_has_no_finding() {
    assert!(shown(&Tree::parse(GOOD)).is_empty());
}

#[test]
fn a_stale_index_is_computed_again() {
    assert_eq!(mended(NEXT_INDEX, "", "loop-stale-index", " XE G(I)"), GOOD);
    let tree = Tree::parse(with(GOOD, NEXT_INDEX, ""));
    let quick = quick_check(&tree, &Names::read(&tree), &Config::default());
    assert!(quick.iter().any(|finding| finding.rule.code() == "loop-stale-index"));
}

#[test]
fn an_index_that_no_loop_computes_is_added_to_each_that_needs_it() {
    let slipped = GOOD.replace(NEXT_INDEX, "");
    let finding = only(&slipped, "name-unknown", " ZV E(I)      W");
    assert_eq!(apply_edits(&slipped, &finding.fixes[0].edits), GOOD);
}

#[test]
fn a_counter_may_outlast_its_loop() {
    let counted = with(GOOD, NEXT_INDEX, &format!("{NEXT_INDEX} I+ K         K                        I\n"));
    let counted = with(&counted, " RI RN", " IE K                   0\n RI RN");
    let counted = with(&counted, " XE BALL", " IA L         K         0\n XE BALL");
    assert!(shown(&Tree::parse(counted)).is_empty());
}

#[test]
fn a_mistyped_code_is_one_finding() {
    let opening = " DO I         1                        N\n X  X(I)";
    mended(opening, &opening.replace("DO", "D0"), "syntax-odd-code", " D0");
    mended(" DO I", " D0 I", "syntax-unknown-code", " D0");
    mended(" LO MINE", " L0 MINE", "syntax-unknown-code", " L0");
    mended(" ZV E(I)      W", " VZ E(I)      W", "syntax-unknown-code", " VZ");
    mended(" IA N-1", " AI N-1", "syntax-wrong-code", " AI");
}

#[test]
fn a_missing_end_goes_where_it_was() {
    assert_eq!(mended(" ND\n N  OBJ", " N  OBJ", "loop-left-open", " DO I"), GOOD);
    assert_eq!(mended("X(I)\n ND\n DO", "X(I)\n DO", "loop-left-open", " DO I"), GOOD);
    assert_eq!(mended("S(I)\n ND\n", "S(I)\n", "loop-left-open", " DO I"), GOOD);
}

#[test]
fn a_missing_keyword_is_one_finding() {
    for (keyword, first) in
        [("ELEMENT TYPE", " EV"), ("ELEMENT USES", " DO"), ("GROUP TYPE", " GV"), ("BOUNDS", " LO")]
    {
        assert_eq!(mended(&format!("{keyword}\n"), "", "structure-missing-keyword", first), GOOD);
    }
    mended("INDIVIDUALS\n", "", "structure-missing-keyword", " T  L2");
}

#[test]
fn a_temporary_is_declared() {
    let sound = with(
        GOOD,
        "INDIVIDUALS\n T  L2\n",
        "TEMPORARIES\n R  RR\nINDIVIDUALS\n T  L2\n A  RR                  R*R\n",
    );
    let sound = with(&sound, " F                      R*R", " F                      RR");
    mended_in(&sound, " R  RR\n", "", "function-undeclared", " A  RR");
    mended_in(&sound, "TEMPORARIES\n R  RR\n", "", "function-undeclared", " A  RR");
}

#[test]
fn habits_of_other_languages_are_translated() {
    mended("V**2", "V^2", "syntax-expression", " H  W");
    mended("EXP(-V*W)", "EXP[-V*W]", "syntax-expression", " F");
    mended("2.0*R", "2,0*R", "syntax-expression", " G");
    mended("'DEFAULT' 0.5", "'DEFAULT' 0,5", "syntax-number", " V");
    mended("XE BALL      S(I)", "XE BALL      S[I]", "name-brackets", " XE BALL");
}

#[test]
fn a_literal_or_a_sum_gets_its_card() {
    mended(" IE 1                   1\n", "", "name-unknown", " DO I");
    mended(" IA N-1       N         -1\n", "", "name-unknown", " DO I");
}

#[test]
fn the_derivatives_tell_where_a_bracket_closes() {
    mended("EXP(-V*W)", "EXP(-V*W", "syntax-expression", " F");
}

#[test]
fn a_wrong_element_variable_is_mended() {
    mended(" ZV E(I)      W", " ZV E(I)      U", "name-unknown", " ZV E(I)      U");
}

#[test]
fn a_type_without_a_function_is_offered_one() {
    let slipped = with(
        GOOD,
        " T  SQ\n F                      V*V\n G  V                   2.0D0 * V\n H  V         V         2.0D0\n",
        "",
    );
    let finding = only(&slipped, "type-undefined", " EV SQ");
    assert!(apply_edits(&slipped, &finding.fixes[0].edits).contains(" T  SQ\n F"));
}

#[test]
fn a_long_name_is_called_so() {
    let finding = only(&with(GOOD, " L  BALL", " L  BALLCONSTRAINT"), "column-overflow", " L  BALL");
    assert!(finding.message.contains("at most ten characters"), "{}", finding.message);
}

#[test]
fn an_index_out_of_range_points_at_its_loop() {
    let slipped =
        with(GOOD, "N-1\n IA I+1       I         1\n XT E(I)", "N\n IA I+1       I         1\n XT E(I)");
    let finding = only(&slipped, "name-new-variable", " ZV E(I)      W");
    assert!(finding.message.contains("`X21` is past the last"), "{}", finding.message);
    assert!(slipped[finding.related[0].0.range()].contains("DO I"));
    assert!(!finding.help.unwrap_or_default().contains("`X1`?"));
    assert_eq!(fixed(&slipped, Safety::Unsafe), slipped);
}

#[test]
fn a_file_that_cannot_be_loaded_is_refused_for_its_slip() {
    let (tree, options) = (Tree::parse(with(GOOD, "ELEMENT USES\n", "")), DecodeOptions::default());
    for error in [load(&tree, &Config::default(), &options).err(), decode_whole(&tree, &options).err()] {
        let Some(LoadError::Mistakes(findings)) = error else { panic!("{error:?}") };
        let codes: Vec<_> = findings.iter().map(|finding| finding.rule.code()).collect();
        assert_eq!(codes, ["structure-missing-keyword"]);
    }
}

#[test]
fn two_slips_are_two_findings() {
    let slipped = with(&with(GOOD, " DO I", " D0 I"), "ELEMENT TYPE\n", "");
    assert_eq!(shown(&Tree::parse(&*slipped)).len(), 2);
    assert_eq!(fixed(&slipped, Safety::Unsafe), GOOD);
}

#[test]
fn of_two_mends_that_do_equally_well_none_is_applied() {
    let slipped = with(GOOD, " LO MINE", " XO MINE");
    assert!(only(&slipped, "syntax-unknown-code", " XO").fixes.len() > 1);
    assert_eq!(fixed(&slipped, Safety::Unsafe), slipped);
}
