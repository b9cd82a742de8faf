//! Writing a file without counting columns: completion, formatting, renaming and sizes.

use serde_json::{Value, json};

use crate::editor::{Editor, FENCE, assert_has, list, string};

/// FENCE with a new line after the one that starts with `after`.
fn typing(after: &str, marked: &str) -> Editor {
    let end = FENCE.find(after).and_then(|start| Some(start + FENCE[start..].find('\n')?)).unwrap();
    Editor::open(&format!("{}\n{}{}", &FENCE[..end], marked.replace('|', ""), &FENCE[end..]))
}

fn offers(editor: &mut Editor, marked: &str) -> Vec<Value> {
    list(editor.ask_at("completion", marked)["items"].take())
}

fn labels(after: &str, marked: &str) -> Vec<String> {
    let offers = offers(&mut typing(after, marked), &format!("\n{marked}\n"));
    offers.iter().map(|item| string(&item["label"]).to_owned()).collect()
}

fn accept(editor: &mut Editor, marked: &str, label: &str) {
    let offers = offers(editor, marked);
    let item = offers.iter().find(|item| item["label"] == label).unwrap_or_else(|| panic!("{offers:#?}"));
    let mut edits = item["additionalTextEdits"].as_array().cloned().unwrap_or_default();
    edits.push(item["textEdit"].clone());
    editor.apply(&json!(edits));
}

#[test]
fn completion_offers_what_the_field_takes() {
    assert_eq!(labels(" ZV E(I)", " XT E(I) |"), ["SQ"]);
    assert_eq!(labels(" ZV E(I)", " ZP E(I) |"), ["C"]);
    assert_eq!(labels(" ZV E(I)", " ZV E(I) V |"), ["X(I)"]);
    assert_eq!(labels(" ZV E(I)", " ZV E(I) V X(|"), ["I", "N", "1", "N-1"]);
    assert_eq!(labels("BOUNDS", " LO BND |"), ["X1", "X2", "X3", "X4", "'DEFAULT'"]);
    assert!(labels(" IE 1", " RF PI |").contains(&"ARCTAN".to_owned()));
    let operands = labels(" A  D", " A  D                   2.0*|");
    assert_eq!(operands[..3], ["V", "C", "D"]);
    assert!(operands.contains(&"SQRT".to_owned()));
}

#[test]
fn completions_land_in_their_columns() {
    for (typed, label, expected) in [
        ("L|", "LO", " LO "),
        ("    STA|", "START POINT", "START POINT"),
        (" IE M                   3 $|", "$-PARAMETER", " IE M                   3              $-PARAMETER"),
        (" LO B|", "BND", " LO BND"),
        (" LO BND X|", "X1", " LO BND       X1"),
        ("lo BND X|", "X1", " LO BND       X1"),
        (" LO BND          X|", "X1", " LO BND       X1"),
        (" LO BND       |        1.0", "X1", " LO BND       X1        1.0"),
    ] {
        let mut editor = typing(" UP BND", typed);
        accept(&mut editor, &format!("\n{typed}\n"), label);
        assert_has(&editor.text, &format!("2.5\n{expected}\n"));
    }
}

#[test]
fn the_example_snippet_is_clean_and_solves() {
    let mut editor = Editor::open("");
    accept(&mut editor, "|", "NAME: example problem");
    assert_eq!(editor.diagnostics(), [Value::Null; 0]);
    assert_eq!(editor.click("Run")["status"], "converged");
}

#[test]
fn the_elements_snippet_leaves_the_derivatives_to_fix_all() {
    let mut editor = Editor::open(&format!("{}ELE", &FENCE[..FENCE.find("ELEMENTS ").unwrap()]));
    accept(&mut editor, "ENDATA\n\nELE|", "ELEMENTS");
    assert_has(&editor.text, "\nELEMENTS      FENCE\n");
    editor.replace(" F                      0.0", " F                      (V - C)**2");
    assert_eq!(editor.faults(), ["derivative-missing"]);
    let action = editor.action_at(" T  SQ", "Apply all fixes");
    editor.apply(&action["edit"]);
    assert_has(&editor.text, "\n H  V         V         2.0");
    assert_eq!(editor.faults(), [""; 0]);
}

/// FENCE with two more types, whose derivative cards are behind their functions.
fn with_stale_derivatives() -> Editor {
    let functions = " T  A\n F                      EXP(V * W) * SIN(V * W)\n G  V                   0.0\n \
        G  W                   0.0\n H  V         V         0.0\n T  B\n F                      V**3\n \
        G  V                   2.0 * V\n H  V         V         0.0\n T  SQ";
    let types = " EV A         V                        W\n EV B         V\n EV SQ";
    Editor::open(&FENCE.replace(" T  SQ", functions).replace(" EV SQ", types))
}

