//! Diagnostics, their fixes, and the synchronisation of text behind them.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::{Value, json};

use crate::client::uri_of;
use crate::editor::{Editor, FENCE, PUBLISH, assert_has, list, path_of, string};

const NONE: [&str; 0] = [];

#[test]
fn a_column_slip_links_to_its_rule_and_has_a_fix() {
    let mut editor = Editor::open(&FENCE.replace("X(N-1)    0.25", "X(N-1)   -0.25"));
    let diagnostics = editor.diagnostics();
    let slip = diagnostics.iter().find(|found| string(&found["code"]).starts_with("column-")).unwrap();
    assert_eq!(slip["range"]["start"]["line"], editor.line("-0.25"));
    assert_has(
        &std::fs::read_to_string(path_of(&slip["codeDescription"]["href"])).unwrap(),
        string(&slip["code"]),
    );
    let fix =
        editor.actions().into_iter().find(|action| action["diagnostics"][0]["code"] == slip["code"]).unwrap();
    editor.apply(&fix["edit"]);
    assert_has(&editor.text, "X(N-1)    -0.25");
    assert_eq!(editor.faults(), NONE);
}

#[test]
fn the_column_diagram_is_kept_for_a_fixed_font() {
    let text = FENCE.replace("X(N-1)    0.25", "X(N-1)   -0.25");
    let mut editor = Editor::open(&text);
    assert!(!string(&editor.diagnostics()[0]["message"]).contains('\n'));
    assert_has(string(&editor.ask_at("hover", "|-0.25")["contents"]["value"]), "```text\n F1 [---F2---]");
    let mut editor =
        Editor::start(json!({ "monospaceDiagnostics": true }), "utf-16").with_file("F.SIF", &text);
    assert_has(string(&editor.diagnostics()[0]["message"]), "\n F1 [---F2---]");
}

#[test]
fn a_problem_beyond_the_servers_limits_is_no_error() {
    let mut editor = Editor::open(&FENCE.replace("4              $", "4000000        $"));
    let found = editor.diagnostics().remove(0);
    assert_eq!((&found["code"], &found["severity"]), (&json!("limit-size"), &json!(2)));
}

#[test]
fn fix_all_mends_what_is_safe() {
    let mut editor = Editor::open(&FENCE.replace(" UP BND", " up BND").replace(" EV SQ", " ev SQ"));
    let context = json!({ "diagnostics": [], "only": ["source.fixAll"] });
    let actions = list(editor.ask("codeAction", json!({ "range": editor.everything(), "context": context })));
    assert_eq!(actions.len(), 1);
    editor.apply(&actions[0]["edit"]);
    assert_eq!(editor.text, FENCE);
}

#[test]
fn a_wrong_derivative_stays_on_show_while_other_lines_are_typed() {
    let mut editor = Editor::open(&FENCE.replace("2.0 * D", "3.0 * D"));
    assert!(editor.faults().contains(&"derivative-mismatch".to_owned()));
    assert!(editor.click("Check SQ")["errors"].as_u64() > Some(0));
    editor.replace("VARIABLES", "* A remark\nVARIABLES");
    let version = editor.version;
    let at_once = editor.client.expect(PUBLISH, |params| params["version"] == version);
    assert_eq!(at_once["diagnostics"][0]["range"]["start"]["line"], editor.line("3.0 * D"));
    editor.replace("3.0 * D", "2.0 * D");
    assert_eq!(editor.faults(), NONE);
    assert_eq!(editor.click("Check derivatives")["errors"], 0);
}

#[test]
fn the_full_check_can_wait_for_a_save() {
    let options = json!({ "settings": { "check": { "when": "save" } } });
    let mut editor = Editor::start(options, "utf-16").with_file("FENCE.SIF", FENCE);
    editor.replace("2.0 * D", "3.0 * D");
    assert_eq!(editor.faults(), NONE);
    editor.client.notify("textDocument/didSave", json!({ "textDocument": { "uri": editor.uri } }));
    editor.client.expect(PUBLISH, |params| params.to_string().contains("derivative-mismatch"));
}

