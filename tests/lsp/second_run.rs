//! What follows a first result: edits, a closed tab, another start, another size.

use serde_json::{Value, json};

use crate::editor::{Editor, FENCE, assert_has, string};

fn solved() -> Editor {
    // The method for convex problems chooses its own start.
    let options = json!({ "resultsView": true, "settings": { "solve": { "method": "lancelot" } } });
    let mut editor = Editor::start(options, "utf-16").with_file("FENCE.SIF", FENCE);
    editor.click("Run");
    editor
}

fn with_solution() -> Editor {
    let mut editor = solved();
    editor.click("Write the solution");
    editor.apply_requested();
    editor
}

fn state(editor: &mut Editor, is_wanted: impl Fn(&Value) -> bool) -> Value {
    editor.client.expect("sif/resultState", is_wanted)
}

fn first_objective(result: &Value) -> f64 {
    result["history"][0]["objective"].as_f64().unwrap()
}

#[test]
fn a_result_follows_its_lines_and_goes_out_of_date() {
    let mut editor = solved();
    assert_eq!(state(&mut editor, |_| true)["writable"], true);
    let bounds = editor.line("BOUNDS").as_u64().unwrap();
    editor.splice(0, 0, "* One\n* Two\n");
    editor.replace("BOUNDS", "* Three\nBOUNDS");
    let moved = state(&mut editor, |state| state["moves"] == json!([[0, 2], [bounds, bounds + 3]]));
    assert_eq!([&moved["current"], &moved["writable"]], [true, true]);
    editor.replace("TOTAL     6.0", "TOTAL     7.0");
    assert_eq!(state(&mut editor, |state| state["current"] == false)["writable"], false);
}

#[test]
fn a_result_outlives_the_tab_of_its_file() {
    let mut editor = solved();
    editor.close();
    assert_eq!(editor.execute("sif.showResult", Value::Null).unwrap()["status"], "converged");
    assert_eq!(editor.execute("sif.solve", Value::Null).unwrap()["status"], "converged");
    assert_eq!(editor.execute("sif.writeSolution", Value::Null), Ok(json!(true)));
    editor
        .client
        .expect("workspace/applyEdit", |request| request["edit"].to_string().contains("SOLUTION  X4"));
}

#[test]
fn closing_without_saving_can_put_a_result_out_of_date() {
    let mut editor = solved();
    editor.text = FENCE.replace("6.0", "7.0");
    editor.close();
    state(&mut editor, |state| state["current"] == false);
}

#[test]
fn a_written_solution_is_shown_is_no_fault_and_can_be_started_from() {
    let mut editor = with_solution();
    let shown = editor.client.expect("window/showDocument", |_| true);
    assert_eq!(shown["selection"]["start"]["line"], editor.line("*   The solution"));
    assert_eq!(editor.diagnostics(), [Value::Null; 0]);
    let from_first = editor.click("Run");
    editor.client.choice = json!({ "title": "SOLUTION" });
    assert_eq!(editor.click("Start from START"), true);
    let from_solution = editor.click("Run from SOLUTION");
    assert_eq!(from_solution["start"], "SOLUTION");
    assert!(first_objective(&from_first) > 20.0 && first_objective(&from_solution) < 5.0);
    assert_has(
        &editor.execute("sif.chooseStart", json!({ "value": "NONE" })).unwrap_err(),
        "no vector `NONE`",
    );
}

#[test]
fn a_run_can_start_from_the_last_result_even_at_another_size() {
    let resume = json!({ "resume": true });
    assert_has(&Editor::open(FENCE).execute("sif.solve", resume.clone()).unwrap_err(), "no result yet");
    let mut editor = solved();
    editor.replace("4              $-", "5              $-");
    let [resumed, afresh] = [resume, Value::Null].map(|target| editor.execute("sif.solve", target).unwrap());
    assert_eq!([&resumed["status"], &resumed["start"]], ["converged", "the last result"]);
    assert!(first_objective(&resumed) < first_objective(&afresh) - 15.0);
}

#[test]
fn a_smaller_size_offers_to_remove_the_solution_in_the_same_edit() {
    let mut editor = with_solution();
    let smaller = json!({ "line": editor.line(" IE N "), "value": "3" });
    assert_eq!(editor.execute("sif.setParameter", smaller.clone()), Ok(json!(false)));
    editor.client.choice = json!({ "title": "Remove the solution" });
    assert_eq!(editor.execute("sif.setParameter", smaller), Ok(json!(true)));
    editor.apply_requested();
    assert!(editor.faults().is_empty() && !editor.text.contains("SOLUTION"), "{}", editor.text);
}

#[test]
fn a_solution_that_a_typed_size_has_outdated_has_a_fix() {
    let mut editor = with_solution();
    editor.replace("4              $-", "3              $-");
    let fix = editor.action_at("SOLUTION  X4", "Remove the written solution");
    editor.apply(&fix["edit"]);
    assert!(editor.faults().is_empty());
}

#[test]
fn the_solution_is_not_offered_where_it_would_replace_the_start_point() {
    let mut editor = Editor::open(&FENCE.replace("START     X2", "SOLUTION  X2"));
    editor.click("Run");
    assert!(editor.lenses().iter().all(|lens| lens["command"] != "sif.writeSolution"));
}

#[test]
fn a_failed_solve_lists_its_errors_with_their_lines() {
    let mut editor = Editor::open(&FENCE.replace("RHS       TOTAL", "RHS       NOSUCH"));
    let error = editor.click("Run")["errors"][0].take();
    assert_eq!(error["line"], editor.line("NOSUCH").as_u64().unwrap() + 1);
    assert_has(string(&error["message"]), "NOSUCH");
}
