//! After any typo of one character, no fix spoils a problem that was still right, and none adds an error.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use sif_check::{Config, check, fix_all};
use sif_model::{DecodeOptions, Derivatives, Evaluator, Order, decode};
use sif_syntax::{Field, Finding, LineKind, Safety, Tree, parse_real};

#[derive(Clone, Copy, Debug)]
enum Typo {
    Drop,
    Add(char),
    Change(char),
    Swap,
}

fn typos() -> impl Strategy<Value = Typo> {
    let key = || prop::sample::select("ABCDEGILNOPRTVXYZ0125+-*/().,' ".chars().collect::<Vec<_>>());
    prop_oneof![Just(Typo::Drop), key().prop_map(Typo::Add), key().prop_map(Typo::Change), Just(Typo::Swap)]
}

/// The examples that have cards.
fn examples() -> Vec<String> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|ending| ending == "SIF"));
    paths.sort();
    let texts = paths.iter().map(|path| std::fs::read_to_string(path).unwrap());
    texts.filter(|text| Tree::parse(text.as_str()).cards().len() > 0).collect()
}

/// The offsets of the characters of cards and keywords, and of the blanks beside them.
fn places(text: &str) -> Vec<usize> {
    let tree = Tree::parse(text);
    let lines = tree.lines().iter().filter(|line| matches!(line.kind, LineKind::Card | LineKind::Indicator));
    lines.flat_map(|line| line.span.range()).filter(|&at| at == 0 || &text[at - 1..at + 2] != "   ").collect()
}

fn planted(text: &str, at: usize, typo: Typo) -> String {
    let mut characters: Vec<_> = text.chars().collect();
    match typo {
        Typo::Drop => drop(characters.remove(at)),
        Typo::Add(key) => characters.insert(at, key),
        Typo::Change(key) => characters[at] = key,
        Typo::Swap if characters[at + 1] == '\n' => {}
        Typo::Swap => characters.swap(at, at + 1),
    }
    characters.into_iter().collect()
}

/// Whether a typo stands in the column before a number and makes a longer one. That is how a number looks
/// that has slid out of its field, and the fix takes it as written.
fn lengthens_number(text: &str, at: usize) -> bool {
    let column = at - text[..at].rfind('\n').map_or(0, |end| end + 1);
    let word = text[at..].split([' ', '\n']).next().unwrap();
    column + 1 == Field::F4.columns().start && !word.is_empty() && parse_real(word).is_some()
}

/// The data of a problem, and its values near the start point. `None` if the text has no meaning.
fn problem(tree: &Tree) -> Option<String> {
    let decoded = decode(tree, &DecodeOptions::default()).unwrap();
    let problem = Some(&decoded.problem).filter(|_| !decoded.has_errors())?;
    let starts = problem.variables().start.iter().enumerate();
    let x: Vec<_> = starts.map(|(at, start)| start + 0.2 + 0.1 * (at as f64).sin()).collect();
    let mut evaluator = Evaluator::new(problem, Derivatives::AsWritten);
    evaluator.evaluate(&x, Order::Value).ok()?;
    let (groups, values) = (&problem.groups().names, evaluator.group_values());
    Some(format!("{:?} {values:.9?}", (problem.variables(), problem.constraints(), groups)))
}

fn errors(findings: &[Finding]) -> usize {
    findings.iter().filter(|finding| finding.is_error()).count()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(21), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_fix_does_harm(example: Index, place: Index, typo in typos()) {
        let (examples, config, options) = (examples(), Config::default(), DecodeOptions::default());
        let sound = example.get(&examples);
        let at = *place.get(&places(sound));
        let tree = Tree::parse(planted(sound, at, typo));
        let before = check(&tree, &config, &options).unwrap().findings;
        let fixed = fix_all(&tree, &config, &options, Safety::Unsafe).unwrap();
        let after = check(&fixed.tree, &config, &options).unwrap().findings;
        prop_assert!(errors(&after) <= errors(&before), "{}\n{}", tree, fixed.tree);
        let right = problem(&Tree::parse(sound.as_str()));
        if problem(&tree) == right && !lengthens_number(tree.text(), at) {
            prop_assert!(problem(&fixed.tree) == right, "{}\n{}", tree, fixed.tree);
        }
    }
}
