//! Models in several files.

use crate::gathered;

const MODEL: (&str, &str) = ("m/a.mod", "param a; var x >= a; minimize f: x;");

fn problem(bound: u32) -> (Option<String>, Vec<String>) {
    (Some(format!("1 x; x >= {bound}")), Vec::new())
}

#[track_caller]
fn assert_refused(files: &[(&str, &str)], data: usize, start: &str) {
    let (problem, findings) = gathered(files, data);
    assert!(problem.is_none() && findings.len() == 1 && findings[0].starts_with(start), "{findings:?}");
}

#[test]
fn data_files_count_before_the_first_solve() {
    let model =
        ("a.mod", "param a; param b; var x >= a; minimize f: x; let a := b + 1; solve; display x; end;");
    assert_eq!(gathered(&[model, ("a.dat", "data; param b := 2; end; not data")], 1), problem(3));
    assert_eq!(
        gathered(&[MODEL, ("a.dat", "param a := 2; solve;"), ("b.dat", "let a := 4; # last")], 2),
        problem(4)
    );
}

#[test]
fn a_data_file_replaces_the_data_of_a_mathprog_model() {
    let model = ("a.mod", "param a; var x >= a; minimize f: x;\ndata; param a := 1; end;");
    let (found, warnings) = gathered(&[model, ("a.dat", "param a := 2;")], 1);
    assert_eq!(found, problem(2).0);
    assert!(warnings.len() == 1 && warnings[0].starts_with("a.mod:2 formula-passed-over"), "{warnings:?}");
}

#[test]
fn paths_start_at_the_file_that_names_them() {
    let files = [
        (
            "m/go.run",
            "reset;\nmodel a.mod\ncommands 'sub/load it.run';\nsolve;\ninclude missing-report.run;\nquit;",
        ),
        MODEL,
        (
            "m/sub/load it.run",
            "param dir symbolic := '..'; data (dir & '/d\\a.dat'); if a = 2 then include ./more.run;",
        ),
        ("m/d/a.dat", "param a := include a.txt;"),
        ("m/d/a.txt", "2 # two"),
        ("m/sub/more.run", "let a := 3 * a;"),
    ];
    let (found, warnings) = gathered(&files, 0);
    assert_eq!(found, problem(6).0, "{warnings:?}");
    assert!(warnings.len() == 1 && warnings[0].starts_with("m/go.run:5 formula-passed-over"), "{warnings:?}");
}

#[test]
fn only_files_in_the_folder_or_below_are_read() {
    for name in ["../a.dat", "/a.dat", "d/../../a.dat", "C:\\a.dat"] {
        let run = format!("model a.mod;\ndata '{name}';");
        assert_refused(
            &[("m/go.run", &run), MODEL, ("a.dat", "param a := 1;")],
            0,
            &format!("m/go.run:2 formula-file: `{name}` is not read"),
        );
    }
}

#[test]
fn findings_are_in_their_own_files() {
    assert_refused(&[MODEL, ("a.dat", "# a\n\nparam a := 1O;")], 1, "a.dat:3 formula-value");
    assert_refused(&[MODEL, ("a.dat", "param a := 1")], 1, "a.dat:1 formula-syntax");
    assert_refused(
        &[("go.run", "\nmodel b.mod;\nlet a := 1;")],
        0,
        "go.run:2 formula-file: `b.mod` cannot be read",
    );
    assert_refused(&[("a.run", "include b.run;"), ("b.run", "\ninclude a.run;")], 0, "b.run:2 formula-file");
    assert_refused(
        &[("a.run", "model b.mod; solve;"), ("b.mod", "var x;\nminimize f: y;")],
        0,
        "b.mod:2 formula-name",
    );
}

#[test]
fn a_model_that_is_not_gathered_names_no_file() {
    crate::assert_errors(&[("var x; data a.dat;", "file", "a.dat", "cannot read other files")]);
}

#[test]
fn read_takes_values_from_a_file_or_after_itself() {
    let model = "param n; param a{1..n}; param s{1..n} symbolic; param b; var x{i in 1..n} >= a[i] + length(s[i]) + b;
        read n < v.txt; for {i in 1..n} read a[i], s[i] < v.txt; read b;\n 10\n solve;";
    let wanted = (Some("; x[1] >= 10.5; x[2] >= 17".to_owned()), Vec::new());
    assert_eq!(gathered(&[("a.mod", model), ("v.txt", "2 # rows\n-2.5 var\n4 'a b'\n")], 0), wanted);
    assert_refused(
        &[("a.mod", "param a{1..2}; var x;\nread {i in 1..2} (a[i]) < v.txt;"), ("v.txt", "1")],
        0,
        "a.mod:2 formula-value",
    );
    assert_refused(&[("a.mod", "param a; var x;\nread a <- ;")], 0, "a.mod:2 formula-unsupported");
}
