//! What version 0.1.0 wrote and offered still works.

use crate::Scratch;

const TRAM: &str = include_str!("released/TRAM.SIF");
const SAVED_DATA: &str = include_str!("released/SAVEDATA.d");
const SOLUTION: &str = include_str!("released/SOLUTION.d");
const SUMMARY: &str = include_str!("released/SUMMARY.d");
const SURFACE: &str = include_str!("released/surface.txt");

fn tram() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("TRAM.SIF", TRAM);
    scratch
}

/// Checks that a solve of no iterations reports each of these variables.
fn assert_starts_at<'a>(
    scratch: &Scratch,
    arguments: &str,
    values: impl Iterator<Item = (&'a str, &'a str)>,
) {
    let result = &scratch.run(&format!("{arguments} --json --method lancelot --max-iterations 0")).json()[0];
    let check = |(name, value): (&str, &str)| {
        let found = result["x"][name].as_f64().or(result["y"][name].as_f64());
        assert!((found.unwrap() - value.parse::<f64>().unwrap()).abs() < 1e-3, "{name}: {found:?}");
    };
    assert_eq!(values.map(check).count(), 252);
}

#[test]
fn its_saved_data_restarts_a_solve() {
    let scratch = tram();
    scratch.write("SAVEDATA.d", SAVED_DATA);
    let values = SAVED_DATA.lines().skip(5).filter(|line| !line.starts_with('*'));
    let pairs = values.filter_map(|line| line.trim().split_once("  ")).map(|(value, name)| (name, value));
    assert_starts_at(&scratch, "TRAM --restart", pairs);
}

#[test]
fn its_solution_pastes_into_the_file() {
    let scratch = tram();
    let cards = &SOLUTION[..SOLUTION.find(" XL ").unwrap()];
    let start = if TRAM.contains("START POINT") { "" } else { "START POINT\n" };
    scratch.write("TRAM.SIF", TRAM.replace("\nELEMENT TYPE\n", &format!("\n{start}{cards}ELEMENT TYPE\n")));
    let pairs = cards.lines().filter_map(|line| line.strip_prefix("    Solution  ")?.split_once(' '));
    assert_starts_at(&scratch, "TRAM --start Solution", pairs.map(|(name, value)| (name, value.trim())));
}

#[test]
fn the_files_keep_their_layout() {
    let scratch = tram();
    scratch.run("TRAM --method interior-point").expect(0, "converged");
    let is_number = |word: &str| word.parse::<f64>().is_ok();
    let layout = |text: &str| -> Vec<Vec<String>> {
        let mask = |word: &str| if is_number(word) { "0" } else { word }.to_owned();
        text.lines().map(|line| line.split_whitespace().map(mask).collect()).collect()
    };
    for (name, released) in [("SAVEDATA.d", SAVED_DATA), ("SOLUTION.d", SOLUTION), ("SUMMARY.d", SUMMARY)] {
        assert_eq!(layout(&scratch.read(name)), layout(released), "{name}");
    }
    assert_eq!(scratch.read("SUMMARY.d").lines().next(), SUMMARY.lines().next());
}

#[test]
fn its_flags_rules_and_keys_are_all_there() {
    let scratch = tram();
    let checker = Scratch::for_program(env!("CARGO_BIN_EXE_sif-check"));
    checker.write("TRAM.SIF", TRAM);
    let (result, rules) = (scratch.run("TRAM --json").json().remove(0), checker.run("explain").stdout);
    let mut outputs = std::collections::HashMap::new();
    for line in SURFACE.lines() {
        let is_there = match line.split(' ').collect::<Vec<_>>()[..] {
            ["rule", code] => rules.contains(code),
            ["sif-lsp", _] => continue,
            [program, ref command @ .., flag] => {
                let runner = if program == "sif-solve" { &scratch } else { &checker };
                let help = || runner.run(&format!("{} --help", command.join(" "))).stdout;
                outputs.entry(line.trim_end_matches(flag)).or_insert_with(help).contains(flag)
            }
            _ => match line.split_once('.').unwrap() {
                ("solve", key) => result.get(key).is_some(),
                (command, keys) => {
                    let output = outputs
                        .entry(command)
                        .or_insert_with(|| checker.run(&format!("{command} TRAM --json")).stdout);
                    output.contains(&format!("\"{}\":", keys.rsplit('.').next().unwrap()))
                }
            },
        };
        assert!(is_there, "{line}");
    }
}
