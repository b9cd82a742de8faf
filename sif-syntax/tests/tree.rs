//! The tree, through its public interface.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sif_syntax::{CardKind, Field, GroupKind, LineKind, PartKind, SectionKind, Source, SourceError, Tree};

fn data(body: &str) -> Tree {
    Tree::parse(format!("NAME          T\n{body}\nENDATA\n"))
}

fn codes(tree: &Tree) -> Vec<(&'static str, usize)> {
    tree.findings()
        .iter()
        .map(|finding| (finding.rule.code(), tree.line_of(finding.span.start) + 1))
        .collect()
}

fn fields(tree: &Tree) -> Vec<Vec<&str>> {
    tree.cards().map(|card| Field::OF_DATA.iter().map(|&field| card.text(field)).collect()).collect()
}

#[test]
fn fields_are_cut_by_column_alone() {
    let tree = data("VARIABLES\nGROUPS\n N  OBJECTIVE1 X 1     -1.2345678901234Y         2.0");
    assert_eq!(fields(&tree), [["N", "OBJECTIVE1", " X 1     -", "1.2345678901", "Y", "2.0"]]);
}

#[test]
fn a_dollar_is_a_comment_unless_it_starts_a_declared_name() {
    let tree = data(
        "VARIABLES\n    $name\nGROUPS\n N  A         X         1.0            $ no\n XN B         X         1.0            $name\n \
         IE N                   3              $-PARAMETER",
    );
    let fifth: Vec<_> = tree.cards().map(|card| card.text(Field::F5)).collect();
    assert_eq!(fifth, ["", "", "$name", ""]);
    assert_eq!(tree.settings()[0].value, "3");
}

#[test]
fn a_group_kind_may_stand_in_column_three() {
    let tree = data("ROWS\n  E C");
    assert_eq!(tree.cards().next().unwrap().kind(), Some(CardKind::Group(GroupKind::Equal)));
    assert_eq!(codes(&tree), []);
}

#[test]
fn one_bad_card_gives_one_finding() {
    let tree = data("GROUPS\n QZ I         1                        N\n XN G(I)\n ND\n E  C");
    assert_eq!(codes(&tree), [("syntax-unknown-code", 3)]);
    assert_eq!(tree.cards().count(), 4);
}

#[test]
fn a_misspelt_or_misplaced_keyword_still_opens_its_section() {
    for (keyword, code) in [
        ("BOUND", "structure-unknown-keyword"),
        (" BOUNDS", "column-keyword"),
        ("bounds", "portability-lower-case"),
    ] {
        let tree = data(&format!("VARIABLES\n    X\n{keyword}\n FR B         X"));
        assert_eq!(codes(&tree), [(code, 4)]);
        assert_eq!(tree.sections().last().unwrap().kind(), SectionKind::Bounds);
    }
}

#[test]
fn an_indented_first_keyword_opens_its_section_unless_it_is_a_heading() {
    assert_eq!(codes(&data(" VARIABLES\n    X")), [("column-keyword", 2)]);
    assert_eq!(codes(&data("   CONSTANTS\nVARIABLES\nCONSTANTS")), [("structure-ignored-card", 2)]);
}

#[test]
fn order_is_checked_as_the_reference_checks_it() {
    assert_eq!(codes(&data("GROUPS\nVARIABLES\nBOUNDS\nRHS")), [("structure-order", 5)]);
    assert_eq!(codes(&data("VARIABLES\nGROUPS\nGROUP TYPE\nELEMENT USES")), []);
    assert_eq!(codes(&data("VARIABLES\nGROUPS\nVARIABLES")), [("structure-order", 4)]);
    assert_eq!(codes(&data("VARIABLES\nSTART POINT\nBOUNDS")), []);
}

#[test]
fn parts_are_found_even_without_endata() {
    let tree = Tree::parse("NAME          T\nVARIABLES\nGROUPS        T\nINDIVIDUALS\nENDATA\n      END\n");
    assert_eq!(
        tree.parts().iter().map(|part| part.kind).collect::<Vec<_>>(),
        [PartKind::Data, PartKind::Groups]
    );
    assert_eq!(codes(&tree), [("structure-missing-endata", 3)]);
    assert_eq!(tree.slice(tree.fortran().unwrap()), "      END\n");
}

#[test]
fn loops_are_paired() {
    let open = |index| format!(" DO {index}         1                        N");
    let tree = data(&format!("VARIABLES\n{}\n{}\n OD I\n DI I         2\n ND\n ND", open("I"), open("J")));
    let loops: Vec<_> =
        tree.loops().iter().map(|it| (it.open.index(), it.step.is_some(), it.last.index())).collect();
    assert_eq!(loops, [(0, true, 4), (1, false, 2)]);
    assert_eq!(codes(&tree), [("loop-wrong-index", 5), ("portability-loop", 8)]);
    assert_eq!(codes(&data(&format!("VARIABLES\n{}\n    X\n ND", open("I")))), [("loop-plain-card", 4)]);
    assert_eq!(codes(&data(&format!("VARIABLES\n{}\nGROUPS", open("I")))), [("loop-left-open", 3)]);
}

