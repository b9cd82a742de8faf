//! `sif-check diff`: its statuses, its JSON, its inputs, and its use by Git.

use serde_json::json;

use crate::{BANANA, json, scratch};

const DIET: &str = "param need;\nvar x >= 0;\nminimize f: x^2;\ns.t. enough: x >= need;\n";

#[test]
fn the_status_says_same_different_or_cannot_tell() {
    let scratch = scratch();
    scratch
        .run("diff CHAIN CHAIN.SIF")
        .expect(0, "The same problem. Compared at LENGTH=1.5, N=20, and with N=4");
    scratch.write("MOVED.SIF", BANANA.replace("-1.5 ", "-2.5 "));
    let outcome = scratch.run("diff BANANA MOVED --json");
    let (found, line) = (
        json(outcome.expect(1, "start value")),
        1 + BANANA.lines().position(|it| it.contains("-1.5 ")).unwrap(),
    );
    assert_eq!((&found["same"], &found["changes"][0]["lines"]), (&json!(false), &json!([line])));
    scratch.write("BROKEN.SIF", BANANA.replace("-1.5 ", "-1.x "));
    scratch.run("diff BANANA BROKEN").expect(2, "BROKEN.SIF has an error");
    scratch.run("diff BANANA").expect(2, "two problems");
    scratch.run("diff BANANA CHAIN --param M=3").expect(2, "no settable parameter `M`");
}

#[test]
fn data_goes_to_the_sides_that_are_models() {
    let scratch = scratch();
    scratch.write("diet.mod", DIET);
    scratch.write("a.dat", "param need := 2;\n");
    scratch.write("b.dat", "\nparam need := 3;\n");
    scratch.write("DIET.SIF", scratch.run("import diet.mod a.dat").stdout);
    scratch.run("diff diet.mod DIET.SIF --data a.dat").expect(0, "The same problem");
    scratch.run("diff diet.mod diet.mod --old-data a.dat --data b.dat").expect(1, "(2 to 3)");
}

#[test]
fn git_is_never_stopped() {
    let scratch = scratch();
    scratch.write("MOVED.SIF", BANANA.replace("-1.5 ", "-2.5 "));
    scratch.write("EMPTY.SIF", "NAME\n QQ\n");
    for (sides, said) in [
        ("BANANA.SIF 1a 100644 MOVED.SIF 2b 100644", "(-1.5 to -2.5)"),
        ("/dev/null . . MOVED.SIF 2b 100644", "a new problem"),
        ("BANANA.SIF 1a 100644 /dev/null . .", "deleted"),
        ("BANANA.SIF 1a 100644 EMPTY.SIF 2b 100644", "cannot tell"),
    ] {
        scratch.run(&format!("diff --git -- P.SIF {sides}")).expect(0, said);
    }
}