#[test]
fn the_nearest_sif_toml_chooses_the_rules() {
    let editor = Editor::start(json!({}), "utf-16");
    std::fs::write(editor.path("sif.toml"), "[rules]\nderivative = \"off\"").unwrap();
    let mut editor = editor.with_file("FENCE.SIF", &FENCE.replace("2.0 * D", "3.0 * D"));
    assert_eq!(editor.faults(), NONE);
    std::fs::remove_file(editor.path("sif.toml")).unwrap();
    editor.client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    editor.client.expect(PUBLISH, |params| params.to_string().contains("derivative-mismatch"));
}

#[test]
fn positions_are_right_with_crlf_and_wide_characters() {
    let text = FENCE.replace("RHS       TOTAL ", "R😀é   TOTTAL").replace('\n', "\r\n");
    for encoding in ["utf-8", "utf-16"] {
        let mut editor = Editor::start(json!({}), encoding).with_file("FENCE.SIF", &text);
        let unknown = editor.diagnostics().into_iter().find(|found| found["severity"] == 1).unwrap();
        assert_eq!(editor.slice(&unknown["range"]), "TOTTAL");
    }
}

#[test]
fn closing_clears_the_diagnostics() {
    let mut editor = Editor::open("VARIABLES\n");
    assert_ne!(editor.faults(), NONE);
    editor.client.notify("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri } }));
    editor.client.expect(PUBLISH, |params| params["diagnostics"] == json!([]));
    assert_eq!(editor.ask("hover", json!({ "position": editor.position(0) })), Value::Null);
}

#[test]
fn another_formats_file_is_left_alone() {
    let mut editor = Editor::open("Header\n  Mesh DB \".\" \"mesh\"\nEnd\n");
    assert_eq!(editor.diagnostics(), [Value::Null; 0]);
}

#[test]
fn columns_count_as_in_the_saved_file() {
    let text = FENCE.replace("RHS       TOTAL", "RHé       TOTAL");
    let editor = Editor::start(json!({}), "utf-16");
    std::fs::write(editor.path("LATIN.SIF"), text.chars().map(|letter| letter as u8).collect::<Vec<_>>())
        .unwrap();
    let mut editor = editor.with_file("LATIN.SIF", &text);
    assert!(editor.diagnostics().iter().all(|found| found["severity"] != 1));
    let mut editor = editor.with_file("UNICODE.SIF", &text);
    assert!(editor.diagnostics().iter().any(|found| found["severity"] == 1));
}

#[test]
fn spec_files_get_diagnostics_completion_and_hover() {
    let mut editor = Editor::start(json!({}), "utf-16")
        .with_file("SPEC.SPC", "BEGIN\n  MAXIMISE-SOUGT\n  PRINT-LEVEL 1\nEND\n");
    editor.replace("MAXIMISE-SOUGT", "MAXIMZER-SOUGHT");
    assert_has(string(&editor.diagnostics()[0]["message"]), "MAXIMIZER-SOUGHT");
    let items = list(editor.ask_at("completion", "MAXI|"));
    let item = items.iter().find(|item| item["label"] == "MAXIMIZER-SOUGHT").unwrap();
    editor.apply(&json!([item["textEdit"]]));
    assert_eq!(editor.faults(), NONE);
    assert_has(string(&editor.ask_at("hover", "PRI|NT")["contents"]["value"]), "PRINT-LEVEL");
}

#[test]
fn a_keystroke_in_a_long_file_is_checked_in_its_context_at_once() {
    let declarations: String = (0..6000).map(|i| format!("    Y{i}\n")).collect();
    let text = FENCE.replace("VARIABLES\n", &format!("VARIABLES\n{declarations}"));
    let mut editor = Editor::open(&text);
    editor.diagnostics();
    let codes = |found: &[Value]| {
        found.iter().map(|one| (one["code"].clone(), one["range"].clone())).collect::<Vec<_>>()
    };
    for (old, new, is_wrong) in [
        ("START     X2 ", "START     Y77", false),
        ("START     Y77", "START     W77", true),
        ("START     W77", "START      X2", true),
        ("START      X2", "START     X2 ", false),
        ("C                        RI", "C                        RJ", true),
        ("C                        RJ", "C                        RI", false),
        ("D * D", "D * Q", true),
    ] {
        editor.replace(old, new);
        let version = editor.version;
        let mut first = editor.client.expect(PUBLISH, |params| params["version"] == version);
        let errors: Vec<_> =
            list(first["diagnostics"].take()).into_iter().filter(|one| one["severity"] == 1).collect();
        assert_eq!(!errors.is_empty(), is_wrong, "{new}: {errors:#?}");
        editor.switch_to(&uri_of(&editor.path(&format!("{version}.SIF"))), &editor.text.clone());
        let fresh: Vec<_> = editor.diagnostics().into_iter().filter(|one| one["severity"] == 1).collect();
        assert_eq!(codes(&errors), codes(&fresh));
    }
}

/// Up to eight edits: where, how much goes, and what comes.
fn edits() -> impl Strategy<Value = Vec<(Index, usize, &'static str)>> {
    let texts =
        ["", " ", "\n", "\r\n", "\r", "é", "😀", "X(I)", "-1.5", "\t", "*", "\n ND\n", "ENDATA\n", "$"];
    prop::collection::vec((any::<Index>(), select(vec![0, 0, 1, 3, 60]), select(texts.to_vec())), 1..8)
}

fn edit_at_random(editor: &mut Editor, (place, length, text): (Index, usize, &str)) {
    let boundary = |offset: usize| {
        let offset = editor.text.floor_char_boundary(offset);
        offset - usize::from(editor.text[..offset].ends_with('\r') && editor.text[offset..].starts_with('\n'))
    };
    let start = place.index(editor.text.len() + 1);
    editor.splice(boundary(start), boundary(start + length), text);
}

fn for_edited_documents(cases: u32, check: impl Fn(&mut Editor)) {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(5),
        max_shrink_iters: 20,
        failure_persistence: None,
        ..Config::default()
    };
    let outcome =
        TestRunner::new(config).run(&(edits(), select(vec!["utf-8", "utf-16"])), |(edits, encoding)| {
            let mut editor = Editor::start(json!({}), encoding).with_file("FENCE.SIF", FENCE);
            edits.into_iter().for_each(|edit| edit_at_random(&mut editor, edit));
            check(&mut editor);
            Ok(())
        });
    outcome.unwrap();
}

#[test]
fn any_run_of_edits_gives_the_diagnostics_of_a_fresh_open() {
    for_edited_documents(24, |editor| {
        let edited = json!(editor.diagnostics()).to_string().replace("FENCE.SIF", "FRESH.SIF");
        editor.switch_to(&uri_of(&editor.path("FRESH.SIF")), &editor.text.clone());
        assert_eq!(edited, json!(editor.diagnostics()).to_string());
    });
}

#[test]
fn no_place_in_a_damaged_file_makes_a_request_fail() {
    for_edited_documents(4, |editor| {
        let options = json!({ "tabSize": 4, "insertSpaces": true });
        for feature in
            ["documentSymbol", "foldingRange", "semanticTokens/full", "inlayHint", "codeLens", "formatting"]
        {
            editor.ask(feature, json!({ "range": editor.everything(), "options": options }));
        }
        for (offset, _) in editor.text.clone().char_indices().step_by(7) {
            let position = editor.position(offset);
            let params =
                json!({ "position": position, "positions": [position], "ch": " ", "options": options });
            for feature in
                ["hover", "completion", "signatureHelp", "definition", "selectionRange", "onTypeFormatting"]
            {
                editor.ask(feature, params.clone());
            }
        }
    });
}
