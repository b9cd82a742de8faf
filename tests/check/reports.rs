//! Exit statuses, formats and fixes.

use serde_json::json;

use crate::{BANANA, json, scratch, slipped, wrong};

#[test]
fn the_examples_have_no_findings() {
    let mut command = scratch().command("--format json");
    let outcome = crate::Outcome::of(command.current_dir(env!("CARGO_MANIFEST_DIR")).arg("examples"));
    assert_eq!(json(outcome.expect(0, "")), json!([]));
}

#[test]
fn the_exit_status_tells_errors_from_warnings_and_failures() {
    let scratch = scratch();
    scratch.write("SLIP.SIF", slipped());
    scratch.write("WRONG.SIF", wrong());
    scratch.run("SLIP").expect(0, "1 warning");
    scratch.run("SLIP --deny-warnings").expect(1, "column-overflow");
    scratch.run("WRONG").expect(1, "derivative-mismatch");
    scratch.run("WRONG --ignore derivative").expect(0, "no findings");
    scratch.run("WRONG --select colum").expect(2, "did you mean `column`?");
    scratch.run("NOWHERE WRONG").expect(2, "nor NOWHERE.SIF").expect(2, "derivative-mismatch");
}

#[test]
fn people_see_a_snippet_and_a_ruler() {
    let scratch = scratch();
    scratch.write("SLIP.SIF", slipped());
    insta::assert_snapshot!(scratch.run("SLIP.SIF").stdout);
}

#[test]
fn json_counts_lines_and_columns_from_one() {
    let scratch = scratch();
    scratch.write("SLIP.SIF", slipped().replace('\n', "\r\n"));
    let found = &json(&scratch.run("--format json SLIP.SIF"))[0];
    let line = BANANA.lines().position(|line| line.contains("-1.5")).unwrap() + 1;
    let keys = ["path", "code", "severity", "line", "column", "end_line", "end_column"];
    assert_eq!(
        json!(keys.map(|key| &found[key])),
        json!(["SLIP.SIF", "column-overflow", "warning", line, 25, line, 38])
    );
}

#[test]
fn text_of_the_file_is_escaped_in_every_format() {
    let scratch = scratch();
    scratch
        .write("A,B%.SIF", BANANA.replace("FLOOR     1.0", "FLOOR     1.0\n N  \x1b[2J{%}   Q         1.0"));
    for format in ["human", "json", "github", "sarif"] {
        let outcome = scratch.run(&format!("--format {format} A,B%.SIF"));
        assert!(!outcome.expect(1, "2J").stdout.contains('\x1b'), "{format}");
    }
    let github = scratch.run("--format github A,B%.SIF").stdout;
    assert!(github.lines().all(|line| line.starts_with("::") && line.contains(" file=A%2CB%25.SIF,line=")));
    let sarif = json(&scratch.run("--format sarif A,B%.SIF"));
    let result = &sarif["runs"][0]["results"][0];
    assert_eq!(result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], "A%2CB%25.SIF");
    assert!(
        sarif["runs"][0]["tool"]["driver"]["rules"]
            .as_array()
            .unwrap()
            .iter()
            .any(|rule| rule["id"] == result["ruleId"])
    );
}

#[test]
fn only_unsafe_fixes_change_the_problem() {
    let scratch = scratch();
    scratch.write("WRONG.SIF", wrong());
    scratch.run("--fix WRONG.SIF").expect(1, "`--fix --unsafe-fixes` mends");
    scratch.run("--diff --unsafe-fixes WRONG.SIF").expect(1, "- G  V                   3.0 * V\n+ G  V");
    assert_eq!(scratch.read("WRONG.SIF"), wrong());
    scratch.run("--fix --unsafe-fixes WRONG.SIF").expect(0, "no findings left");
    scratch.run("WRONG.SIF").expect(0, "no findings");
    scratch.run("--unsafe-fixes WRONG.SIF").expect(2, "--fix");
}

#[test]
fn the_nearest_settings_file_sets_severities() {
    let scratch = scratch();
    scratch.write("sif.toml", "[rules]\ncolumn = \"error\"\n");
    scratch.write("old/sif.toml", "[rules]\ncolumn-overflow = \"off\"\n");
    scratch.write("new/SLIP.SIF", slipped());
    scratch.write("old/SLIP.SIF", slipped());
    scratch.run("new").expect(1, "error[column-overflow]");
    scratch.run("old").expect(0, "no findings");
    scratch.write("sif.toml", "[rules]\ncolumn = \"loud\"\n");
    scratch.run("new").expect(2, "sif.toml");
}

#[test]
fn spec_files_are_checked_too() {
    let scratch = scratch();
    scratch.write("SPEC.SPC", "BEGIN\n  PRNT-LEVEL 1\nEND\n");
    scratch.run(".").expect(1, "PRINT-LEVEL");
}
