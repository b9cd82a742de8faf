//! Hands out names that fit their field and differ from all others.

use foldhash::{HashMap, HashSet};
use sif_syntax::Field;

pub(crate) const WIDTH: usize = Field::F2.width();

/// The names taken in one namespace. An array `X` also takes `X1`, `X-2` and `X3,4`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Registry {
    /// Whether each is an array.
    taken: HashMap<String, bool>,
    /// The arrays that would have a member of a name that is taken.
    shadowed: HashSet<String>,
    /// How many variants of a shortened name have been tried.
    tried: HashMap<(String, usize, bool), usize>,
    /// How many numbered names each stem has had.
    numbers: HashMap<String, usize>,
}

/// The stems of the arrays that could have a member of this name.
fn stems(name: &str) -> impl Iterator<Item = &str> {
    (sif_syntax::array_root(name).len().max(1)..name.len()).map(|end| &name[..end])
}

impl Registry {
    pub(crate) fn is_free(&self, name: &str, is_array: bool) -> bool {
        let is_taken = self.taken.contains_key(name) || (is_array && self.shadowed.contains(name));
        !is_taken && stems(name).all(|stem| self.taken.get(stem) != Some(&true))
    }

    /// Takes a name if it is free, and tells whether it was.
    pub(crate) fn take(&mut self, name: &str, is_array: bool) -> bool {
        let is_free = self.is_free(name, is_array);
        if is_free {
            self.taken.insert(name.to_owned(), is_array);
            self.shadowed.extend(stems(name).map(str::to_owned));
        }
        is_free
    }

    /// A free name like `wanted`; `None` if there is none so short.
    pub(crate) fn claim(&mut self, wanted: &str, longest: usize, is_array: bool) -> Option<String> {
        let key = (shortened(&ascii(wanted), longest), longest, is_array);
        let mut attempt = self.tried.get(&key).copied().unwrap_or(0);
        let name = loop {
            let suffix = if key.0.ends_with(|last: char| last.is_ascii_digit()) && attempt == 1 && longest > 1
            {
                "_".to_owned()
            } else {
                letters(attempt)
            };
            let name = shortened(&key.0, longest.checked_sub(suffix.len())?) + &suffix;
            attempt += 1;
            if self.take(&name, is_array) {
                break name;
            }
        };
        self.tried.insert(key, attempt);
        Some(name)
    }

    /// The next free name of `STEM.1`, `STEM.2` and so on.
    pub(crate) fn claim_numbered(&mut self, stem: &str) -> String {
        let stem = shortened(&ascii(stem), WIDTH - ".99".len());
        loop {
            let number = self.numbers.entry(stem.clone()).and_modify(|number| *number += 1).or_insert(1);
            let end = format!(".{number}");
            let name = format!("{}{end}", &stem[..stem.len().min(WIDTH.saturating_sub(end.len()))]);
            if self.take(&name, false) {
                return name;
            }
        }
    }

    /// A short form of `wanted`, then `mark`, that no other array has as the start of its members' names.
    pub(super) fn claim_prefix(&mut self, wanted: &str, longest: usize, mark: char) -> String {
        let lettered =
            (1..).map(letters).map(|end| shortened(wanted, longest.saturating_sub(end.len())) + &end);
        let mut prefixes = variants(wanted, longest).chain(lettered).map(|stem| format!("{stem}{mark}"));
        prefixes.find(|prefix| self.take(prefix, false)).unwrap_or_default()
    }

    /// A free name like `wanted`. Ten characters hold more names than memory does.
    pub(crate) fn claim_plain(&mut self, wanted: &str) -> String {
        self.claim(wanted, WIDTH, false).unwrap_or_default()
    }
}

/// Nothing, then `A` to `Z`, then `AA`.
pub(crate) fn letters(number: usize) -> String {
    number
        .checked_sub(1)
        .map_or_else(String::new, |it| format!("{}{}", letters(it / 26), char::from(b'A' + (it % 26) as u8)))
}

/// Cuts letters before digits, since the number at the end is what tells `cons1` from `cons2`.
pub(crate) fn shortened(name: &str, longest: usize) -> String {
    if name.len() <= longest {
        return name.to_owned();
    }
    let number = &name[name.trim_end_matches(|last: char| last.is_ascii_digit() || last == '_').len()..];
    let number = &number[number.len().saturating_sub(longest.saturating_sub(1))..];
    format!("{}{number}", &name[..longest - number.len()])
}

/// Columns count bytes, so a letter outside ASCII becomes `_`.
pub(super) fn ascii(name: &str) -> String {
    name.chars().map(|letter| if letter.is_ascii() { letter } else { '_' }).collect()
}

/// Ways to shorten a word, the most readable first.
pub(super) fn variants(word: &str, width: usize) -> impl Iterator<Item = String> {
    let cuts = if word.len() > width { width } else { 0 };
    let with_end = (1..cuts).map(move |end| format!("{}{}", &word[..width - end], &word[word.len() - end..]));
    let with_letter = word.chars().skip(width).map(move |letter| format!("{}{letter}", &word[..width - 1]));
    std::iter::once(shortened(word, width)).chain(with_end).chain(with_letter)
}
