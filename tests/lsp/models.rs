//! `.mod` files.

use serde_json::{Value, json};

use crate::editor::{Editor, assert_has, path_of, string};

const MODEL: &str = "# A box\nparam top;\nvar x >= 0;\nminimize f: (x - 5)^2;\nsubject to lid: x <= top;\n";

fn with_data(data: &str) -> Editor {
    let editor = Editor::start(json!({}), "utf-16");
    std::fs::write(editor.path("box.dat"), data).unwrap();
    editor.with_file("box.mod", MODEL)
}

#[test]
fn a_model_is_checked_and_run_with_the_data_beside_it() {
    let mut editor = with_data("param top := 3;\n");
    assert!(editor.diagnostics().is_empty());
    let result = editor.click("Run");
    assert!((result["objective"].as_f64().unwrap() - 4.0).abs() < 1e-4);
    assert_eq!(result["constraints"]["rows"][0]["line"], editor.line("subject to"));
    assert_eq!(editor.ask_at("definition", "<= |top")[0]["range"]["start"], editor.cursor("param |top"));

    editor.replace("(x - 5)", "(y - 5)");
    let [found] = &editor.diagnostics()[..] else { panic!() };
    assert_eq!(editor.slice(&found["range"]), "y");
    editor.lens("(edited since)");
    let error = editor.click("Run")["errors"][0].take();
    assert_eq!([&error["path"], &error["line"]], [&json!("box.mod"), &json!(4)]);
}

#[test]
fn a_mistake_in_the_data_names_its_file_and_line() {
    let mut editor = with_data("\nparam tip := 3;\n");
    assert_has(string(&editor.diagnostics()[0]["message"]), "box.dat, line 2: ");
}

#[test]
fn an_infeasible_model_is_explained_on_its_own_lines() {
    let mut editor = with_data("param top := -1;\n");
    assert_eq!(editor.click("Run")["status"], "infeasible");
    let is_explained = |params: &Value| params["diagnostics"][0]["code"] == "solve-infeasible";
    let found = editor.client.expect(crate::editor::PUBLISH, is_explained)["diagnostics"].take();
    let marked: Vec<_> =
        found.as_array().unwrap().iter().map(|found| editor.slice(&found["range"])).collect();
    assert!(marked.iter().any(|text| text.contains("lid")), "{marked:?}");
}

#[test]
fn the_cards_go_to_a_new_file_and_replace_none_unasked() {
    let mut editor = with_data("param top := 3;\n");
    assert_eq!(editor.click("Write the cards to a new file"), true);
    let path = path_of(&editor.client.expect("window/showDocument", |_| true)["uri"]);
    assert_eq!(path, editor.path("BOX.SIF"));
    assert_has(&std::fs::read_to_string(&path).unwrap(), "\nVARIABLES\n");
    std::fs::write(&path, "mine").unwrap();
    assert_eq!(editor.click("Write the cards"), false);
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "mine");
}

#[test]
fn the_mod_files_of_other_programs_are_left_alone() {
    for text in ["module example.org/m\n\ngo 1.22\n", "var y c;\nvarexo e;\nmodel;\nend;\n"] {
        let mut editor = Editor::start(json!({}), "utf-16").with_file("other.mod", text);
        assert!(editor.diagnostics().is_empty() && editor.lenses().is_empty());
    }
}
