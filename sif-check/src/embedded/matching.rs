//! Which name on the cards is which in the formulas.

use foldhash::HashMap;

type Spelling = fn(&str) -> String;

/// For each of the formulas' names, the place of its namesake among `on_cards`. No place is given twice.
///
/// `of_formulas` has each name as it is in the formulas, and as our own cards would have it.
pub(super) fn namesakes(of_formulas: &[(&str, &str)], on_cards: &[&str]) -> Vec<Option<usize>> {
    let (mut places, mut is_taken) = (vec![None; of_formulas.len()], vec![false; on_cards.len()]);
    let spellings: [(bool, Spelling); 3] = [(true, str::to_owned), (false, without_brackets), (false, bare)];
    for (is_ours, spell) in spellings {
        let wanted = of_formulas.iter().enumerate().filter(|(at, _)| places[*at].is_none());
        let wanted =
            by_spelling(wanted.map(|(at, &(name, ours))| (spell(if is_ours { ours } else { name }), at)));
        let free = on_cards.iter().enumerate().filter(|(at, _)| !is_taken[*at]);
        let free = by_spelling(free.map(|(at, name)| (spell(name), at)));
        for (spelling, at) in wanted {
            if let (Some(at), Some(&Some(place))) = (at, free.get(&spelling)) {
                (places[at], is_taken[place]) = (Some(place), true);
            }
        }
    }
    places
}

/// A spelling that several names share leads nowhere.
fn by_spelling(names: impl Iterator<Item = (String, usize)>) -> HashMap<String, Option<usize>> {
    let mut places = HashMap::default();
    for (spelling, at) in names {
        places.entry(spelling).and_modify(|place| *place = None).or_insert(Some(at));
    }
    places
}

/// `x[2,3]` as `X2,3`, which is what `X(I,J)` gives on a card.
fn without_brackets(name: &str) -> String {
    name.replace(['[', ']', '(', ')', '\'', '"', ' '], "").to_uppercase()
}

/// `x[2,3]` and `X_2_3` as `X23`.
fn bare(name: &str) -> String {
    name.replace(|letter: char| !letter.is_alphanumeric() && letter != '-', "").to_uppercase()
}
