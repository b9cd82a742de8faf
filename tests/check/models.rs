//! Commands that are given a model in place of a SIF file.

use crate::{Scratch, json, scratch};

const MODEL: &str = "param n;\r\nvar x{1..n} := 1;\r\nminimize f: sum{i in 1..n} (x[i] - i)^2;\r\n";

fn bowl() -> Scratch {
    let scratch = scratch();
    scratch.write("bowl.mod", MODEL);
    scratch.write("bowl.dat", "# Sizes.\nparam n := 3;\n");
    scratch
}

#[test]
fn every_command_takes_a_model_and_its_data() {
    let scratch = bowl();
    assert_eq!(json(&scratch.run("eval bowl.mod --data bowl.dat --json"))["objective"], 5.0);
    scratch.run("bowl.mod --data bowl.dat").expect(0, "no findings");
    scratch.run("info bowl.mod --data bowl.dat").expect(0, "BOWL\n\nvariables       3");
    scratch.run("expand bowl.mod --data bowl.dat").expect(0, "\n    X3");
    scratch.run("export bowl.mod --data bowl.dat --to nl").expect(0, "# problem BOWL");
    scratch.run("import bowl.mod --data bowl.dat").expect(0, "*> param n := 3;");
    scratch.run("eval BANANA --data bowl.dat").expect(2, "data files go with a model");
}

#[test]
fn a_finding_is_at_its_place_in_its_own_file() {
    let scratch = bowl();
    let place = |arguments: &str| {
        let first = json(&scratch.run(&format!("--format json {arguments}")))[0].clone();
        format!("{}:{}:{}", first["path"].as_str().unwrap(), first["line"], first["column"])
    };
    scratch.write("wrong.mod", MODEL.replace("x[i]", "y[i]"));
    assert_eq!(place("wrong.mod --data bowl.dat"), "wrong.mod:3:29");
    scratch.write("wrong.dat", "# Sizes.\nparam m := 3;\n");
    assert_eq!(place("bowl.mod --data wrong.dat"), "wrong.dat:2:7");
}

#[test]
fn no_command_rewrites_a_model_or_its_data() {
    let scratch = bowl();
    scratch.run("fmt bowl.mod").expect(0, "1 unchanged");
    scratch.run("--fix --unsafe-fixes bowl.mod --data bowl.dat").expect(0, "no findings");
    scratch.write("sizes.txt", "param n := 3;");
    scratch.run("eval bowl.mod --data sizes.txt --hessian sizes.txt").expect(2, "own file");
    assert_eq!(scratch.read("bowl.mod"), MODEL);
}

#[test]
fn import_takes_the_formulas_of_a_sif_file() {
    let scratch = scratch();
    scratch.write("DOT.SIF", "NAME          DOT\n*> var x;\n*> minimize f: (x - 2)^2;\n");
    scratch.run("import DOT.SIF").expect(0, "NAME          DOT\n").expect(0, "\nVARIABLES\n");
    scratch.run("import BANANA.SIF").expect(2, "has no formulas");
}