fn wrong_derivatives(editor: &mut Editor) -> Vec<Value> {
    let found =
        editor.diagnostics().into_iter().filter(|found| string(&found["code"]).starts_with("derivative"));
    found.map(|mut found| found["range"]["start"]["line"].take()).collect()
}

#[test]
fn derivatives_follow_their_function_in_one_action() {
    let mut editor = with_stale_derivatives();
    let action = editor.action_at("EXP(V", "derivatives of A");
    editor.apply(&action["edit"]);
    let of_b = editor.line("2.0 * V\n").as_u64().unwrap();
    assert_eq!(wrong_derivatives(&mut editor), [of_b, of_b + 1]);

    let mut editor = with_stale_derivatives();
    let action = editor.action_at("V**3", "derivatives of all types");
    editor.apply(&action["edit"]);
    assert_eq!(wrong_derivatives(&mut editor), [0; 0]);
}

#[test]
fn fix_all_fills_in_zeros_and_spares_a_formula() {
    let mut editor = with_stale_derivatives();
    let action = editor.action_at(" G  W", "Apply all fixes");
    editor.apply(&action["edit"]);
    assert_eq!(wrong_derivatives(&mut editor), [editor.line("2.0 * V\n")]);
}

#[test]
fn the_loop_snippet_brings_the_parameter_it_needs() {
    let mut editor = Editor::open("NAME          T\nVARIABLES\n DO\nENDATA\n");
    accept(&mut editor, " DO|", "DO: loop");
    assert_has(
        &editor.text,
        "\n IE 1                   1\n DO I         1                        N\n \n OD I\n",
    );
}

fn type_key(editor: &mut Editor, marked: &str, key: &str) {
    let options = json!({ "tabSize": 4, "insertSpaces": true });
    let edits = editor
        .ask("onTypeFormatting", json!({ "position": editor.cursor(marked), "ch": key, "options": options }));
    editor.apply(&json!(list(edits)));
}

#[test]
fn enter_and_the_space_bar_put_typed_words_into_their_fields() {
    let mut editor = typing("BOUNDS", "LO BND X1 ");
    type_key(&mut editor, "LO BND X1 |", " ");
    assert_has(&editor.text, "\n LO BND       X1 \n");
    editor.replace("X1 \n", "X1 -1.0\n\n");
    type_key(&mut editor, "-1.0\n|", "\n");
    assert_has(&editor.text, "\n LO BND       X1        -1.0\n\n");
}

#[test]
fn enter_says_when_it_rounds_a_number() {
    let mut editor = typing(" IE 1", "RE EXACT 0.50000000000000\nRE PI 3.14159265358979");
    type_key(&mut editor, "0000\n|", "\n");
    type_key(&mut editor, "8979\n|", "\n");
    assert_has(&editor.text, " RE EXACT               0.5\n RE PI                  3.1415926536\n");
    let told = editor.client.expect("window/showMessage", |_| true);
    assert_has(string(&told["message"]), "Line 9: 3.14159265358979 is rounded to 3.1415926536");
}

#[test]
fn a_card_that_is_left_without_enter_is_aligned_on_request() {
    let mut editor = typing("BOUNDS", "LO BND X1 0.5");
    let at = json!({ "textDocument": { "uri": editor.uri }, "position": editor.cursor("LO BND X1") });
    let edits = editor.client.request("sif/alignCard", at);
    editor.apply(&edits);
    assert_has(&editor.text, "\n LO BND       X1        0.5\n");
}

#[test]
fn a_whole_problem_can_be_typed_without_minding_the_columns() {
    let wanted = FENCE.replace("VARIABLES\n", "VARIABLES\n    A\n");
    let wanted: Vec<_> = wanted.lines().filter(|line| !line.is_empty() && !line.starts_with('*')).collect();
    for indents in [false, true] {
        let mut editor = Editor::open("");
        let options = json!({ "tabSize": 4, "insertSpaces": true });
        for (number, line) in wanted.iter().enumerate() {
            let above = if indents && number > 0 { wanted[number - 1] } else { "" };
            let words = line.split_whitespace().collect::<Vec<_>>().join(" ");
            let typed = format!("{}{words}\n", &above[..above.len() - above.trim_start().len()]);
            for word in typed.split_inclusive([' ', '\n']) {
                editor.splice(editor.text.len(), editor.text.len(), word);
                let (position, key) = (editor.position(editor.text.len()), &word[word.len() - 1..]);
                let edits = editor
                    .ask("onTypeFormatting", json!({ "position": position, "ch": key, "options": options }));
                editor.apply(&json!(list(edits)));
            }
        }
        assert_eq!(editor.text.lines().collect::<Vec<_>>(), wanted);
    }
}

