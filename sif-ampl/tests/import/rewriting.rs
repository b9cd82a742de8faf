//! Cards are written again, and what an author has added to them stays.

use sif_ampl::{Cards, CardsState, Model, cards_state, formulas_have_changed};
use sif_model::{DecodeOptions, decode};
use sif_syntax::Tree;

use crate::{BALL, cards};

const RELEASED: &str = include_str!("released/BALL.SIF");
const LIVE: &str = " IE N                   20             $-PARAMETER\n";
/// What choosing another size makes of [`LIVE`].
const CHOSEN: &str = "*IE N                   20             $-PARAMETER
 IE N                   50             $-PARAMETER     a larger one
";

#[track_caller]
fn again(text: &str) -> Cards {
    let options = DecodeOptions::default();
    Model::embedded(text, &options).unwrap().instantiate(&options).unwrap().cards("unused").unwrap()
}

#[track_caller]
fn edited(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "{old}\n{text}");
    text.replacen(old, new, 1)
}

fn size(text: &str) -> usize {
    decode(&Tree::parse(text), &DecodeOptions::default()).unwrap().problem.variable_count()
}

/// With a chosen size, comments and a recorded solution.
fn annotated(text: &str) -> String {
    let text = edited(text, LIVE, CHOSEN);
    let text = edited(&text, "\nCONSTANTS\n", "\n*   The radius is mine.\n\nCONSTANTS\n");
    let text = edited(&text, " T  SQ\n", "* A plain square\n T  SQ\n");
    let text =
        edited(&text, "'DEFAULT' 0.5\n", "'DEFAULT' 0.5\n* The solution\n    SOLUTION  X2        0.75\n");
    edited(
        &text,
        "\nENDATA\n",
        "\nOBJECT BOUND\n\n LO BALL                0.0\n*LO SOLTN(50)           30.9\n\nENDATA\n",
    )
}

#[test]
fn additions_are_no_edits_and_stay_where_they_are() {
    let text = annotated(&cards(BALL));
    assert_eq!((cards_state(&text), formulas_have_changed(&text)), (CardsState::Generated, Some(false)));
    assert_eq!(again(&text).text, text);
}

#[test]
fn additions_outlast_a_change_of_the_formulas() {
    for original in [cards(BALL), RELEASED.replace("\r\n", "\n")] {
        let text = edited(&annotated(&original), "<= N/2", "<= N/3");
        let fresh = again(&text);
        assert_eq!((fresh.losses(), size(&fresh.text)), (&[][..], 50), "{}", fresh.text);
        for kept in
            [CHOSEN, "mine.\n\nCONSTANTS", "square\n T  SQ", "solution\n    SOLUTION  X2", "\n*LO SOLTN(50)"]
        {
            assert!(fresh.text.contains(kept), "{kept}\n{}", fresh.text);
        }
        assert_eq!(fresh.text.matches("x[i]^2").count(), 2, "{}", fresh.text);
        assert_eq!((cards_state(&fresh.text), again(&fresh.text).text), (CardsState::Generated, fresh.text));
    }
}

#[test]
fn a_new_value_in_the_formulas_prevails_over_an_older_choice() {
    for choice in [CHOSEN.to_owned(), LIVE.replace("20", "50")] {
        let text = edited(&cards(BALL), LIVE, &choice);
        assert_eq!((size(&again(&text).text), again(&text).first_change()), (50, None));
        let fresh = again(&edited(&text, "N := 20", "N := 30"));
        assert!(size(&fresh.text) == 30 && fresh.first_change().is_some());
        assert!(
            fresh.text.contains("*IE N                   50")
                && !fresh.text.contains("N                   20")
        );
    }
}

#[test]
fn a_size_that_is_renamed_keeps_its_offers() {
    let text = edited(&cards(BALL), LIVE, CHOSEN);
    let rename = |line: &str| if line.starts_with("*>") { line.replace('N', "M") } else { line.to_owned() };
    let fresh = again(&text.split_inclusive('\n').map(rename).collect::<String>());
    assert!(
        fresh.losses().is_empty() && fresh.text.contains(&CHOSEN.replace(" N ", " M ")),
        "{}",
        fresh.text
    );
}

#[test]
fn released_files_count_as_written_from_their_formulas() {
    let offered = include_str!("released/no-rewrite.SIF");
    for text in [RELEASED, &RELEASED.replace("20             $-", "35             $-"), offered] {
        assert_eq!((cards_state(text), formulas_have_changed(text)), (CardsState::Generated, None));
        assert!(again(text).losses().is_empty());
    }
    let fresh = again(offered).text;
    assert!(fresh.contains("*IE N                   100") && !fresh.contains("(x[i]-i)^2"), "{fresh}");
    assert_eq!(cards_state(&RELEASED.replace("'DEFAULT' 0.1", "'DEFAULT' 0.2")), CardsState::Edited);
}

#[test]
fn what_would_be_lost_is_named() {
    let text = annotated(&cards(BALL));
    for (old, new, loss) in [
        ("'DEFAULT' 0.1", "'DEFAULT' 0.2", "(`LO BALL 'DEFAULT' 0.2`)"),
        (" LO BALL      'DEFAULT' 0.1\n".replace("BALL", "TEST").as_str(), "", "removed or moved"),
        ("sum{i in 1..N} x[i]^2", "prod{i in 1..N} x[i]", "the offer of N = 50"),
        ("SOLUTION  X2", "SOLUTION  Y2", "the start vector `SOLUTION`"),
    ] {
        let fresh = again(&edited(&text, old, new));
        assert!(
            matches!(fresh.losses(), [only] if only.contains(&loss.replace("BALL", "TEST"))),
            "{:?}",
            fresh.losses()
        );
    }
}

#[test]
fn only_a_change_of_the_cards_makes_them_stale() {
    let text = cards(BALL);
    let stale = |old, new| again(&edited(&text, old, new)).first_change().is_some();
    assert!(!stale("x{1..N} >=", "x {1..N}  >=") && !stale("<= N/2;", "<= N/2; # A ball."));
    assert!(stale(":= 0.5;", ":= 0.5, integer;") && stale(":= 20;", ":= 20; # offer 40"));
}
