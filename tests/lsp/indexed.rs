//! Cards shown as an indexed model.

use serde_json::{Value, json};

use crate::editor::{Editor, FENCE, assert_has, list, string};

fn with_previews(text: &str) -> Editor {
    Editor::start(json!({ "previewView": true }), "utf-16").with_file("FENCE.SIF", text)
}

fn next_preview(editor: &mut Editor, wanted: &str) -> Value {
    editor.client.expect("sif/preview", |preview| string(&preview["text"]).contains(wanted))
}

fn lines(places: Value) -> Vec<Value> {
    list(places).iter().map(|place| place["range"]["start"]["line"].clone()).collect()
}

#[test]
fn the_formulas_keep_their_loops_follow_edits_and_lead_to_their_cards() {
    let mut editor = with_previews(FENCE);
    let (source, cards) = (editor.uri.clone(), [" XL TOTAL", "    RHS"].map(|card| editor.line(card)));
    assert_has(string(&editor.click("Formulas")["text"]), "subject to TOTAL: sum{i in 1..N} X[i] <= 6;");
    editor.replace("4              $-", "15             $-");
    let update = next_preview(&mut editor, "N := 15");
    editor.switch_to(string(&update["uri"]), string(&update["text"]));
    let origin = editor.ask_at("definition", "to |TOTAL:");
    assert_eq!((&origin["uri"], &origin["range"]["start"]["line"]), (&json!(source), &cards[0]));
    assert_eq!(lines(editor.ask_at("references", "to |TOTAL:")), cards);
    assert!(!list(editor.ask("semanticTokens/full", json!({}))["data"].take()).is_empty());
}

#[test]
fn formulas_that_an_error_holds_up_say_so_and_still_lead_to_their_cards() {
    let mut editor = with_previews(FENCE);
    editor.click("Formulas");
    editor.replace("VARIABLES", "* One\n* Two\nVARIABLES");
    editor.replace("RHS       TOTAL", "RHS       NOSUCH");
    let cards = ["NOSUCH", " XL TOTAL"].map(|card| editor.line(card));
    let stale = next_preview(&mut editor, "OUT OF DATE");
    editor.diagnostics();
    editor.switch_to(string(&stale["uri"]), string(&stale["text"]));
    let origins = ["OUT OF", "to TOTAL:"]
        .map(|line| editor.ask_at("definition", line)["range"]["start"]["line"].take());
    assert_eq!(origins, cards);
}

#[test]
fn a_new_server_takes_a_preview_over() {
    let mut first = with_previews(FENCE);
    for title in ["Formulas", "Expand"] {
        let preview = first.click(title);
        let mut second = Editor::start(json!({ "previewView": true }), "utf-16");
        second.switch_to(string(&preview["uri"]), string(&preview["text"]));
        second.switch_to(&first.uri, FENCE);
        second.replace("4              $-", "17             $-");
        assert_eq!(next_preview(&mut second, "17")["uri"], preview["uri"]);
    }
}

#[test]
fn a_looped_card_shows_its_formula_on_hover() {
    let mut editor = Editor::open(FENCE);
    let mut hover = |marked| string(&editor.ask_at("hover", marked)["contents"]["value"]).to_owned();
    assert_has(&hover(" X|L TOTAL"), "subject to TOTAL: sum{i in 1..N} X[i] <= 6;");
    assert_has(&hover(" ZV |E(I)"), "minimize OBJ: sum{i in 1..N} (X[i] - i)^2;");
    assert!(!hover("    |RHS").contains("subject to"));
}

#[test]
fn the_typeset_model_has_a_line_for_each_statement_or_says_why_not() {
    let mut editor = Editor::open(FENCE);
    let typeset = |editor: &mut Editor| editor.client.request("sif/typeset", json!({ "uri": editor.uri }));
    let objective = typeset(&mut editor)["statements"][0].take();
    assert_has(string(&objective["latex"]), r"\sum");
    assert_eq!(objective["line"], editor.line(" N  OBJ"));
    editor.replace("RHS       TOTAL", "RHS       NOSUCH");
    let obstacle = typeset(&mut editor);
    assert_has(string(&obstacle["obstacle"]), "NOSUCH");
    assert_eq!(obstacle["line"], editor.line("NOSUCH"));

    let mut editor = Editor::open(include_str!("../../editors/fixtures/formulas.txt"));
    assert_eq!(typeset(&mut editor)["statements"][1]["line"], editor.line("subject to"));
}

#[test]
fn added_formulas_agree_with_the_cards_and_can_be_edited() {
    let mut editor = Editor::open(FENCE);
    let action = editor.action_at("BOUNDS", "Add the formulas");
    assert_eq!(editor.client.request("workspace/executeCommand", action["command"].clone()), true);
    editor.apply_requested();
    let kept: Vec<_> =
        editor.text.lines().filter(|line| !line.starts_with("*>") && !line.is_empty()).collect();
    assert_eq!(kept, FENCE.lines().filter(|line| !line.is_empty()).collect::<Vec<_>>());
    assert_has(&editor.text, "at most 6.\n\n*> param N := 4");
    assert!(editor.faults().is_empty());
    assert!(editor.actions().iter().all(|action| action["title"] != "Add the formulas"));

    editor.replace("X[i] <= 6", "X[i] <= 100");
    assert_eq!(editor.execute("sif.writeCards", json!({ "replace": true })), Ok(json!(true)));
    editor.apply_requested();
    assert!(editor.faults().is_empty());
    assert!((editor.click("Run")["objective"].as_f64().unwrap() - 2.5).abs() < 1e-4);
}

#[test]
fn a_type_that_calls_a_routine_is_named_and_the_rows_are_shown() {
    let routine = "      DOUBLE PRECISION FUNCTION SQR(X)\n      DOUBLE PRECISION X\n      SQR = X * X\n      RETURN\n      END\n";
    let text = FENCE.replace(" R  D\n", " R  D\n R  SQR\n F  SQR\n").replace("D * D", "SQR(D)") + routine;
    let mut editor = Editor::open(&text);
    let shown = editor.click("Formulas")["text"].take();
    ["type `SQ`", "X1 + X2 + X3 + X4 <="].iter().for_each(|wanted| assert_has(string(&shown), wanted));
    assert_has(&editor.execute("sif.addFormulas", Value::Null).unwrap_err(), "type `SQ`");
}
