//! The formulas on `*>` lines, and the view of a problem as formulas.

use serde_json::{Value, json};

use crate::editor::{Editor, FENCE, assert_has, list, string};

const BALL: &str = include_str!("../../editors/fixtures/formulas.txt");

fn with_cards() -> Editor {
    let mut editor = Editor::open(BALL);
    assert_eq!(editor.click("Write the cards"), true);
    editor.apply_requested();
    editor
}

fn objective(editor: &mut Editor) -> String {
    format!("{:.6}", editor.click("Run")["objective"].as_f64().unwrap())
}

fn completions(editor: &mut Editor, marked: &str) -> Vec<String> {
    let items = list(editor.ask_at("completion", marked)["items"].take());
    items.iter().map(|item| string(&item["label"]).to_owned()).collect()
}

#[test]
fn formulas_alone_run_and_show_their_values_until_they_change() {
    let mut editor = Editor::open(BALL);
    assert!(editor.diagnostics().is_empty());
    let result = editor.click("Run");
    assert_eq!(format!("{:.6}", result["objective"].as_f64().unwrap()), "12.086667");
    assert_eq!(result["constraints"]["rows"][0]["line"], editor.line("subject to"));
    let hints = list(editor.ask("inlayHint", json!({ "range": editor.everything() })));
    assert_has(string(&hints[1]["label"]), "solved: 10 <= 10");
    assert_has(&editor.execute("sif.writeSolution", Value::Null).unwrap_err(), "write their cards first");
    editor.replace("N/2", "N/3");
    editor.lens("(edited since)");
}

#[test]
fn an_infeasible_problem_is_explained_on_its_formulas() {
    let mut editor = Editor::open(&BALL.replace("N/2", "0.01"));
    let result = editor.click("Run");
    assert_eq!(result["status"], "infeasible");
    let cards = list(result["explanation"]["cards"].clone());
    assert!(cards.iter().any(|card| card["line"] == 5), "{cards:#?}");
}

#[test]
fn the_cards_are_written_below_the_formulas_and_solve_the_same() {
    let mut editor = with_cards();
    assert!(editor.text.starts_with(BALL) && editor.text.contains("\nELEMENT USES\n"), "{}", editor.text);
    assert!(editor.diagnostics().is_empty());
    assert_eq!(objective(&mut editor), "12.086667");
    assert_eq!(editor.click("Write the cards"), false);

    editor.replace("N/2", "N/3");
    assert_eq!(editor.complaints(), ["formula-mismatch"]);
    let action = editor.action_at("param |N", "Write the cards");
    assert_eq!(editor.client.request("workspace/executeCommand", action["command"].clone()), true);
    editor.apply_requested();
    assert!(editor.diagnostics().is_empty());
}

#[test]
fn cards_that_were_edited_are_replaced_only_with_consent() {
    let mut editor = with_cards();
    let untouched = editor.text.clone();
    editor.replace("\nGROUPS\n", "\n* A remark of my own\nGROUPS\n");
    for choice in [Value::Null, json!({ "title": "Keep them" })] {
        editor.client.choice = choice;
        assert_eq!(editor.click("Write the cards"), false);
    }
    editor.client.choice = json!({ "title": "Replace the cards" });
    assert_eq!(editor.click("Write the cards"), true);
    editor.apply_requested();
    assert_eq!(editor.text, untouched);
}

#[test]
fn a_file_without_a_name_card_gets_the_name_of_the_file() {
    let mut editor = Editor::open(BALL.split_once('\n').unwrap().1);
    assert!(editor.diagnostics().is_empty());
    editor.click("Write the cards");
    editor.apply_requested();
    assert!(editor.text.starts_with("NAME          FENCE\n"), "{}", editor.text);
}

