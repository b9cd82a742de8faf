//! Every rule has an example that raises it.

use std::path::Path;

use super::{json, scratch};

#[test]
fn every_rule_has_an_example_that_raises_it() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("sif-check/tests/examples");
    let files: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    let scratch = scratch();
    let is_raised = |code: &&str| {
        let Some(file) = files.iter().find(|file| file.file_stem().unwrap() == *code) else { return false };
        let name = file.file_name().unwrap().to_str().unwrap();
        scratch.write(name, std::fs::read(file).unwrap());
        let findings = json(&scratch.run(&format!("--format json {name}")));
        findings.as_array().unwrap().iter().any(|finding| finding["code"] == *code)
    };
    let codes = sif_check::rules().chain(sif_solver::spec::rules()).map(|rule| rule.code());
    let unraised: Vec<_> = codes.filter(|code| !is_raised(code)).collect();
    assert!(unraised.is_empty(), "no file in {} raises {unraised:?}", folder.display());
}
