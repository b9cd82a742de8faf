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
