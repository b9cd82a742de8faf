//! The expansion of loops.

use serde_json::{Value, json};

use crate::client::eventually;
use crate::editor::{Editor, FENCE, PUBLISH, assert_has, path_of, string};

#[test]
fn a_plain_client_gets_a_file_that_follows_edits_and_leads_back() {
    let mut editor = Editor::open(FENCE);
    let (source, card) = (editor.uri.clone(), editor.line(" ZP E(I)"));
    editor.execute("sif.expand", json!({ "line": card })).unwrap();
    let uri = editor.client.expect("window/showDocument", |_| true)["uri"].take();
    let read = || std::fs::read_to_string(path_of(&uri)).unwrap();
    assert_has(&read(), " V  E4        V                        X4\n");

    editor.replace("4              $-", "7              $-");
    let text = eventually(|| Some(read()).filter(|text| text.contains("X7")));
    editor.switch_to(string(&uri), &text);
    let origin = editor.ask_at("definition", " P  |E7");
    assert_eq!((&origin["uri"], &origin["range"]["start"]["line"]), (&json!(source), &card));
    assert!(
        !editor
            .client
            .unread
            .iter()
            .any(|message| message["method"] == PUBLISH && message["params"]["uri"] == uri)
    );
}

#[test]
fn a_rich_client_gets_text_that_stays_with_its_loop() {
    let mut editor = Editor::start(json!({ "previewView": true }), "utf-16").with_file("FENCE.SIF", FENCE);
    editor.execute("sif.expand", json!({ "line": editor.line(" XL TOTAL") })).unwrap();
    let first = editor.client.expect("sif/preview", |preview| preview["show"] == true);
    assert!(string(&first["uri"]).starts_with("sif-preview://"));

    editor.replace("VARIABLES\n", "VARIABLES\n DO J         1                        N\n X  Y(J)\n ND\n");
    editor.diagnostics();
    editor.replace("X(I)      1.0", "X(I)      7.0");
    let update =
        editor.client.expect("sif/preview", |preview| string(&preview["text"]).contains("X4        7.0"));
    assert_eq!((&update["uri"], &update["show"]), (&first["uri"], &json!(false)));
}

#[test]
fn a_long_loop_is_counted_and_shown_in_part() {
    let options = json!({ "previewView": true, "settings": { "preview": { "maxCards": 20 } } });
    let mut editor =
        Editor::start(options, "utf-16").with_file("FENCE.SIF", &FENCE.replace("4     ", "4950  "));
    let lens = eventually(|| editor.lenses().into_iter().find(|lens| lens["title"] == "Expand: 4,950 cards"));
    let text = string(&editor.client.request("workspace/executeCommand", lens)["text"]).to_owned();
    assert_has(&text, "    X1\n");
    assert_has(&text, "    X4950\n");
    assert!(text.lines().count() < 60);
    let hover = editor.ask_at("hover", " D|O I");
    assert_has(string(&hover["contents"]["value"]), "4,950 trips");
    assert_has(string(&hover["contents"]["value"]), "X4950");
}

#[test]
fn without_a_line_the_whole_problem_is_expanded() {
    let mut editor = Editor::open(FENCE);
    let preview = editor.execute("sif.expand", Value::Null).unwrap();
    assert_has(string(&preview["text"]), "    X4\n");
    assert_has(string(&preview["text"]), " E  OBJ       E4");
}

#[test]
fn a_preview_says_when_an_error_may_have_cut_it_short() {
    let mut editor =
        Editor::open(&FENCE.replacen("1                        N", "1                        M", 1));
    let preview = editor.execute("sif.expand", json!({ "line": editor.line(" X  X(I)") })).unwrap();
    assert_has(string(&preview["text"]), "Cards may be missing. See line 11");
}
