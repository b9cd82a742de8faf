//! Every rule has an example that raises it.

use std::path::Path;

use super::json;
use super::support::Scratch;

/// Whether the files that are named after a rule raise it: in a check, or for the rules of a solve in that.
fn is_raised(folder: &Path, code: &str) -> bool {
    let is_of_solve = code.starts_with("solve-");
    let program = if is_of_solve { env!("CARGO_BIN_EXE_sif-solve") } else { env!("CARGO_BIN_EXE_sif-check") };
    let scratch = Scratch::for_program(program);
    let copy = |ending: &&str| {
        let name = format!("{code}.{ending}");
        scratch.write(&name, std::fs::read(folder.join(&name)).ok()?);
        Some(name)
    };
    let files: Vec<_> = ["SIF", "mps", "spc"].iter().filter_map(copy).collect();
    let arguments = match &files[..] {
        [file] if is_of_solve => format!("{file} --json --method lancelot --max-iterations 200"),
        [file, spec] => format!("{file} --json --method interior-point --spec {spec}"),
        [file] => format!("{file} --format json"),
        _ => return false,
    };
    let result = json(&scratch.run(&arguments));
    let findings = if is_of_solve { &result["warnings"] } else { &result };
    let explanation = result.get("explanation");
    findings.as_array().unwrap().iter().chain(explanation).any(|finding| finding["code"] == code)
}

#[test]
fn every_rule_has_an_example_that_raises_it() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("sif-check/tests/examples");
    let codes = sif_run::rules().into_iter().map(|rule| rule.code());
    let unraised: Vec<_> = codes.filter(|code| !is_raised(&folder, code)).collect();
    assert!(unraised.is_empty(), "no file in {} raises {unraised:?}", folder.display());
}
