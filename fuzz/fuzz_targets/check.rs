//! Any text: decoding, every rule and every fix end, and formatting keeps the problem.

#![no_main]

use sif_check::report::{self, FileReport, Format};
use sif_check::{Config, apply_edits, check, format};
use sif_model::{DecodeOptions, Problem, decode};
use sif_syntax::Tree;

fn data(problem: &Problem) -> String {
    format!("{:?}", (problem.variables(), problem.groups(), problem.constraints(), problem.elements()))
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut options = DecodeOptions::default();
    (options.limits.executed_cards, options.limits.entities, options.limits.fortran_steps) =
        (5000, 2000, 2000);
    let tree = Tree::parse(text);
    let checked = check(&tree, &Config::default(), &options).expect("no option can fail");
    for fix in checked.findings.iter().flat_map(|finding| &finding.fixes) {
        assert!(fix.edits.iter().all(|edit| text.get(edit.span.range()).is_some()), "{fix:?}");
        apply_edits(text, &fix.edits);
    }
    let reports = [FileReport::new("FUZZ.SIF", text, checked.findings.into_iter().take(3).collect())];
    report::write(Format::Human { colour: false }, &reports, &mut std::io::sink())
        .expect("a sink takes anything");

    let formatted = Tree::parse(format(&tree));
    if !checked.decoded.has_errors() {
        let again = decode(&formatted, &options).expect("no option can fail");
        assert!(!again.has_errors(), "{:?}", again.findings);
        assert_eq!(data(&again.problem), data(&checked.decoded.problem));
    }
});
