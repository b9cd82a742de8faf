//! How alike two spellings are, and how much one looks like a word.

/// For each letter from A to Z, the letters that commonly follow it in English.
const FOLLOWERS: [&str; 26] = [
    "BCDFGIKLMNPRSTUVWXY",
    "AEIJLORSUY",
    "ACEHIKLORTUY",
    "ADEGIORSUY",
    "ABCDEFGILMNPQRSTVWXY",
    "AEFILORTU",
    "AEGHILNORSUY",
    "AEIOTUY",
    "ABCDEFGLMNOPRSTVXZ",
    "AEOU",
    "AEIS",
    "ADEILOPSTUY",
    "ABEIMOPSUY",
    "ACDEFGIKNOSTUVY",
    "ABCDFGIKLMNOPRSTUVWX",
    "AEHILOPRSTU",
    "U",
    "ABCDEFGIKLMNORSTUVY",
    "ACEHIKLMOPQSTUY",
    "ACEHILORSTUWY",
    "ABCDEGILMNPRST",
    "AEIO",
    "AEHINOS",
    "ACEIPT",
    "EIMOPS",
    "AEIO",
];

/// The one keystroke that parts two spellings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Difference {
    /// Whether two neighbours are swapped. If not, a character is dropped, added or changed.
    pub(crate) is_swap: bool,
    /// Whether the spellings start alike.
    pub(crate) keeps_first: bool,
    /// Whether they end alike.
    pub(crate) keeps_last: bool,
}

/// `None` unless the Damerau-Levenshtein distance is exactly 1.
pub(crate) fn difference(one: &str, other: &str) -> Option<Difference> {
    if one.len().abs_diff(other.len()) > 1 {
        return None;
    }
    let (one, other) = (one.as_bytes(), other.as_bytes());
    let head = one.iter().zip(other).take_while(|(left, right)| left == right).count();
    let (one, other) = (&one[head..], &other[head..]);
    let tail = one.iter().rev().zip(other.iter().rev()).take_while(|(left, right)| left == right).count();
    let is_swap = match (&one[..one.len() - tail], &other[..other.len() - tail]) {
        ([_], [_] | []) | ([], [_]) => false,
        ([a, b], [c, d]) if (a, b) == (d, c) => true,
        _ => return None,
    };
    Some(Difference { is_swap, keeps_first: head > 0, keeps_last: tail > 0 })
}

/// How many pairs of neighbouring characters are rare in English: none in `MOVE`, two in `MVOE`.
pub(crate) fn rare_pairs(word: &str) -> usize {
    let is_common = |pair: &&[u8]| {
        let [first, second] = [pair[0], pair[1]].map(|letter| letter.to_ascii_uppercase());
        first.is_ascii_alphabetic() && FOLLOWERS[usize::from(first - b'A')].contains(char::from(second))
    };
    word.as_bytes().windows(2).filter(|pair| !is_common(pair)).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_keystroke_is_told_from_none_and_from_two() {
        let place = |other| difference("WALLS", other).map(|it| (it.is_swap, it.keeps_first, it.keeps_last));
        assert_eq!(place("WLALS"), Some((true, true, true)));
        assert_eq!(place("WALS"), Some((false, true, true)));
        assert_eq!(place("BALLS"), Some((false, false, true)));
        assert_eq!(place("WALLS2"), Some((false, true, false)));
        assert_eq!(["WALLS", "WLASL", "WAL"].map(place), [None; 3]);
    }

    #[test]
    fn a_word_has_fewer_rare_pairs_than_its_typo() {
        assert_eq!(["MOVE", "MVOE", "link", "li+nk"].map(rare_pairs), [0, 2, 0, 2]);
    }
}