#[test]
fn tab_leads_through_the_fields_that_the_card_uses() {
    for (typed, backward, expected) in [
        ("|", false, " |"),
        ("do|", false, " DO |"),
        (" lo|", false, " LO |"),
        (" FR BND       A B C|", false, " FR BND       A B C|"),
        (" DO J 1|", false, " DO J         1                        |"),
        (" LO BOUND|       X1        1.0", false, " LO BOUND     |X1        1.0"),
        (" IE M 3|", false, " IE M                   3              |"),
        (" ND|", false, " ND|"),
        (" LO BND       X1        |1.0", true, " LO BND       |X1        1.0"),
    ] {
        let mut editor = typing(" UP BND", typed);
        let position = editor.cursor(&format!("2.5\n{typed}\n"));
        let params =
            json!({ "textDocument": { "uri": editor.uri }, "position": position, "backward": backward });
        let step = editor.client.request("sif/nextField", params);
        editor.apply(&step["edits"]);
        assert_eq!(step["position"], editor.cursor(&format!("2.5\n{expected}\n")));
    }
}

#[test]
fn formatting_keeps_to_its_range() {
    let untidy = FENCE.replace("6.0", "  6.0  ").replace("0.25", "  0.25  ");
    let (mut editor, options) = (Editor::open(&untidy), json!({ "tabSize": 4, "insertSpaces": true }));
    let range = json!({ "start": editor.cursor("BOUNDS"), "end": editor.cursor("START POINT") });
    let edits = editor.ask("rangeFormatting", json!({ "range": range, "options": options }));
    editor.apply(&edits);
    assert_eq!(editor.text, FENCE.replace("6.0", "  6.0  "));
    let edits = editor.ask("formatting", json!({ "options": options }));
    editor.apply(&edits);
    assert_eq!(editor.text, FENCE);
}

#[test]
fn rename_keeps_the_columns_in_all_parts() {
    let editor = &mut Editor::open(FENCE);
    for (marked, name) in
        [(" X  |X(I)", "POST"), ("V - |C", "CENTRE"), (" IE |N", "SIZE"), ("FEN|CE", "GATE")]
    {
        editor.rename(marked, name).unwrap();
    }
    for card in [
        " XL BND       POST(N-1) 0.25",
        " V  START     POST2     0.5",
        " ZP E(I)      CENTRE                   RI",
        " A  D                   V - CENTRE",
        "*IE SIZE                100            $-PARAMETER",
        "ELEMENTS      GATE",
    ] {
        assert_has(&editor.text, card);
    }
    assert_eq!(editor.faults(), [""; 0]);
}

#[test]
fn rename_refuses_what_does_not_fit_or_collides() {
    let editor = &mut Editor::open(&FENCE.replace("VARIABLES\n", "VARIABLES\n    SPARE\n"));
    for (marked, name, reason) in [
        (" X  |X(I)", "PICKET", "`PICKET(N-1)` on line 27 does not fit"),
        (" N  |OBJ", "TOTAL", "exists already, on line 19"),
        ("V - |C", "d", "The temporary `D` exists already"),
        ("V - |C", "A+B", "cannot stand in an expression"),
        ("|SPARE", "X3", "an entry of an array"),
    ] {
        assert_has(&editor.rename(marked, name).unwrap_err(), reason);
    }
}

#[test]
fn a_size_is_chosen_with_a_lens() {
    let mut editor = Editor::open(FENCE);
    let sizes = editor.lenses().into_iter().filter(|lens| lens["command"] == "sif.setParameter");
    assert_eq!(
        sizes.map(|lens| lens["arguments"][1]["offers"][1]["value"].clone()).collect::<Vec<_>>(),
        ["100"]
    );
    let larger = editor.action_at("*IE N", "Use N = 100")["command"].take();
    editor.client.request("workspace/executeCommand", larger);
    editor.apply_requested();
    editor.lens("Expand: 100 cards");
    editor.client.choice = json!({ "title": "4" });
    editor.click("N = 100: choose");
    editor.apply_requested();
    assert_eq!(editor.text, FENCE);
    let line = editor.line(" IE N");
    assert_has(
        &editor.execute("sif.setParameter", json!({ "line": line, "value": "2.5" })).unwrap_err(),
        "not an integer",
    );
    editor.execute("sif.setParameter", json!({ "line": line, "value": "12" })).unwrap();
    editor.apply_requested();
    assert_has(&editor.text, " IE N                   12             $-PARAMETER");
}

#[test]
fn a_typed_size_does_not_take_over_the_remark_of_another() {
    let mut editor = Editor::open(&FENCE.replacen("$-PARAMETER", "$-PARAMETER four posts", 1));
    editor.execute("sif.setParameter", json!({ "line": editor.line(" IE N"), "value": "12" })).unwrap();
    editor.apply_requested();
    assert_has(&editor.text, "*IE N                   4              $-PARAMETER four posts\n");
    assert_has(&editor.text, "posts\n IE N                   12             $-PARAMETER\n*IE");
}

