//! What a solve leaves on the cards, and what can be done with its result.

use serde_json::{Value, json};

use crate::editor::{Editor, FENCE, PUBLISH, assert_has, list, path_of, string};

fn hints(editor: &mut Editor) -> String {
    let hints = list(editor.ask("inlayHint", json!({ "range": editor.everything() })));
    hints.iter().map(|hint| format!("{}\n", string(&hint["label"]).trim())).collect()
}

fn hover(editor: &mut Editor, marked: &str) -> String {
    string(&editor.ask_at("hover", marked)["contents"]["value"]).to_owned()
}

fn page(editor: &mut Editor) -> Value {
    serde_json::from_str(string(&editor.client.request("sif/resultPage", json!({ "uri": editor.uri }))))
        .unwrap()
}

#[test]
fn solved_values_stand_on_the_cards_and_say_when_they_are_out_of_date() {
    let mut editor = Editor::open(FENCE);
    assert!(!hints(&mut editor).contains("solved"));
    editor.click("Run");
    assert_has(&hints(&mut editor), " … 2.5 (1 at upper)\n");
    assert_has(&hints(&mut editor), "solved: 6 <= 6 (at upper, multiplier 1.667)\n");
    assert_has(&hover(&mut editor, "|X(N-1)"), "Solved: 2.1666");
    assert_has(&hover(&mut editor, "RHS       TO|TAL"), "Solved: 6 <= 6");
    editor.replace("VARIABLES", "* A comment changes nothing.\n\nVARIABLES");
    assert!(!hints(&mut editor).contains("out of date"));
    editor.replace(" DO I ", "    NEW\n DO I ");
    assert_has(&hints(&mut editor), "out of date: 0.1666");
    assert_has(&hover(&mut editor, "|X(N-1)"), "Out of date: 2.1666");
    assert!(!hover(&mut editor, "N|EW").contains("Out of date"));
}

#[test]
fn an_explanation_follows_its_cards_until_one_changes() {
    let mut editor = Editor::open(&FENCE.replace("TOTAL     6.0", "TOTAL     0.1"));
    let result = editor.click("Run");
    assert_has(string(&result["summary"]), "Infeasible: violation 0.1");
    let marked = |editor: &mut Editor| {
        let version = editor.version;
        let is_explained = |params: &Value| {
            params["version"] == version && params["diagnostics"][0]["code"] == "solve-infeasible"
        };
        let found = list(editor.client.expect(PUBLISH, is_explained)["diagnostics"].take());
        found.iter().map(|found| editor.slice(&found["range"]).to_owned()).collect::<Vec<_>>()
    };
    let before = marked(&mut editor);
    assert!(
        ["XL TOTAL", "XL BND"].iter().all(|card| before.iter().any(|text| text.starts_with(card))),
        "{before:?}"
    );
    assert_has(&hints(&mut editor), "last point: 0.25 <= 0.1 (violated)");
    editor.replace("VARIABLES", "* é\nVARIABLES");
    assert_eq!(marked(&mut editor), before);
    editor.replace("TOTAL     0.1", "TOTAL     6.0");
    assert_eq!(editor.faults(), [""; 0]);
}

#[test]
fn a_result_has_the_warnings_and_the_parameters() {
    let mut editor =
        Editor::start(json!({ "settings": { "solve": { "method": "interior-point" } } }), "utf-16")
            .with_file("FENCE.SIF", &FENCE.replace("X(N-1)    0.25", "X(N-1)   -0.25"));
    std::fs::write(editor.path("SPEC.SPC"), "BEGIN\nTRUST-REGION-RADIUS 2.0\nEND\n").unwrap();
    let result = editor.click("Run");
    assert_eq!(result["parameters"], json!({ "N": 4.0 }));
    let codes = [0, 1].map(|index| &result["warnings"][index]["code"]);
    assert_eq!(codes, ["column-early", "solve-ignored-keyword"]);
    assert_eq!(page(&mut editor)["warnings"], result["warnings"]);
    assert_eq!(result["second_order"], "minimum");
    assert_eq!(string(&page(&mut editor)["point_kind"]), string(&result["point_kind"]));
    editor.lens("2 warnings");
    let message = editor.client.expect("window/showMessage", |_| true);
    assert_eq!(message["type"], 2);
    assert_has(string(&message["message"]), "With N = 4. See FENCE.SIF line 26: ");
}