#[test]
fn a_mistake_is_marked_and_keeps_the_cards_from_being_written() {
    let mut editor = Editor::open(&BALL.replace("x[i]^2 <=", "y[i]^2 <="));
    let [found] = &editor.diagnostics()[..] else { panic!() };
    assert_eq!((string(&found["code"]), editor.slice(&found["range"])), ("formula-name", "y"));
    assert_has(&editor.execute("sif.writeCards", Value::Null).unwrap_err(), "line 5");
    assert_has(&Editor::open(FENCE).execute("sif.writeCards", Value::Null).unwrap_err(), "no formulas");
}

#[test]
fn names_have_hovers_definitions_and_colours() {
    let mut editor = Editor::open(BALL);
    assert_has(string(&editor.ask_at("hover", "<= |N/2")["contents"]["value"]), "Value: `20`");
    let hover = editor.ask_at("hover", "exp(-|x");
    assert_has(string(&hover["contents"]["value"]), "var x{1..N} >= 0.1, := 0.5");
    assert_has(string(&hover["contents"]["value"]), "20 variables. On cards: `X1` to `X20`");
    assert_eq!(editor.ask_at("definition", "exp(-|x")[0]["range"]["start"], editor.cursor("var |x"));
    let tokens = list(editor.ask("semanticTokens/full", json!({}))["data"].take());
    // After NAME and BALL: the mark, `param`, `N` and `20`, each with its length and its place in the legend.
    let second_line: Vec<_> =
        tokens.chunks(5).skip(2).take(4).map(|token| json!([token[2], token[3]])).collect();
    assert_eq!(json!(second_line), json!([[2, 1], [5, 0], [1, 3], [2, 2]]));
}

#[test]
fn completion_knows_the_names_of_a_statement_that_is_not_whole() {
    let mut editor = Editor::open(&format!("{BALL}*> s.t. c{{k in 1..N}}: 2*x[k] + e # remark\n"));
    let labels = completions(&mut editor, "+ e| #");
    assert_eq!(labels[..3], ["k", "N", "x"]);
    assert!(labels.contains(&"exp".to_owned()) && !labels.contains(&"i".to_owned()));
    let item = editor.ask_at("completion", "+ e| #")["items"][0].take();
    assert_eq!(editor.slice(&item["textEdit"]["range"]), "e");
    assert!(completions(&mut editor, "# rem|").is_empty() && completions(&mut editor, "N/2;|").is_empty());
}

#[test]
fn typing_aligns_nothing_on_a_formula() {
    let mut editor = Editor::open(&format!("{BALL}*> s.t. c: x[1] \n"));
    for (key, marked) in [(" ", "x[1] |"), ("\n", "x[1] \n|")] {
        let options = json!({ "tabSize": 4, "insertSpaces": true });
        let params = json!({ "position": editor.cursor(marked), "ch": key, "options": options });
        assert!(list(editor.ask("onTypeFormatting", params)).is_empty());
    }
}

#[test]
fn the_view_of_formulas_follows_edits_and_leads_to_the_cards() {
    let mut editor = Editor::start(json!({ "previewView": true }), "utf-16").with_file("FENCE.SIF", FENCE);
    let (source, card) = (editor.uri.clone(), editor.line(" XL TOTAL"));
    assert_has(string(&editor.click("Formulas")["text"]), "X1 + X2 + X3 + X4 <=");
    editor.replace("4              $-", "15             $-");
    let update =
        editor.client.expect("sif/preview", |preview| string(&preview["text"]).contains("X14 + X15 <="));
    editor.switch_to(string(&update["uri"]), string(&update["text"]));
    let origin = editor.ask_at("definition", "  |TOTAL:");
    assert_eq!((&origin["uri"], &origin["range"]["start"]["line"]), (&json!(source), &card));
    assert!(editor.ask("semanticTokens/full", json!({})).is_null());
}

#[test]
fn the_tutorial_shows_the_cards_that_are_written() {
    let tutorial = include_str!("../../docs/tutorial.md").replace("\r\n", "\n");
    let mut blocks = tutorial.split("```text\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    assert_eq!(blocks.next(), Some(BALL));
    let editor = with_cards();
    blocks.for_each(|block| assert_has(&editor.text, block));
}
