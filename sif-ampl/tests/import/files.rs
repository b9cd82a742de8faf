//! Formulas inside a SIF file.

use sif_ampl::{CardsState, Model, SymbolKind, TokenKind, cards_state};
use sif_model::DecodeOptions;

use crate::{BALL, cards, instance};

fn rewritten(text: &str) -> String {
    let options = DecodeOptions::default();
    Model::embedded(text, &options).unwrap().instantiate(&options).unwrap().cards("unused").unwrap().text
}

#[test]
fn writing_again_changes_nothing() {
    let text = cards(&format!("# classification OQR2-MN-V-1\n{BALL}"));
    assert!(text.find("*   classification OQR2-MN-V-1").unwrap() < text.find("*> #").unwrap(), "{text}");
    assert_eq!(rewritten(&text), text);
    assert_eq!(rewritten(&text.replace('\n', "\r\n")), text.replace('\n', "\r\n"));
}

#[test]
fn edits_of_cards_are_told_from_edits_of_formulas() {
    let bare = "NAME          MINE\n* Why.\n*> var x;\n*> minimize f: (x - 3)^2;\nENDATA\n";
    let text = rewritten(bare);
    assert!(text.starts_with(bare.strip_suffix("ENDATA\n").unwrap()), "{text}");
    let states = [
        bare,
        &text,
        &text.replace("x - 3)^2;", "x - 4)^2;"),
        &text.replace("3.0", "4.0"),
        &format!("{text}* Mine."),
    ];
    use CardsState::{Absent, Edited, Generated};
    assert_eq!(states.map(cards_state), [Absent, Generated, Generated, Edited, Generated]);
}

#[test]
fn a_parameter_that_is_set_changes_its_formula_too() {
    let text = instance(BALL, Some(7)).cards("ball").unwrap().text;
    assert!(text.contains("*> param N := 7;") && rewritten(&text) == text, "{text}");
}

#[test]
fn spans_point_into_the_file() {
    let text = "NAME          Ü\n*> var x; # é\n X  Y\n*> minimize f: sin(x);\n";
    let model = Model::embedded(text, &DecodeOptions::default()).unwrap();
    let kind =
        |word: &str| model.tokens().iter().rfind(|token| &text[token.span.range()] == word).unwrap().kind;
    let expected = [TokenKind::Name(Some(SymbolKind::Variable)), TokenKind::Function, TokenKind::Comment];
    assert_eq!(["x", "sin", "# é"].map(kind), expected);

    let cards = instance(BALL, None).cards("ball").unwrap();
    let line = cards.text.lines().position(|line| line == " L  BALL").unwrap();
    assert!(BALL[cards.source_of(line).unwrap().range()].starts_with("subject to ball"));
}