#[test]
fn the_solution_is_written_only_into_the_cards_that_were_solved() {
    let mut editor = Editor::open(FENCE);
    assert_has(&editor.execute("sif.writeSolution", Value::Null).unwrap_err(), "Run the problem first");
    editor.click("Run");
    editor.replace("'DEFAULT' 2.5", "'DEFAULT' 2.6");
    assert_has(&editor.execute("sif.writeSolution", Value::Null).unwrap_err(), "have changed");
    editor.replace("'DEFAULT' 2.6", "'DEFAULT' 2.5");
    assert_eq!(editor.click("Write the solution"), true);
    editor.apply_requested();
    assert_has(&editor.text, "    SOLUTION  X4        2.");
    assert!(!hints(&mut editor).contains("out of date"));
    assert!(editor.lenses().iter().all(|lens| lens["command"] != "sif.writeSolution"));
    editor.click("Run");
    assert!((page(&mut editor)["summary"]["recorded_objective"].as_f64().unwrap() - 13.0 / 3.0).abs() < 1e-4);
}

#[test]
fn the_page_has_every_row_and_a_short_table_keeps_the_violated_one() {
    let late = " OD I\n G  LATE      X1        1.0\n\nCONSTANTS\n    RHS       LATE      9.0\n";
    let text = FENCE.replace("4     ", "1200  ").replace(" XL TOTAL  ", " XL T(I)   ");
    let mut editor = Editor::open(
        &text.replace(" OD I\n\nCONSTANTS\n    RHS       TOTAL     6.0\n", late).replace(" XL BND ", "*"),
    );
    let table = editor.click("Run")["constraints"].take();
    assert_eq!([&table["total"], &table["rows"][999]["name"]], [&json!(1201), &json!("LATE")]);
    assert_eq!(list(page(&mut editor)["constraints"]["name"].take()).len(), 1201);
}

#[test]
fn a_report_opens_in_a_browser_and_follows_the_next_solve() {
    let mut editor = Editor::open(FENCE);
    editor.click("Run");
    let open = editor.action_at("BOUNDS", "in a browser")["command"].take();
    let path = path_of(&editor.client.request("workspace/executeCommand", open)["uri"]);
    assert_eq!(path, editor.path("FENCE.out/REPORT.html"));
    editor.client.expect("window/showDocument", |shown| shown["external"] == true);
    assert_has(&std::fs::read_to_string(&path).unwrap(), r#""status":"converged""#);
    editor.replace("TOTAL     6.0", "TOTAL     0.1");
    editor.click("Run");
    assert_has(&std::fs::read_to_string(&path).unwrap(), r#""status":"infeasible""#);
}

#[cfg(unix)]
mod files {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn nothing_is_written_through_a_link() {
        let mut editor = Editor::open(FENCE);
        let (notes, out) = (editor.path("notes/notes.txt"), editor.path("FENCE.out"));
        std::fs::create_dir(editor.path("notes")).unwrap();
        std::fs::write(&notes, "mine").unwrap();
        symlink(editor.path("notes"), &out).unwrap();
        assert_has(string(&editor.click("Run")["message"]), "symbolic link");
        assert_has(&editor.execute("sif.openReport", Value::Null).unwrap_err(), "symbolic link");
        std::fs::remove_file(&out).unwrap();
        std::fs::create_dir(&out).unwrap();
        ["ALIVE.d", "LOG.txt", "REPORT.html"]
            .iter()
            .for_each(|name| symlink(&notes, out.join(name)).unwrap());
        assert_eq!(editor.click("Run")["status"], "converged");
        editor.execute("sif.openReport", Value::Null).unwrap();
        assert_eq!(std::fs::read_to_string(&notes).unwrap(), "mine");
        assert_eq!(std::fs::read_dir(editor.path("notes")).unwrap().count(), 1);
    }

    #[test]
    fn only_the_user_can_read_a_preview() {
        let mut editor = Editor::open(FENCE);
        let folder = path_of(&editor.click("Expand")["uri"]).ancestors().nth(2).unwrap().metadata().unwrap();
        assert_eq!(folder.permissions().mode() & 0o777, 0o700);
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn run_works_after_the_program_was_replaced() {
        let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let program = folder.path().join("sif-lsp");
        std::fs::hard_link(env!("CARGO_BIN_EXE_sif-lsp"), &program).unwrap();
        let mut editor = Editor::start(json!({}), "utf-16");
        editor.client = crate::client::Client::start_program(&program, json!({ "capabilities": {} })).0;
        std::fs::remove_file(&program).unwrap();
        std::fs::write(&program, "another version").unwrap();
        assert_eq!(editor.with_file("FENCE.SIF", FENCE).click("Run")["status"], "converged");
    }
}
