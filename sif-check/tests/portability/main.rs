//! A file has a `portability-` finding just where SIFDecode, gfortran or CUTEst refuse it or give other values.

use sif_check::{Config, apply_edits, check, fix_all};
use sif_model::{DecodeOptions, Derivatives, Evaluator, Order};
use sif_syntax::{Safety, Severity, Tree};

const CASES: &str = include_str!("cases.txt");

/// The sections that a case adds its cards to.
const DATA: [(&str, &str); 12] = [
    ("VARIABLES", "|X\n|Y\n"),
    ("GROUPS", "N|OBJ|Y|1.0\n"),
    ("CONSTANTS", ""),
    ("RANGES", ""),
    ("BOUNDS", "FR|B|'DEFAULT'\n"),
    ("START POINT", "V|S|X|1.5|Y|0.7\n"),
    ("QUADRATIC", ""),
    ("ELEMENT TYPE", "EV|T|V\n"),
    ("ELEMENT USES", "T|E|T\nV|E|V||X\n"),
    ("GROUP TYPE", ""),
    ("GROUP USES", "E|OBJ|E\n"),
    ("OBJECT BOUND", ""),
];

/// What a line `C = expression` stands for.
const FUNCTION: &str = "ELEMENTS      P\nTEMPORARIES\nR|C\nR|W\nI|K\nR|FUN\nGLOBALS\nA|W||2.5D0\nA|K||3\n\
    INDIVIDUALS\nT|T\nA|C||@\nF|||C * V * V\nG|V||C * 2.0D0 * V\nH|V|V|C * 2.0D0\nENDATA\n";

struct Case {
    title: &'static str,
    /// What the real tools did.
    outcome: &'static str,
    /// Our findings, without `portability-`.
    codes: Vec<&'static str>,
    /// Whether the real tools agreed with us once the fixes were applied.
    is_mended: bool,
    tree: Tree,
}

fn laid_out(line: &str) -> String {
    if !line.contains('|') {
        return line.replace("<tab>", "\t").replace("<ctrl-z>", "\x1a") + "\n";
    }
    let fields = line.split('|').zip([1, 4, 14, 24, 39, 49]);
    fields.fold(String::new(), |card, (text, column)| format!("{card:column$}{text}")).trim_end().to_owned()
        + "\n"
}

fn whole_file(body: &str) -> String {
    if body.starts_with("NAME") {
        return body.to_owned();
    }
    let (mut sections, mut open) = (DATA.map(|(keyword, cards)| (keyword, cards.to_owned())), 0);
    let mut lines = body.lines().peekable();
    while let Some(line) = lines.next_if(|line| !line.starts_with("ELEMENTS") && !line.starts_with("C = ")) {
        match DATA.iter().position(|section| section.0 == line) {
            Some(section) => open = section,
            None => sections[open].1.extend([line, "\n"]),
        }
    }
    let mut text = "NAME          P\n".to_owned();
    for (keyword, cards) in sections.iter().filter(|section| !section.1.is_empty()) {
        text.extend([keyword, "\n", cards.as_str()]);
    }
    text += "ENDATA\n";
    if lines.peek().is_none_or(|line| line.starts_with("C = ")) {
        text += &FUNCTION.replace('@', lines.next().map_or("1.0D0", |line| &line[4..]));
    }
    lines.fold(text, |text, line| text + line + "\n")
}

fn parse(body: &str) -> Tree {
    Tree::parse(whole_file(body).lines().map(laid_out).collect::<String>())
}

fn cases() -> impl Iterator<Item = Case> {
    CASES.split("\n== ").skip(1).map(|case| {
        let (heading, body) = case.split_once('\n').unwrap_or((case, ""));
        let [title, outcome, rest @ ..] = &heading.split(" :: ").collect::<Vec<_>>()[..] else {
            panic!("{heading}")
        };
        let body = if body.trim().is_empty() { format!("C = {title}") } else { body.to_owned() };
        Case {
            title,
            outcome,
            codes: rest.first().map_or(Vec::new(), |codes| codes.split(' ').collect()),
            is_mended: rest.get(1) == Some(&"mended"),
            tree: parse(&body),
        }
    })
}

/// The codes of the errors and warnings, and the values of the groups at the start point.
fn read(tree: &Tree) -> (Vec<&'static str>, Vec<f64>) {
    let checked = check(tree, &Config::default(), &DecodeOptions::default()).unwrap();
    let serious = checked.findings.iter().filter(|finding| finding.severity > Severity::Hint);
    let mut codes: Vec<_> =
        serious.map(|finding| finding.rule.code().trim_start_matches("portability-")).collect();
    codes.sort_unstable();
    codes.dedup();
    let problem = &checked.decoded.problem;
    let mut evaluator = Evaluator::new(problem, Derivatives::AsWritten);
    evaluator.evaluate(&vec![1.5; problem.variable_count()], Order::Value).unwrap();
    (codes, evaluator.group_values().to_vec())
}

#[test]
fn findings_come_just_where_the_real_tools_differ() {
    let mut wrong = Vec::new();
    for case in cases() {
        assert_eq!(case.outcome == "same", case.codes.is_empty(), "{}", case.title);
        let (codes, _) = read(&case.tree);
        wrong.extend((codes != case.codes).then_some((case.title, codes)));
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn fixes_remove_the_finding_and_keep_the_problem() {
    for case in cases().filter(|case| case.is_mended) {
        let fixed = fix_all(&case.tree, &Config::default(), &DecodeOptions::default(), Safety::Safe).unwrap();
        let ((_, before), (codes, after)) = (read(&case.tree), read(&fixed.tree));
        assert!(codes.is_empty(), "{}: {codes:?}\n{}", case.title, fixed.tree.text());
        assert_eq!(before.len(), after.len(), "{}", case.title);
        for (before, after) in before.into_iter().zip(after) {
            assert!(
                (before - after).abs() <= 1e-14 * before.abs(),
                "{}: {before} became {after}",
                case.title
            );
        }
    }
}

#[test]
fn a_rounded_bound_in_a_comparison_is_a_hint_with_a_fix() {
    let tree = parse("C = MERGE( W, 1.0D0, V .GT. 0.1 )");
    let fixed = fix_all(&tree, &Config::default(), &DecodeOptions::default(), Safety::Safe).unwrap();
    assert!(read(&tree).0.is_empty());
    assert!(fixed.tree.text().contains("V .GT. 0.1D0 )"));
}

#[test]
fn one_fix_leaves_no_finding_of_another_kind() {
    // With `D0`, this would reach column 65.
    let full = format!("{:>39}", "0.1");
    let globals = format!("TEMPORARIES\nR|C\nL|L\nGLOBALS\nA|L||.FALSE.\nE|L|C|{full}");
    let function = "INDIVIDUALS\nT|T\nF|||C * V\nG|V||C\nH|V|V|0.0\nENDATA";
    for body in [
        "GROUPS\nFREE FORMAT\nN A X 1.0 Y 1.0 $ too late for a comment\nFIXED FORMAT".to_owned(),
        format!("ELEMENTS      P\n{globals}\n{function}"),
    ] {
        let tree = parse(&body);
        let findings = check(&tree, &Config::default(), &DecodeOptions::default()).unwrap().findings;
        let finding = findings.iter().find(|finding| finding.rule.family() == "portability").unwrap();
        let fixed = tree.reparse(apply_edits(tree.text(), &finding.fixes[0].edits));
        assert!(read(&fixed).0.is_empty(), "{}", fixed.text());
    }
}
