//! The matrices that `sif-check eval` writes.

use crate::scratch;

#[test]
fn eval_writes_both_matrices_as_matrix_market() {
    let scratch = scratch();
    scratch.write("CROSSING.SIF", include_str!("../../examples/CROSSING.SIF"));
    scratch.write("at.json", r#"{"x": {"X": 2}, "y": {"CIRCLE": 0.5, "HYPERBOLA": 3}}"#);
    let outcome = scratch.run("eval CROSSING --at at.json --jacobian J.mtx --hessian -");
    let header = "%%MatrixMarket matrix coordinate real";
    assert_eq!(outcome.stdout, format!("{header} symmetric\n2 2 3\n1 1 1.0\n2 1 3.0\n2 2 1.0\n"));
    assert_eq!(
        scratch.read("J.mtx"),
        format!("{header} general\n2 2 4\n1 1 4.0\n1 2 2.0\n2 1 1.0\n2 2 2.0\n")
    );
    scratch.run("eval CROSSING --json --hessian -").expect(2, "standard output");
    scratch.run("eval CROSSING --jacobian M.mtx --hessian M.mtx").expect(2, "a file each");
}

#[test]
fn no_output_replaces_a_problem_or_a_model() {
    let scratch = scratch();
    let sources = [
        ("CHAIN.SIF", crate::CHAIN),
        ("afiro", "* An LP.\nNAME          AFIRO\n"),
        ("diet.mod", "var x;"),
        ("diet.dat", "param n := 3;"),
        ("pyomo.nl", "g3 1 1 0\t# problem unknown\n 2 1 1 0 0 \t# vars, constraints, objectives\n"),
    ];
    for (name, text) in sources {
        scratch.write(name, text);
        for flag in ["eval --hessian", "eval --jacobian", "export --to nl --out"] {
            scratch.run(&format!("{flag} {name} BANANA.SIF")).expect(2, "is a problem's or a model's");
        }
        assert_eq!(scratch.read(name), text);
    }
    for again in ["eval BANANA --hessian H.dat", "export BANANA --to nl --out banana.nl"] {
        assert_eq!([scratch.run(again).code, scratch.run(again).code], [Some(0); 2]);
    }
}
