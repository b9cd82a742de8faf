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
    assert_eq!(editor.faults(), ["formula-mismatch"]);
    let action = editor.action_at("param |N", "Write the cards");
    assert_eq!(editor.client.request("workspace/executeCommand", action["command"].clone()), true);
    editor.apply_requested();
    assert!(editor.diagnostics().is_empty());
}

#[test]
fn cards_that_were_edited_are_replaced_only_with_consent() {
    let mut editor = with_cards();
    editor.replace("\nGROUPS\n", "\n* A remark of my own\nGROUPS\n");
    let untouched = editor.text.clone();
    editor.replace("'DEFAULT' 0.1", "'DEFAULT' 0.2");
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

/// The text after `key` has been typed at the `|` of these lines.
fn after_key(lines: &str, key: &str) -> String {
    let mut editor = Editor::open(&format!("{BALL}{}", lines.replace('|', "")));
    let options = json!({ "tabSize": 4, "insertSpaces": true });
    let edits = editor
        .ask("onTypeFormatting", json!({ "position": editor.cursor(lines), "ch": key, "options": options }));
    editor.apply(&edits);
    editor.text[BALL.len()..].to_owned()
}

#[test]
fn enter_continues_the_mark_until_a_line_has_nothing_else() {
    assert_eq!(after_key("*> s.t. c: x[1] |\n", " "), "*> s.t. c: x[1] \n");
    assert_eq!(after_key("*> s.t. c: x[1]\n|", "\n"), "*> s.t. c: x[1]\n*> ");
    assert_eq!(after_key("*> \n|", "\n"), "\n");
    assert_eq!(after_key("*> *> |", " "), "*> ");
}

#[test]
fn formulas_without_their_marks_get_one_finding_whose_fix_adds_them() {
    let whole = BALL.replace("ball: ", "ball:\n*> ");
    for text in [whole.replace("*> param", "param"), whole.replace("*> sum", "sum"), whole.replace("*> ", "")]
    {
        let mut editor = Editor::open(&text);
        assert_eq!(editor.faults(), ["structure-unmarked-formula"], "{text}");
        let fix = editor.actions().into_iter().find(|action| action["title"] == "Add `*>`").unwrap();
        editor.apply(&fix["edit"]);
        assert_eq!(editor.text, whole);
    }
    assert_eq!(Editor::open(&format!("data from a paper\n{FENCE}")).faults(), ["structure-missing-name"]);
}

#[test]
fn stale_cards_are_marked_on_the_formula_and_on_the_lens() {
    let mut editor = with_cards();
    editor.replace("N/2", "N/3");
    let [found] = &editor.diagnostics()[..] else { panic!() };
    assert_eq!(found["range"]["start"]["line"], editor.line("subject to"));
    editor.lens("Write the cards (out of date)");
    let fix = editor.action_at("subject |to", "Write the cards");
    assert_eq!(fix["kind"], "quickfix");
    editor.apply(&fix["edit"]);
    assert!(editor.faults().is_empty());

    editor.replace("'DEFAULT' 0.1", "'DEFAULT' 0.2");
    let lines: Vec<_> =
        editor.diagnostics().iter().map(|found| found["range"]["start"]["line"].clone()).collect();
    assert_eq!(lines, [editor.line("var x"), editor.line("'DEFAULT' 0.2")]);
    let fix = editor.action_at("var |x", "Write the cards");
    assert_eq!([&fix["kind"], &fix["command"]["command"]], ["quickfix", "sif.writeCards"]);
}

#[test]
fn a_rename_in_formulas_keeps_their_meaning() {
    let mut editor = Editor::open(BALL);
    for (name, reason) in [("N", "already"), ("sum", "already"), ("a b", "cannot stand")] {
        assert_has(&editor.rename("exp(-|x", name).unwrap_err(), reason);
    }
    editor.rename("exp(-|x", "height").unwrap();
    editor.rename("ball: sum{|i", "k").unwrap();
    assert_has(&editor.text, "exp(-height[i]*height[i+1]));\n*> subject to ball: sum{k in 1..N} height[k]^2");
}

#[test]
fn a_rename_carries_across_formulas_and_cards() {
    let mut editor = with_cards();
    let untouched = editor.text.clone();
    editor.rename("var |x", "position").unwrap();
    assert!(editor.text.contains("var position") && !editor.text.contains("X(I)"), "{}", editor.text);
    assert!(editor.faults().is_empty());
    editor.rename(" X  |POS", "X").unwrap();
    assert_eq!(editor.text, untouched);

    editor.replace("\nGROUPS\n", "\n* A remark of my own\nGROUPS\n");
    editor.rename("var |x", "y").unwrap();
    editor.rename(" IE |N ", "M").unwrap();
    ["var y{1..M}", " X  Y(I)", " IE M ", "A remark of my own"]
        .iter()
        .for_each(|it| assert_has(&editor.text, it));
    assert!(editor.faults().is_empty());
    let places = list(editor.ask_at("references", "var |y"));
    assert!(["y", "Y"].iter().all(|name| places.iter().any(|place| editor.slice(&place["range"]) == *name)));
}

#[test]
fn the_tutorial_shows_the_cards_that_are_written() {
    let tutorial = include_str!("../../docs/tutorial.md").replace("\r\n", "\n");
    let mut blocks = tutorial.split("```text\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    assert_eq!(blocks.next(), Some(BALL));
    let editor = with_cards();
    blocks.for_each(|block| assert_has(&editor.text, block));
}
