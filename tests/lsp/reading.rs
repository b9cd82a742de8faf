//! Finding one's way in a file: hover, navigation, outline, colours and hints.

use serde_json::{Value, json};

use crate::editor::{Editor, FENCE, assert_has, list, string};

fn hover(editor: &mut Editor, marked: &str) -> String {
    string(&editor.ask_at("hover", marked)["contents"]["value"]).to_owned()
}

fn lines(locations: Value) -> Vec<Value> {
    list(locations).into_iter().map(|mut location| location["range"]["start"]["line"].take()).collect()
}

#[test]
fn hover_explains_cards_and_fields() {
    let editor = &mut Editor::open(FENCE);
    assert_has(&hover(editor, " U|P BND"), "Sets a variable's upper bound");
    assert_has(&hover(editor, "0.2|5"), "Field 4, columns 25-36: lower bound");
    assert_has(&hover(editor, "BOU|NDS"), "Bounds on the variables");
    assert_has(&hover(editor, "NA|ME"), "4 variables, 1 constraint");
}

#[test]
fn hover_gives_values_extents_bounds_and_formulas() {
    let editor = &mut Editor::open(FENCE);
    assert_has(&hover(editor, "X(N|-1)"), "Value: `3`");
    assert_has(&hover(editor, " RI R|I"), "From `1` to `4` over the loop");
    assert_has(&hover(editor, " X  |X(I)"), "4 variables: `X(1 … 4)`");
    assert_has(&hover(editor, "|X(N-1)"), "0.25 <= X3 <= 2.5");
    assert_has(&hover(editor, "|X2"), "Start: `0.5` (line 29)");
    assert_has(&hover(editor, "RHS       TO|TAL"), "X1 + X2 + X3 + X4 <= 6");
    assert_has(&hover(editor, " XT |E(I)"), "E1 =");
    assert_has(&hover(editor, " EV S|Q"), "SQ(V; C) = D * D\nwhere\n  D = V - C");
    assert_has(&hover(editor, "2.0 * |D"), "D = V - C");
}

#[test]
fn definitions_and_references_cross_the_parts() {
    let mut editor = Editor::open(FENCE);
    assert_eq!(lines(editor.ask_at("definition", "V - |C")), [editor.line(" EP SQ")]);
    assert_eq!(
        lines(editor.ask_at("definition", "E(I)      S|Q")),
        [editor.line(" EV SQ"), editor.line(" T  SQ")]
    );
    assert_eq!(lines(editor.ask_at("definition", "|X2")), [editor.line(" X  X(I)")]);
    let uses = [" EP SQ", " ZP E(I)", "V - C"].map(|card| editor.line(card));
    assert_eq!(lines(editor.ask_at("references", "V - |C")), uses);
    assert_eq!(lines(editor.ask_at("documentHighlight", "V - |C")), uses);
}

#[test]
fn an_external_function_leads_to_its_fortran() {
    let routine =
        "      DOUBLE PRECISION FUNCTION HALF(A)\n      DOUBLE PRECISION A\n      HALF = A / 2\n      END\n";
    let cards = FENCE.replace(" R  D\n", " R  D\n R  HALF\n F  HALF\n").replace("V - C", "V - HALF(C)");
    let mut editor = Editor::open(&(cards + routine));
    assert_eq!(lines(editor.ask_at("definition", "|HALF(C)")), [editor.line("FUNCTION HALF")]);
}

#[test]
fn one_name_in_two_namespaces_is_two_symbols() {
    let mut editor = Editor::open(&FENCE.replace("OBJ", "N  "));
    assert_eq!(list(editor.ask_at("references", " XE |N")).len(), 2);
}

