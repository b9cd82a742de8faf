//! Run, from the lens to the files, and what can go wrong on the way.

use serde_json::{Value, json};

use crate::client::uri_of;
use crate::editor::{Editor, FENCE, assert_has, list, path_of, string};

/// At (0, 1, 2, 3) but for the upper bound, so at (1/6, 7/6, 13/6, 5/2).
const OPTIMUM: f64 = 3.0 * 25.0 / 36.0 + 2.25;

/// Runs idle loops for long enough that a test can always interrupt it.
fn slow_problem() -> String {
    let idle = " IE BIG                 6000\n DO A         1                        BIG\n \
                DO B         1                        BIG\n RF C         SIN       1.0D+300\n ND\nVARIABLES";
    FENCE.replace("VARIABLES", idle)
}

fn with_results_view(text: &str) -> Editor {
    Editor::start(json!({ "resultsView": true }), "utf-16").with_file("FENCE.SIF", text)
}

#[test]
fn open_break_mend_run_read_and_exit() {
    let mut editor = Editor::open(FENCE);
    assert_eq!(editor.diagnostics(), [Value::Null; 0]);
    editor.replace(" UP BND", " QQ BND");
    let error = editor.diagnostics().remove(0);
    assert_eq!((editor.slice(&error["range"]), &error["severity"]), ("QQ", &json!(1)));
    editor.replace(" QQ BND", " UP BND");
    assert_eq!(editor.diagnostics(), [Value::Null; 0]);

    let result = editor.click("Run");
    assert!((result["objective"].as_f64().unwrap() - OPTIMUM).abs() < 1e-4, "{result}");
    assert_has(&std::fs::read_to_string(editor.path("FENCE.out/SOLUTION.d")).unwrap(), "X4");
    assert!(editor.path("FENCE.out/SUMMARY.d").exists());
    editor.client.expect("$/progress", |progress| progress["value"]["kind"] == "report");
    editor.client.expect("$/progress", |progress| progress["value"]["kind"] == "end");
    editor.click("✓ Converged: objective 4.333");
    assert_eq!(
        path_of(&editor.client.expect("window/showDocument", |_| true)["uri"]),
        editor.path("FENCE.out/SOLUTION.d")
    );

    editor.client.request("shutdown", Value::Null);
    editor.client.notify("exit", Value::Null);
    assert!(editor.client.wait_for_exit().success());
}

#[test]
fn a_results_view_gets_the_history_and_the_tables() {
    let mut editor = with_results_view(FENCE);
    let result = editor.click("Run");
    assert_eq!(editor.client.expect("sif/solveStarted", |_| true)["name"], "FENCE");
    assert_eq!(editor.client.expect("sif/solveProgress", |_| true)["points"][0], result["history"][0]);
    assert_eq!(editor.client.expect("sif/solveResult", |_| true), result);
    let states: Vec<_> =
        list(result["variables"]["rows"].clone()).iter().map(|row| row["state"].clone()).collect();
    assert_eq!(states, ["free", "free", "free", "upper"]);
    let total = &result["constraints"]["rows"][0];
    assert_eq!(
        (&total["state"], &total["lower"], &total["line"]),
        (&json!("upper"), &Value::Null, &editor.line(" XL TOTAL"))
    );
}

#[test]
fn the_spec_file_counts_as_it_stands_in_the_editor() {
    let mut editor = Editor::open(FENCE);
    std::fs::write(editor.path("SPEC.SPC"), "BEGIN\nMAXIMUM-NUMBER-OF-ITERATIONS 1\nEND\n").unwrap();
    let result = editor.click("Run");
    assert_eq!([&result["status"], &result["method"]], ["iteration-limit", "lancelot"]);
    let problem = editor.uri.clone();
    editor.switch_to(&uri_of(&editor.path("SPEC.SPC")), "BEGIN\nNONSENSE\nEND\n");
    editor.uri = problem;
    assert_has(string(&editor.click("Run")["message"]), "SPEC.SPC, line 2");
}

#[test]
fn an_untitled_buffer_writes_into_the_workspace() {
    let mut editor =
        Editor::start(json!({ "settings": { "solve": { "method": "interior-point" } } }), "utf-16");
    editor.switch_to("untitled:Untitled-1", FENCE);
    assert_eq!(editor.click("Run")["method"], "interior-point");
    assert!(editor.path("FENCE.out/SOLUTION.d").exists());
}

