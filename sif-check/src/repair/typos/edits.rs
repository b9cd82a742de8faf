//! Every small edit of one line: a character dropped, added, changed or swapped, or words moved sideways.

use std::ops::Range;

use sif_syntax::Field;

use crate::repair::choice::Likelihood;

/// A bit for each column, counted from 0.
pub(super) type Columns = u128;

/// No card reads beyond these columns, wherever it has slid.
const WIDTH: usize = 72;
/// How far words are moved: enough to take a name from column 1 to its field.
const FURTHEST_MOVE: usize = 4;
/// Stands for a character outside ASCII. No card holds it.
const ODD: u8 = 0x7f;
/// What is typed, and what it is taken for.
const LOOK_ALIKES: [[u8; 2]; 7] = [*b"0O", *b"O0", *b"o0", *b"l1", *b"1I", *b",.", *b"x*"];

pub(super) fn columns(range: Range<usize>) -> Columns {
    range.take_while(|&column| column < WIDTH).fold(0, |mask, column| mask | 1 << column)
}

/// Which edits of a line are wanted.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    /// Where a character may change.
    pub(super) columns: Columns,
    /// Whether later fields may move with it, and words by themselves.
    pub(super) may_move: bool,
}

/// Calls `visit` with each edited line. The same line may come more than once.
pub(super) fn for_each(line: &str, reach: Reach, alphabet: &[u8], mut visit: impl FnMut(&str, Likelihood)) {
    let mut bytes: Vec<_> = line.chars().map(|it| if it.is_ascii() { it as u8 } else { ODD }).collect();
    bytes.resize(bytes.len().max(WIDTH) + FURTHEST_MOVE + 1, b' ');
    let mut buffer = Vec::new();
    let mut emit = |pieces: &[&[u8]], likelihood| {
        buffer.clear();
        pieces.iter().for_each(|piece| buffer.extend_from_slice(piece));
        if let Ok(text) = std::str::from_utf8(buffer.trim_ascii_end()) {
            visit(text, likelihood);
        }
    };
    if reach.may_move {
        moves(&bytes, likelihood_of_move(line), &mut emit);
    }
    for at in (0..WIDTH).filter(|&at| reach.columns >> at & 1 == 1 && is_worth_editing(&bytes, at)) {
        keystrokes(&bytes, at, reach.may_move || at >= Field::F7.columns().start, alphabet, &mut emit);
    }
}

/// Nothing is missing from the middle of a wide gap, unless a field starts there.
fn is_worth_editing(line: &[u8], at: usize) -> bool {
    Field::OF_DATA.iter().any(|field| field.columns().start == at)
        || line[at.saturating_sub(2)..=at + 1].iter().any(|&byte| byte != b' ')
}

/// The edits at one column. A character is dropped or added both with and without moving the later fields,
/// since people type in insert mode and in overwrite mode.
fn keystrokes(
    line: &[u8],
    at: usize,
    may_shift: bool,
    alphabet: &[u8],
    emit: &mut impl FnMut(&[&[u8]], Likelihood),
) {
    let (head, typed, tail) = (&line[..at], line[at], &line[at + 1..]);
    let field_end =
        Field::OF_DATA.map(Field::columns).into_iter().find(|it| it.contains(&at)).map(|it| it.end);
    let next_gap = (at + 2..line.len()).find(|&end| line[end - 2..end] == *b"  ").filter(|_| may_shift);
    // The columns up to which the text may move. The blank before such a column makes up for the character.
    let ends = [may_shift.then_some(line.len()), field_end, next_gap];
    let ends = ends.into_iter().flatten();
    for end in ends.clone() {
        emit(&[head, &line[at + 1..end], b" ", &line[end..]], Likelihood::Possible);
    }
    let is_inside_word = typed != b' ' && tail[0] != b' ';
    let swapped = if is_inside_word { Likelihood::Likely } else { Likelihood::Possible };
    emit(&[head, &[tail[0], typed], &tail[1..]], swapped);
    for &meant in alphabet {
        let looks_alike = typed.to_ascii_uppercase() == meant || LOOK_ALIKES.contains(&[typed, meant]);
        emit(&[head, &[meant], tail], if looks_alike { Likelihood::Evident } else { Likelihood::Possible });
        for end in ends.clone().filter(|&end| line[end - 1] == b' ') {
            emit(&[head, &[meant], &line[at..end - 1], &line[end..]], Likelihood::Likely);
        }
    }
}

/// Moves each word to the left and to the right, alone and with the rest of the line.
fn moves(line: &[u8], likelihood: Likelihood, emit: &mut impl FnMut(&[&[u8]], Likelihood)) {
    for Range { start, end } in words(line) {
        let (head, word, tail) = (&line[..start], &line[start..end], &line[end..]);
        for blanks in (1..=FURTHEST_MOVE).map(|count| &b"    "[..count]) {
            emit(&[head, blanks, word, tail], likelihood);
            if let Some(tail) = tail.strip_prefix(blanks) {
                emit(&[head, blanks, word, tail], likelihood);
            }
            if let Some(head) = head.strip_suffix(blanks) {
                emit(&[head, word, tail], likelihood);
                emit(&[head, word, blanks, tail], likelihood);
            }
        }
    }
}

/// The byte ranges of a line's words.
pub(super) fn words(line: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    line.split(|&byte| byte == b' ').filter_map(move |word| {
        let range = start..start + word.len();
        start = range.end + 1;
        (!word.is_empty()).then_some(range)
    })
}

/// How likely it is that a card's words only need to be put back into their fields.
///
/// If the card starts right and several later words are one column off, a character is missing or extra before
/// them. That need not be a blank, so the move is no likelier than the other edits of one character.
pub(crate) fn likelihood_of_move(line: &str) -> Likelihood {
    let starts: Vec<_> = words(line.as_bytes()).map(|word| word.start).collect();
    let count_off = |by: isize| {
        let is_off = |field: &&Field| starts.contains(&field.columns().start.saturating_add_signed(by));
        Field::OF_DATA[2..].iter().filter(is_off).count()
    };
    let starts_right = starts.contains(&Field::F2.columns().start);
    match (count_off(-1), count_off(1)) {
        (2.., _) if starts_right => Likelihood::Likely,
        (_, 2..) if starts_right => Likelihood::Possible,
        _ => Likelihood::Evident,
    }
}