#[test]
fn an_mps_file_is_solved_as_mps_and_never_put_into_columns() {
    let text = "NAME free\nOBJSENSE\n MAX\nROWS\n N profit\n L a_long_row_name\nCOLUMNS\n \
        a_long_column profit 2 a_long_row_name 1\nRHS\n rhs a_long_row_name 2\nBOUNDS\n UP bnd a_long_column 9 \nENDATA\n";
    let mut editor = Editor::start(json!({}), "utf-16").with_file("free.mps", text);
    assert_eq!(editor.faults(), [""; 0]);
    type_key(&mut editor, "9 |", " ");
    type_key(&mut editor, "9 \n|", "\n");
    let edits = editor.ask("formatting", json!({ "options": { "tabSize": 4, "insertSpaces": true } }));
    editor.apply(&edits);
    assert_eq!(editor.text.replace(" \n", "\n"), text.replace(" \n", "\n"));
    for feature in ["completion", "hover", "prepareRename"] {
        assert_eq!(editor.ask_at(feature, "bnd a_l|ong"), Value::Null);
    }
    let at = json!({ "textDocument": { "uri": editor.uri }, "position": editor.cursor(" UP b|nd") });
    assert_eq!(editor.client.request("sif/nextField", at), Value::Null);
    assert!((editor.click("Run")["objective"].as_f64().unwrap() - 4.0).abs() < 1e-4);
    assert!(editor.actions().iter().all(|action| action["edit"].is_null()));
    assert!(editor.lenses().iter().all(|lens| lens["command"] != "sif.writeSolution"));
}

/// Types `line` below the bounds and presses Tab at its `|`. Returns the line, with `|` at the cursor.
fn after_tab(editor: &mut Editor, line: &str, typed_ahead: bool) -> String {
    editor.replace(" L  HERE\n", &format!("{}\n", line.replace('|', "")));
    let params = json!({ "textDocument": { "uri": editor.uri }, "position": editor.cursor(line), "typedAhead": typed_ahead });
    let step = editor.client.request("sif/nextField", params);
    editor.apply(&step["edits"]);
    let [number, column] =
        ["line", "character"].map(|part| step["position"][part].as_u64().unwrap() as usize);
    let mut line = editor.text.lines().nth(number).unwrap().to_owned();
    line.insert(column, '|');
    line
}

#[test]
fn tab_leads_to_the_next_field_however_long_the_word_is() {
    let open = || Editor::open(&FENCE.replace(" N  OBJ\n", " N  OBJ\n L  HERE\n"));
    let mut editor = open();
    let line = after_tab(&mut editor, " N  OBJ       X1        1.23456789012345|", false);
    assert_eq!(line, " N  OBJ       X1        1.2345678901   |");
    editor
        .client
        .expect("window/showMessage", |shown| string(&shown["message"]).contains("rounded to 1.2345678901"));
    assert_eq!(after_tab(&mut open(), " L  TENLETTERS|", false), " L  TENLETTERS|");
    assert_eq!(after_tab(&mut open(), " N  OBJ|X11.0", true), " N  OBJ       |X11.0");
}

#[test]
fn a_client_that_resolves_gets_costly_edits_only_when_it_asks() {
    let actions = json!({
        "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } },
        "dataSupport": true,
        "resolveSupport": { "properties": ["edit"] },
    });
    let mut editor =
        Editor::with_capabilities(json!({ "textDocument": { "codeAction": actions } }), json!({}), "utf-16")
            .with_file("FENCE.SIF", &FENCE.replace("2.0 * D", "3.0 * D"));
    let action = editor.action_at("3.0 * D", "Write the derivatives of SQ");
    assert!(action["edit"].is_null());
    let resolved = editor.client.request("codeAction/resolve", action.clone());
    editor.apply(&resolved["edit"]);
    assert!(editor.faults().is_empty());
    assert_has(&editor.client.try_request("codeAction/resolve", action).unwrap_err(), "has changed");
}

#[test]
fn writing_the_derivatives_says_when_there_is_nothing_to_write() {
    let mut editor = Editor::open(&FENCE.replace("2.0 * D", "3.0 * D"));
    assert_eq!(editor.execute("sif.writeDerivatives", Value::Null), Ok(json!(true)));
    editor.apply_requested();
    assert_eq!(editor.execute("sif.writeDerivatives", Value::Null), Ok(json!(false)));
    let shown = editor.client.expect("window/showMessage", |_| true);
    assert_has(string(&shown["message"]), "There is nothing to write");
}