#[test]
fn a_solve_that_cannot_run_says_why() {
    let mut editor = Editor::open(&FENCE.replace(" UP BND", " QQ BND"));
    assert_has(string(&editor.click("Run")["summary"]), "Failed: line 25: `QQ`");
    editor.replace(" QQ BND", " UP BND");
    editor.lens("(edited since)");
    editor.replace("TOTAL     6.0", "TOTAL    26.0");
    assert_has(string(&editor.click("Run")["summary"]), "`26.0` starts in column 24");
    editor.replace("TOTAL    26.0", "TOTAL     6.0");
    std::fs::write(editor.path("FENCE.out"), "a file in the folder's way").unwrap();
    let result = editor.click("Run");
    assert_eq!(result["status"], "failed");
    assert_has(string(&result["message"]), "FENCE.out");
}

#[test]
fn a_solve_runs_once_at_a_time_and_can_be_cancelled() {
    let mut editor = with_results_view(&slow_problem());
    let solve = editor.begin("sif.solve", Value::Null);
    assert_has(&editor.execute("sif.solve", Value::Null).unwrap_err(), "already");
    assert_eq!(editor.execute("sif.cancel", Value::Null), Ok(json!(true)));
    assert_eq!(editor.client.response(solve).unwrap()["status"], "cancelled");
    assert_eq!(editor.execute("sif.cancel", Value::Null), Ok(json!(false)));
}

#[test]
fn cancelling_the_progress_or_the_request_stops_the_solve() {
    let mut editor = with_results_view(&slow_problem());
    editor.begin("sif.solve", Value::Null);
    let token = editor.client.expect("$/progress", |_| true)["token"].take();
    editor.client.notify("window/workDoneProgress/cancel", json!({ "token": token }));
    assert_eq!(editor.client.expect("sif/solveResult", |_| true)["status"], "cancelled");

    let id = editor.begin("sif.solve", Value::Null);
    editor.client.expect("$/progress", |progress| progress["token"] != token);
    editor.client.notify("$/cancelRequest", json!({ "id": id }));
    assert_eq!(editor.client.expect("sif/solveResult", |_| true)["status"], "cancelled");
}

#[test]
fn the_server_ends_when_its_input_does_even_during_a_solve() {
    let mut editor = with_results_view(&slow_problem());
    editor.begin("sif.solve", Value::Null);
    editor.client.expect("sif/solveStarted", |_| true);
    editor.client.close_input();
    assert_eq!(editor.client.wait_for_exit().code(), Some(1));
}

#[cfg(target_os = "linux")]
mod killed {
    use super::*;
    use crate::client::eventually;

    fn state_and_parent(process: &str) -> Option<(String, String)> {
        let status = std::fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
        let mut fields = status.rsplit(") ").next()?.split(' ').map(str::to_owned);
        fields.next().zip(fields.next())
    }

    fn solver_of(editor: &Editor) -> String {
        let server = editor.client.process.id().to_string();
        eventually(|| {
            let mut processes = std::fs::read_dir("/proc")
                .unwrap()
                .flatten()
                .flat_map(|entry| entry.file_name().into_string());
            processes.find(|process| state_and_parent(process).is_some_and(|(_, parent)| parent == server))
        })
    }

    #[test]
    fn a_killed_solver_spares_the_server() {
        let mut editor = Editor::open(&slow_problem());
        let solve = editor.begin("sif.solve", Value::Null);
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -9 {}", solver_of(&editor))])
            .status()
            .unwrap();
        assert_has(string(&editor.client.response(solve).unwrap()["summary"]), "the solver's process died");
        editor.replace("6000", "2");
        assert_eq!(editor.click("Run")["status"], "converged");
    }

    #[test]
    fn a_killed_server_leaves_no_solver() {
        let mut editor = Editor::open(&slow_problem());
        editor.begin("sif.solve", Value::Null);
        let solver = solver_of(&editor);
        editor.client.process.kill().unwrap();
        eventually(|| state_and_parent(&solver).is_none_or(|(state, _)| state == "Z").then_some(()));
    }
}