#[test]
fn the_outline_nests_parts_sections_and_names() {
    let mut editor = Editor::open(FENCE);
    let outline = editor.ask("documentSymbol", json!({}));
    let variables = &outline[0]["children"][1];
    assert_eq!(outline[0]["children"][0]["name"], "N");
    assert!(["N-1", "RI"].iter().all(|scratch| !outline.to_string().contains(&format!("\"{scratch}\""))));
    assert_eq!(
        [&outline[0]["name"], &variables["name"], &variables["children"][0]["name"]],
        ["FENCE", "VARIABLES", "X(I)"]
    );
    assert_eq!(outline[1]["children"][1]["children"][0]["name"], "SQ");
}

#[test]
fn workspace_symbols_reach_files_that_are_not_open() {
    let mut editor = Editor::open(FENCE);
    std::fs::write(editor.path("GATE.SIF"), FENCE.replace("FENCE", "GATE")).unwrap();
    let found = list(editor.client.request("workspace/symbol", json!({ "query": "total" })));
    assert_eq!(
        found.iter().map(|symbol| string(&symbol["containerName"])).collect::<Vec<_>>(),
        ["FENCE", "GATE"]
    );
}

#[test]
fn folds_and_selections_follow_the_structure() {
    let mut editor = Editor::open(FENCE);
    let folds = list(editor.ask("foldingRange", json!({})));
    assert!(folds.contains(&json!({ "startLine": editor.line(" DO I"), "endLine": editor.line(" OD I") })));
    let chain = editor.ask("selectionRange", json!({ "positions": [editor.cursor("X(N|-1)")] }));
    let steps = std::iter::successors(Some(&chain[0]), |step| step.get("parent"));
    let texts: Vec<_> = steps.map(|step| editor.slice(&step["range"])).collect();
    assert_eq!(texts[..3], ["N-1", "X(N-1)", "XL BND       X(N-1)    0.25"]);
    assert!(texts[4].starts_with("BOUNDS"));
}

#[test]
fn tokens_tell_the_kinds_of_name_apart() {
    let mut editor = Editor::open(FENCE);
    let card = editor.cursor(" XL TOTAL");
    let tokens = editor.ask("semanticTokens/range", json!({ "range": { "start": card, "end": card } }));
    let (keyword, number, parameter, variable, group) = (0, 2, 3, 4, 5);
    let expected = [
        [17, 1, 2, keyword, 0],
        [0, 3, 5, group, 1],
        [0, 10, 1, variable, 0],
        [0, 2, 1, parameter, 0],
        [0, 8, 3, number, 0],
    ];
    assert_eq!(tokens["data"], json!(expected.concat()));
}

#[test]
fn hints_show_values_and_trips_as_the_settings_ask() {
    let mut editor = Editor::open(FENCE);
    let labels = |editor: &mut Editor| {
        let hints = list(editor.ask("inlayHint", json!({ "range": editor.everything() })));
        hints.iter().map(|hint| string(&hint["label"]).trim_start().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(labels(&mut editor)[..2], ["N-1 = 3", "I = 1 … 4 (4 trips)"]);
    let settings = json!({ "settings": { "sif": { "inlayHints": { "trips": false } } } });
    editor.client.notify("workspace/didChangeConfiguration", settings);
    assert_eq!(labels(&mut editor), ["N-1 = 3", "RI = 1 … 4", "= 1 … 4"]);
}

#[test]
fn the_cards_fields_are_shown_with_the_current_one() {
    let mut editor = Editor::open(&FENCE.replace("BOUNDS\n", "BOUNDS\n LO BND X1 \n"));
    let help = editor.ask_at("signatureHelp", " LO BND X1 |");
    assert_eq!(help["signatures"][0]["label"], "LO  [vector name]  <variable>  <lower bound>");
    assert_eq!(help["activeParameter"], 2);
    let at = json!({ "textDocument": { "uri": editor.uri }, "position": editor.cursor("2.|5") });
    let field = editor.client.request("sif/field", at);
    assert_eq!(field, json!({ "number": 4, "label": "upper bound", "first": 25, "last": 36 }));
}
