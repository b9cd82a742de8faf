//! `sif-check export`. In `python/tests`, readers that are not ours check the values.

use crate::scratch;

const CROSSING: &str = include_str!("../../examples/CROSSING.SIF");
const MIXED: &str = include_str!("../../python/tests/problems/MIXED.SIF");

#[test]
fn the_default_keeps_the_order_and_the_values() {
    let scratch = scratch();
    scratch.write("CROSSING.SIF", CROSSING);
    insta::assert_snapshot!(scratch.run("export CROSSING --to nl").stdout);
}

#[test]
fn linear_last_reorders_as_the_names_say() {
    let scratch = scratch();
    scratch.write("MIXED.SIF", MIXED);
    scratch.run("export MIXED --to nl --linear-last --maximize --out v1.2.nl --names").expect(0, "");
    assert_eq!(scratch.read("v1.2.row"), "CURVE\nBOWL\nLINE\nWALL\nobjective\n");
    assert_eq!(scratch.read("v1.2.col"), "A\nB\nF\nL\nK\n");
    insta::assert_snapshot!(scratch.read("v1.2.nl"));
}

#[test]
fn what_cannot_be_exported_is_refused_and_nothing_is_lost() {
    let scratch = scratch();
    scratch.write("SLOW.SIF", include_str!("../../python/tests/problems/SLOW.SIF"));
    scratch.write("old.nl", "kept");
    scratch
        .run("export SLOW --to nl --out old.nl")
        .expect(2, "the element type `COUNT` calls Fortran routines");
    assert_eq!(scratch.read("old.nl"), "kept");
    scratch.run("export BANANA --to nl --out ./BANANA.SIF").expect(2, "the problem's own file");
    scratch.run("export BANANA --to nl --names").expect(2, "--out");
}

#[test]
fn an_intrinsic_that_the_format_lacks_is_refused_by_name() {
    let scratch = scratch();
    scratch.write("BELL.SIF", crate::BANANA.replace("V * V", "ERF( V )"));
    scratch.run("export BELL --to nl").expect(2, "the element type `SQ` uses ERF");
}

#[test]
fn formulas_are_printed_and_give_the_problem_back() {
    let scratch = scratch();
    let model = scratch.run("export CHAIN --to ampl").stdout;
    let page = include_str!("../../docs/from-cards.md");
    assert!(page.replace("\r\n", "\n").contains(&model), "the manual shows another model than\n{model}");
    scratch.run("export CHAIN --to ampl --out chain.mod").expect(0, "");
    assert_eq!(scratch.read("chain.mod"), model);
    let values = |file: &str| {
        crate::json(&scratch.run(&format!("eval {file} --json --param N=7")))["objective"].as_f64()
    };
    assert!((values("chain.mod").unwrap() - values("CHAIN").unwrap()).abs() < 1e-12);
    // By now the model may have been edited.
    scratch.run("export CHAIN --to ampl --out chain.mod").expect(2, "is a problem's or a model's");
    scratch.run("export chain.mod --to latex").expect(0, r"\text{subject to}");
    assert!(scratch.run("export CHAIN --to ampl --no-start").stdout.contains("var X{0..N};"));
    scratch.run("export CHAIN --to latex --standalone").expect(0, r"\begin{document}");
}

#[test]
fn formulas_are_refused_at_the_type_that_has_none() {
    let scratch = scratch();
    scratch.write("SLOW.SIF", include_str!("../../python/tests/problems/SLOW.SIF"));
    scratch
        .run("export SLOW --to ampl")
        .expect(2, "cannot export SLOW.SIF:")
        .expect(2, "calls Fortran routines");
    scratch.run("export CHAIN --to ampl --maximize").expect(2, "need --to nl");
    scratch.run("export CHAIN --to nl --standalone").expect(2, "needs --to latex");
}
