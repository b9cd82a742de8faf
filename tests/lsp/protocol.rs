//! Clients that can do little, spell URIs loosely, or send bad bytes.

use serde_json::{Value, json};

use crate::client::{Client, uri_of};
use crate::editor::{Editor, FENCE, PUBLISH, assert_has, list, string};

fn with_only(capabilities: Value, text: &str) -> Editor {
    Editor::with_capabilities(capabilities, json!({}), "utf-16").with_file("FENCE.SIF", text)
}

#[test]
fn a_loosely_spelt_uri_works_and_comes_back_as_it_was_sent() {
    let mut editor = Editor::start(json!({}), "utf-16");
    let name = if cfg!(windows) { "[a]^" } else { "[a]|^" };
    std::fs::create_dir(editor.path(name)).unwrap();
    let root = uri_of(&editor.path(name));
    let capabilities = json!({ "workspace": { "applyEdit": true } });
    editor.client = Client::start(json!({ "capabilities": capabilities, "rootUri": root })).0;
    editor.switch_to(&format!("{root}/FENCE.SIF"), &FENCE.replace(" UP BND", " up BND"));
    assert_eq!(editor.diagnostics().len(), 1);
    assert_eq!(editor.ask_at("definition", "|X2")[0]["uri"], editor.uri);
    let fix = editor.actions().remove(0);
    editor.client.request("workspace/executeCommand", fix);
    editor.apply_requested();
    assert_eq!(editor.click("Run")["status"], "converged");
    assert!(editor.path(name).join("FENCE.out/SOLUTION.d").exists());
}

#[test]
fn bad_bytes_keep_their_places_and_are_never_overwritten() {
    for bad in [&b"\xe9"[..], br"\ud800"] {
        let mut editor = Editor::start(json!({}), "utf-16");
        (editor.uri, editor.version) = (uri_of(&editor.path("FENCE.SIF")), 1);
        editor.text = FENCE.replace("'DEFAULT' 2.5", "'DEFAULT'   2.5          $ caf@ noir  ");
        let item =
            json!({ "uri": editor.uri, "languageId": "cutest-sif", "version": 1, "text": editor.text });
        let open =
            json!({ "jsonrpc": "2.0", "method": "textDocument/didOpen", "params": { "textDocument": item } });
        let (open, mark) = (open.to_string(), "caf@");
        let (before, after) = open.split_once(mark).unwrap();
        editor.client.send_bytes(&[before.as_bytes(), b"caf", bad, after.as_bytes()].concat());
        editor.replace("noir", "au lait");
        let edits = editor.ask("formatting", json!({ "options": { "tabSize": 4, "insertSpaces": true } }));
        editor.apply(&edits);
        assert_has(&editor.text, "'DEFAULT' 2.5            $ caf@ au lait\n");
    }
}

#[test]
fn a_message_that_makes_no_sense_is_refused_and_the_next_is_answered() {
    let mut editor = Editor::open(FENCE);
    for body in [&b"{\"jsonrpc\":"[..], b"", b"[]", b"\xff", br#"{"jsonrpc":"2.0","id":900,"method":7}"#] {
        editor.client.send_bytes(body);
    }
    assert_eq!(editor.client.response(900), Err("Invalid request".to_owned()));
    assert_eq!(editor.click("Run")["status"], "converged");
    let refusals = editor.client.unread.iter().filter(|message| message["error"].is_object());
    assert_eq!(refusals.count(), 4);
}

#[test]
fn a_client_without_capabilities_gets_only_the_base_protocol() {
    let text =
        FENCE.replace("2.0 * D", "3.0 * D").replace("VARIABLES", " RE IDLE                1.0\nVARIABLES");
    let mut editor = with_only(json!({}), &text);
    let diagnostics = editor.diagnostics();
    for member in ["relatedInformation", "tags", "codeDescription"] {
        assert!(diagnostics.iter().all(|found| found.get(member).is_none()), "{diagnostics:#?}");
    }
    assert_has(string(&diagnostics[0]["message"]), ": the function");

    let hover = editor.ask_at("hover", "|X(N-1)")["contents"].take();
    assert_eq!(hover["kind"], "plaintext");
    assert!(!string(&hover["value"]).contains(['`', '*']), "{hover}");
    assert_has(string(&hover["value"]), "0.25 <= X3 <= 2.5\n\n- Lower bound: 0.25");
    let help = editor.ask_at("signatureHelp", "2.|5");
    assert_eq!(help["signatures"][0]["parameters"][2]["label"], "<upper bound>");

    let mut listed = list(editor.ask_at("completion", " U|P BND")["items"].take());
    listed.extend(list(editor.ask_at("completion", "RHS       TO|TAL")["items"].take()));
    listed.extend(list(editor.ask("documentSymbol", json!({}))));
    listed.extend(list(editor.client.request("workspace/symbol", json!({ "query": "" }))));
    for item in listed {
        assert!(item["kind"].as_u64() <= Some(18), "{item}");
        assert!(
            ["insertTextMode", "insertTextFormat", "children"]
                .iter()
                .all(|member| item.get(member).is_none())
        );
    }
    let renamed = editor.ask("rename", json!({ "position": editor.cursor(" X  |X(I)"), "newName": "Y" }));
    assert!(renamed["changes"].is_object());

    for command in [editor.actions(), editor.lenses()].concat() {
        assert!(command["command"].is_string(), "{command}");
        editor.client.request("workspace/executeCommand", command);
    }
    let target = json!({ "line": editor.line(" IE N"), "value": "5" });
    assert_has(&editor.execute("sif.setParameter", target).unwrap_err(), "does not let the server change");
    for message in &editor.client.unread {
        assert!([PUBLISH, "window/showMessage"].contains(&string(&message["method"])), "{message}");
    }
}

#[test]
fn without_action_literals_a_fix_is_a_command_for_one_version() {
    let mut editor = with_only(json!({ "workspace": { "applyEdit": true } }), &FENCE.replace(" UP", " up"));
    let fix = editor.actions().remove(0);
    assert_eq!(editor.client.request("workspace/executeCommand", fix.clone()), true);
    editor.apply_requested();
    assert_eq!(editor.text, FENCE);
    assert_has(&editor.client.try_request("workspace/executeCommand", fix).unwrap_err(), "has changed");
}

#[test]
fn run_and_expand_are_code_actions_too() {
    let mut editor = Editor::open(FENCE);
    let expand = editor.action_at(" X  |X(I)", "Expand this loop")["command"].take();
    assert_has(string(&editor.client.request("workspace/executeCommand", expand)["text"]), "X4");
    let run = editor.action_at("BOUNDS", "Run")["command"].take();
    assert_eq!(editor.client.request("workspace/executeCommand", run)["status"], "converged");
}

#[test]
fn a_backtick_in_a_name_stays_in_the_hover() {
    let mut editor = with_only(json!({}), &FENCE.replace("TOTAL", "`A*B*").replace("X(", "`("));
    for (marked, shown) in [("RHS       `A|*B*", "Group `A*B*\n"), (" X  |`(I)", "4 variables: `(1 … 4)\n")]
    {
        assert_has(string(&editor.ask_at("hover", marked)["contents"]["value"]), shown);
    }
}