#[test]
fn free_format_gives_the_same_fields() {
    let tree = data("FREE FORMAT\nVARIABLES;_X;_Y $ two\nGROUPS; N COST X 1.5 Y -2\nELEMENT USES\nV E1 V1_X");
    assert_eq!(codes(&tree), []);
    let expected = [
        ["", "X", "", "", "", ""],
        ["", "Y", "", "", "", ""],
        ["N", "COST", "X", "1.5", "Y", "-2"],
        ["V", "E1", "V1", "", "X", ""],
    ];
    assert_eq!(fields(&tree), expected);
    assert_eq!(codes(&data("FREE FORMAT\nVARIABLES\n_ELEVENCH(I)")), [("syntax-free-format", 4)]);
}

#[test]
fn a_second_name_block_is_passed_over() {
    let tree = Tree::parse(
        "NAME          T\nVARIABLES\nENDATA\nNAME          T\nQUADS\n    X         X         1.0\nENDATA\n",
    );
    assert_eq!(codes(&tree), [("structure-ignored-card", 4)]);
    assert_eq!(tree.lines()[5].kind, LineKind::Skipped);
    assert_eq!(tree.fortran(), None);
}

#[test]
fn every_way_of_saving_gives_the_same_cards_and_the_same_bytes_back() {
    let text = "* caf\u{e9}\nNAME          T\nVARIABLES\n    X\nENDATA\n";
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
    let saved = [
        format!("\u{feff}{text}").into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        format!("{}\x1a", text.trim_end()).into_bytes(),
        text.chars().map(|character| character as u8).collect(),
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
    ];
    for bytes in saved {
        let source = Source::from_bytes(bytes.clone(), 1000).unwrap();
        assert_eq!(source.encoding.encode(&source.text), bytes);
        let tree = source.parse();
        assert_eq!(fields(&tree), [["", "X", "", "", "", ""]]);
        assert!(tree.findings().iter().all(|finding| !finding.is_error()));
    }
}

#[test]
fn columns_count_the_bytes_of_the_saved_file() {
    let card = b"NAME          T\nVARIABLES\nGROUPS\n N  CO\xdbT      X         1.0\nENDATA\n";
    let tree = Source::from_bytes(card.to_vec(), 1000).unwrap().parse();
    assert_eq!(fields(&tree), [["N", "CO\u{db}T", "X", "1.0", "", ""]]);
}

#[test]
fn gzip_is_read_up_to_the_limit() {
    let packed = |text: &str| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
        std::io::Write::write_all(&mut encoder, text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    assert_eq!(Source::from_bytes(packed("NAME"), 1000).unwrap().text, "NAME");
    assert!(matches!(Source::from_bytes(packed(&"*".repeat(5000)), 1000), Err(SourceError::TooLarge(1000))));
}

#[test]
fn other_formats_are_named() {
    let others: [(&[u8], &str); 4] = [
        (b"! heat\nHeader\n  Mesh DB \".\" \"m\"\nEnd\n", "Elmer"),
        (b"#!/usr/bin/env run-singularity\n\0SIF_MAGIC\0", "Singularity"),
        (b"Andor Technology Multi-Channel File\n65538 1\n", "Andor"),
        (b"<?xml version=\"1.0\"?>\n<canvas version=\"1.2\">", "Synfig"),
    ];
    for (bytes, name) in others {
        assert!(Source::from_bytes(bytes.to_vec(), 10).unwrap_err().to_string().contains(name));
    }
}

#[test]
fn a_stray_nul_does_not_make_a_file_binary() {
    assert!(Source::from_bytes(b"NAME          T\n* a\0b\nENDATA\n".to_vec(), 1000).is_ok());
    assert!(matches!(Source::from_bytes(b"\x89PNG\r\n\0\0".to_vec(), 1000), Err(SourceError::Foreign(_))));
}

fn sif_like_text() -> impl Strategy<Value = String> {
    let words = [
        "NAME",
        "GROUPS",
        "ELEMENTS",
        "ENDATA",
        "BOUNDS",
        "FREE FORMAT",
        "INDIVIDUALS",
        " DO",
        " ND",
        " xe",
        "\n",
        "\r",
        "\r\n",
        "$",
        ";",
        "_",
        "é",
        "\t",
        "          ",
        "\u{feff}",
        "\x1a",
        "$-PARAMETER",
    ];
    let piece =
        prop_oneof![4 => proptest::sample::select(words.to_vec()).prop_map(String::from), 1 => ".{0,4}"];
    proptest::collection::vec(piece, 0..60).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_text_prints_as_itself(text in sif_like_text()) {
        let tree = Tree::parse(text.clone());
        prop_assert_eq!(tree.to_string(), text.as_str());
        let cards = tree.cards().flat_map(|card| Field::OF_DATA.map(|field| card.blame(field)));
        let findings = tree.findings().iter().map(|finding| finding.span);
        let marks = tree.settings().into_iter().map(|setting| setting.mark);
        for span in cards.chain(findings).chain(marks) {
            prop_assert!(text.get(span.range()).is_some());
        }
    }

    #[test]
    fn any_bytes_that_are_text_encode_as_themselves(bytes in proptest::collection::vec(any::<u8>(), 0..40)) {
        if let Ok(source) = Source::from_bytes(bytes.clone(), 1000) {
            prop_assert_eq!(source.encoding.encode(&source.text), bytes);
        }
    }
}
