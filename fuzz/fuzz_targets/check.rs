//! Any text: decoding, every rule and every fix end, formatting keeps the problem, and machine code
//! gives the interpreter's results.

#![no_main]

use sif_check::report::{self, FileReport, Format};
use sif_check::{Config, apply_edits, check, format};
use sif_model::{DecodeOptions, Derivatives, Evaluator, Order, Problem, decode};
use sif_syntax::Tree;

fn data(problem: &Problem) -> String {
    format!("{:?}", (problem.variables(), problem.groups(), problem.constraints(), problem.elements()))
}

/// With a limit on its patience, an evaluator compiles nothing. Without, it compiles at once when fuzzing.
fn values(problem: &Problem, interprets: bool) -> Option<String> {
    let mut evaluator = Evaluator::new(problem, Derivatives::AsWritten);
    if interprets {
        evaluator.set_patience(u64::MAX);
    }
    evaluator.evaluate(&problem.variables().start, Order::Gradient).ok()?;
    Some(format!("{:?}", evaluator.group_values()))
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

        // The two look at the budget of steps at different instructions, so only one of them may finish.
        if let [Some(interpreted), Some(compiled)] =
            [true, false].map(|it| values(&checked.decoded.problem, it))
        {
            assert_eq!(interpreted, compiled);
        }
    }
});
