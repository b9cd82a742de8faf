//! The pass over names that runs no loop.

use sif_model::Names;
use sif_syntax::Tree;

fn tree(body: &str) -> Tree {
    Tree::parse(format!("NAME          T\nFREE FORMAT\n{body}\nENDATA\n"))
}

fn messages(body: &str) -> Vec<String> {
    Names::read(&tree(body)).findings().iter().map(|finding| finding.message.clone()).collect()
}

/// The lines on which the symbol at the first `needle` occurs.
fn lines_of(tree: &Tree, needle: &str) -> Vec<usize> {
    let names = Names::read(tree);
    let symbol = names.at(tree.text().find(needle).unwrap() as u32).unwrap().symbol;
    names.occurrences_of(symbol).map(|occurrence| tree.line_of(occurrence.span.start) - 1).collect()
}

#[test]
fn an_array_and_its_entries_are_one_symbol() {
    let tree = tree("IE I_1\nVARIABLES; X W(I)\nGROUPS; N W1\nN G W1 1.0");
    assert_eq!(lines_of(&tree, "W(I)"), [2, 4]);
}

#[test]
fn a_member_belongs_to_its_type_in_all_parts() {
    let tree = Tree::parse(
        "NAME          T\nFREE FORMAT\nVARIABLES; _X\nELEMENT TYPE; EV A Q\nEV B Q\nELEMENT USES; T E A; V E Q_X\nENDATA\n\
         ELEMENTS      T\nFREE FORMAT\nINDIVIDUALS; T A; F__q*2.0D0\nT B; F__Q\nENDATA",
    );
    assert_eq!(lines_of(&tree, "Q"), [2, 4, 8]);
}

#[test]
fn only_what_is_certainly_unknown_is_reported() {
    assert_eq!(messages("IE I_1\nVARIABLES; X X(I)\nBOUNDS; FR B X99; XR B Y(I)"), ["unknown variable `Y`"]);
    assert_eq!(messages("IA N N 1"), ["unknown integer parameter `N`"]);
}

#[test]
fn parameters_that_nothing_reads_are_reported() {
    assert_eq!(
        messages("IE 1_1; RE A1_1.0; RE B_2.0\nDO I 1_1; A= C A(1); ND"),
        ["the real parameter `B` is never used", "the real parameter `C` is never used"]
    );
}
